"""Finds the dose of a sample where no dates join PC to EX."""

import numpy as np

from sdtm_nca.nca import Bools, Ints
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.matching.draws import Draws
from sdtm_nca.study.matching.treatments import Dosing
from sdtm_nca.study.rows import (
    NONE,
    Texts,
    commonest,
    count_in_group,
    group_numbers,
    match,
    per_distinct,
    taken,
)
from sdtm_nca.study.times.planned_days import without_day


def link_undated(pc: Domain, draws: Draws, dosing: Dosing, dose: Ints, label: Ints) -> tuple[Ints, Bools]:
    """By dated samples of the same visit, by the visit or epoch in EX, or as the only dose.

    Returns each sample's dose, and where the visit is that of placebo or another drug.
    """
    own, every = dosing.own, dosing.all
    dated_stream = count_in_group(own.nearest(dosing.stream, draws.clock)[0] != NONE, dosing.stream) > 0
    unplaced = np.isnan(draws.clock) | ~dated_stream | (np.isnan(draws.nominal) & ~draws.timed)
    undated, elsewhere = (dose == NONE) & unplaced, np.zeros(len(draws), dtype=bool)
    if not undated.any():
        return dose, elsewhere
    visit = group_numbers(dosing.stream, label)
    neighbour = commonest(dose, visit, len(draws), (dose != NONE) & (label != NONE))[visit]
    found = taken(dose, neighbour, NONE)
    for (ours, is_visit), (recorded, _) in zip(_labels(pc), _labels(dosing.ex), strict=True):
        theirs = recorded[dosing.exposure.record]
        keys = [own.stream, theirs[own.exposure]]
        # A visit stands for its first dose. An epoch with several doses does not say which was sampled.
        same = match([dosing.stream, ours], keys)
        sole = count_in_group(own.stream >= 0, group_numbers(*keys)) == 1
        other = match([draws.subject, ours], [every.stream, theirs[every.exposure]])
        unfound = (found == NONE) & ~elsewhere & (ours != "")
        found = np.where(unfound & (is_visit | taken(sole, same, False)), same, found)
        elsewhere |= unfound & (same == NONE) & (other != NONE)
    only_dose = match([dosing.stream], [own.stream], count_in_group(own.stream >= 0, own.stream) == 1)
    found = np.where((found == NONE) & ~elsewhere, only_dose, found)
    return np.where(undated, found, dose), undated & elsewhere


def _labels(domain: Domain) -> list[tuple[Texts, bool]]:
    """From the narrowest to the widest, each with whether it names one visit."""
    visit, epoch = domain.upper("VISIT"), domain.upper("EPOCH")
    number = per_distinct(domain.number("VISITNUM"), lambda n: "" if np.isnan(n) else str(n), object)
    both = np.where((visit != "") & (epoch != ""), epoch + "\n" + visit, "")
    period = per_distinct(visit, without_day, object)
    return [(number, True), (both, True), (visit, True), (period, False), (epoch, False)]
