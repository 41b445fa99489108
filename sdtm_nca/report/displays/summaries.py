"""The tables of summary statistics: concentrations, parameters, troughs and toxicokinetics."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sdtm_nca.inferences import BELOW_LLOQ
from sdtm_nca.report.displays.cells import (
    BELOW_LIMIT,
    NOT_CALCULATED,
    SOUND_DIGITS,
    codes_shown_as,
    fixed_cells,
    label,
    noted,
    sentence,
    significant_cells,
    stated_cells,
    text_cells,
)
from sdtm_nca.report.displays.model import Align, Cell, Column, Row, RowGroup, Table, Words, marked_up, pieces
from sdtm_nca.report.displays.source import Source, matrix_name, parts_of
from sdtm_nca.report.summaries import described, is_mostly_blq
from sdtm_nca.rows import group_numbers, only, representatives
from sdtm_nca.terms import Dimension, Scope, parameters

_STATISTICS = {
    "mean": Column("Mean"),
    "sd": Column("SD"),
    "cv": Column("CV%"),
    "geometric_mean": Column("Mean", span="Geometric"),
    "geometric_cv": Column("CV%", span="Geometric"),
    "median": Column("Median"),
    "min": Column("Min"),
    "max": Column("Max"),
}
_RATIOS = {
    Scope.ACCUMULATION,
    Scope.ACCUMULATION_PER_DOSE,
    Scope.METABOLITE,
    Scope.SPECIMEN,
    Scope.ABSOLUTE,
    Scope.RELATIVE,
}
_OF_TOXICOKINETICS = ("C0", "CMAX", "TMAX", "AUCLST", "AUCTAU", "AUCLSTD", "AUCTAUD", "LAMZHL", "ARAUC")
_ONE_PARAMETER = ("PPTESTCD", "start", "end", "unit")

_COUNTS = "N: subjects in the group. n: values in the statistics. NC: not calculated."
_TERMS = "CV: coefficient of variation. SD: standard deviation."
BLQ_RULE = (
    "BLQ: below the lower limit of quantitation; such values count as 0. Where more than half are BLQ, the "
    "mean and the median are shown as BLQ. Geometric statistics need all values above 0."
)
_OF_RATIOS = marked_up(
    "R_{ac}: accumulation ratio, to the first dose. M/P: metabolite to parent. F: bioavailability."
)
_OF_EXCRETA = marked_up("Ae: amount excreted. fe: its share of the dose. CL_{R}: renal clearance.")


def _statistics(summary: Mapping[str, Any] | pd.DataFrame, digits: int) -> dict[str, list[Cell]]:
    values = {name: np.asarray(summary[name]) for name in _STATISTICS}
    values["sd"] = np.where(values["cv"] < 100 / 10**SOUND_DIGITS, 0, values["sd"])
    return {
        name: fixed_cells(own, 1) if name.endswith("cv") else significant_cells(own, digits)
        for name, own in values.items()
    }


def _replaced(cells: list[Cell], where: Any, text: str) -> list[Cell]:
    return [Cell(text) if holds else cell for cell, holds in zip(cells, where, strict=True)]


def _of_concentrations(summary: pd.DataFrame, digits: int) -> list[list[Cell]]:
    """The columns from n on."""
    cells, most = _statistics(summary, digits), is_mostly_blq(summary)
    some = summary["n_blq"] > 0
    for name, where in {
        "mean": most,
        "median": most,
        "min": some,
        "max": some & (summary["max"] == 0),
    }.items():
        cells[name] = _replaced(cells[name], where, BELOW_LIMIT)
    for name in ("sd", "cv"):
        cells[name] = _replaced(cells[name], most, NOT_CALCULATED)
    counts = [noted(fixed_cells(summary["n"], 0), summary["notes"]), fixed_cells(summary["n_blq"], 0)]
    return [*counts, *cells.values()]


def _rows(columns: Sequence[Sequence[Cell]]) -> list[Row]:
    return list(zip(*columns, strict=True))


def _in_groups(rows: list[Row], table: pd.DataFrame, keys: Sequence[str]) -> Iterator[tuple[Any, list[Row]]]:
    """The rows of each part of the table, with the part's first record."""
    for part in parts_of(table.reset_index(drop=True), *keys):
        yield part.iloc[0], [rows[number] for number in part.index]


