"""Finds sparse sampling, and joins the few samples of each animal into one profile for its pool."""

import re
from dataclasses import replace

import numpy as np

from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.plan import Plan
from sdtm_nca.rows import (
    NONE,
    Texts,
    by_group,
    count_in_group,
    first_number,
    first_rows,
    first_text,
    group_numbers,
    known,
    match,
    only,
    per_group,
    representatives,
    texts,
)
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.profiles.tables import NcaData
from sdtm_nca.study.thresholds import FEWEST_IN_PROFILE, SPARSE_MOST_POINTS, SPARSE_SHARE


def pool_sparse_profiles(data: NcaData, pooldef: Domain, plan: Plan, notes: Notes) -> NcaData:
    if plan.sparse is False:
        return data
    profiles, subjects = data.profiles, data.subjects.take(data.profiles.subject)
    given = _given_pools(data, pooldef)
    by_dose = only(subjects.group == "", profiles.dose)  # within a group, doses in mg differ with weight
    cohort = group_numbers(subjects.study, subjects.group, subjects.sex, by_dose)
    day = first_number(only(profiles.tau < 24, np.round(profiles.since_first / profiles.tau)), profiles.day)
    own_cell = group_numbers(
        cohort,
        profiles.product,
        profiles.route,
        profiles.outside,
        day,
        only(np.isnan(day), profiles.dose_number),
    )
    cell = group_numbers(
        profiles.analyte,
        profiles.specimen,
        profiles.outside,
        subjects.study,
        given,
        np.where(given == "", own_cell, 0),
        day,
    )
    sparse = (plan.sparse or _is_sparse(data, cell)[cell]) & ~profiles.collected & (subjects.usubjid != "")
    people = sparse & ~subjects.is_animal & (not plan.sparse and plan.standard != "send")
    data.profile_notes(notes).assume(
        "sparse-not-pooled",
        people,
        "Each subject has only a few of the time points. "
        "Nothing shows that they are animals, so each was analysed alone.",
        "To analyse the mean profile of each group, set sparse = true in the plan.",
    )
    sparse &= ~people & (profiles.outside == "")
    if not sparse.any():
        return data

    pooled = group_numbers(sparse, np.where(sparse, cell, np.arange(len(data))))
    first = representatives(pooled)
    pool_of = np.full(len(data), NONE)
    pool_of[sparse] = group_numbers(
        group_numbers(subjects.study, given, np.where(given == "", own_cell, 0))[sparse]
    )
    model = first[sparse[first]]
    pool = pool_of[model]
    member = model[representatives(pool)]
    pools = replace(
        subjects.take(member),
        usubjid=texts(len(member)),
        subjid=texts(len(member)),
        pool=first_text(given[member], _new_names(data, member, set(pooldef.text("POOLID")))),
    )
    joined = profiles.take(first)
    joined = replace(
        joined,
        sparse=sparse[first],
        dose=by_group(profiles.dose, pooled, len(first), "mean"),
        duration=by_group(profiles.duration, pooled, len(first), "median"),
        # The animals of a pool are dosed one after another.
        stamp=profiles.stamp[
            first_rows(pooled, len(first), by=group_numbers(profiles.stamp == "", profiles.stamp))
        ],
    )
    described = (subjects.group != "") | (subjects.sex != "")
    lineage = _lineages(
        profiles.subject[sparse], pool_of[sparse], cohort[sparse], described[sparse], day[sparse]
    )
    owner, series = joined.subject.copy(), joined.cohort.copy()
    owner[joined.sparse] = len(data.subjects) + pool
    series[joined.sparse] = len(data.subjects) + lineage[pool]
    joined = replace(joined, subject=owner, cohort=series)
    samples = replace(data.samples, profile=pooled[data.samples.profile])
    data = replace(data, profiles=joined, samples=samples, subjects=data.subjects.followed_by(pools))
    data.profile_notes(notes).assume(
        "sparse-sampling",
        joined.sparse,
        "Each subject has only a few of the time points. "
        "Analysed the mean profile of each pool, at nominal times.",
        "To analyse each subject alone, set sparse = false in the plan.",
    )
    return data


