"""The listings: every concentration, parameter, terminal fit, exclusion and flag."""

from collections.abc import Iterator, Sequence

import numpy as np

from sdtm_nca.estimates import ParameterRows
from sdtm_nca.nca import Bools, FitRole, Ints
from sdtm_nca.report.displays.cells import (
    BELOW_LIMIT,
    fixed_cells,
    label,
    noted,
    sentence,
    significant_cells,
    stated_cells,
    text_cells,
)
from sdtm_nca.report.displays.model import Align, Cell, Column, RowGroup, Table, plain
from sdtm_nca.report.displays.source import Source
from sdtm_nca.report.tables import listed_by_profile
from sdtm_nca.rows import NONE, Texts, first_text, group_numbers, look_up, only, per_group, representatives

_OF_THE_FIT = ("LAMZ", "LAMZHL", "LAMZNPT", "LAMZLL", "LAMZUL", "LAMZSPN", "R2ADJ", "AUCPEO")
_DECIMALS = {"LAMZNPT": 0, "R2": 4, "R2ADJ": 4, "CORRXY": 4}
_WHO = [Column("Subject", Align.LEFT), Column("Day", Align.LEFT)]
_MISSING = "NC: not calculated. An empty cell does not apply."
_SHARED = "The sample is also listed with the neighbouring dose."


def _by_matrix(source: Source, visit: Ints, *then_by: Ints) -> Iterator[Ints]:
    """For each analyte and specimen, its rows by treatment, subject and dose."""
    groups, visits = source.run.visit_groups, source.run.estimates.data.whole.profiles
    matrix, treatment = (
        per_group(groups.number, group_numbers(*names), "min")[visit]
        for names in ([source.matrices], [source.matrices, groups.label])
    )
    order = np.lexsort((*then_by, visit, visits.dose_number[visit], visits.subject[visit], treatment, matrix))
    yield from np.split(order, np.flatnonzero(np.diff(matrix[order])) + 1) if len(order) else ()


def _listing(
    source: Source, visit: Ints, columns: Sequence[Column], cells: Sequence[Sequence[Cell]], *notes: str
) -> Table:
    """Each row starts with the subject and the day of its visit, under the heading of its treatment."""
    groups, data = source.run.visit_groups, source.run.estimates.data.whole
    who = [text_cells(data.subjects.name[data.profiles.subject[visit]]), text_cells(groups.occasion[visit])]
    rows, names = list(zip(*who, *cells, strict=True)), groups.label[visit]
    starts = [0, *(np.flatnonzero(names[1:] != names[:-1]) + 1).tolist()]
    return Table(
        [*_WHO, *columns],
        [RowGroup(names[a], rows[a:b]) for a, b in zip(starts, [*starts[1:], len(rows)], strict=True)],
        stubs=2,
        subject=source.matrices[visit[0]],
        population=source.everybody,
        footnotes=notes,
    ).without_empty_columns()


def concentration_listings(source: Source) -> Iterator[Table]:
    estimates = source.run.estimates
    data = estimates.data.whole
    why, stamps = estimates.analysed.sample_reasons, data.source.text("PCDTC", "ADTM")
    for rows in _by_matrix(source, data.samples.profile, group_numbers(data.samples.time)):
        samples = data.samples.take(rows)
        collected, pooled = (
            each[samples.profile] for each in (data.profiles.collected, data.profiles.sparse)
        )
        stated = stated_cells(samples.conc, 7, "No result")
        results = [Cell(BELOW_LIMIT) if blq else cell for cell, blq in zip(stated, samples.blq, strict=True)]
        notes = [
            (*([sentence(f"Not in the summaries: {reason}")] if reason else []), *[_SHARED] * int(copied))
            for reason, copied in zip(why[rows], samples.copied, strict=True)
        ]
        timed = ~collected & ~samples.predose
        listed = {
            Column("Animal", Align.LEFT): text_cells(
                np.where(pooled, data.subjects.name[samples.subject], "")
            ),
            Column("Time point", Align.LEFT): text_cells(samples.label),
            Column("Date and time", Align.LEFT): text_cells(stamps[samples.record]),
            Column("Nominal", span="Time (h)"): stated_cells(samples.nominal, 5),
            Column("Actual", span="Time (h)"): fixed_cells(samples.actual, 3, ""),
            Column("End", span="Time (h)"): fixed_cells(only(collected, samples.end), 3, ""),
            Column("Deviation (min)"): fixed_cells(
                only(timed, 60 * (samples.actual - samples.nominal)), 0, ""
            ),
            Column(
                "Weight (g)" if data.profiles.weighed[samples.profile].any() else "Volume (mL)"
            ): stated_cells(1000 * samples.volume, 7),
            Column("Concentration"): noted(results, notes),
            Column("Unit", Align.LEFT): text_cells(samples.unit),
        }
        yield _listing(
            source,
            samples.profile,
            list(listed),
            list(listed.values()),
            "BLQ: below the lower limit of quantitation. "
            "The deviation is the actual time less the nominal one.",
        )