def concentration_tables(source: Source) -> Iterator[Table]:
    for summary in parts_of(source.concentrations, "matrix", "unit"):
        start, end = (stated_cells(summary[name], 5) for name in ("nominal_time", "nominal_end"))
        times = [Cell(f"{a.words}–{b.words}") if b.words else a for a, b in zip(start, end, strict=True)]
        rows = _rows([text_cells(summary["time_point"]), times, *_of_concentrations(summary, source.digits)])
        first = summary.iloc[0]
        yield Table(
            [
                Column("Time point", Align.LEFT),
                Column("Nominal time (h)", Align.CENTRE if first["collected"] else Align.DECIMAL),
                Column("n"),
                Column("n BLQ"),
                *_STATISTICS.values(),
            ],
            [RowGroup(_heading(own), part) for own, part in _in_groups(rows, summary, ["group"])],
            stubs=2,
            subject=first["matrix"] + (f" ({first['unit']})" if first["unit"] else ""),
            population=source.summarised,
            footnotes=[BLQ_RULE, f"{_COUNTS} {_TERMS}"],
        ).without_empty_columns()


def group_name(group: Any) -> str:
    return ", ".join(filter(None, (group["label"], group["day"])))


def _heading(group: Any) -> str:
    """A pool has one profile, however many animals were sampled, so it has no N."""
    return group_name(group) + ("" if group["sparse"] else f" (N = {group['subjects']})")


def _label(row: Any) -> Words:
    return label(row["PPTESTCD"], row["unit"], row["start"], row["end"])


def _by_parameter(summary: pd.DataFrame, codes: Sequence[str] = ()) -> pd.DataFrame:
    """In the order of the codes, or else of PP."""
    place = {code: number for number, code in enumerate(codes or parameters())}
    return summary.assign(place=summary["PPTESTCD"].map(place)).sort_values(
        ["place", "end", "start"], kind="stable"
    )


def _parameter_tables(source: Source, chosen: pd.DataFrame, *notes: Words) -> Iterator[Table]:
    for summary in map(_by_parameter, parts_of(chosen, "matrix")):
        cells = _statistics(summary, source.digits)
        is_time = [parameters()[code].is_sampling_time for code in summary["PPTESTCD"]]
        for name in cells.keys() - {"median", "min", "max"}:
            cells[name] = _replaced(cells[name], is_time, "")
        names = [text_cells(summary["label"]), text_cells(summary["day"])]
        counts = [fixed_cells(summary["subjects"], 0), noted(fixed_cells(summary["n"], 0), summary["notes"])]
        rows = _rows([*names, *counts, *cells.values()])
        yield Table(
            [
                *(Column(name, Align.LEFT) for name in ("Treatment", "Day")),
                *(Column(name) for name in ("N", "n")),
                *_STATISTICS.values(),
            ],
            [
                RowGroup(_label(own), part, own["PPTESTCD"])
                for own, part in _in_groups(rows, summary, _ONE_PARAMETER)
            ],
            stubs=2,
            subject=summary["matrix"].iloc[0],
            population=source.summarised,
            footnotes=[*notes, f"{_COUNTS} {_TERMS}" + _about_pools(summary)],
        ).without_empty_columns()


def _about_pools(summary: pd.DataFrame) -> str:
    pools = " With sparse sampling, N and n count pools, each with one mean profile."
    per_dose = any(code.endswith("D") for code in summary["PPTESTCD"])
    return " D: dose." * per_dose + pools * bool(summary["sparse"].any())


