"""plotFit, plotPK and foreNCA."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sdtm_nca.columns import Column
from sdtm_nca.compat.notices import save_figures, warn
from sdtm_nca.compat.pkr.arguments import ADMINISTRATIONS, bad_argument, choose, dosed_samples, rules_for
from sdtm_nca.compat.pkr.subjects import dosing_of
from sdtm_nca.compat.pkr.vectors import fit_values
from sdtm_nca.nca import Dosing, Floats, Ints, Point, Problem, Samples, Solution, solve
from sdtm_nca.report import described
from sdtm_nca.report.figures import (
    Chart,
    Fit,
    Trace,
    figure_of,
    forest_figure,
    image_bytes,
    mean_chart,
    overlay_chart,
    pdf_bytes,
    regression_chart,
    shown,
)
from sdtm_nca.rows import group_numbers, representatives
from sdtm_nca.study import examples
from sdtm_nca.table_analysis.profiles import find_profiles, key_text


def plotFit(
    concData: pd.DataFrame,
    id: str,
    Time: str,
    conc: str,
    mol: str = "",
    adm: str = "Extravascular",
    ID: object = "",
    Mol: object = "",
) -> "pd.Series[float]":
    """`BestSlope` of subject `ID` and molecule `Mol`. Its figure is the result's attribute `figure`."""
    rows, names = concData, []
    for column, argument, wanted, key in ((id, "id", ID, "ID"), (mol, "mol", Mol, "Mol")):
        if column:
            cells = Column.of(rows, column, argument).cells.map(key_text)
            name = cells.iloc[0] if wanted == "" and cells.nunique() == 1 else key_text(wanted)
            if not (cells == name).any():
                fault = f'No row has {column} "{name}".' if name else f"The table has more than one {column}."
                raise bad_argument(key, fault, f"Choose among {examples(cells, 10)}.")
            rows = rows[(cells == name).to_numpy()]
            names.append(f"{column} {name}")
    samples = dosed_samples(rows, find_profiles(rows, [], "id"), Time, conc)
    dosing = Dosing.of(1, route=choose(adm, ADMINISTRATIONS, "adm"))
    solution = solve(Problem.of(samples, dosing, rules_for()))
    result = fit_values(solution)
    chart = _fit_chart(samples, solution, 0, ", ".join(names), (Time, conc), "", [])
    # Not in `attrs`, which pandas copies in depth at every operation.
    object.__setattr__(result, "figure", figure_of(chart))
    return result


def plotPK(
    concData: pd.DataFrame,
    id: str,
    Time: str,
    conc: str,
    unitTime: str = "hr",
    unitConc: str = "ng/mL",
    trt: str = "",
    fit: str = "Linear",
    dose: Any = 0,
    adm: str = "Extravascular",
    dur: Any = 0,
    outdir: str | PathLike[str] = "Output",
) -> list[Path]:
    """Saves each profile with its fit, their overlay and their mean ± SD, and returns the files' paths."""
    profiles = find_profiles(concData, [name for name in (id, trt) if name], "id or trt")
    samples, dosing = (
        dosed_samples(concData, profiles, Time, conc),
        dosing_of(concData, profiles, dose, adm, dur),
    )
    solution = solve(Problem.of(samples, dosing, rules_for(fit)))
    labels, keys = (f"Time ({unitTime})", f"Concentration ({unitConc})"), profiles.keys.map(key_text)

    def individual(profile: int) -> Chart:
        area = shown(solution.quantities["auc_last"].value[profile], 4)
        notes = [f"AUClast: {area} {unitTime}*{unitConc}."]
        if dosing.dose[profile] > 0:
            notes.append(f"Dose: {dosing.dose[profile]:g}.")
        title = ", ".join(f"{name} {keys[name].iloc[profile]}" for name in keys)
        return _fit_chart(samples, solution, profile, title, labels, unitTime, notes)

    measured = np.flatnonzero(np.isfinite(samples.time + samples.conc))
    if not len(measured):
        raise bad_argument("conc", "Every value is missing.", "Give one concentration or more.")
    measured = measured[np.argsort(samples.time[measured], kind="stable")]
    of_profile = (f"{trt} " + keys[trt]).to_numpy() if trt else np.full(len(profiles), "All subjects")
    overlays, means = [], []
    for treatment in dict.fromkeys(of_profile):
        own = measured[of_profile[samples.profile[measured]] == treatment]
        profile, time, value = samples.profile[own], samples.time[own], samples.conc[own]
        curves = [
            (keys[id].iloc[each] if id else "", Point(time[profile == each], value[profile == each]))
            for each in np.unique(profile)
        ]
        overlays.append(overlay_chart(curves, treatment, "", labels))
        if curves:
            slot, times = _time_points(profile, time)
            statistics = described(value, slot, len(times))
            means.append(
                (f"{treatment} (n = {len(curves)})", Point(times, statistics["mean"]), statistics["sd"])
            )
    note = (
        "Where subjects' times differ, each mean is of the samples of one time point, at their median time."
    )
    overlay, mean = figure_of(*overlays), figure_of(mean_chart(means, "Mean ± SD", "", labels, note))
    files = {"individual.pdf": pdf_bytes(figure_of(individual(each)) for each in range(len(profiles)))}
    for name, figure in (("overlay", overlay), ("mean", mean)):
        files |= {f"{name}.pdf": pdf_bytes([figure]), f"{name}.tiff": image_bytes(figure, "tiff")}
    return save_figures(outdir, files)


