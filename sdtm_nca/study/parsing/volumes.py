"""The volume of each collection, from the PC record that measures it."""

import numpy as np

from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.rows import (
    NONE,
    Texts,
    count_in_group,
    group_numbers,
    known,
    match,
    only,
    per_distinct,
    taken,
)
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.notes import Notes, examples
from sdtm_nca.study.parsing.results import Results
from sdtm_nca.terms import conversion, read_unit


def in_litres(volume: Floats, unit: Texts, notes: Notes) -> Floats:
    factor = per_distinct(unit, lambda text: conversion(read_unit(text), read_unit("L")))
    unknown = known(volume) & np.isnan(factor)
    notes.warn(
        "unit-unknown",
        unknown,
        f"The unit {examples(unit[unknown])} of the volume is not known. Took the volume as missing.",
        "Give the volume in mL or L.",
    )
    litres: Floats = only(volume >= 0, volume) * factor
    return litres


def collection_volumes(
    pc: Domain, subject: Ints, results: Results, is_volume: Bools, notes: Notes
) -> tuple[Floats, Floats]:
    """For each record the litres, and the record of its subject, specimen and time that gives them."""
    if not is_volume.any():
        return np.full(len(pc), np.nan), np.full(len(pc), np.nan)
    # A volume of 0 is a collection with no urine; it was read as a value below the limit.
    litres = in_litres(only(is_volume, np.where(results.blq, 0.0, results.conc)), results.unit, notes)
    specimen = group_numbers(subject, pc.upper("PCSPEC"))
    visit = [pc.text("VISIT"), pc.number("VISITNUM"), pc.number("VISITDY"), pc.text("PCRFTDTC")]
    point = [pc.upper("PCTPT"), pc.text("PCELTM"), pc.number("PCTPTNUM")]
    dates = [pc.text("PCDTC"), pc.text("PCENDTC")]
    found = np.full(len(pc), NONE)
    for keys, stated in (
        ([*visit, *point, *dates], np.ones(len(pc), dtype=bool)),
        ([pc.text("PCREFID")], pc.text("PCREFID") != ""),
        (dates, dates[0] != ""),
        ([*visit[:3], point[0]], point[0] != ""),
    ):
        key = group_numbers(specimen, *keys)
        sole = is_volume & stated & (count_in_group(is_volume, key) == 1)
        found = np.where(found == NONE, match([key], [key], sole), found)
    return taken(litres, found), only(found != NONE, found)
