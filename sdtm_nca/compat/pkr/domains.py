"""Reads a domain's transport files from several folders."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from sdtm_nca.compat.notices import say
from sdtm_nca.compat.pkr.arguments import bad_argument
from sdtm_nca.formats import Layout, Table, reachable, read_table
from sdtm_nca.messages import InputError

Folders = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

# The numeric variables of SDTM. The endings follow the domain's two letters.
_NUMBERS = ("AGE", "VISITNUM", "VISITDY", "TAETORD")
_NUMBER_ENDINGS = "SEQ DOSE DOSTOT STRESN STNRLO STNRHI LLOQ ULOQ TPTNUM DY STDY ENDY NOMDY"


class Domains(NamedTuple):
    EX: pd.DataFrame
    PC: pd.DataFrame


def layout_of(domain: str) -> Layout:
    numbers = frozenset({*_NUMBERS, *(domain + ending for ending in _NUMBER_ENDINGS.split())})
    datetimes = frozenset(domain + ending for ending in ("DTC", "STDTC", "ENDTC", "RFTDTC"))
    results = frozenset(domain + ending for ending in ("ORRES", "STRESC", "STRESN"))
    return Layout(frozenset({"STUDYID", "DOMAIN", "USUBJID"}), numbers, datetimes, results)


def frame_of(table: Table) -> pd.DataFrame:
    for message in table.messages:
        say(message)
    return table.frame


def combXPT(folders: Folders, domain: str) -> pd.DataFrame:
    """The records of each folder's file for the domain, one folder after another.

    SDTM's numeric variables are numbers, and all others text. A variable that a file lacks is empty there.
    """
    paths = [Path(folders)] if isinstance(folders, str | os.PathLike) else list(map(Path, folders))
    if not paths:
        raise bad_argument("folders", "It names no folder.", "Give one folder or more.")
    layout = layout_of(domain.upper())
    frames = [frame_of(read_table(_file_in(folder, domain), layout)) for folder in paths]
    names = list(dict.fromkeys(name for frame in frames for name in frame.columns))
    texts = [name for name in names if name not in layout.numbers]
    filled = [frame.assign(**{name: "" for name in texts if name not in frame}) for frame in frames]
    return pd.concat(filled, ignore_index=True)[names]


def readEX(folders: Folders) -> pd.DataFrame:
    """The EX records of all the folders."""
    return combXPT(folders, "EX")


def readPC(folders: Folders) -> pd.DataFrame:
    """The PC records of all the folders."""
    return combXPT(folders, "PC")


def loadEXPC(folders: Folders) -> Domains:
    """EX and PC of all the folders: `rNCA(*loadEXPC(folders))` analyses them."""
    listed = folders if isinstance(folders, str | os.PathLike) else list(folders)
    return Domains(readEX(listed), readPC(listed))


def _file_in(folder: Path, domain: str) -> Path:
    name = f"{domain.lower()}.xpt"
    found = [path for path in reachable(folder).glob("*") if path.name.lower() == name]
    if len(found) != 1:
        raise InputError(
            "pkr-no-file",
            str(folder),
            f"There is {'more than one' if found else 'no'} {name} here.",
            "Give folders that each hold one such file.",
        )
    return found[0]
