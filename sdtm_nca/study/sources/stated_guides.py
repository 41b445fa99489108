"""Reads which implementation guide a study says that it follows, in TS or in its define.xml."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from sdtm_nca.formats import (
    Table,
    data_files_in,
    define_in,
    is_define,
    read_define,
    read_table,
    real_path,
    sheet_names,
)
from sdtm_nca.messages import InputError, Message, Severity
from sdtm_nca.rows import frame_of
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.sources.variables import DOMAINS
from sdtm_nca.terms import stated_version

# The parameters of TS that state a version, and the guide that each is a version of.
_IN_TS = {"SDTIGVER": "SDTMIG", "SNDIGVER": "SENDIG"}


@dataclass(frozen=True)
class Statement:
    source: str
    guide: str  # its name and version, as they are spelt there


def read_guide_sources(places: Iterable[Path], messages: list[Message]) -> dict[str, Domain]:
    """TS and define.xml, as far as they state a guide. No result rests on them, so neither stops a run."""
    found: dict[str, list[Table]] = {"ts": [], "define": []}
    for file in {real_path(file): file for place in places for file in _files_at(place)}.values():
        try:
            name, table = ("define", _define_table(file)) if is_define(file) else ("ts", _ts_table(file))
        except InputError as error:
            text = f"{error.message.text} The study's guide was not taken from this file."
            remedy = 'Mend the file, or state the guide in the plan: guide = "SDTMIG 3.3".'
            messages.append(Message(Severity.WARNING, "guide-unreadable", file.name, text, remedy))
            continue
        if table and _stated_in(table):
            found[name].append(table)
    return {name: Domain.of(name.upper(), tables) for name, tables in found.items() if tables}


def statements_in(domains: Iterable[Domain]) -> list[Statement]:
    return [
        Statement(t.source, guide) for domain in domains for t in domain.tables for guide in _stated_in(t)
    ]


def _files_at(place: Path) -> list[Path]:
    """Of a TS that is there in several formats, the transport file is read."""
    if not place.is_dir():
        is_wanted = is_define(place) or place.stem.lower() == "ts" or place.suffix.lower() == ".xlsx"
        return [place] if is_wanted else []
    named = [file for file in data_files_in(place) if file.stem.lower() == "ts"]
    ts = min(named, key=lambda file: (file.suffix.lower() != ".xpt", file.name), default=None)
    return [file for file in (ts, define_in(place)) if file]


def _ts_table(file: Path) -> Table | None:
    """A workbook of another name can have TS as a sheet. How its other texts were read is of no concern."""
    sheets: list[str | None] = [None]
    if file.stem.lower() != "ts":
        sheets = [sheet for sheet in sheet_names(file) if sheet.strip().lower() == "ts"]
    return replace(read_table(file, DOMAINS["ts"].layout, sheet=sheets[0]), messages=()) if sheets else None


def _define_table(file: Path) -> Table:
    define = read_define(file)
    guides = [guide for guide in define.guides if stated_version(guide)][:1]
    frame = frame_of({"GUIDE": np.array(guides, dtype=object)})
    return Table(define.source, file.absolute(), define.sha256, frame, ())


def _stated_in(table: Table) -> list[str]:
    records = Domain.of("", [table])
    in_ts = [
        # SDTM's TS has the version alone, and SEND's the name too.
        value if "SDTM" in value.upper() or "SEND" in value.upper() else f"{_IN_TS[code]} {value}"
        for code, value in zip(records.upper("TSPARMCD"), records.text("TSVAL"), strict=True)
        if code in _IN_TS and value
    ]
    return list(dict.fromkeys(filter(None, [*in_ts, *records.text("GUIDE")])))