def _where(source: Source, holds: Callable[[str], bool]) -> pd.DataFrame:
    """The summaries of curves whose parameter is such."""
    summary = source.parameters
    return summary[~summary["collected"] & summary["PPTESTCD"].map(holds).astype(bool)]


def _is_ratio(code: str) -> bool:
    return parameters()[code].scopes <= _RATIOS


def _key_codes(source: Source) -> set[str]:
    return {code for code in [*source.main_codes, *codes_shown_as("main", "key")] if not _is_ratio(code)}


def key_parameter_tables(source: Source) -> Iterator[Table]:
    return _parameter_tables(source, _where(source, _key_codes(source).__contains__))


def other_parameter_tables(source: Source) -> Iterator[Table]:
    key = _key_codes(source)
    return _parameter_tables(source, _where(source, lambda code: code not in key and not _is_ratio(code)))


def ratio_tables(source: Source) -> Iterator[Table]:
    return _parameter_tables(source, _where(source, _is_ratio), _OF_RATIOS)


def excretion_tables(source: Source) -> Iterator[Table]:
    return _parameter_tables(source, source.parameters[source.parameters["collected"]], _OF_EXCRETA)


def _brief_cells(summary: pd.DataFrame, digits: int, *, geometric: bool) -> list[Cell]:
    """A centre and a spread in one cell, with n where it is not N."""
    cells, brief = _statistics(summary, digits), []
    for row, own in enumerate(summary.to_dict("records")):
        parameter = parameters()[own["PPTESTCD"]]
        text = {name: str(column[row].words) for name, column in cells.items()}
        if own["n"] <= 1:
            words = text["median"]
        elif parameter.is_sampling_time:
            words = f"{text['median']} ({text['min']}–{text['max']})"
        elif geometric and parameter.dimension is not Dimension.TIME:
            words = f"{text['geometric_mean']} ({text['geometric_cv']}%)".replace("NC%", "NC")
        else:
            words = f"{text['mean']} ± {text['sd']}"
        fewer = f" [{own['n']}]" if 0 < own["n"] < own["subjects"] else ""
        brief.append(
            Cell(words + fewer, own["median"] if own["n"] == 1 and not fewer else np.nan, own["notes"])
        )
    return brief


def _crossed(summary: pd.DataFrame, cells: list[Cell]) -> tuple[list[Any], list[Any], list[list[Cell]]]:
    """The first record of each parameter and of each group, and a cell for each of both."""
    records = summary.reset_index(drop=True)
    of_parameters = list(parts_of(records, *_ONE_PARAMETER))
    groups = [part.iloc[0] for part in parts_of(records.sort_values("group", kind="stable"), "group")]
    grid = []
    for part in of_parameters:
        own = dict(zip(part["group"], part.index, strict=True))
        grid.append([cells[own[g["group"]]] if g["group"] in own else Cell("–") for g in groups])
    return [part.iloc[0] for part in of_parameters], groups, grid


def _brief_notes(summary: pd.DataFrame, usual: str) -> list[Words]:
    times = marked_up(f"{usual}; t_{{max}}: median (range). One value is shown as it is.")
    return [
        pieces(times),
        f"[n]: the number of values, if it is not N. {_COUNTS} –: does not apply." + _about_pools(summary),
    ]


