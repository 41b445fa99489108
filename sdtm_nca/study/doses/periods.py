"""The periods that ARM, ADSL, SE and TA plan for each subject, and the period of each dose."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from sdtm_nca.nca import Bools, Floats, Ints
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
    look_up,
    match,
    numbered,
    only,
    pairs,
    per_distinct,
    per_group,
    previous_rows,
    taken,
    texts,
)
from sdtm_nca.study.doses.regimens import names_cycle
from sdtm_nca.study.doses.table import TABLE, Doses
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.parsing.clocks import HOUR, midnight, read_clocks
from sdtm_nca.study.parsing.exposure import is_placebo
from sdtm_nca.study.parsing.subjects import Subjects
from sdtm_nca.study.sources.reading import Study, domain_of
from sdtm_nca.study.sources.variables import PERIOD_TREATMENTS
from sdtm_nca.study.thresholds import (
    DAILY_HOURS,
    FEWEST_IN_PROFILE,
    ONE_DOSE_HOURS,
)
from sdtm_nca.terms import Regimen

_PERIOD = re.compile(r"\b(?:PERIOD|TREATMENT|P) ?(\d{1,2})\b(?! ?(?:MG|UG|G)\b)", re.IGNORECASE)
_SURELY_THEN = r"->|→|=>|\bthen\b|\bfollowed by\b"
_SEPARATORS = (_SURELY_THEN, r" [-–/>] ", r"[;>]", r"/(?!kg|m2|mL|day)", ",", r"[-–]")
_SEQUENCE_LABEL = re.compile(r"^(?:sequence|seq\.?|arm|group)(?: ?\w+:)?\s+", re.IGNORECASE)
_CONDITIONS = {"fed", "fasted", "fasting", "test", "reference"}
_NO_TREATMENT = re.compile(
    r"SCREEN|SCRN|WASH|RECOVER|FOLLOW|BASELINE|ACCLIMAT|PRE-?(?:TREAT|DOS|STUDY|TEST)|\bREST\b"
)


@dataclass(frozen=True)
class Planned:
    """What ADSL and ARM say of each subject's treatments, with a column for each period."""

    by_adsl: Texts
    by_arm: Texts
    sequence: Texts

    @staticmethod
    def of(study: Study, subjects: Subjects) -> "Planned":
        adsl, dm = domain_of(study, "adsl") or domain_of(study, "adnca"), domain_of(study, "dm")
        record = subjects.first_record_in(adsl)
        by_adsl = np.column_stack([taken(adsl.text(name), record, "") for name in PERIOD_TREATMENTS])
        arms = {*subjects.arm, *dm.text("ACTARM", "ARM"), *domain_of(study, "ta").text("ARM")}
        orders, blanks = _orders(arms), [""] * len(PERIOD_TREATMENTS)
        by_arm = per_distinct(subjects.arm, lambda arm: (orders.get(arm, []) + blanks)[: len(blanks)], object)
        return Planned(by_adsl, by_arm, taken(adsl.text("TRTSEQA", "TRTSEQP"), record, ""))

    @cached_property
    def periods(self) -> Ints:
        """The last that is planned, or 0."""
        return np.asarray(np.maximum(self.periods_in_adsl, (self.by_arm != "").sum(axis=1)))

    @cached_property
    def periods_in_adsl(self) -> Ints:
        return np.asarray(((self.by_adsl != "") * np.arange(1, len(PERIOD_TREATMENTS) + 1)).max(axis=1))


def _orders(arms: set[str]) -> dict[str, list[str]]:
    """The arms that spell an order of treatments, such as `Fasted - Fed` or `TRTR`, each with its parts.

    An arm does so if it says "then", if its parts are words such as fed and fasted, or if one of its parts
    stands at another place in another arm.
    """
    parts = {arm: _parts(_SEQUENCE_LABEL.sub("", arm)) for arm in arms}
    places = Counter(
        part
        for part, _ in {
            (part, place) for each in parts.values() if len(each) > 1 for place, part in enumerate(each)
        }
    )
    return {
        arm: each
        for arm, each in parts.items()
        if len(each) > 1
        and (
            re.search(_SURELY_THEN, arm, re.IGNORECASE)
            or {part.lower() for part in each} <= _CONDITIONS
            or any(other != each and sorted(other) == sorted(each) for other in parts.values())
            or (len(set(each)) == len(each) and all(places[part] > 1 for part in each))
        )
    }


