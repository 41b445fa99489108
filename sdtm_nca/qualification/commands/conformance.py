"""`check` on a sound PP, and on copies with one fault each."""

from collections.abc import Iterator

import pandas as pd
import pyreadstat

from sdtm_nca.cdisc import check_files
from sdtm_nca.qualification.checks import Checks, fact
from sdtm_nca.qualification.commands.bench import Bench, read_back

# What `check` must report when the first record of a parameter takes these values.
_FAULTS: dict[str, tuple[str, dict[str, str | float]]] = {
    "negative-value": ("LAMZHL", {"PPSTRESN": -3, "PPSTRESC": "-3", "PPORRES": "-3"}),
    "auc-infinity-under-last": ("AUCIFO", {"PPSTRESN": 1, "PPSTRESC": "1", "PPORRES": "1"}),
    "results-differ": ("CMAX", {"PPSTRESN": 1}),
    "unit-wrong-kind": ("CMAX", {"PPSTRESU": "h"}),
    "code-and-name-differ": ("TMAX", {"PPTEST": "Max Conc"}),
    "duplicate-sequence": ("TMAX", {"PPSEQ": 1}),
}


def check(bench: Bench) -> Iterator[Checks]:
    yield fact(
        "the example", "exit status", bench.command("check", bench.results, "--study", bench.study).status, 0
    )
    sound = read_back(bench.results / "pp.xpt")
    of_sound = {finding.code for finding in check_files(bench.results / "pp.xpt", None)}
    for code, (parameter, values) in _FAULTS.items():
        spoiled, path = sound.copy(), bench.folder / code / "pp.xpt"
        for name, value in values.items():
            spoiled.loc[list(sound.PPTESTCD).index(parameter), name] = value
        path.parent.mkdir()
        write_pp(spoiled, str(path))
        found = {finding.code for finding in check_files(path, None)}
        yield fact(code, "is reported for the fault, and only then", code in found - of_sound, True)
    yield fact(code, "exit status", bench.command("check", path).status, 1)


def write_pp(records: pd.DataFrame, path: str) -> None:
    """By another writer than the product's, as a CRO's file would be."""
    pyreadstat.write_xport(records, path, table_name="PP", file_format_version=5)
