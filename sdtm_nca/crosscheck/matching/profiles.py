"""Pairs their profiles with ours: by subject, analyte and specimen, and then by whatever tells the dose."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sdtm_nca.crosscheck.matching.hints import renamed_keys, selected_profiles
from sdtm_nca.crosscheck.matching.keys import OurKeys
from sdtm_nca.crosscheck.matching.pairs import Pairs, by_name, by_subject
from sdtm_nca.crosscheck.reading import Key, Reported, key_of, numbers
from sdtm_nca.messages import InputError, Message, Severity, counted
from sdtm_nca.nca import Floats, Ints
from sdtm_nca.report import Run
from sdtm_nca.rows import (
    NONE,
    Texts,
    count_in_group,
    first_text,
    group_numbers,
    per_group,
    taken,
    texts,
)
from sdtm_nca.study import NcaData, examples

_OF_THE_DOSE = (Key.DATE, Key.DAY, Key.PERIOD, Key.VISIT)


@dataclass(frozen=True)
class Matches:
    ours: Ints  # for each of their profiles, or NONE
    labels: Texts  # for each of their profiles, its keys in words
    dose_time: Floats  # for each of their profiles, from the first dose
    selected: Ints  # those of ours that take part
    columns: tuple[str, ...]  # that the pairs rest on
    messages: tuple[Message, ...]


def match_profiles(
    run: Run, theirs: Reported, select: Mapping[str, object], rename: Mapping[str, object]
) -> Matches:
    ours, data = OurKeys(run), run.estimates.data
    keys, renamed = renamed_keys(theirs, rename)
    count, selected = int(theirs.values.profile.max()) + 1, selected_profiles(data, select)
    keys = {name: cells[:count] for name, cells in keys.items() if cells.any()}
    pairs = by_subject(Pairs(theirs.source, keys, count), data)
    pairs = by_name(pairs, Key.ANALYTE, [data.analyte_names, data.analyte_codes], selected)
    pairs = by_name(pairs, Key.SPECIMEN, [data.profiles.specimen], selected)
    pairs = _by_occasion(pairs.keeping(selected[pairs.ours]), ours, renamed)
    labels = _in_words(keys, count, pairs.columns)
    _refuse_doubt(pairs, data, labels)
    found = np.full(count, NONE)
    found[pairs.theirs] = pairs.ours
    dose_time = taken(ours.dose_time, found, 0.0)
    return Matches(found, labels, dose_time, np.flatnonzero(selected), pairs.columns, pairs.messages)


def _by_occasion(pairs: Pairs, ours: OurKeys, renamed: set[str]) -> Pairs:
    """A column that tells the dose can rule a pair out; any other only chooses among several."""
    if not len(pairs.theirs):
        return pairs
    dated, agreeing, described = (np.zeros(len(pairs.theirs)) for _ in range(3))
    unread = []
    for name, cells in pairs.keys.items():
        key, labels = key_of(name), cells[pairs.theirs]
        if key in (Key.SUBJECT, Key.ANALYTE, Key.SPECIMEN) or name in pairs.columns:
            continue
        readings = ours.agreements(name, labels, pairs.ours, name in renamed)
        agrees = max(readings, key=lambda each: len(np.unique(pairs.theirs[each])))
        if key in _OF_THE_DOSE or name in renamed:
            dated += labels != ""
            agreeing += agrees
            unread += [] if agrees.any() else [name]
        else:
            described += agrees
        if agrees.any() and (key in _OF_THE_DOSE or not agrees.all()):
            pairs = pairs.resting_on(name)

    profiles = ours.data.profiles
    series = group_numbers(profiles.subject, profiles.analyte, profiles.specimen)[pairs.ours]
    alone = (per_group(pairs.theirs, series, "nunique") == 1) & (
        per_group(pairs.ours, pairs.theirs, "nunique") == 1
    )
    contradicted = (dated > 0) & (agreeing == 0)
    if (contradicted & alone).any():
        pairs = pairs.saying(
            Severity.WARNING,
            "compare-other-occasion",
            f"The date, day or visit is not ours in {counted(int((contradicted & alone).sum()), 'profile')}. "
            "Each side has only one for the subject, so they were compared.",
            "Check that both are of the same dose.",
        )
    if unread and not agreeing.any():  # nothing is known of the dose, so what is left is in doubt
        contradicted[:] = False
    merit = agreeing * (len(pairs.keys) + 1) + described
    return pairs.keeping((~contradicted | alone) & (merit == per_group(merit, pairs.theirs, "max")))


def _in_words(keys: Mapping[str, Texts], count: int, used: tuple[str, ...]) -> Texts:
    labels = texts(count)
    for name, cells in keys.items():
        if name in used or (len(set(cells)) > 1 and (key_of(name) or not (numbers(cells) % 1 > 0).any())):
            labels = labels + np.where(
                cells == "", "", np.where(labels == "", "", ", ") + (f"{name} " + cells)
            )
    return first_text(labels, texts(count, "without keys"))


def _refuse_doubt(pairs: Pairs, data: NcaData, labels: Texts) -> None:
    doubtful = count_in_group(np.ones(len(pairs.theirs), dtype=bool), pairs.theirs) > 1
    if not doubtful.any():
        return
    first = pairs.theirs[doubtful][0]
    profile, profiles = pairs.ours[pairs.theirs == first], data.profiles
    choices = {
        "subject": data.subjects.name[profiles.subject[profile]],
        "analyte": data.analyte_names[profile],
        "specimen": profiles.specimen[profile],
        "dose": profiles.dose_number[profile].astype(str),
    }
    differing = {key: each for key, each in choices.items() if len(set(each)) > 1} or {
        "dose": choices["dose"]
    }
    key, names = next(iter(differing.items()))
    raise InputError(
        "compare-ambiguous",
        f"{pairs.source}, {counted(len(set(pairs.theirs[doubtful])), 'profile')} (first: {labels[first]})",
        f"It could be any of {len(profile)} profiles of the run, with "
        f"{' and '.join(f'{key} {examples(each, 5)}' for key, each in differing.items())}.",
        f'If the whole file is of one {key}, add --select "{key}={names[0]}". If a column tells which, '
        f'translate each of its labels: --rename "COLUMN:LABEL={names[0]}".',
    )
