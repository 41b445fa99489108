"""What the plan's dose table states: the cells that were edited, and the rows that were added.

A run writes each row's cells once more in `as_written`. A cell that still equals that was not edited, and so
states nothing: EX and the rules decide it again. A table without that column states every cell that is
filled.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools, Floats, Ints, Route
from sdtm_nca.rows import (
    NONE,
    Array,
    Rows,
    Texts,
    first_number,
    first_rows,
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
from sdtm_nca.study.doses.expansion import MOST_DOSES
from sdtm_nca.study.doses.stated import with_administration
from sdtm_nca.study.doses.table import TABLE, Doses
from sdtm_nca.study.parsing.clocks import DAY, HOUR, MINUTE, MORNING, clock_of, midnight
from sdtm_nca.study.parsing.subjects import Subjects
from sdtm_nca.study.thresholds import AT_ONE_TIME_MINUTES
from sdtm_nca.terms import ROUTES, Regimen, read_unit

EDITABLE = (
    "start",
    "count",
    "drug",
    "treatment",
    "period",
    "sequence",
    "amount",
    "unit",
    "route",
    "duration",
    "regimen",
    "tau",
)
ADDED, BETWEEN_CELLS = "added", "|"
_NUMBERS = ("count", "period", "amount", "duration", "tau")
_ADDING = "Start from the doses.csv of a run on these data. To add a dose, add a row and leave its key empty."


@dataclass(frozen=True)
class Edits(Rows):
    """For each row of the table, the cells that state something. The others are empty."""

    start: Texts
    count: Floats
    drug: Texts
    treatment: Texts
    period: Floats
    sequence: Texts
    amount: Floats
    unit: Texts
    route: Floats
    duration: Floats
    regimen: Floats
    tau: Floats
    states_any: Bools

    def of_doses(self, doses: Doses) -> "Edits":
        return self.followed_by(Edits.of(1)).take(doses.listed)


def read_edits(table: Domain) -> Edits:
    _check_cells(table)
    blanks = [""] * len(EDITABLE)
    written = per_distinct(
        _text(table, "as_written"), lambda text: (text.split(BETWEEN_CELLS) + blanks)[: len(blanks)], object
    )
    cells: dict[str, Texts | Floats] = {}
    states_any = np.zeros(len(table), dtype=bool)
    for name, before in zip(EDITABLE, written.reshape(-1, len(EDITABLE)).T, strict=True):
        if name in _NUMBERS:  # a spreadsheet keeps only so many digits
            number = table.number(name.upper())
            edited = known(number) & ~np.isclose(number, per_distinct(before, _as_number), rtol=1e-6, atol=0)
            cells[name] = only(edited, number)
        else:
            text = _text(table, name)
            edited = (text != "") & (per_distinct(text, _one_cell, object) != before)
            if name == "start":  # it also drops the seconds, and can add 00:00 to a date
                edited &= ~(np.abs(clock_of(text)[0].seconds - clock_of(before)[0].seconds) < MINUTE)
            cells[name] = np.where(edited, text, "")
        states_any |= edited
    cells["route"] = per_distinct(cells["route"], lambda text: Route.__members__.get(text.upper(), np.nan))
    cells["regimen"] = per_distinct(
        cells["regimen"], lambda text: Regimen.__members__.get(text.upper(), np.nan)
    )
    return Edits.of(len(table), **cells, states_any=states_any)


def as_written(columns: Mapping[str, Array]) -> Texts:
    """The cells of each row in one text. Those that came from an edit are left out, and so stay stated."""
    cells = []
    for name in EDITABLE:
        source = columns.get("amount_from" if name == "unit" else f"{name}_from")
        cells.append(np.where(source == TABLE, "", per_distinct(columns[name], _one_cell, object)).tolist())
    return np.array([BETWEEN_CELLS.join(row) for row in zip(*cells, strict=True)], dtype=object)


def _one_cell(value: str | float) -> str:
    if isinstance(value, str):
        return value.replace(BETWEEN_CELLS, "/")
    return "" if np.isnan(value) else f"{value:.9g}"


def keys_of(doses: Doses) -> Texts:
    """Such as `1001#DRUG#7#2024-03-05`. No spreadsheet takes that for a number or a date."""
    key = doses.key_stem + "#" + doses.key_number.astype(str).astype(object) + "#" + doses.key_day
    return np.where(doses.key_number > 0, key, ADDED)


def _as_number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan


def numbered_doses(doses: Doses) -> Doses:
    so_far = np.cumsum(doses.count) - doses.count
    counted = so_far - per_group(so_far, doses.stream, "min") + 1
    return replace(doses, dose_number=first_number(doses.stated_number, counted).astype(np.intp))


def with_keys(doses: Doses, subjects: Subjects) -> Doses:
    """The parts of the key by which a dose table names each dose. They are by EX alone."""
    stream = group_numbers(doses.stream)
    first = representatives(stream)
    owner = subjects.name if len(set(subjects.study)) < 2 else subjects.study + "#" + subjects.name
    stem = owner[doses.subject[first]] + "#" + doses.drug[first]
    turn = numbered(group_numbers(stem))
    stem = np.where(turn > 1, stem + "#" + turn.astype(str).astype(object), stem)[stream]
    day = per_distinct(doses.stamp, lambda text: text[:10], object)
    return replace(doses, key_stem=stem, key_number=doses.dose_number, key_day=day)


def with_edited_doses(doses: Doses, table: Domain, edits: Edits, subjects: Subjects) -> Doses:
    """With the doses that the table adds or drops, and their times, amounts and routes as it has them."""
    if not edits.states_any.any():
        return doses
    listed, model = _listed(doses, table, edits, subjects)
    doses = _with_starts(replace(doses, listed=listed), edits)
    doses = doses.followed_by(_added(doses, table, edits, model))
    own = edits.of_doses(doses)
    _refuse_doses(
        table,
        doses,
        ~doses.active & (own.amount > 0) & (own.amount != doses.dose),
        "EX has placebo or a missed dose here, and the row gives it an amount.",
        _ADDING,
    )
    route = first_number(own.route, only((own.duration > 0) & (doses.route == Route.BOLUS), Route.INFUSION))
    doses = with_administration(doses, TABLE, route, only(own.duration > 0, own.duration), own.amount)
    _refuse_doses(
        table,
        doses,
        (own.duration > 0) & (doses.route != Route.INFUSION),
        "Only an infusion has a duration.",
        "Correct the route, or clear the duration.",
    )
    doses = doses.changed(
        own.unit != "",
        dose_unit=per_distinct(own.unit, lambda text: read_unit(text).text, object),
        amount_from=TABLE,
    )
    doses = doses.changed(
        doses.active & (own.amount == 0), active=False, stream=doses.stream + doses.stream.max() + 1
    )
    return numbered_doses(doses.in_streams(doses.stream))


def _listed(doses: Doses, table: Domain, edits: Edits, subjects: Subjects) -> tuple[Ints, Ints]:
    """The row that states something of each dose; and for each new row, a dose that it is like."""
    key, count = _text(table, "key"), first_number(table.number("COUNT"), 1).astype(np.intp)
    stem, digits, day = (
        per_distinct(key, lambda text: ["", "", *text.rsplit("#", 2)][-3:], object).reshape(-1, 3).T
    )
    keyed = (key != "") & (key != ADDED)
    model = np.where(keyed, look_up(stem, doses.key_stem), _dose_by_names(doses, table, subjects))
    number = np.where(keyed, per_distinct(digits, _as_number), table.number("DOSE_NUMBER"))
    first = match([taken(doses.stream, model, NONE), number], [doses.stream, doses.dose_number.astype(float)])
    start_day = per_distinct(table.text("START"), lambda text: text[:10], object)
    elsewhen = (start_day != "") & (start_day != taken(doses.key_day, first, "")) & table.has("KEY")
    is_new = edits.states_any & ~keyed & (np.isnan(number) | elsewhen | (key == ADDED))
    named = edits.states_any & ~is_new
    _refuse(
        table,
        is_new & (model == NONE),
        "EX has no dose of this subject and drug for the new one to be like.",
        "Check USUBJID and drug, or add the subject's first dose to EX.",
    )
    fixed = keyed & (_text(table, "as_written") != "") & (known(edits.count) | (edits.drug != ""))
    _refuse(
        table,
        fixed,
        "Its count or drug was changed.",
        "Restore it. "
        "To change some of its doses, add a row with their dose_number and count, and no key or start.",
    )
    row, dose = pairs(np.where(named, taken(doses.stream, model, NONE), NONE), doses.stream)
    covered = (doses.dose_number[dose] >= number[row]) & (doses.dose_number[dose] < (number + count)[row])
    row, dose = row[covered], dose[covered]
    _refuse(
        table,
        named & ((first == NONE) | (np.bincount(row, doses.count[dose], len(table)) < count)),
        "The study has no such dose, or fewer than its count.",
        _ADDING,
    )
    _refuse(
        table,
        named & keyed & (taken(doses.key_day, first, "") != day),
        "EX has changed: the dose of this number is now on another day.",
        "Make the edit again in the doses.csv of a run on these data.",
    )
    _refuse(
        table,
        np.isin(np.arange(len(table)), row[np.bincount(dose)[dose] > 1]),
        "Two rows name the same dose.",
        _ADDING,
    )
    return taken(row, first_rows(dose, len(doses)), NONE), np.where(is_new, model, NONE)


def _dose_by_names(doses: Doses, table: Domain, subjects: Subjects) -> Ints:
    """A dose of the row's subject and drug. The drug may be left out where the subject has one."""
    name, drug, subject = subjects.name[doses.subject], _text(table, "drug"), _text(table, "usubjid")
    sole = per_group(only(doses.active, doses.stream), doses.subject, "nunique") == 1
    by_drug = match([subject, drug], [name, doses.drug])
    return np.where(drug == "", match([subject], [name], doses.active & sole), by_drug)


