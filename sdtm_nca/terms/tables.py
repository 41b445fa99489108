"""Reads a table of mappings/."""

import csv
from functools import cache

from sdtm_nca.resources import data_folder


@cache
def mapping(name: str) -> tuple[dict[str, str], ...]:
    with (data_folder("mappings") / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return tuple(csv.DictReader(file))
