"""Finds which files, or sheets of a workbook, hold which domain."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from sdtm_nca.formats import Layout, data_files_in, is_define, read_table, real_path, sheet_names
from sdtm_nca.messages import InputError, Message, Severity
from sdtm_nca.study.sources.variables import DOMAINS

# A split dataset adds up to two characters to its domain's name.
_PLAIN_NAMES = {
    "pc": r"pc\w{0,2}",
    "ex": r"ex\d{0,2}",
    "dm": "dm",
    "adsl": "adsl",
    "pooldef": "pooldef",
    "se": "se",
    "ta": "ta",
    "ae": "ae",
    "adnca": "adnca|adpc",
}
_TELLTALES = {
    "adnca": {"ARRLT", "NRRLT"},
    "pc": {"PCTESTCD", "PCTEST"},
    "ex": {"EXTRT", "EXDOSE"},
    "dm": {"ARMCD", "ARM", "SEX"},
    "pooldef": {"POOLID"},
}
_NOT_INPUT = re.compile(r"pp|tx|ts|relrec|supp\w+|ad(?!nca|pc|sl)\w+")
_BEST_FIRST = (".xpt", ".xport", ".sas7bdat", ".json", ".ndjson", ".csv", ".tsv", ".txt", ".xlsx")


@dataclass(frozen=True)
class Source:
    domain: str
    path: Path
    sheet: str | None = None


def find_sources(paths: Iterable[Path], messages: list[Message]) -> list[Source]:
    sources = []
    for path in paths:
        if path.is_dir():
            sources += _in_folder(path, messages)
        elif path.exists():
            sources += _in_named_file(path)
        else:
            raise InputError("file-missing", str(path), "There is no such file or folder.", "Check the path.")
    return list({(real_path(source.path), source.sheet): source for source in sources}.values())


def _plain_domain(name: str) -> str | None:
    return next(
        (d for d, pattern in _PLAIN_NAMES.items() if re.fullmatch(pattern, name.strip().lower())), None
    )


def _domain_within(name: str) -> str | None:
    """As in `study1_pc` or `PC (final)`."""
    words = {"adnca" if word == "adpc" else word for word in re.split(r"[^a-z]+", name.lower())}
    found = words & {"pc", "ex", "dm", "adsl", "pooldef", "adnca"}
    return found.pop() if len(found) == 1 and not words & {"supp", "relrec"} else None


def _in_folder(folder: Path, messages: list[Message]) -> list[Source]:
    files = [file for file in data_files_in(folder) if not file.name.startswith(("~$", "."))]
    files.sort(key=lambda file: (_BEST_FIRST.index(file.suffix.lower()), file.name.lower(), file.name))
    plain = {domain for file in files if (domain := _plain_domain(file.stem))}
    sources: dict[str, Source] = {}
    passed_over = []
    for file in files:
        domain = _plain_domain(file.stem) or _domain_within(file.stem)
        if domain is None:
            continue
        if file.stem.lower() in sources or (domain in plain and not _plain_domain(file.stem)):
            passed_over.append(file.name)
        else:
            sources[file.stem.lower()] = Source(domain, file)
    if passed_over:
        read = ", ".join(source.path.name for source in sources.values())
        text = f"The folder holds a domain more than once. Read {read}."
        remedy = "To use other files, name the files instead of the folder."
        messages.append(Message(Severity.WARNING, "file-not-read", ", ".join(passed_over), text, remedy))
    found = list(sources.values())
    if not any(source.domain in ("pc", "adnca") for source in found):
        found += [s for file in files if file.stem.lower() not in sources for s in _named_sheets(file)]
    return found


def _named_sheets(file: Path) -> list[Source]:
    if file.suffix.lower() != ".xlsx":
        return []
    return [Source(domain, file, sheet) for sheet in sheet_names(file) if (domain := _plain_domain(sheet))]


def _in_named_file(file: Path) -> list[Source]:
    if len(sheets := _named_sheets(file)) > 1:
        return sheets
    if domain := _plain_domain(file.stem) or _domain_within(file.stem):
        return [Source(domain, file)]
    if _NOT_INPUT.fullmatch(file.stem.lower()) or is_define(file):  # as when the shell expands *.xpt
        return []
    known = frozenset().union(*(variables.layout.known for variables in DOMAINS.values()))
    columns = set(read_table(file, Layout(known, frozenset(), frozenset(), frozenset())).frame.columns)
    return [Source(domain, file) for domain, telltales in _TELLTALES.items() if columns & telltales][:1]
