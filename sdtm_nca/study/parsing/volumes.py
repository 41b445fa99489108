"""The size of each collection, from the PC record that measures it: in litres, or where the concentrations
are per gram, in kilograms."""

import numpy as np

from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.plan import Plan
from sdtm_nca.rows import (
    NONE,
    Texts,
    count_in_group,
    first_number,
    group_numbers,
    known,
    match,
    only,
    per_distinct,
    taken,
)
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.notes import Notes, examples
from sdtm_nca.study.parsing.analytes import is_excreted
from sdtm_nca.study.parsing.results import Results
from sdtm_nca.terms import conversion, read_unit


def in_litres_and_kilograms(size: Floats, unit: Texts, notes: Notes) -> tuple[Floats, Floats]:
    """Each size is one of the two, and the other is missing."""
    to_litres, to_kilograms = (
        per_distinct(unit, lambda text, to=to: conversion(read_unit(text), read_unit(to)))  # type: ignore[misc]
        for to in ("L", "kg")
    )
    unknown = known(size) & np.isnan(to_litres) & np.isnan(to_kilograms)
    notes.warn(
        "unit-unknown",
        unknown,
        f"The unit {examples(unit[unknown])} of the volume is not known. Took the volume as missing.",
        "Give the volume in mL or L, or the weight in g.",
    )
    return only(size >= 0, size) * to_litres, only(size >= 0, size) * to_kilograms


def are_per_mass(unit: Texts, test: Ints) -> Bools:
    """A result with no unit, as a BLQ one often is, goes with the others of its test."""
    return count_in_group(per_distinct(unit, lambda text: read_unit(text).is_per_mass, bool), test) > 0


def fitting_sizes(
    litres: Floats, kilograms: Floats, per_mass: Bools, specimen: Texts, plan: Plan, notes: Notes
) -> Floats:
    """The size that each concentration is to be multiplied by."""
    if not known(litres).any() and not known(kilograms).any():
        return litres
    density = per_distinct(specimen, plan.density_of)
    size = np.where(
        per_mass, first_number(kilograms, litres * density), first_number(litres, kilograms / density)
    )
    unfit = np.isnan(size) & known(first_number(litres, kilograms)) & is_excreted(specimen)
    notes.warn(
        "density-missing",
        unfit,
        f"In {examples(specimen[unfit])}, one of the concentration and the collection's size is by weight "
        "and the other by volume. The amount excreted is unknown.",
        "Give the specimen's density in g/mL in the plan, as in density = { URINE = 1.0 }.",
    )
    return size


def collection_sizes(
    pc: Domain, subject: Ints, analyte: Ints, results: Results, is_size: Bools, plan: Plan, notes: Notes
) -> tuple[Floats, Floats]:
    """For each record the size, and the record of its subject, specimen and time that gives it."""
    if not is_size.any():
        return np.full(len(pc), np.nan), np.full(len(pc), np.nan)
    # A size of 0 is an empty collection; it was read as a value below the limit.
    size = only(is_size, np.where(results.blq, 0.0, results.conc))
    litres, kilograms = in_litres_and_kilograms(size, results.unit, notes)
    is_weight = is_size & per_distinct(results.unit, lambda text: read_unit(text).is_mass, bool)
    volume, weight = (_of_same_collection(pc, subject, each) for each in (is_size & ~is_weight, is_weight))
    litres, kilograms = (
        only(analyte != NONE, each) for each in (taken(litres, volume), taken(kilograms, weight))
    )
    specimen = pc.upper("PCSPEC")
    per_mass = are_per_mass(results.unit, group_numbers(analyte, specimen))
    found = np.where(
        np.where(per_mass, known(kilograms), np.isnan(litres) & known(kilograms)), weight, volume
    )
    return fitting_sizes(litres, kilograms, per_mass, specimen, plan, notes), only(found != NONE, found)


def _of_same_collection(pc: Domain, subject: Ints, among: Bools) -> Ints:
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
        sole = among & stated & (count_in_group(among, key) == 1)
        found = np.where(found == NONE, match([key], [key], sole), found)
    return found
