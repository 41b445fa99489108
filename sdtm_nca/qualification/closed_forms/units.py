"""One bolus, stated and reported in different units."""

from collections.abc import Iterator
from math import log
from typing import Any

from sdtm_nca.qualification.checks import Checks
from sdtm_nca.qualification.closed_forms.shape import Shape
from sdtm_nca.qualification.closed_forms.studies import LOG_DOWN, NOT_DONE, SmallStudy, held

# 50 mg in 25 L is 2 mg/L, and with k = 0.2/h the area is 10 h*mg/L. At 500 g/mol, 2 mg/L is 4 umol/L.
# Each line: the dose, C0 and the plan; then what PP must say.
_STATED: list[tuple[str, str, dict[str, Any], dict[str, str]]] = [
    (
        "50 mg",
        "2000 ng/mL",
        {},
        {"C0D": "40 ng/mL/mg", "AUCIFO": "10000 h*ng/mL", "CLO": "5 L/h", "VZO": "25 L"},
    ),
    ("50000 ug", "2 ug/mL", {}, {"AUCIFO": "10 h*ug/mL", "AUMCIFO": "50 h2*ug/mL", "CLO": "5 L/h"}),
    ("0.05 g", "2000000 pg/mL", {}, {"CLO": "5 L/h", "VZO": "25 L"}),
    ("0.5 mg/kg", "2 ug/mL", {}, {"CLO": "0.05 (L/h)/kg", "VZO": "0.25 L/kg"}),
    ("25 mg/m2", "2 ug/mL", {}, {"CLO": "2.5 (L/h)/m2", "VZO": "12.5 L/m2"}),
    ("100 umol", "4000 nmol/L", {}, {"AUCIFO": "20000 h*nmol/L", "CLO": "5 L/h"}),
    ("50 mg", "4 umol/L", {"molecular_weight": 500}, {"CLO": "5 L/h", "VZO": "25 L"}),
    (
        "50 mg",
        "2000 ng/mL",
        {"molecular_weight": 500, "units": {"concentration": "nmol/L"}},
        {"C0": "4000 nmol/L", "AUCIFO": "20000 h*nmol/L", "CLO": "5 L/h"},
    ),
    (
        "50 mg",
        "2000 ng/mL",
        {"units": {"concentration": "ug/mL", "time": "min", "volume": "mL"}},
        {
            "C0": "2 ug/mL",
            "TLST": "1440 min",
            "LAMZ": f"{0.2 / 60} /min",
            "AUCIFO": "600 min*ug/mL",
            "AUMCIFO": "180000 min2*ug/mL",
            "CLO": f"{5000 / 60} mL/min",
            "VZO": "25000 mL",
        },
    ),
    ("50 mg", "2 ug/mL", {"units": {"time": "day"}}, {"LAMZHL": f"{log(2) / 4.8} day", "CLO": "120 L/day"}),
    # Without a molecular weight, moles and mass give no clearance.
    ("50 mg", "4 umol/L", {}, {"AUCIFO": "20 h*umol/L", "CLO": f"{NOT_DONE} ", "VZO": f"{NOT_DONE} "}),
]


def conversions() -> Iterator[Checks]:
    for number, (dose, c0, plan, reported) in enumerate(_STATED, start=1):
        (amount, dose_unit), (peak, unit) = _measure(dose), _measure(c0)
        study = SmallStudy()
        study.dose("1", amount, EXDOSU=dose_unit, EXROUTE="INTRAVENOUS BOLUS")
        study.sample("1", Shape(peak, peak_time=0, rate=0.2).samples(), PCSTRESU=unit)
        values = {code: _measure(text)[0] for code, text in reported.items()}
        units = {code: _measure(text)[1] for code, text in reported.items()}
        yield from held(study.run(plan | LOG_DOWN), f"study {number} ({dose_unit}, {unit})", values, units)


def _measure(text: str) -> tuple[float, str]:
    number, _, unit = text.partition(" ")
    return float(number), unit
