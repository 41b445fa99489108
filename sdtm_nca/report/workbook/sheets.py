"""The sheets of results.xlsx."""

import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sdtm_nca._version import __version__
from sdtm_nca.cdisc import group_ids
from sdtm_nca.estimates import ParameterRows
from sdtm_nca.inferences import grouping_variables
from sdtm_nca.messages import Message, Severity
from sdtm_nca.nca import FitRole, Ints
from sdtm_nca.plan import applied_plan, flattened, toml_value
from sdtm_nca.report.displays import (
    ANALYSES,
    Source,
    Table,
    concentrations_fit_screen,
    displays,
    summaries_on_screen,
)
from sdtm_nca.report.inference_tables import (
    anova_table,
    comparisons_table,
    proportionality_table,
    troughs_table,
)
from sdtm_nca.report.overview import overview
from sdtm_nca.report.run import Run
from sdtm_nca.report.summaries import concentration_summary, for_users, parameter_summary
from sdtm_nca.report.tables import corrections_table, listed_by_profile, sample_columns
from sdtm_nca.report.workbook.headers import headed
from sdtm_nca.report.workbook.report_tables import fill_with_tables
from sdtm_nca.report.workbook.xlsx import Sheet, xlsx_bytes
from sdtm_nca.rows import (
    NONE,
    Array,
    Texts,
    cells_of,
    frame_of,
    group_numbers,
    known,
    look_up,
    only,
    per_distinct,
    representatives,
)

WORKBOOK = "results.xlsx"

_OF_THE_FIT = ("LAMZ", "LAMZHL", "LAMZNPT", "LAMZLL", "LAMZUL", "LAMZSPN", "R2", "R2ADJ", "AUCPEO")
_OF_A_SAMPLE = (
    "PCSEQ time_point nominal_time actual_time time end_time volume_ml weight_g conc unit lloq analysed_as"
)
_STATISTICS = {
    "Comparisons": comparisons_table,
    "ANOVA": anova_table,
    "Dose proportionality": proportionality_table,
    "Time to steady state": troughs_table,
}
_KEYS = 3  # columns that name a profile, and stay in view


def results_workbook(run: Run, findings: Sequence[Message] = ()) -> tuple[bytes, list[Message]]:
    """The file, and a warning for each table that is left out. `findings` join the run's messages."""
    source = Source(run)
    left_out = _concentration_tables_left_out(source)
    content, too_large = xlsx_bytes(_sheets(source, [*findings, *left_out]), file=WORKBOOK, digits=4)
    return content, [*left_out, *too_large]


def _sheets(source: Source, findings: Sequence[Message]) -> Iterator[Sheet]:
    """One at a time, so that each table is let go once its sheet is laid out."""
    run = source.run
    yield _parameters(run).sheet("Parameters")
    yield Sheet("Parameter summary", headed(for_users(parameter_summary(run))), frozen=5)
    yield Sheet("Concentrations", headed(_concentrations(run)), _KEYS)
    yield Sheet("Concentration summary", headed(for_users(concentration_summary(run))), frozen=4)
    for name, make in _STATISTICS.items():
        if len(table := make(run)):
            yield Sheet(name, headed(table), _KEYS)
    yield from _report_tables(source)
    yield _terminal_fits(run).sheet("Terminal fits")
    yield Sheet("Not done or flagged", headed(_doubts(run)), _KEYS)
    yield Sheet("Corrections", headed(_corrections(run)), _KEYS)
    yield Sheet("Messages", _messages([*run.messages, *findings]))
    yield Sheet("Settings", _settings(run))


def _concentration_tables_left_out(source: Source) -> list[Message]:
    if concentrations_fit_screen(source):
        return []
    text = (
        f"The report's tables of concentrations would have {len(source.concentrations):,} rows. "
        "Left them out of the workbook and the review page."
    )
    remedy = 'The sheet "Concentration summary" has the same statistics.'
    return [
        Message(Severity.WARNING, "sheet-too-large", f"{WORKBOOK}, sheet Table, concentrations", text, remedy)
    ]


def _report_tables(source: Source) -> list[Sheet]:
    by_name: dict[str, list[Table]] = {}
    for each in (*summaries_on_screen(source), *displays(source, ANALYSES)):
        assert isinstance(each, Table)
        by_name.setdefault(f"Table, {each.name.replace('-', ' ')}", []).append(each)
    return [Sheet(name, partial(fill_with_tables, tables)) for name, tables in by_name.items()]


@dataclass(frozen=True)
class _ByProfile:
    table: pd.DataFrame
    flagged: pd.DataFrame  # of the columns that hold parameters

    def sheet(self, name: str) -> Sheet:
        marks = self.flagged.reindex(columns=self.table.columns, fill_value=False)
        return Sheet(name, self.table, _KEYS, marks.to_numpy(bool))


def _keys(run: Run, profile: Ints, *, in_full: bool = False) -> dict[str, Array]:
    """`profile` is PP's PPGRPID. The long sheets leave to it what need not be said on every row."""
    data, groups = run.estimates.data.whole, run.visit_groups
    keys: dict[str, Array] = {
        "profile": only(data.profiles.outside == "", group_ids(data).astype(float)),
        "subject": data.subjects.name[data.profiles.subject],
        "analyte": groups.analyte,
    }
    if in_full or len(set(groups.specimen)) > 1:
        keys["specimen"] = groups.specimen
    if in_full:
        keys["treatment"] = groups.treatment
        keys |= {each.name: each.values[data.profiles.subject] for each in grouping_variables(run.estimates)}
    keys["day"] = groups.day
    return {name: values[profile] for name, values in keys.items()}


