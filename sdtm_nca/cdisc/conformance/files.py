"""Finds and reads the files to check, and tells which guide they follow."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from sdtm_nca.cdisc.conformance.records import Records
from sdtm_nca.cdisc.guide_choice import GuideChoice, stated_guide
from sdtm_nca.formats import Layout, RawTable, data_files_in, read_as_stored
from sdtm_nca.messages import InputError, Message
from sdtm_nca.study import read_guide_sources, statements_in
from sdtm_nca.terms import (
    DEFAULT_GUIDES,
    TABULATION_GUIDES,
    Guide,
    Standard,
    definitions,
    variables_in_any_guide,
)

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
    variables = variables_in_any_guide(name).values()
    known = frozenset({"STUDYID", "USUBJID", *(variable.name for variable in variables)})
    # Dates in a sheet are no SAS numbers, and stay as they are.
    numbers = frozenset(v.name for v in variables if v.is_numeric and not v.sas_format)
    return read_as_stored(path, Layout(known, numbers, frozenset(), frozenset()))


def guide_of_files(
    folder: Path | None, study: Sequence[Path], tables: Sequence[tuple[str, RawTable]], dm: Records | None
) -> GuideChoice:
    """The folder's own define.xml describes these datasets, and so goes before what the study states."""
    unread: list[Message] = []
    own = read_guide_sources([folder] if folder else [], unread)
    others = read_guide_sources([path for path in study if path != folder], unread)
    stating = [each for each in (own.get("define"), own.get("ts"), *others.values()) if each]
    choice = stated_guide(statements_in(stating), lambda: _by_likeness(tables, dm))
    return replace(choice, messages=(*unread, *choice.messages))


def _by_likeness(tables: Sequence[tuple[str, RawTable]], dm: Records | None) -> GuideChoice:
    """The guide that has most of the datasets' names and labels. DM decides a tie, and then the defaults."""

    def likeness(guide: Guide, name: str, table: RawTable) -> int:
        definition, present = definitions()[guide, name], {column.name for column in table.columns}
        variables, described = definition.variables, table.description
        score = len(present & variables.keys())
        score -= sum(not v.core.is_optional and v.name not in present for v in variables.values())
        if described:
            score += described.label == definition.label
            score += sum(
                n in variables and variables[n].label == v.label for n, v in described.variables.items()
            )
        return score

    has_animals = dm is not None and any(map(dm.has, _ONLY_IN_SEND_DM))
    has_animals |= any(column.name == "SETCD" for _, table in tables for column in table.columns)

    def rank(guide: Guide) -> tuple[int, bool, bool]:
        score = sum(likeness(guide, name, table) for name, table in tables if (guide, name) in definitions())
        return score, (guide.standard is Standard.SEND) == has_animals, guide in DEFAULT_GUIDES.values()

    return GuideChoice(max(reversed(TABULATION_GUIDES), key=rank))


def _require(path: Path) -> Path:
    if not path.exists():
        raise InputError("file-missing", str(path), "There is no such file or folder.", "Check the path.")
    return path


def _best_first(files: Iterable[Path]) -> list[Path]:
    return sorted(files, key=lambda file: (file.suffix.lower() != ".xpt", file.name.lower(), file.name))


def _named(files: Iterable[Path], names: Sequence[str]) -> list[tuple[str, Path]]:
    ordered = _best_first(files)
    return [(name, file) for name in names for file in ordered if file.stem.upper() == name]