def _parts(arm: str) -> list[str]:
    """Split at the strongest separator that it has, since a part can hold a weaker one: `Fasted -
    High-fat`."""
    if re.fullmatch(r"[A-Z]{2,6}", arm):
        return list(arm)
    splits = (
        [part.strip(" ,;") for part in re.split(each, arm, flags=re.IGNORECASE)] for each in _SEPARATORS
    )
    return next((parts for parts in splits if len(parts) > 1 and all(parts)), [arm])


def with_elements(doses: Doses, study: Study, subjects: Subjects, notes: Notes) -> Doses:
    """The element of each dose: from SE by its date, or else from TA by its arm and epoch."""
    se, ta, dm = (domain_of(study, name) for name in ("se", "ta", "dm"))
    element, epoch = texts(len(doses)), doses.epoch
    if len(se):
        subject, record = subjects.records_in(se)
        undosed = per_distinct(
            se.upper("ELEMENT", "ETCD")[record], lambda text: bool(_NO_TREATMENT.search(text)), bool
        )
        subject, record = subject[~undosed], record[~undosed]
        start = read_clocks(se, "SESTDTC", notes)[0].take(record)
        dose, row = pairs(doses.subject, subject)
        begun = np.where(
            start.timed[row] & doses.timed[dose], start.seconds[row], midnight(start.seconds[row])
        )
        latest = taken(
            record[row],
            first_rows(dose, len(doses), begun <= doses.clock[dose], by=-start.seconds[row]),
            NONE,
        )
        element, epoch = (
            taken(se.text("ELEMENT", "ETCD"), latest, ""),
            first_text(epoch, taken(se.text("EPOCH"), latest, "")),
        )
    if len(ta):
        arm = taken(dm.text("ACTARMCD", "ARMCD"), subjects.first_record_in(dm), "")[doses.subject]
        planned = match([arm, per_distinct(epoch, str.upper, object)], [ta.text("ARMCD"), ta.upper("EPOCH")])
        element = first_text(element, taken(ta.text("ELEMENT", "ETCD"), planned, ""))
    # An element that only numbers a cycle or a period names no treatment.
    is_time = per_distinct(element, lambda text: names_cycle(text) or "PERIOD" in text.upper(), bool)
    named = per_distinct(epoch + "; " + doses.visit + "; " + np.where(is_time, element, ""), _period_named)
    # `Treatment 2` can also name a product, and is a period only if the numbers rise with time.
    falls = named < taken(
        named, previous_rows(doses.subject, doses.clock, named, where=known(named + doses.clock))
    )
    named = only(count_in_group(falls, doses.subject) == 0, named)
    return replace(
        doses,
        element=np.where(is_time, "", element),
        epoch=epoch,
        stated_period=first_number(doses.stated_period, named),
    )


def _period_named(text: str) -> float:
    found = _PERIOD.search(text)
    return float(found[1]) if found and not names_cycle(text) else np.nan


def with_periods(doses: Doses, subjects: Subjects, planned: Planned, edited: Floats, notes: Notes) -> Doses:
    """As the dose table or the records state it, or else by counting the subject's regimens."""
    starts = (doses.regimen <= Regimen.FIRST) | doses.starts_stream
    run, trial = np.cumsum(starts) - 1, group_numbers(subjects.study)
    runs = replace(doses, latest=per_group(doses.last_clock, run, "max")).take(starts)
    measured = runs.active & (count_in_group(doses.sampled, doses.stream) > 0)[starts]
    # Placebo that is given beside a drug, to keep the study blind, is no period of its own.
    alone = doses.take(doses.active).of_subjects.nearest(runs.subject, runs.clock)[1] > DAILY_HOURS
    placebo = alone & (runs.sampled | per_distinct(runs.product, lambda text: is_placebo(text.upper()), bool))
    # Nor is a regimen that starts again after a break which most subjects did not have.
    again = ~runs.starts_stream & (runs.regimen == Regimen.FIRST) & (planned.periods < 2)[runs.subject]
    drug = group_numbers(trial[runs.subject], runs.drug)
    again &= 2 * per_group(only(again, runs.subject), drug, "nunique") < per_group(
        runs.subject, drug, "nunique"
    )
    # A missed dose and a drug that is not measured count where the planned periods have room for them.
    every = (measured & ~again) | (runs.active & ~measured) | (alone & ~runs.active)
    fits = by_group(_counted(runs, every), runs.subject, len(subjects), "max") <= planned.periods
    counts = np.where(fits[runs.subject], every, (measured & ~again) | placebo)
    counted = _counted(runs, counts)
    placed, unconfirmed = _placed(runs, counted, subjects, planned)

    openers = np.flatnonzero(counts)
    current = runs.take(openers).of_subjects.around(doses.subject, doses.clock + ONE_DOSE_HOURS * HOUR)[0]
    inferred = first_number(placed[run], taken(placed[openers], current), 1)
    onward = pd.Series(first_number(edited, doses.stated_period)).groupby(run).ffill()
    stated = first_number(onward, pd.Series(doses.stated_period).groupby(run).bfill())
    guessed, moved = (
        doses.sampled & np.isnan(stated) & ~_in_adsl(runs, counted, planned)[run],
        (placed > counted)[run],
    )
    remedy = (
        "Check period and treatment in doses.csv. To correct them, edit it and give it to the plan as doses."
    )
    notes.warn(
        "period-inferred",
        guessed & moved,
        "The subject missed a period, and no label says which. "
        "Placed the others by when other subjects had theirs.",
        remedy,
    )
    notes.assume(
        "period-inferred",
        guessed & ~moved & unconfirmed[run],
        "The subject has fewer periods than are planned, and no label says which. "
        "Took them as the first ones.",
        remedy,
    )
    source = np.select([known(edited), known(stated)], [TABLE, "labels"], "order").astype(object)
    return replace(doses, period=first_number(stated, inferred), period_from=source)