def main_parameter_tables(source: Source) -> Iterator[Table]:
    """For people. Animals have the table of toxicokinetics in its place."""
    codes = [] if source.of_animals else source.main_codes
    for part in parts_of(_where(source, codes.__contains__), "matrix"):
        summary = _by_parameter(part, codes)
        named, groups, grid = _crossed(summary, _brief_cells(summary, source.digits, geometric=True))
        one_day = len({each["day"] for each in groups}) == 1
        columns = [
            Column(
                f"{g['day'] if g['day'] and not one_day else g['label']}\n(N = {g['subjects']})",
                Align.CENTRE,
                g["label"] if g["day"] and not one_day else "",
            )
            for g in groups
        ]
        yield Table(
            [Column("Parameter", Align.LEFT), *columns],
            [RowGroup("", [[Cell(_label(own)), *cells] for own, cells in zip(named, grid, strict=True)])],
            in_text=True,
            subject=summary["matrix"].iloc[0],
            population=source.summarised,
            footnotes=_brief_notes(summary, "Geometric mean (geometric CV); t_{1/2}: mean ± SD"),
        )


def toxicokinetic_tables(source: Source) -> Iterator[Table]:
    if not source.of_animals:
        return
    codes = source.run.plan.tables.parameters or _OF_TOXICOKINETICS
    for part in parts_of(_where(source, codes.__contains__), "matrix"):
        summary = _by_parameter(part, codes)
        named, groups, grid = _crossed(summary, _brief_cells(summary, source.digits, geometric=False))
        by_day: dict[str, list[Row]] = {}
        for group, *cells in zip(groups, *grid, strict=True):
            names = [Cell(group["treatment"]), Cell(group["subgroup"]), *fixed_cells([group["subjects"]], 0)]
            by_day.setdefault(group["day"], []).append([*names, *cells])
        sex = "Sex" if set(source.run.estimates.covariates.group_by) <= {"SEX"} else "Group"
        yield Table(
            [
                *(Column(name, Align.LEFT) for name in ("Dose", sex)),
                Column("N"),
                *(Column(_label(own), Align.CENTRE) for own in named),
            ],
            [RowGroup(day, rows) for day, rows in by_day.items()],
            stubs=3,
            subject=summary["matrix"].iloc[0],
            population=source.summarised,
            footnotes=[
                *_brief_notes(summary, "Mean ± SD"),
                marked_up("R_{ac}: accumulation ratio, to the first dose."),
            ],
        ).without_empty_columns()


def trough_summaries(source: Source) -> Iterator[tuple[Any, pd.DataFrame]]:
    """For each series with troughs on several days, a row for each day."""
    in_population = source.run.estimates.covariates.in_population
    subject = source.run.estimates.data.whole.profiles.subject
    for series in source.run.inferences.troughs:
        counts = in_population[subject[series.values.profile]]
        values, day, blq = series.values.take(counts), series.day[counts], series.blq[counts]
        if len(set(day)) < 2:
            continue
        cell, used = group_numbers(day), np.isin(values.left_out, ["", BELOW_LLOQ])
        days = day[representatives(cell)]
        notes = [
            tuple(
                sentence(f"Left out: {why}") for why in dict.fromkeys(values.left_out[~used & (day == each)])
            )
            for each in days
        ]
        tallies = {
            name: np.bincount(cell, weights=where) for name, where in (("n", used), ("n_blq", used & blq))
        }
        statistics = described(only(used, values.value), cell, len(days))
        yield (
            series.topic,
            pd.DataFrame({"day": days, "notes": pd.Series(notes, dtype=object)} | tallies | statistics),
        )


def trough_tables(source: Source) -> Iterator[Table]:
    groups: dict[str, list[RowGroup]] = {}
    for topic, summary in trough_summaries(source):
        rows = _rows([stated_cells(summary["day"], 5), *_of_concentrations(summary, source.digits)])
        subject = matrix_name(topic.analyte, topic.specimen) + (f" ({topic.unit})" if topic.unit else "")
        groups.setdefault(subject, []).append(RowGroup(topic.within, rows))
    for subject, own in groups.items():
        yield Table(
            [Column("Day"), Column("n"), Column("n BLQ"), *_STATISTICS.values()],
            own,
            subject=subject,
            population=source.population,
            footnotes=[
                "Days count from the first dose of the period.",
                BLQ_RULE,
                f"NC: not calculated. {_TERMS}",
            ],
        )
