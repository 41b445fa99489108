"""Steady state, and accumulation against the first dose."""

from collections.abc import Iterator
from dataclasses import replace
from math import exp

from sdtm_nca.nca import CONVENTIONS
from sdtm_nca.qualification.checks import Checks
from sdtm_nca.qualification.closed_forms.shape import LITRES, Shape, observed_and_predicted, per_dose
from sdtm_nca.qualification.closed_forms.studies import LOG_DOWN, SmallStudy, Values, clock, held

_TAU, _DOSES, _DOSE, _RATE, _VOLUME = 12, 12, 60, 0.11, 30
_LAST = _TAU * (_DOSES - 1)
_TIMES = (3, 4, 6, 8, 12)


def steady_state() -> Iterator[Checks]:
    """A bolus into one compartment by superposition, and an oral dose whose troughs are equal."""
    oral = Shape(peak=900, peak_time=2, rate=_RATE, times=_TIMES)
    oral = replace(oral, start=oral.at(_TAU))
    bolus = Shape(LITRES * _DOSE / _VOLUME / (1 - exp(-_RATE * _TAU)), 0, _RATE, _TIMES)
    study = SmallStudy()
    for subject, route, shape in (("oral", "ORAL", oral), ("bolus", "INTRAVENOUS BOLUS", bolus)):
        for number in range(_DOSES):
            study.dose(subject, _DOSE, at=number * _TAU, EXROUTE=route)
        study.sample(subject, shape.samples(), after=_LAST)

    clearance = LITRES * _DOSE / oral.area(_TAU)
    expected = {
        "oral": _over_the_interval(oral) | {"TMIN": 0, "CLFTAU": clearance, "VZFTAU": clearance / _RATE},
        "bolus": _over_the_interval(bolus)
        | {"TMIN": _TAU, "CLTAU": _RATE * _VOLUME, "VZTAU": _VOLUME, "C0": bolus.peak}
        | observed_and_predicted({"VSS": _VOLUME, "MRTIBIF": 1 / _RATE}),
    }
    for convention in CONVENTIONS:
        result = study.run({"convention": convention, **LOG_DOWN})
        for subject, values in expected.items():
            yield from held(result, f"{convention} {subject}", values, USUBJID=subject)

    # The sample at τ is lost, so the end of the interval is read off the terminal line.
    study.pc = [record for record in study.pc if record["PCELTM"] != f"PT{_TAU}H"]
    values = {"AUCTAU": oral.area(_TAU), "AUCTAUPE": 100 * (1 - oral.area(8) / oral.area(_TAU))}
    yield from held(
        study.run({"convention": "winnonlin", **LOG_DOWN}), "no sample at τ", values, USUBJID="oral"
    )


def _over_the_interval(shape: Shape) -> Values:
    highest, trough, average = max(shape.samples().values()), shape.at(_TAU), shape.area(_TAU) / _TAU
    fluctuation, swing = 100 * (highest - trough) / average, highest / trough - 1
    return per_dose(
        {"AUCTAU": shape.area(_TAU), "CTROUGH": trough, "CMIN": trough, "CAVG": average}, _DOSE
    ) | {
        "TAU": _TAU,
        "AUMCTAU": shape.moment(_TAU),
        "FLUCP": fluctuation,
        "FLUCPTAU": fluctuation,
        "SWING": swing,
        "SWINGTAU": swing,
        "PTROUGHR": highest / trough,
        "AILAMZ": sum(exp(-_RATE * _TAU * earlier) for earlier in range(100)),
    }


def accumulation() -> Iterator[Checks]:
    """One subject keeps the dose, and one has it doubled after the first."""
    first = Shape(peak=500, peak_time=2, rate=_RATE, times=_TIMES)
    last = Shape(peak=850, peak_time=2, rate=0.09, times=_TIMES, start=340)
    study = SmallStudy()
    for subject, step in (("kept", 1), ("doubled", 2)):
        for number in range(_DOSES):
            study.dose(subject, _DOSE * (step if number else 1), at=number * _TAU)
        study.sample(subject, first.samples())
        study.sample(subject, last.samples(), after=_LAST)
    result, peaks, areas = study.run(LOG_DOWN), last.peak / first.peak, last.area(_TAU) / first.area(_TAU)
    expected = {
        "kept": {"ARCMAX": peaks, "ARAUC": areas, "ARCTROUG": last.at(_TAU) / first.at(_TAU)},
        "doubled": {"ARCMAXD": peaks / 2, "ARAUCD": areas / 2},
    }
    for subject, values in expected.items():
        yield from held(result, f"dose {subject}", values, USUBJID=subject, PPRFTDTC=clock(_LAST))