def _by_profile(
    rows: ParameterRows, notes: Texts, order: Ints, profiles: Ints, digits: int
) -> tuple[list[Column], list[list[Cell]]]:
    """A column for each parameter, interval and unit, with a cell for each of the profiles."""
    place, column = look_up(rows.profile, profiles), group_numbers(order, rows.end, rows.start, rows.unit)
    columns, cells = [], []
    for number in np.unique(column[place != NONE]):
        own = np.flatnonzero((column == number) & (place != NONE))
        first, values = rows.take(own[:1]), rows.value[own]
        code = first.code[0]
        shown = (
            fixed_cells(values, _DECIMALS[code]) if code in _DECIMALS else significant_cells(values, digits)
        )
        filled = dict(zip(place[own].tolist(), noted(shown, notes[own]), strict=True))
        columns.append(Column(label(code, first.unit[0], first.start[0], first.end[0])))
        cells.append([filled.get(row, Cell()) for row in range(len(profiles))])
    return columns, cells


def parameter_listings(source: Source) -> Iterator[Table]:
    rows = source.run.submission.rows
    profiles = np.unique(rows.profile)
    for own in _by_matrix(source, profiles):
        columns, cells = _by_profile(rows, source.value_notes, rows.parameter, profiles[own], source.digits)
        yield _listing(source, profiles[own], columns, cells, f"{_MISSING} D: dose.")


def fit_listings(source: Source) -> Iterator[Table]:
    estimates = source.run.estimates
    points, count = estimates.curves.problem.samples, len(estimates.data)
    rows = estimates.rows.take(look_up(estimates.rows.code, _OF_THE_FIT) != NONE)
    notes = np.empty(len(rows), dtype=object)
    for row, (code, reason, flag) in enumerate(zip(rows.code, rows.reason, rows.flag, strict=True)):
        said = [f"No fit: {reason}"] if reason else [f"Flagged: {each}" for each in flag.split("; ") if each]
        notes[row] = tuple(map(sentence, said)) if code == "LAMZ" else ()
    order = np.argsort(points.time, kind="stable")
    times = np.where(points.fit_role[order] == FitRole.EXCLUDED, np.char.mod("%.4g", points.time[order]), "")
    kept_out = listed_by_profile(points.profile[order], times.astype(object), count)
    profiles = np.unique(rows.profile)
    for own in _by_matrix(source, profiles):
        chosen = profiles[own]
        columns, cells = _by_profile(rows, notes, look_up(rows.code, _OF_THE_FIT), chosen, source.digits)
        columns += [Column("Times kept out (h)", Align.LEFT), Column("Reason in the plan", Align.LEFT)]
        cells += [text_cells(kept_out[chosen]), text_cells(estimates.data.profiles.judgement[chosen])]
        yield _listing(source, chosen, columns, cells, f"{_MISSING} The span is in half-lives.")


def exclusion_listings(source: Source) -> Iterator[Table]:
    """A row for each profile and reason."""
    estimates, rows = source.run.estimates, source.run.submission.rows
    data, whole = estimates.data, estimates.data.whole
    of_profile = first_text(data.profiles.not_done, estimates.analysed.visits[: len(data)])
    found = [(n, "The whole profile", "Left out", of_profile[n]) for n in np.flatnonzero(of_profile != "")]

    samples = whole.samples.take((whole.samples.excluded != "") & ~whole.samples.imputed)
    times = first_text(samples.label, np.char.mod("%.4g h", samples.time).astype(object))
    found += [
        (visit, f"Sample: {time}", "Left out", reason)
        for visit, time, reason in zip(samples.profile, times, samples.excluded, strict=True)
    ]

    left_out = estimates.analysed.values[estimates.rows.in_pp]
    doubted: Bools = (of_profile[rows.profile] == "") & ((left_out != "") | (rows.flag != ""))
    own, why = rows.take(doubted), first_text(left_out, rows.flag)[doubted]
    outcome = np.where(
        own.reason != "", "Not calculated", np.where(left_out[doubted] != "", "Left out", "Flagged")
    )
    kind = group_numbers(own.profile, outcome, why)
    names: list[list[str]] = [[] for _ in representatives(kind)]
    for number, code, start, end in zip(kind, own.code, own.start, own.end, strict=True):
        names[number].append(plain(label(code, "", start, end)))
    found += [
        (own.profile[row], "; ".join(listed), str(outcome[row]), why[row])
        for row, listed in zip(representatives(kind), names, strict=True)
    ]

    visit = np.array([each[0] for each in found], dtype=np.intp)
    for chosen in _by_matrix(source, visit):
        yield _listing(
            source,
            visit[chosen],
            [Column(heading, Align.LEFT) for heading in ("What", "Outcome", "Reason")],
            [[Cell(str(found[row][place])) for row in chosen] for place in (1, 2, 3)],
            "Left out: not in the summaries and statistics. Flagged: weakly supported, but kept in them.",
        )