def _counted(runs: Doses, counts: Bools) -> Floats:
    """The turn of each regimen that counts. Those of different drugs that overlap in time share one."""
    order = np.flatnonzero(counts)[np.lexsort((runs.clock[counts], runs.subject[counts]))]
    own = runs.take(order)
    reached = pd.Series(own.latest).groupby(own.subject).cummax().shift().to_numpy()
    stretch = (
        np.cumsum((np.diff(own.subject, prepend=NONE) != 0) | (own.clock > reached + ONE_DOSE_HOURS * HOUR))
        - 1
    )
    turn = group_numbers(stretch, numbered(group_numbers(stretch, own.stream)))
    return taken(turn - per_group(turn, own.subject, "min") + 1, look_up(np.arange(len(runs)), order))


def _in_adsl(runs: Doses, counted: Floats, planned: Planned) -> Bools:
    """Whether ADSL fills in as many periods as the subject had."""
    return np.asarray(
        (planned.by_adsl != "").sum(axis=1)[runs.subject] == per_group(counted, runs.subject, "max")
    )


def _placed(runs: Doses, counted: Floats, subjects: Subjects, planned: Planned) -> tuple[Floats, Bools]:
    """The periods of those who missed one, and where nothing confirms them.

    They are the ones that ADSL fills in. Otherwise the first is the one that most others had on that day, and
    the rest follow at the others' washouts.
    """
    subject, has = runs.subject, per_group(counted, runs.subject, "max")
    trial, arm = group_numbers(subjects.study), group_numbers(subjects.study, subjects.arm)
    due = np.where(planned.periods > 1, planned.periods, 0)[subject]
    due = np.where(due > 0, due, np.floor(per_group(only(counted == 1, has), arm[subject], "median")))
    complete, start = has >= due, per_group(only(counted == 1, runs.clock), subject, "min")
    washout = per_group(
        only(complete & (counted > 1), (runs.clock - start) / np.maximum(counted - 1, 1)),
        trial[subject],
        "median",
    )
    day = group_numbers(trial[subject], midnight(runs.clock))
    theirs = only(complete & known(runs.clock), counted)
    by_day = only(
        (per_group(theirs, day, "nunique") == 1)
        & (per_group(only(known(theirs), subject), day, "nunique") >= FEWEST_IN_PROFILE),
        per_group(theirs, day, "max"),
    )
    first = per_group(only(counted == 1, by_day), subject, "min")
    by_time = first_number(first, 1) + np.fmax(
        counted - 1, np.round((runs.clock - start) / only(washout > 0, washout))
    )
    by_time = only(known(counted), by_time)
    possible = (per_group(by_time, subject, "max") <= due) & (per_group(by_time, subject, "nunique") == has)
    filled = planned.by_adsl != ""
    slots = np.argsort(~filled, axis=1, kind="stable") + 1.0
    in_adsl = _in_adsl(runs, counted, planned)
    by_adsl = only(
        known(counted), slots[subject, np.clip(np.nan_to_num(counted), 1, slots.shape[1]).astype(np.intp) - 1]
    )
    placed = np.select([complete, in_adsl, possible], [counted, by_adsl, by_time], counted)
    return placed, ~complete & np.isnan(first) & (planned.periods > 1)[subject]
