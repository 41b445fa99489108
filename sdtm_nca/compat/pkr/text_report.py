"""The text report: for each profile the settings, the samples with their areas, and the parameters."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from sdtm_nca._version import __version__
from sdtm_nca.compat.pkr.report_layout import quantity_of, report_rows, routes_of, unit
from sdtm_nca.compat.pkr.results import Request
from sdtm_nca.nca import AucMethod, Quantity, Reason, Route, Solution, Workings, work_through
from sdtm_nca.nca.boundaries import terminal_line

_METHODS = {AucMethod.LINEAR: "linear trapezoids", AucMethod.LINEAR_LOG_DOWN: "linear up, logarithmic down"}


def text_report(request: Request, solution: Solution, keys: pd.DataFrame, table: pd.DataFrame) -> str:
    samples = dict(item for done in work_through(request.problem) for item in _sample_tables(done))
    lines = [f"Non-compartmental analysis by sdtm-nca {__version__}, with the rules and defects of pkr"]
    for profile in range(len(table)):
        title = ", ".join(f"{name} {cells.iloc[profile]}" for name, cells in keys.items())
        lines += ["", title, "=" * len(title)] if title else []
        lines += ["", "Settings", *_settings(request, profile)]
        lines += ["", "Samples (* in the terminal fit, + added at the time of the dose)", *samples[profile]]
        lines += ["", "Parameters", *_parameters(request, solution, table.iloc[profile], profile)]
    return "\n".join(line.rstrip() for line in lines) + "\n"


def _settings(request: Request, profile: int) -> list[str]:
    dosing = request.dosing
    route, dose = Route(dosing.route[profile]), dosing.dose[profile]
    lasting = (
        f" over {_number(dosing.duration[profile])} {request.time_unit}" if route is Route.INFUSION else ""
    )
    settings = {
        "Route": route.name.lower() + lasting,
        "Dose": f"{_number(dose)} {request.dose_units[profile]}" if dose > 0 else "not given",
        "Time": request.time_unit,
        "Concentration": request.conc_units[profile],
        "Areas": _METHODS[request.rules.auc_method],
        "Terminal fit": "least squares on ln(concentration), unweighted, by best adjusted R squared",
    }
    return [f"  {name:<15}{text}" for name, text in settings.items()]


def _sample_tables(done: Workings) -> Iterator[tuple[int, list[str]]]:
    curve, block = done.areas.curve, done.block
    fitted, (auc, aumc) = terminal_line(done.fit, curve.time), done.areas.whole.segments.cumulative()
    heading = "   " + "".join(f"{title:>15}" for title in ("Time", "Concentration", "Fitted", "AUC", "AUMC"))
    for column, profile in enumerate(block.profiles):
        measured = set(zip(block.time[:, column], block.conc[:, column], strict=True))
        in_fit = set(block.time[done.fit.used[:, column], column])
        lines = [heading]
        for row in np.flatnonzero(~np.isnan(curve.conc[:, column])):
            time, conc, on_line, *areas = (
                a[row, column] for a in (curve.time, curve.conc, fitted, auc, aumc)
            )
            mark = "*" if time in in_fit else " " if (time, conc) in measured else "+"
            cells = (time, conc, on_line if mark == "*" else math.nan, *areas)
            lines.append(f"  {mark}" + "".join(f"{_number(cell):>15}" for cell in cells))
        yield int(profile), lines


def _parameters(
    request: Request, solution: Solution, values: "pd.Series[float]", profile: int
) -> Iterator[str]:
    route = Route(request.dosing.route[profile])
    units = request.time_unit, request.conc_units[profile], request.dose_units[profile]

    def line(name: str, code: str, about: str, quantity: Quantity) -> str:
        why = list(Reason)[quantity.reason[profile]].text
        why = why or ("The units give no litres" if math.isnan(values[name]) else "")
        value, remark = _number(values[name]) or "not done", f" ({why})" if why else ""
        return f"  {name:<12}{value:>15}  {unit(code, *units).unit:<14}{about}{remark}"

    for name, about in report_rows(route).items():
        if route in routes_of(name):
            yield line(name, name, about, solution.quantities[quantity_of(name)])
    for (name, (start, end)), area in zip(request.partial_areas.items(), solution.partial_areas, strict=True):
        yield line(name, "AUCINT", f"AUC from {_number(start)} to {_number(end)}", area["auc_interval"])


def _number(value: float) -> str:
    return "" if math.isnan(value) else f"{value:.7g}"
