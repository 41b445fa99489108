"""Runs every case, in the order of the protocols."""

from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from sdtm_nca.formats import reachable, require_possible_name, write_folder
from sdtm_nca.messages import InputError
from sdtm_nca.qualification import protocols
from sdtm_nca.qualification.commands.bench import Bench
from sdtm_nca.qualification.execution import Executed, execute
from sdtm_nca.qualification.performance import OwnStudy, performance
from sdtm_nca.qualification.procedures import procedures
from sdtm_nca.qualification.record import Record, record_of
from sdtm_nca.qualification.report import report_files


def qualify(out: Path, own: OwnStudy | None, on_case: Callable[[Executed], None]) -> Record:
    """Write the report into a new or an empty folder. Bad arguments are refused before the long part."""
    started = datetime.now(UTC)
    require_possible_name(out)
    folder = reachable(out)
    if folder.is_file() or (folder.is_dir() and any(folder.iterdir())):
        text = "This is not an empty folder. A report may have been signed, so none is ever replaced."
        raise InputError("validate-folder-in-use", str(out), text, "Name a new or an empty folder.")
    own_case = performance(own)
    executed = []
    with TemporaryDirectory(prefix="sdtm-nca-", ignore_cleanup_errors=True) as scratch:
        to_do = procedures(Bench(Path(scratch))) | {"PQ-01": own_case}
        for case in protocols.cases():
            executed.append(execute(case, to_do[case.id]))
            on_case(executed[-1])
    record = record_of(executed, started)
    write_folder(out, report_files(record))
    return record
