"""What the plan states of the doses, in its own settings and in the dose table that it names."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools, Floats, Ints, Route
from sdtm_nca.plan import Facts
from sdtm_nca.rows import (
    NONE,
    Array,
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
    repeated_rows,
    representatives,
    taken,
)
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.doses.table import PLAN, DoseFacts, Doses
from sdtm_nca.study.parsing.clocks import DAY, HOUR, Clock, clock_of, midnight
from sdtm_nca.study.parsing.subjects import Subjects
from sdtm_nca.study.thresholds import ONE_DOSE_HOURS
from sdtm_nca.terms import ROUTES, Regimen, read_unit

# A table that a run wrote says what the samples showed. Given back unchanged, that is left to them again.
BY_SAMPLES = {Regimen.STEADY: "samples-show-it", Regimen.REPEATED: "steady-state-not-shown"}
_MOST_ADDED = 100_000

Dosed = TypeVar("Dosed", bound=DoseFacts)


def with_facts(
    rows: Dosed, where: Bools, facts: Facts, has_unit: Bools | bool, may_be_later: Bools | bool = True
) -> Dosed:
    """`may_be_later` spares the very first of several doses from a setting for the whole study."""
    if facts.route is not None:
        rows = rows.changed(
            where, route=Route[facts.route.upper()], assumed_bolus=False, unknown_route=False, route_from=PLAN
        )
    if facts.duration is not None:
        vascular = where & ((rows.route == Route.INFUSION) | rows.assumed_bolus)
        rows = rows.changed(
            vascular, route=Route.INFUSION, assumed_bolus=False, duration=facts.duration, duration_from=PLAN
        )
    if facts.dose_amount is not None:
        rows = rows.changed(where, dose=facts.dose_amount, product_unclear=False, amount_from=PLAN)
        # The stated amount is of the drug, so it takes the plan's unit where EX counts something else.
        rows = rows.changed(
            where & has_unit & per_distinct(rows.dose_unit, _counts_no_drug, bool), dose_unit=""
        )
    if facts.regimen is not None:
        regimen = Regimen[facts.regimen.upper()]
        rows = _with_regimen(rows, where, np.where(may_be_later, regimen, min(regimen, Regimen.FIRST)))
    if facts.tau is not None:
        rows = rows.changed(
            where, tau=facts.tau, tau_from=PLAN, uneven=False, regimen=np.maximum(rows.regimen, Regimen.FIRST)
        )
    if facts.steady_state:
        rows = _with_regimen(rows, where & may_be_later, Regimen.STEADY)
    elif facts.steady_state is not None:
        rows = _with_regimen(rows, where & (rows.regimen == Regimen.STEADY), Regimen.REPEATED)
    return rows


def _with_regimen(rows: Dosed, where: Bools, regimen: Array | Regimen) -> Dosed:
    rows = rows.changed(where & (rows.regimen <= Regimen.FIRST), dosed_for=np.nan)
    rows = rows.changed(where, regimen=regimen, regimen_from=PLAN, interrupted=False, uneven=False)
    return rows.changed(where & (rows.regimen == Regimen.SINGLE), tau=np.nan)


def may_be_later(rows: Doses) -> Bools:
    """All but the first of several doses, unless the drug is measurable before that."""
    has_later = (rows.regimen == Regimen.FIRST) | (
        count_in_group(rows.dose_number > 1, group_numbers(rows.stream)) > 0
    )
    return np.asarray(~((rows.dose_number == 1) & has_later & (rows.trough != 1)))


def _counts_no_drug(unit: str) -> bool:
    """As tablets, puffs and millilitres do."""
    amount = read_unit(unit).amount
    return amount is None or amount.kind == "volume"


def numbered_doses(doses: Doses) -> Doses:
    so_far = np.cumsum(doses.count) - doses.count
    counted = so_far - per_group(so_far, doses.stream, "min") + 1
    return replace(doses, dose_number=first_number(doses.stated_number, counted).astype(np.intp))


def key_stems(doses: Doses, subjects: Subjects) -> Texts:
    """`1001#DRUG#`. With the number of a dose it makes a key that no spreadsheet takes for a number or a
    date."""
    stream = group_numbers(doses.stream)
    first = representatives(stream)
    owner = subjects.name if len(set(subjects.study)) < 2 else subjects.study + "#" + subjects.name
    stem = owner[doses.subject[first]] + "#" + doses.drug[first] + "#"
    turn = numbered(group_numbers(stem))
    return np.asarray(np.where(turn > 1, stem + turn.astype(str).astype(object) + "#", stem)[stream])


def with_listed_doses(doses: Doses, table: Domain, subjects: Subjects) -> Doses:
    """Finds each row of the plan's table among the doses, and adds, drops or redates those that it says."""
    doses = replace(doses, key_number=doses.dose_number, key_stem=key_stems(doses, subjects))
    if not len(table):
        return doses
    _check_cells(table)
    key, count = _text(table, "KEY"), first_number(table.number("COUNT"), 1).astype(np.intp)
    stem, _, digits = per_distinct(key, lambda text: text.rpartition("#"), object).reshape(-1, 3).T
    number = per_distinct(digits, lambda text: text if text.isascii() and text.isdigit() else "nan")
    by_name = _dose_by_names(doses, table, subjects)
    is_new = (key == "") & table.has("KEY")
    model = np.where(key == "", by_name, look_up(stem + "#", doses.key_stem))
    number = np.where(key == "", table.number("DOSE_NUMBER"), number)

    row, dose = pairs(np.where(is_new, NONE, taken(doses.stream, model, NONE)), doses.stream)
    covered = (doses.dose_number[dose] >= number[row]) & (doses.dose_number[dose] < (number + count)[row])
    row, dose = row[covered], dose[covered]
    found = np.bincount(row, doses.count[dose], minlength=len(table))
    _refuse(
        table,
        (model == NONE) | (~is_new & (found < count)),
        "The study has no such dose, or fewer than its count.",
        _ADDING,
    )
    _refuse(
        table,
        np.isin(np.arange(len(table)), row[count_in_group(covered[covered], dose) > 1]),
        "Two rows name the same dose.",
        _ADDING,
    )
    listed = np.full(len(doses), NONE)
    listed[dose] = row
    doses = replace(doses, listed=listed)

    amount = taken(table.number("AMOUNT"), listed)
    placebo = np.isin(np.arange(len(table)), listed[~doses.active & (amount > 0) & (amount != doses.dose)])
    _refuse(table, placebo, "EX has placebo or a missed dose here, and the row gives it an amount.", _ADDING)
    dropped = doses.active & (amount == 0)
    doses = doses.changed(
        dropped, active=False, dose=0, amount_from=PLAN, stream=doses.stream + doses.stream.max() + 1
    )
    doses = with_listed_starts(doses, table, days_only=True)
    doses = doses.followed_by(_added(doses, table, np.flatnonzero(is_new), model, count))
    return numbered_doses(doses.in_streams(doses.stream))


