"""Finds and reads the files to check, and tells SDTM from SEND."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from sdtm_nca.cdisc.conformance.records import Records
from sdtm_nca.formats import Layout, RawTable, data_files_in, read_as_stored
from sdtm_nca.messages import InputError
from sdtm_nca.terms import Standard, definitions

CHECKED = ("PP", "SUPPPP", "RELREC", "POOLDEF", "ADNCA", "ADPP")
CONSULTED = ("DM", "PC", "EX", "POOLDEF")

_ONLY_IN_SEND_DM = ("SETCD", "SPECIES", "STRAIN")


def files_to_check(path: Path) -> list[tuple[str, Path]]:
    """Each file with the name of its dataset. A file that is named for no dataset is taken for PP."""
    if not path.is_dir():
        _require(path)
        words = re.split(r"[^A-Z]+", path.stem.upper())
        return [(next((name for name in CHECKED if name in words), "PP"), path)]
    found = _named(data_files_in(path), CHECKED)
    if (path / "adam").is_dir():
        found += _named(data_files_in(path / "adam"), CHECKED)
    if not any(name in ("PP", "ADPP", "ADNCA") for name, _ in found):
        text = "The folder holds no PP, ADPP or ADNCA dataset."
        raise InputError("pp-missing", str(path), text, "Give the PP file itself, or name it pp.xpt.")
    return found


def files_to_consult(paths: Iterable[Path]) -> dict[str, list[Path]]:
    """The files of each of the study's datasets: several where PC is split, and then all of one format."""
    files = [file for path in paths for file in (data_files_in(path) if path.is_dir() else [_require(path)])]
    found = {}
    for name in CONSULTED:
        pattern = re.compile(r"PC\w{0,2}" if name == "PC" else name)
        if named := _best_first(file for file in files if pattern.fullmatch(file.stem.upper())):
            found[name] = [file for file in named if file.suffix.lower() == named[0].suffix.lower()]
    return found


def read_file(name: str, path: Path) -> RawTable:
    variables = [v for (_, other), d in definitions().items() if other == name for v in d.variables.values()]
    known = frozenset({"STUDYID", "USUBJID", *(variable.name for variable in variables)})
    # Dates in a sheet are no SAS numbers, and stay as they are.
    numbers = frozenset(v.name for v in variables if v.is_numeric and not v.sas_format)
    return read_as_stored(path, Layout(known, numbers, frozenset(), frozenset()))


def standard_of(tables: Sequence[tuple[str, RawTable]], dm: Records | None) -> Standard:
    """The one whose names and labels PP has more of. DM decides a tie, and SDTM is what remains."""

    def likeness(standard: Standard) -> int:
        variables = definitions()[standard, "PP"].variables
        score = 0
        for table in (table for name, table in tables if name == "PP"):
            declared = table.description.variables if table.description else {}
            score += sum(column.name in variables for column in table.columns)
            score += sum(
                name in variables and variables[name].label == v.label for name, v in declared.items()
            )
        return score

    lead = likeness(Standard.SEND) - likeness(Standard.SDTM)
    has_animals = dm is not None and any(map(dm.has, _ONLY_IN_SEND_DM))
    return Standard.SEND if lead > 0 or (lead == 0 and has_animals) else Standard.SDTM


def _require(path: Path) -> Path:
    if not path.exists():
        raise InputError("file-missing", str(path), "There is no such file or folder.", "Check the path.")
    return path


def _best_first(files: Iterable[Path]) -> list[Path]:
    return sorted(files, key=lambda file: (file.suffix.lower() != ".xpt", file.name.lower(), file.name))


def _named(files: Iterable[Path], names: Sequence[str]) -> list[tuple[str, Path]]:
    ordered = _best_first(files)
    return [(name, file) for name in names for file in ordered if file.stem.upper() == name]