def _per_profile(run: Run, rows: ParameterRows, order: Ints, **columns: Array) -> _ByProfile:
    """A row for each profile, and a column for each parameter, interval and unit."""
    count = len(run.estimates.data)
    column = group_numbers(order, rows.start, rows.end, rows.unit)
    first = rows.take(representatives(column))
    values = np.full((count, len(first)), np.nan)
    values[rows.profile, column] = rows.value
    flagged = np.zeros(values.shape, dtype=bool)
    flagged[rows.profile, column] = rows.flags != 0
    headers = [
        f"{code}{f' {start:g}-{end:g} h' if known(start) else ''}\n{name}" + (f"\n({unit})" if unit else "")
        for code, name, start, end, unit in zip(
            first.code, first.name, first.start, first.end, first.unit, strict=True
        )
    ]
    remarks = {"Flags (*)": listed_by_profile(rows.profile, rows.flag, count)}
    remarks["Reasons in the plan"] = run.estimates.data.profiles.judgement
    keys = headed(frame_of(_keys(run, np.arange(count), in_full=True) | columns))
    table = pd.concat([keys, pd.DataFrame(values, columns=headers), frame_of(remarks)], axis=1)
    return _ByProfile(table, pd.DataFrame(flagged, columns=headers))


def _parameters(run: Run) -> _ByProfile:
    profiles, rows = run.estimates.data.profiles, run.submission.rows
    return _per_profile(run, rows, rows.parameter, dose=profiles.dose, dose_unit=profiles.dose_unit)


def _terminal_fits(run: Run) -> _ByProfile:
    estimates = run.estimates
    points, count = estimates.curves.problem.samples, len(estimates.data)
    rows = estimates.rows.take(look_up(estimates.rows.code, _OF_THE_FIT) != NONE)
    slopes = rows.take(rows.code == "LAMZ")
    order = np.argsort(points.time, kind="stable")
    times = per_distinct(points.time[order], "{:.4g}".format, object)

    def times_of(where: Array) -> Texts:
        return listed_by_profile(points.profile[order], np.where(where[order], times, ""), count)

    fitted = estimates.solution.in_fit & np.isin(points.profile, slopes.profile[slopes.reason == ""])
    fits = _per_profile(run, rows, look_up(rows.code, _OF_THE_FIT))
    table = fits.table
    table.insert(table.shape[1] - 2, "Times fitted (h)", times_of(fitted))
    table.insert(table.shape[1] - 2, "Times kept out (h)", times_of(points.fit_role == FitRole.EXCLUDED))
    table.insert(
        table.shape[1] - 2, "Why there is no fit", listed_by_profile(slopes.profile, slopes.reason, count)
    )
    return fits


def _concentrations(run: Run) -> pd.DataFrame:
    data, table = run.estimates.data.whole, sample_columns(run.estimates)
    columns = _keys(run, data.samples.profile)
    if data.profiles.sparse.any():
        columns["animal"] = cells_of(table["USUBJID"])
    columns |= {name: cells_of(table[name]) for name in _OF_A_SAMPLE.split() if name in table}
    columns["PCSEQ"] = _as_numbers(columns["PCSEQ"])
    collected = data.profiles.collected[data.samples.profile]
    # The engine gets a collection as a rate and a pool as a mean, which are not in the sample's own terms.
    own = ~collected & ~data.profiles.sparse[data.samples.profile]
    columns["analysed_as"] = np.where(own, columns["analysed_as"], np.nan)
    columns["end_time"] = np.where(collected, columns["end_time"], np.nan)
    for name in ("blq", "in_lambda_z", "copied"):
        columns[name] = np.array(["", "Y"], dtype=object)[cells_of(table[name]).astype(np.intp)]
    return frame_of(columns | {"excluded": table["excluded"]})


def _as_numbers(sequence: Texts) -> Array:
    """Unless that would change one, such as 007."""
    is_plain = all(
        text.isascii() and text.isdigit() and text[0] != "0" and len(text) < 16
        for text in set(sequence) - {""}
    )
    return per_distinct(sequence, lambda text: text or "nan") if is_plain else sequence


def _doubts(run: Run) -> pd.DataFrame:
    rows = run.submission.rows
    rows = rows.take((rows.reason != "") | (rows.flag != ""))
    columns = {"PPTESTCD": rows.code, "start": rows.start, "end": rows.end, "value": rows.value}
    columns |= {"unit": rows.unit, "reason": rows.reason, "flag": rows.flag}
    return frame_of(_keys(run, rows.profile) | columns)


def _corrections(run: Run) -> pd.DataFrame:
    table = corrections_table(run.estimates)
    profile = table["PPGRPID"].to_numpy().astype(np.intp) - 1
    names = list(table.columns)
    columns = {name: table[name].to_numpy() for name in names[names.index("PCSEQ") :]}
    return frame_of(_keys(run, profile) | columns | {"PCSEQ": _as_numbers(columns["PCSEQ"])})


def _messages(messages: Sequence[Message]) -> pd.DataFrame:
    gravest_first = sorted(messages, key=lambda message: -list(Severity).index(message.severity))
    rows = [(str(each.severity), each.code, each.place, each.text, each.remedy) for each in gravest_first]
    return pd.DataFrame(rows, columns=["Kind", "Code", "Where", "What", "What to do"], dtype=object)


def _settings(run: Run) -> pd.DataFrame:
    rows = [("sdtm-nca", __version__), *overview(run), *_flat(tomllib.loads(applied_plan(run.plan)))]
    return pd.DataFrame(rows, columns=["Setting", "Value"], dtype=object)


def _flat(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in flattened(table, prefix):
        if key == "override":
            for number, override in enumerate(value, 1):
                yield from _flat(override, f"override {number}: ")
        else:
            yield key, toml_value(value) if isinstance(value, list | bool) else value
