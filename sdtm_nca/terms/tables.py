"""Reads the tables of mappings/, and by two of them the words of EXROUTE and EXDOSFRQ."""

import csv
import math
import re
from functools import cache

from sdtm_nca.resources import data_folder


@cache
def mapping(name: str) -> tuple[dict[str, str], ...]:
    with (data_folder("mappings") / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return tuple(csv.DictReader(file))


_HOURS = {"MIN": 1 / 60, "H": 1.0, "D": 24.0, "W": 168.0, "S": 168.0}
_EVERY = re.compile(r"(?:Q|EVERY )(\d{1,4}) ?(MIN(?:UTES)?|H(?:OURS?|RS?)?|D(?:AYS?)?|W(?:EEKS?|K)?|S)")
_TIMES_A_DAY = re.compile(r"([1-9]\d?) TIMES? (?:PER DAY|A DAY|DAILY)")


def route_words(text: str) -> frozenset[str]:
    """Which of `unknown`, `extravascular`, `intravascular`, `bolus` and `infusion` the text says."""
    words = f" {re.sub(r'[^A-Z]+', ' ', text.upper())} "
    return frozenset(row["route"] for row in mapping("routes") if f" {row['words']} " in words)


def dosing_interval(frequency: str) -> float:
    """The hours between doses; NaN for a frequency that has no fixed interval."""
    term = " ".join(frequency.upper().replace(".", "").split())
    if (every := _EVERY.fullmatch(term)) and int(every[1]):
        return int(every[1]) * _HOURS["MIN" if every[2].startswith("MIN") else every[2][0]]
    if daily := _TIMES_A_DAY.fullmatch(term):
        return 24 / int(daily[1])
    return next((float(row["hours"]) for row in mapping("frequencies") if row["term"] == term), math.nan)