_ADDING = "Start from the doses.csv of a run on these data. To add a dose, add a row and leave its key empty."


def _dose_by_names(doses: Doses, table: Domain, subjects: Subjects) -> Ints:
    """A dose of the row's subject and drug. The drug may be left out where the subject has one."""
    name, drug = subjects.name[doses.subject], _text(table, "DRUG")
    sole = per_group(only(doses.active, doses.stream), doses.subject, "nunique") == 1
    by_drug = match([_text(table, "USUBJID"), drug], [name, doses.drug], doses.active)
    return np.where(drug == "", match([_text(table, "USUBJID")], [name], doses.active & sole), by_drug)


def _added(doses: Doses, table: Domain, rows: Ints, model: Ints, count: Ints) -> Doses:
    start, tau = clock_of(table.text("START"))[0], table.number("TAU")
    incomplete = np.isnan(start.seconds) | ((count > 1) & np.isnan(tau))
    _refuse(
        table,
        np.isin(np.arange(len(table)), rows) & incomplete,
        "A new row needs a start, and for several doses a tau.",
        "Fill it in.",
    )
    which, later = repeated_rows(count[rows])
    row, like = rows[which], doses.take(model[rows[which]])
    clock = np.where(
        start.timed[row], start.seconds[row], start.seconds[row] + np.nan_to_num(like.clock % DAY)
    )
    clock = clock + later * np.nan_to_num(tau[row]) * HOUR
    reach = np.where(start.timed[row], 0, DAY / 2)
    stamp = np.where(later == 0, table.text("START")[row], (clock // DAY).astype("datetime64[D]").astype(str))
    return like.changed(
        np.ones(len(row), dtype=bool),
        listed=row,
        key_number=0,
        count=1,
        exposure=NONE - row,
        interval=tau[row],
        epoch="",
        visit="",
        stated_period=np.nan,
        clock=clock,
        earliest=clock - reach,
        latest=clock + reach,
        timed=start.timed[row] & (later == 0),
        scheduled=start.timed[row],
        confirmed=True,
        stamp=stamp,
        start_from=PLAN,
        dose=first_number(table.number("AMOUNT")[row], like.dose),
    )


def with_listed_starts(doses: Doses, table: Domain, *, days_only: bool = False) -> Doses:
    """Before the samples are linked only a start on another day counts, for PCRFTDTC may yet give the
    time."""
    if not table.has("START"):
        return doses
    text = taken(table.text("START"), doses.listed, "")
    new, old = clock_of(text)[0], clock_of(doses.stamp)[0]
    is_first = first_rows(doses.listed, len(table))[doses.listed] == np.arange(len(doses))
    moved = _in_place_of(new, old, doses.clock)
    if days_only:
        differs = (midnight(new.seconds) != midnight(old.seconds)) & (
            np.abs(moved - doses.clock) > ONE_DOSE_HOURS * HOUR
        )
    else:  # a spreadsheet drops the seconds, and can add 00:00 to a date
        differs = new.timed & (np.abs(new.seconds - old.seconds) >= 60)
    reach = np.where(new.timed, 0, DAY / 2)
    return doses.changed(
        is_first & differs,
        clock=moved,
        earliest=moved - reach,
        latest=moved + reach,
        timed=new.timed,
        scheduled=new.timed,
        confirmed=True,
        stamp=text,
        start_from=PLAN,
    )


def _in_place_of(new: Clock, old: Clock, clock: Floats) -> Floats:
    """The new time on the subject's own axis, on which `clock` stands for the old one."""
    by_date = clock + midnight(new.seconds) - midnight(old.seconds)
    return np.where(
        new.timed, np.where(old.timed, clock, midnight(clock)) + new.seconds - old.seconds, by_date
    )


def with_listed_dosing(doses: Doses, table: Domain) -> Doses:
    """The amount, route, duration, regimen and τ of the table, where they are not what was read."""
    if not len(table):
        return doses
    amount, duration, tau = (
        taken(table.number(name), doses.listed) for name in ("AMOUNT", "DURATION", "TAU")
    )
    unit = per_distinct(
        taken(_text(table, "UNIT"), doses.listed, ""), lambda text: read_unit(text).text, object
    )
    route = taken(
        per_distinct(table.upper("ROUTE"), lambda text: Route.__members__.get(text, np.nan)), doses.listed
    )
    regimen = taken(
        per_distinct(table.upper("REGIMEN"), lambda text: Regimen.__members__.get(text, np.nan)), doses.listed
    )
    source = taken(table.text("REGIMEN_FROM"), doses.listed, "")
    by_samples = np.any([(regimen == each) & (source == word) for each, word in BY_SAMPLES.items()], axis=0)

    doses = doses.changed(_differs(amount, doses.dose), dose=amount, product_unclear=False, amount_from=PLAN)
    doses = doses.changed((unit != "") & (unit != doses.dose_unit), dose_unit=unit, amount_from=PLAN)
    doses = doses.changed(
        _differs(route, doses.route),
        route=np.nan_to_num(route),
        assumed_bolus=False,
        unknown_route=False,
        route_from=PLAN,
    )
    infused = (duration > 0) & ((doses.route == Route.INFUSION) | doses.assumed_bolus)
    doses = doses.changed(
        infused & _differs(duration, doses.duration),
        route=Route.INFUSION,
        assumed_bolus=False,
        duration=duration,
        duration_from=PLAN,
    )
    doses = doses.changed(_differs(tau, doses.tau), tau=tau, tau_from=PLAN, uneven=False)
    # A steady state that the user wrote needs no evidence, even where it was thought possible anyway.
    possible = np.where((doses.regimen == Regimen.STEADY) & ~doses.profiled, Regimen.REPEATED, doses.regimen)
    stated = ~by_samples & (_differs(regimen, possible) | (regimen == Regimen.STEADY))
    return _with_regimen(doses, stated, np.nan_to_num(regimen))


def with_listed(doses: Doses, table: Domain, fact: str) -> Doses:
    """The period, the treatment or the sequence of the table, where it is not what was read."""
    if not table.has(fact.upper()):
        return doses
    ours = getattr(doses, fact)
    if fact == "period":
        theirs = taken(table.number("PERIOD"), doses.listed)
        return doses.changed(_differs(theirs, ours), period=theirs, period_from=PLAN)
    theirs = taken(_text(table, fact.upper()), doses.listed, "")
    return doses.changed(first_text(theirs, ours) != ours, **{fact: theirs, f"{fact}_from": PLAN})


def _differs(theirs: Floats, ours: Array) -> Bools:
    """Beyond the digits that a spreadsheet keeps."""
    return np.asarray(known(theirs) & ~np.isclose(theirs, ours, rtol=1e-6, atol=0))


def _text(table: Domain, name: str) -> Texts:
    """Without the apostrophe that keeps a spreadsheet from taking text for a formula."""
    return per_distinct(
        table.text(name), lambda text: text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text, object
    )


def _check_cells(table: Domain) -> None:
    for name, choices in (("ROUTE", ROUTES), ("REGIMEN", [each.name.lower() for each in Regimen])):
        wrong = ~np.isin(table.upper(name), ["", *map(str.upper, choices)])
        _refuse(table, wrong, f"Its {name.lower()} is none of {', '.join(choices)}.", "Write one of those.")
    for name in ("AMOUNT", "DURATION", "TAU", "COUNT", "PERIOD"):
        number, whole = table.number(name), name in ("COUNT", "PERIOD")
        wrong = (
            (number < 0)
            | ((number == 0) & (whole or name == "TAU"))
            | (whole & ((number % 1 > 0) | (number > _MOST_ADDED)))
        )
        _refuse(
            table, wrong, f"Its {name.lower()} cannot be right.", "Write a number above 0, or leave it empty."
        )
    _refuse(
        table, clock_of(table.text("START"))[1], "Its start is not a date.", "Write it as 2024-03-05T08:30."
    )


def _refuse(table: Domain, wrong: Bools, cause: str, remedy: str) -> None:
    if wrong.any():
        raise InputError("dose-table", table.place(np.flatnonzero(wrong), "row"), cause, remedy)