def _with_starts(doses: Doses, edits: Edits) -> Doses:
    """The first dose of a row gets its start, and the others move with it."""
    text, first = edits.of_doses(doses).start, taken(first_rows(doses.listed, len(edits)), doses.listed, NONE)
    new, old = clock_of(text)[0], clock_of(doses.stamp)[0]
    # The subject's own axis can differ from the stamp by an offset, or by days where there are no dates.
    offset = np.nan_to_num(np.where(old.timed, doses.clock, midnight(doses.clock)) - old.seconds)
    time_of_day = np.where(new.timed, 0, first_number(doses.clock - offset, MORNING) % DAY)
    clock = new.seconds + time_of_day + offset
    is_first = (text != "") & (first == np.arange(len(doses)))
    shift = np.nan_to_num(taken(clock - doses.clock, first))
    doses = replace(
        doses, clock=doses.clock + shift, earliest=doses.earliest + shift, latest=doses.latest + shift
    )
    return _at(doses, is_first, clock, new.timed, text)


def _at(doses: Doses, where: Bools, clock: Floats, timed: Bools, stamp: Texts) -> Doses:
    reach = np.where(timed, 0, DAY / 2)
    return doses.changed(
        where,
        clock=clock,
        earliest=clock - reach,
        latest=clock + reach,
        timed=timed,
        scheduled=timed,
        confirmed=timed,
        stamp=stamp,
        start_from=TABLE,
    )