def _lineages(animal: Ints, pool: Ints, cohort: Ints, described: Bools, day: Floats) -> Ints:
    """Equal for the pools that stand for the same animals on different days. The arguments are by profile.

    Those are the pools of one group and sex, if DM gives either and no day has two of them. Otherwise they
    are the pools that share an animal.
    """
    twice = per_group(pool, group_numbers(cohort, day), "nunique") > 1
    by_cohort = count_in_group(twice | ~described, cohort) == 0
    lineage = pool.astype(float)
    while not np.array_equal(wider := per_group(per_group(lineage, animal, "min"), pool, "min"), lineage):
        lineage = wider
    found = group_numbers(cohort, np.where(by_cohort, NONE, lineage))
    # Pools that overlap on one day are no series: each stands alone.
    clash = count_in_group(per_group(pool, group_numbers(found, day), "nunique") > 1, found) > 0
    return group_numbers(found, np.where(clash, pool, NONE))[representatives(pool)]


def _given_pools(data: NcaData, pooldef: Domain) -> Texts:
    """The pool that a profile's records name: by POOLID, or by a PCGRPID that POOLDEF lists."""
    source = data.source
    record = data.samples.record[first_rows(data.samples.profile, len(data))]
    group = source.text("PCGRPID")[record]
    listed = match([source.text("USUBJID")[record], group], [pooldef.text("USUBJID"), pooldef.text("POOLID")])
    return first_text(source.text("POOLID")[record], np.where(listed != NONE, group, ""))


def _is_sparse(data: NcaData, cell: Ints) -> Bools:
    """For each cell: are its planned time points shared out among its subjects?"""
    samples, count = data.samples, cell.max() + 1
    planned, of_sample = only(samples.nominal > 0, samples.nominal), cell[samples.profile]
    points = by_group(planned, of_sample, count, "nunique")
    each = by_group(planned, samples.profile, len(data), "nunique")
    most = by_group(each, cell, count, "max")
    per_point = by_group(each, cell, count, "sum") / np.maximum(points, 1)
    shared_out = (points >= FEWEST_IN_PROFILE) & (
        most <= np.minimum(SPARSE_SHARE * points, SPARSE_MOST_POINTS)
    )
    # Most points then have several animals, or each animal too few samples for a profile.
    sparse: Bools = shared_out & ((np.round(per_point) > 1) | (most < FEWEST_IN_PROFILE))
    return sparse


def _new_names(data: NcaData, profiles: Ints, in_use: set[str]) -> Texts:
    """As `2-F-D28`: the group or dose, the sex and the day."""
    rows, subjects = data.profiles.take(profiles), data.subjects.take(data.profiles.subject[profiles])
    names = []
    for group, dose, sex, day in zip(subjects.group, rows.dose, subjects.sex, rows.day, strict=True):
        parts = [group or f"{dose:g}", sex, f"D{day:g}" if known(day) else ""]
        name = stem = re.sub(r"[^A-Za-z0-9.]+", "-", " ".join(parts)).strip("-")
        while name in in_use:
            name = f"{stem}-{sum(other.startswith(stem) for other in in_use) + 1}"
        in_use.add(name)
        names.append(name)
    return np.array(names, dtype=object)


def pool_members(data: NcaData, given: Domain) -> tuple[Ints, Texts]:
    """Each pool with each member: as the study lists them, or else those whose samples were pooled."""
    subjects, pool_of_sample = data.subjects, data.profiles.subject[data.samples.profile]
    pools = np.unique(data.profiles.subject[subjects.pool[data.profiles.subject] != ""])
    listed, record = subjects.take(pools).records_in_pools(given)
    made = data.profiles.sparse[data.samples.profile] & ~np.isin(pool_of_sample, pools[listed])
    pool = np.concatenate([pools[listed], pool_of_sample[made]])
    member = np.concatenate([given.text("USUBJID")[record], subjects.usubjid[data.samples.subject[made]]])
    row = representatives(group_numbers(subjects.study[pool], subjects.pool[pool], member))
    return pool[row], member[row]
