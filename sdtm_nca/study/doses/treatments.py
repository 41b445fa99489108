"""Names each dose's treatment and sequence, from whatever tells the doses apart."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.rows import (
    NONE,
    Texts,
    commonest,
    count_in_group,
    first_rows,
    first_text,
    group_numbers,
    only,
    pairs,
    per_distinct,
    per_group,
    previous_rows,
    representatives,
    taken,
    texts,
)
from sdtm_nca.study.doses.periods import Planned
from sdtm_nca.study.doses.table import Doses
from sdtm_nca.study.notes import Notes, examples
from sdtm_nca.study.parsing.clocks import HOUR
from sdtm_nca.study.parsing.subjects import Subjects
from sdtm_nca.study.sources.variables import PERIOD_TREATMENTS
from sdtm_nca.study.thresholds import DAILY_HOURS, ONE_DOSE_HOURS, SPREAD_OF_BODIES, UNEVEN_SHARE
from sdtm_nca.terms import Regimen

_PER_BODY = re.compile(r"/\s*(kg|m\^?2|m²)", re.IGNORECASE)


def with_treatments(doses: Doses, subjects: Subjects, planned: Planned, notes: Notes) -> Doses:
    drug = group_numbers(subjects.study[doses.subject], doses.drug, doses.active)
    arm, column = (
        subjects.arm[doses.subject],
        np.clip(doses.period, 1, len(PERIOD_TREATMENTS)).astype(np.intp) - 1,
    )
    last_period = per_group(doses.period, doses.subject, "max")
    label, level, by_body = _labels(doses, group_numbers(drug, arm), arm, notes)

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
    companion = _companions(doses, drug)
    name = np.where(
        (companion != "") & tells_apart("+" + companion, name), _joined(name, " + ", companion), name
    )

    # A condition that alone tells a drug's doses apart is their whole name: `Fed`.
    source = texts(len(doses), notes.domain.name)
    by_arm = planned.by_arm[doses.subject, column]
    by_arm = np.where(last_period <= (planned.by_arm != "").sum(axis=1)[doses.subject], by_arm, "")
    for by, its_source in ((doses.fasting, "EXFAST"), (doses.element, "element"), (by_arm, "ARM")):
        where = tells_apart(by, name)
        if its_source == "ARM":  # what was given comes before what was planned
            where &= ~_check_arms(doses, drug, name, by_arm, notes)
        name = np.where(where & ~tells_apart(name, texts(len(doses))), by, qualified(name, by, where))
        source = np.where(where, its_source, source)
    # An arm is a group of its own, unless most subjects on the treatment cross over to another.
    opening = only(doses.regimen <= Regimen.FIRST, group_numbers(name))
    crosses = only(doses.profiled, per_group(opening, doses.stream, "nunique") > 1)
    crossed = per_group(crosses, group_numbers(drug, name), "mean") > 0.5
    parallel = np.where(~crossed & (by_arm == "") & ~subjects.is_animal[doses.subject], arm, "")
    where = tells_apart(parallel, name) | (by_body & (parallel != ""))
    name, source = qualified(name, parallel, where), np.where(where, "ARM", source)

    by_adsl = planned.by_adsl[doses.subject, column]
    in_adsl = (by_adsl != "") & (last_period <= planned.periods_in_adsl[doses.subject])
    source = np.select([doses.stated_treatment != "", in_adsl], ["ADNCA", "ADSL"], source).astype(object)
    return replace(
        doses,
        level=level,
        treatment=first_text(doses.stated_treatment, np.where(in_adsl, by_adsl, name)),
        treatment_from=source,
    )


def _check_arms(doses: Doses, drug: Ints, name: Texts, by_arm: Texts, notes: Notes) -> Bools:
    """Where EX tells as many treatments apart as the arms do. It warns of a dose that was against its arm."""
    planned, treatment = (by_arm != "") & doses.active, group_numbers(drug, name)
    names, parts = (
        per_group(only(planned, each), drug, "nunique") for each in (treatment, group_numbers(by_arm))
    )
    usual = taken(by_arm, commonest(by_arm, treatment, len(doses), planned)[treatment], "")
    against = (names >= parts) & planned & doses.sampled & (by_arm != usual)
    notes.warn(
        "treatment-conflict",
        against,
        f"EX gives {examples(name[against], 1)} in a period for which the arm plans "
        f"{examples(by_arm[against], 1)}. Used EX.",
        "If the arm is right, correct EX or the treatment in the dose table.",
    )
    return np.asarray(names >= parts)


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


def _labels(doses: Doses, arm_number: Ints, arm: Texts, notes: Notes) -> tuple[Texts, Texts, Bools]:
    """Each dose's label and level, and where they give a range, as the amounts follow the size of the body.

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
    close = (
        ~shared
        & (per_group(step, owner, "median") < 1 + UNEVEN_SHARE)
        & (per_group(amount, owner, "nunique") > 2)
    )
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
    return label, label_of(texts(len(doses)), amounts, doses.dose_unit, texts(len(doses))), low < high


def _companions(doses: Doses, drug: Ints) -> Texts:
    """The other products that the subject had with each dose or on the day before, unless with every dose."""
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
    products, other = np.unique(doses.product[given[near]].astype(str), return_inverse=True)
    distinct = representatives(group_numbers(dose[near], other))
    dose, other = dose[near][distinct], other[distinct]
    sometimes = (
        count_in_group(dose >= 0, group_numbers(drug[dose], other)) < count_in_group(doses.active, drug)[dose]
    )
    listed = pd.Series(products[other[sometimes]], dtype=object).add(" + ").groupby(dose[sometimes]).sum()
    return per_distinct(
        listed.reindex(range(len(doses)), fill_value=""), lambda text: text.removesuffix(" + "), object
    )


def _spelt_sequences(count: int, subject: Ints, period: Floats, treatment: Texts) -> Texts:
    """One who missed periods has the only whole sequence that agrees with the periods that they had."""
    if not len(subject):
        return texts(count)
    place = group_numbers(period)
    given = np.full((count, place.max() + 1), "", dtype=object)
    given[subject, place] = treatment
    kind = group_numbers(*given.T)
    orders = [
        frozenset((n, name) for n, name in enumerate(row) if name) for row in given[representatives(kind)]
    ]
    whole = [order for order in orders if not any(order < other for other in orders)]

    def spelt(order: frozenset[tuple[int, str]]) -> str:
        fitting = [other for other in whole if order and order <= other]
        return " - ".join(name for _, name in sorted(fitting[0] if len(fitting) == 1 else order))

    return np.array(list(map(spelt, orders)), dtype=object)[kind]


def with_sequences(doses: Doses, subjects: Subjects, planned: Planned) -> Doses:
    """As ADSL or ADNCA states it; or the arm, if that decides the order; or the treatments in their order."""
    opening = np.flatnonzero((doses.stream == _main_stream(doses)) | (~doses.active & doses.sampled))
    opening = opening[representatives(group_numbers(doses.subject[opening], doses.period[opening]))]
    subject, period, treatment = doses.subject[opening], doses.period[opening], doses.treatment[opening]
    trial = group_numbers(subjects.study)
    crossed = count_in_group(per_group(period, subject, "nunique") > 1, trial[subject]) > 0
    spelt = _spelt_sequences(len(subjects), subject[crossed], period[crossed], treatment[crossed])
    in_order = np.zeros(len(subjects), dtype=bool)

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