def _time_points(profile: Ints, time: Floats) -> tuple[Ints, Floats]:
    """The time point of each sample, which come in order of time, and the time of each point.

    The fullest profiles set the points by the order of their samples. Other samples join the nearest.
    """
    count = np.bincount(profile)
    distinct, exact = np.unique(time, return_inverse=True)
    if np.median(np.bincount(exact)) > (count > 0).sum() / 2:  # the subjects share their times
        return exact, distinct
    full, rank = count[profile] == count.max(), pd.Series(time).groupby(profile).cumcount().to_numpy()
    times = pd.Series(time[full]).groupby(rank[full]).median().to_numpy()
    return np.where(full, rank, np.abs(time[:, None] - times).argmin(axis=1)), times


def _fit_chart(
    samples: Samples,
    solution: Solution,
    profile: int,
    title: str,
    labels: tuple[str, str],
    time_unit: str,
    notes: list[str],
) -> Chart:
    own = (samples.profile == profile) & (samples.time >= 0)
    values = {name: float(quantity.value[profile]) for name, quantity in solution.quantities.items()}
    line = (values[name] for name in ("lambda_z", "half_life", "adjusted_r_squared"))
    used = solution.in_fit[own]
    fit = Fit(used, np.exp(values["log_intercept"]), *line) if np.isfinite(values["lambda_z"]) else None
    peak = values["tmax"], values["cmax"]
    trace = Trace(samples.time[own], samples.conc[own], samples.blq[own], np.zeros_like(used), peak, fit)
    notes = notes if fit else ["No terminal fit.", *notes]
    return regression_chart(trace, title, "", labels, time_unit=time_unit, notes=notes)


if TYPE_CHECKING:
    from matplotlib.figure import Figure

_GROUP = ["STUDYID", "EXTRT", "EXDOSE", "EXDOSU", "PCSTRESU"]


def foreNCA(
    NCAres: pd.DataFrame, PPTESTCD: str = "", PCTESTCD: str = "", title: str = "", **forestplot: object
) -> "Figure":
    """A forest plot of one parameter of `rNCA`'s result: mean ± SD by study, treatment and dose."""
    if not isinstance(NCAres, pd.DataFrame) or not {*_GROUP, "PCTESTCD"} <= set(NCAres.columns):
        raise bad_argument("NCAres", "It is not a result of rNCA.", "Give the table that rNCA returns.")
    analytes = NCAres["PCTESTCD"]
    analyte = analytes.iloc[0] if not PCTESTCD and analytes.nunique() == 1 else PCTESTCD
    rows = NCAres[analytes == analyte]
    if rows.empty:
        raise bad_argument("PCTESTCD", f'No row has "{analyte}".', f"Choose among {examples(analytes, 10)}.")
    if forestplot:
        text = "These are arguments of R's forestplot, and were not used."
        warn("pkr-argument-ignored", f"argument {', '.join(forestplot)}", text, "Change the returned figure.")

    values = Column.of(rows, PPTESTCD, "PPTESTCD").numbers()
    group = group_numbers(*(rows[name] for name in _GROUP))
    firsts = rows.iloc[representatives(group)]
    statistics, counts = described(values, group, len(firsts)), np.bincount(group, weights=~np.isnan(values))
    units_differ = rows["PCSTRESU"].nunique() > 1
    names = [
        " ".join(f"{study} {treatment} {dose:g} {dose_unit}".split())
        + (f", {conc_unit}" if units_differ else "")
        + f" (n = {count:g})"
        for (study, treatment, dose, dose_unit, conc_unit), count in zip(
            firsts[_GROUP].to_numpy(), counts, strict=True
        )
    ]
    label = f"{PPTESTCD}, mean ± SD"
    return forest_figure(
        names, statistics["mean"], statistics["sd"], title or f"{PPTESTCD} of {analyte}", label
    )
