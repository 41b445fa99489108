"""Names each dose's period, treatment and sequence, from whatever tells the doses apart."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.rows import (
    NONE,
    Texts,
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
    representatives,
    taken,
    texts,
)
from sdtm_nca.study.doses.regimens import names_cycle
from sdtm_nca.study.doses.table import Doses
from sdtm_nca.study.notes import Notes, examples
from sdtm_nca.study.parsing.clocks import HOUR, midnight, read_clocks
from sdtm_nca.study.parsing.exposure import is_placebo
from sdtm_nca.study.parsing.subjects import Subjects
from sdtm_nca.study.sources.reading import Study, domain_of
from sdtm_nca.study.sources.variables import PERIOD_TREATMENTS
from sdtm_nca.study.thresholds import DAILY_HOURS, ONE_DOSE_HOURS, SPREAD_OF_BODIES, UNEVEN_SHARE
from sdtm_nca.terms import Regimen

_PERIOD = re.compile(r"\b(?:PERIOD|TREATMENT|P) ?(\d{1,2})\b(?! ?(?:MG|UG|G)\b)", re.IGNORECASE)
_PER_BODY = re.compile(r"/\s*(kg|m\^?2|m²)", re.IGNORECASE)
_SURELY_THEN = r"->|→|=>|\bthen\b|\bfollowed by\b"
_THEN = re.compile(rf"\s*(?:{_SURELY_THEN}|[-–,;>]|/(?!kg|m2|mL|day))\s*", re.IGNORECASE)
_SEQUENCE_LABEL = re.compile(r"^(?:sequence|seq\.?|arm|group)(?: ?\w+:)?\s+", re.IGNORECASE)
_CONDITIONS = {"fed", "fasted", "fasting", "test", "reference"}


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

    @property
    def periods(self) -> Ints:
        return np.asarray(np.maximum((self.by_adsl != "").sum(axis=1), (self.by_arm != "").sum(axis=1)))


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
    return list(arm) if re.fullmatch(r"[A-Z]{2,6}", arm) else _THEN.split(arm)


def with_elements(doses: Doses, study: Study, subjects: Subjects, notes: Notes) -> Doses:
    """The element of each dose: from SE by its date, or else from TA by its arm and epoch."""
    se, ta, dm = (domain_of(study, name) for name in ("se", "ta", "dm"))
    element, epoch = texts(len(doses)), doses.epoch
    if len(se):
        subject, record = subjects.records_in(se)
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
    return replace(
        doses,
        element=np.where(is_time, "", element),
        epoch=epoch,
        stated_period=first_number(doses.stated_period, named),
    )


def _period_named(text: str) -> float:
    found = _PERIOD.search(text)
    return float(found[1]) if found and not names_cycle(text) else np.nan


def with_periods(doses: Doses) -> Doses:
    """As the records state it, or else by counting the subject's regimens of measured drugs and of placebo.

    Regimens of different drugs that overlap in time are one period.
    """
    starts = (doses.regimen <= Regimen.FIRST) | doses.starts_stream
    run = np.cumsum(starts) - 1
    first = replace(doses, latest=per_group(doses.last_clock, run, "max")).take(starts)
    # Placebo that is given beside a drug, to keep the study blind, is no period of its own.
    is_placebo_period = first.sampled | per_distinct(
        first.product, lambda text: is_placebo(text.upper()), bool
    )
    is_placebo_period &= (
        doses.take(doses.active).of_subjects.nearest(first.subject, first.clock)[1] > DAILY_HOURS
    )
    counts = np.where(
        first.active, (count_in_group(doses.sampled, doses.stream) > 0)[starts], is_placebo_period
    )
    order = np.flatnonzero(counts)[np.lexsort((first.clock[counts], first.subject[counts]))]
    runs = first.take(order)
    reached = pd.Series(runs.latest).groupby(runs.subject).cummax().shift().to_numpy()
    stretch = (
        np.cumsum((np.diff(runs.subject, prepend=NONE) != 0) | (runs.clock > reached + ONE_DOSE_HOURS * HOUR))
        - 1
    )
    turn = group_numbers(stretch, numbered(group_numbers(stretch, runs.stream)))
    period = turn - per_group(turn, runs.subject, "min") + 1
    current = runs.of_subjects.around(doses.subject, doses.clock + ONE_DOSE_HOURS * HOUR)[0]
    counted = first_number(taken(period, look_up(run, order)), taken(period, current), 1)
    stated = per_group(doses.stated_period, run, "min")
    source = np.where(known(stated), "labels", "order").astype(object)
    return replace(doses, period=first_number(stated, counted), period_from=source)


def with_treatments(doses: Doses, subjects: Subjects, planned: Planned, notes: Notes) -> Doses:
    drug = group_numbers(subjects.study[doses.subject], doses.drug)
    arm, column = (
        subjects.arm[doses.subject],
        np.clip(doses.period, 1, len(PERIOD_TREATMENTS)).astype(np.intp) - 1,
    )
    last_period = per_group(doses.period, doses.subject, "max")
    label, by_body = _labels(doses, group_numbers(drug, arm), arm, notes)

    def tells_apart(by: Texts, names: Texts) -> Bools:
        return np.asarray(
            (by != "")
            & (per_group(only(by != "", group_numbers(by)), group_numbers(drug, names), "nunique") > 1)
        )

    def qualified(names: Texts, by: Texts, where: Bools) -> Texts:
        return np.where(where, _joined(names, ", ", by), names)

    name = label
    for by in (doses.form, doses.category):
        name = qualified(name, by, tells_apart(by, name))
    companion = _companions(doses)
    name = np.where(
        (companion != "") & tells_apart("+" + companion, name), _joined(name, " + ", companion), name
    )

    # A condition that alone tells a drug's doses apart is their whole name: `Fed`.
    by_arm = planned.by_arm[doses.subject, column]
    by_arm = np.where(last_period <= (planned.by_arm != "").sum(axis=1)[doses.subject], by_arm, "")
    parallel = np.where((last_period == 1) & (by_arm == "") & ~subjects.is_animal[doses.subject], arm, "")
    parallel = np.where(count_in_group(last_period > 1, drug) > 0, "", parallel)
    source = texts(len(doses), notes.domain.name)
    for by, its_source in ((doses.fasting, "EXFAST"), (doses.element, "element"), (by_arm, "ARM")):
        where = tells_apart(by, name)
        name = np.where(where & ~tells_apart(name, texts(len(doses))), by, qualified(name, by, where))
        source = np.where(where, its_source, source)
    where = tells_apart(parallel, name) | (by_body & (parallel != ""))
    name, source = qualified(name, parallel, where), np.where(where, "ARM", source)

    by_adsl = planned.by_adsl[doses.subject, column]
    complete = (by_adsl != "") & (last_period <= (planned.by_adsl != "").sum(axis=1)[doses.subject])
    source = np.select([doses.stated_treatment != "", complete], ["ADNCA", "ADSL"], source).astype(object)
    return replace(
        doses,
        treatment=first_text(doses.stated_treatment, np.where(complete, by_adsl, name)),
        treatment_from=source,
    )


def _joined(first: Texts, joint: str, second: Texts) -> Texts:
    pair = group_numbers(first, second)
    row = representatives(pair)
    return np.asarray((first[row] + joint + second[row])[pair])


def label_of(product: Texts, amount: Texts, unit: Texts, route: Texts) -> Texts:
    """`DRUG 10 mg ORAL`."""
    kind = group_numbers(product, amount, unit, route)
    words = [
        " ".join(filter(None, (product[n], amount[n], unit[n], route[n]))) for n in representatives(kind)
    ]
    return np.array(words, dtype=object)[kind]


def amount_texts(dose: Floats) -> Texts:
    return per_distinct(dose, lambda amount: "" if np.isnan(amount) else f"{amount:g}", object)


def _labels(doses: Doses, arm_number: Ints, arm: Texts, notes: Notes) -> tuple[Texts, Bools]:
    """The label of each dose, and where that gives a range, because the amounts follow the size of the body.

    They do if the arm's name says so, or if the arm's amounts lie close together and mostly differ.
    """
    alike = group_numbers(arm_number, doses.product, doses.route_text, doses.dose_unit)
    distinct = group_numbers(alike, doses.dose)
    first = representatives(distinct)
    amount, owner = only(doses.dose[first] > 0, doses.dose[first]), alike[first]
    step = amount / taken(amount, previous_rows(owner, amount))
    shared = per_group(per_group(doses.subject, distinct, "nunique")[first], owner, "median") > 1
    spread = per_group(amount, owner, "max") / per_group(amount, owner, "min")
    own = ~shared & (per_group(doses.subject, alike, "nunique")[first] > 1) & (spread < SPREAD_OF_BODIES)
    close = (per_group(step, owner, "median") < 1 + UNEVEN_SHARE) & (per_group(amount, owner, "nunique") > 2)
    said, per_body = (
        per_distinct(each[first], lambda text: bool(_PER_BODY.search(text)), bool)
        for each in (arm, doses.dose_unit)
    )
    same_level = (
        (own | close | said) & ~per_body & (step < np.where(own, SPREAD_OF_BODIES, np.sqrt(SPREAD_OF_BODIES)))
    )
    level = np.cumsum(~same_level, dtype=np.intp)[distinct]
    low, high = per_group(doses.dose, level, "min"), per_group(doses.dose, level, "max")
    amounts = np.where(low < high, _joined(amount_texts(low), " to ", amount_texts(high)), amount_texts(low))
    label = label_of(doses.product, amounts, doses.dose_unit, doses.route_text)
    notes.assume(
        "summary-dose-range",
        (low < high) & doses.sampled,
        "The doses of an arm differ as they do by body size. "
        f"Took them as one treatment: {examples(label[low < high], 1)}.",
        "If they are separate dose levels, give each its own ARM in DM, or its own treatment in the dose "
        "table.",
    )
    return label, low < high


def _companions(doses: Doses) -> Texts:
    """The other product that the subject had with each dose, or on the day before it."""
    first = representatives(group_numbers(doses.stream))
    dose, other = pairs(
        np.where(doses.active, doses.subject, NONE),
        np.where(doses.active[first], doses.subject[first], NONE - 1),
    )
    stream = doses.stream[first][other]
    dose, stream = dose[stream != doses.stream[dose]], stream[stream != doses.stream[dose]]
    given = doses.of_streams.around(stream, doses.clock[dose] + ONE_DOSE_HOURS * HOUR)[0]
    ended = taken(doses.last_clock, given)
    near = (doses.clock[dose] - ended <= DAILY_HOURS * HOUR) & (
        taken(doses.product, given, "") != doses.product[dose]
    )
    return taken(taken(doses.product, given, ""), first_rows(dose, len(doses), near), "")


def with_sequences(doses: Doses, subjects: Subjects, planned: Planned) -> Doses:
    """As ADSL or ADNCA states it; or the arm, if that decides the order; or the treatments in their order."""
    opening = np.flatnonzero((doses.stream == _main_stream(doses)) | (~doses.active & doses.sampled))
    opening = opening[representatives(group_numbers(doses.subject[opening], doses.period[opening]))]
    subject, period, treatment = doses.subject[opening], doses.period[opening], doses.treatment[opening]
    trial = group_numbers(subjects.study)
    crossed = count_in_group(per_group(period, subject, "nunique") > 1, trial[subject]) > 0
    spelt, in_order = texts(len(subjects)), np.zeros(len(subjects), dtype=bool)
    for place in np.unique(period[crossed]):
        now = crossed & (period == place)
        spelt[subject[now]] += np.where(spelt[subject[now]] == "", "", " - ") + treatment[now]
    # One who left early has the only whole sequence that starts as theirs did.
    whole = {text for text in set(spelt) if not any(other.startswith(text + " - ") for other in set(spelt))}
    spelt = per_distinct(
        spelt,
        lambda text: (
            longer[0] if len(longer := [w for w in whole if w.startswith(text + " - ")]) == 1 else text
        ),
        object,
    )

    arm = group_numbers(trial, subjects.arm)
    mixed = per_group(group_numbers(treatment), group_numbers(arm[subject], period), "nunique") > 1
    in_order[subject] = crossed & (count_in_group(mixed, arm[subject]) == 0)
    by_arm = np.where(
        in_order & (per_group(arm, trial, "nunique") > 1) | (planned.by_arm[:, 1] != ""), subjects.arm, ""
    )
    choices = (
        planned.sequence[doses.subject],
        doses.stated_sequence,
        by_arm[doses.subject],
        spelt[doses.subject],
    )
    source = np.select([each != "" for each in choices], ["ADSL", "ADNCA", "ARM", "treatments"], "").astype(
        object
    )
    return replace(doses, sequence=first_text(*choices), sequence_from=source)


def _main_stream(doses: Doses) -> Ints:
    """For each dose, the stream of its subject that has the most periods with a profile."""
    periods = per_group(only(doses.profiled & doses.active, doses.period), doses.stream, "nunique")
    return taken(
        doses.stream, first_rows(doses.subject, doses.subject.max(initial=0) + 1, by=-periods), NONE
    )[doses.subject]