def _added(doses: Doses, table: Domain, edits: Edits, model: Ints) -> Doses:
    start, tau = clock_of(table.text("START"))[0], table.number("TAU")
    count = np.where(model == NONE, 0, first_number(table.number("COUNT"), 1)).astype(np.intp)
    incomplete = (count > 0) & (np.isnan(start.seconds) | ((count > 1) & np.isnan(tau)))
    _refuse(table, incomplete, "A new row needs a start, and for several doses a tau.", "Fill it in.")
    row, later = repeated_rows(count)
    like, timed = doses.take(model[row]), start.timed[row]
    clock = (
        start.seconds[row]
        + ~timed * (first_number(like.clock, MORNING) % DAY)
        + later * np.nan_to_num(tau[row]) * HOUR
    )
    moments = clock.astype("datetime64[s]")
    stamp = np.where(timed, np.datetime_as_string(moments, "m"), np.datetime_as_string(moments, "D")).astype(
        object
    )
    every = np.ones(len(row), dtype=bool)
    added = _at(like, every, clock, timed, stamp).changed(
        every,
        listed=row,
        key_number=0,
        count=1,
        exposure=NONE - row,
        interval=tau[row],
        epoch="",
        visit="",
        stated_period=np.nan,
    )
    there = doses.of_streams.nearest(added.stream, clock)[1] <= AT_ONE_TIME_MINUTES / 60
    _refuse_doses(
        table, added, there, "The new row is at the time of a dose that EX has.", "Edit that dose's own row."
    )
    return added


def _text(table: Domain, name: str) -> Texts:
    """Without the apostrophe that keeps a spreadsheet from taking text for a formula."""
    return per_distinct(
        table.text(name.upper()),
        lambda text: text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text,
        object,
    )


def _check_cells(table: Domain) -> None:
    for name, choices in (("ROUTE", ROUTES), ("REGIMEN", [each.name.lower() for each in Regimen])):
        wrong = ~np.isin(table.upper(name), ["", *map(str.upper, choices)])
        _refuse(table, wrong, f"Its {name.lower()} is none of {', '.join(choices)}.", "Write one of those.")
    for name in _NUMBERS:
        number, whole = table.number(name.upper()), name in ("count", "period")
        wrong = (number < 0) | ((number == 0) & (whole or name == "tau"))
        wrong |= whole & ((number % 1 > 0) | (number > MOST_DOSES))
        _refuse(table, wrong, f"Its {name} cannot be right.", "Write a number above 0, or leave it empty.")
    _refuse(
        table, clock_of(table.text("START"))[1], "Its start is not a date.", "Write it as 2024-03-05T08:30."
    )


def _refuse_doses(table: Domain, doses: Doses, wrong: Bools, cause: str, remedy: str) -> None:
    _refuse(table, np.isin(np.arange(len(table)), doses.listed[wrong]), cause, remedy)


def _refuse(table: Domain, wrong: Bools, cause: str, remedy: str) -> None:
    if wrong.any():
        raise InputError("dose-table", table.place(np.flatnonzero(wrong), "row"), cause, remedy)
