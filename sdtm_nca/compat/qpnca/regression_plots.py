"""plot_reg"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, overload

import numpy as np
import pandas as pd

from sdtm_nca.compat.notices import save_figures
from sdtm_nca.compat.qpnca.grouped import By, Grouped, is_absent
from sdtm_nca.compat.qpnca.input_check import check_input
from sdtm_nca.compat.qpnca.peak_and_slope import calc_ctmax
from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools, Floats
from sdtm_nca.report.figures import Chart, Fit, Trace, figure_of, file_stems, image_bytes, regression_chart
from sdtm_nca.table_analysis.profiles import key_text

_NOT_IN_FILE_NAMES = re.compile(r'[<>:"/\\|?*\x00-\x1f]')


def filenamefun(x: pd.DataFrame, by: By) -> str:
    """Such as "subject_1_day_1". A character that Windows bars from a file's name becomes "-"."""
    return file_name(_one_profile(x, by), 0)


def titlefun(x: pd.DataFrame, by: By) -> str:
    """Such as "subject: 1, day: 1"."""
    return title(_one_profile(x, by), 0)


def file_name(table: Grouped, profile: int) -> str:
    return _NOT_IN_FILE_NAMES.sub("-", "_".join(f"{name}_{key}" for name, key in _keys(table, profile)))


def title(table: Grouped, profile: int) -> str:
    return ", ".join(f"{name}: {key}" for name, key in _keys(table, profile))


def _one_profile(x: pd.DataFrame, by: By) -> Grouped:
    table = Grouped.of(x, by)
    if len(table) > 1:
        fault = f"The table holds {len(table):,} profiles, and a label is for one."
        raise InputError("qpnca-bad-argument", "argument x", fault, "Pass the rows of one profile.")
    return table


def _keys(table: Grouped, profile: int) -> list[tuple[str, str]]:
    keys = {name: table.profiles.keys[name].iloc[profile] for name in table.by}
    return [(name, key_text(key)) for name, key in keys.items()]


if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OF_THE_FIT = ["start_th", "end_th", "intercept", "lambda_z", "thalf", "adj.r.squared"]


@dataclass(frozen=True, repr=False, eq=False)
class Plots(Sequence["Figure"]):
    """A figure for each profile, in the order of `pkpar`. Each is drawn when it is asked for."""

    _table: Grouped
    _samples: tuple[Floats, Floats, Bools, Bools]  # time, concentration, BLQ, kept out of the fit
    _peaks: Floats
    _fits: Floats
    _labels: tuple[str, str]

    def __len__(self) -> int:
        return len(self._table)

    @overload
    def __getitem__(self, index: int) -> "Figure": ...
    @overload
    def __getitem__(self, index: slice) -> "list[Figure]": ...
    def __getitem__(self, index: int | slice) -> "Figure | list[Figure]":
        chosen = range(len(self))[index]
        return figure_of(self._chart(chosen)) if isinstance(chosen, int) else [self[each] for each in chosen]

    def _chart(self, profile: int) -> Chart:
        time, conc, blq, kept_out = (each[self._table.profiles.of_row == profile] for each in self._samples)
        start, end, *line = self._fits[profile]
        used = (time >= start) & (time <= end) & (conc > 0) & ~kept_out
        fit = Fit(used, *line) if used.any() else None
        trace = Trace(time, conc, blq, kept_out, tuple(self._peaks[profile]), fit)
        notes = [] if fit else ["No half-life was estimated."]
        return regression_chart(
            trace, title(self._table, profile), "", self._labels, notes=notes, linear_too=False
        )

    def __repr__(self) -> str:
        return f"<regression figures: {len(self):,}; take one with [0]>"


def plot_reg(
    x: pd.DataFrame,
    by: By = (),
    th: pd.DataFrame | None = None,
    bloqvar: str = "bloq",
    timevar: str = "tad",
    depvar: str = "dv",
    timelab: str = "timevar",
    deplab: str = "depvar",
    exclvar: str | None = None,
    plotdir: str | PathLike[str] | None = None,
    **ignored: object,
) -> Plots:
    """A semi-logarithmic figure of each profile, with the fit that `th`, the result of `est_thalf`, gives it.

    With `plotdir` each is also saved there as a PNG file, named by `filenamefun`.
    """
    check_input(x, by, plotdir=plotdir, timelab=timelab, deplab=deplab)
    table = Grouped.of(x, by)
    blq, kept_out = table.flags(bloqvar, "bloqvar"), table.flags(exclvar, "exclvar")
    time = table.numbers(timevar, "timevar").copy()
    conc = table.column(depvar, "depvar").numbers(may_be_text=blq).copy()
    peaks = calc_ctmax(x.assign(**{depvar: conc}), by, timevar, depvar)[["tmax", "cmax"]].to_numpy(float)
    fits = np.full((len(table), len(_OF_THE_FIT)), np.nan)
    if not is_absent(th):
        fits = table.matched(th, "th", _OF_THE_FIT)[_OF_THE_FIT].to_numpy(float)
    # R's defaults are these two words; the columns' own names say more.
    labels = timevar if timelab == "timevar" else timelab, depvar if deplab == "depvar" else deplab

    plots = Plots(table, (time, conc, blq, kept_out), peaks, fits, labels)
    if plotdir is not None and not is_absent(plotdir):
        stems = file_stems(file_name(table, profile) for profile in range(len(table)))
        save_figures(plotdir, {f"{stem}.png": image_bytes(plots[n]) for n, stem in enumerate(stems)})
    return plots
