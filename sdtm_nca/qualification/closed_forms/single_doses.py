"""One dose by each route, under each convention."""

from collections.abc import Iterator, Mapping
from math import log

from sdtm_nca.qualification.checks import Checks
from sdtm_nca.qualification.closed_forms.shape import LITRES, Shape, observed_and_predicted
from sdtm_nca.qualification.closed_forms.studies import LOG_DOWN, SmallStudy, Values, held

_DOSE = 40
# Whether a convention's terminal fit may start at the highest sample.
_FITS_PEAK = {"qpnca": True, "pkr": False, "winnonlin": False, "pknca": False}


def extravascular() -> Iterator[Checks]:
    shape = Shape(peak=800, peak_time=2, rate=0.15, lag=0.5)
    clearance = LITRES * _DOSE / shape.area()
    values = {"TLAG": shape.lag, **_residence(shape, "EV", 0)}
    values |= observed_and_predicted({"CLF": clearance, "VZF": clearance / shape.rate})
    return _under_each_convention(shape, "ORAL", 0, values, _FITS_PEAK)


def bolus() -> Iterator[Checks]:
    """One compartment: every volume is V, the clearance is k·V, and the mean residence time is 1/k."""
    volume, rate = 25, 0.2
    shape = Shape(peak=LITRES * _DOSE / volume, peak_time=0, rate=rate, times=(0.5, 1, 2, 4, 8, 12, 24))
    values = {"C0": shape.peak, "C0D": LITRES / volume, "V0": volume, "AUCBACK": shape.area(0.5)}
    values["NSAMPLES"] = len(shape.times)
    values |= _residence(shape, "IB", 0) | observed_and_predicted(
        {
            "CL": rate * volume,
            "VZ": volume,
            "VSS": volume,
            "MRTIBIF": 1 / rate,
            "AUCPBE": 100 * (1 - shape.at(0.5) / shape.peak),
        }
    )
    fits_peak = _FITS_PEAK | {"pkr": True, "winnonlin": True}
    return _under_each_convention(shape, "INTRAVENOUS BOLUS", 0, values, fits_peak)


def infusion() -> Iterator[Checks]:
    shape = Shape(peak=1200, peak_time=1.5, rate=0.12)
    clearance = LITRES * _DOSE / shape.area()
    values = {"CONCEINF": shape.peak, **_residence(shape, "IC", shape.peak_time)}
    values |= observed_and_predicted(
        {"CL": clearance, "VZ": clearance / shape.rate, "VSS": clearance * values["MRTICIFO"]}
    )
    return _under_each_convention(shape, "INTRAVENOUS DRIP", shape.peak_time, values, _FITS_PEAK)


def _residence(shape: Shape, route: str, duration: float) -> Values:
    to_last = shape.moment(shape.end) / shape.area(shape.end) - duration / 2
    to_infinity = observed_and_predicted({f"MRT{route}IF": shape.moment() / shape.area() - duration / 2})
    return {
        f"MRT{route}LST": to_last,
        "MRTALL": to_last,
        "EFFHL": log(2) * to_infinity[f"MRT{route}IFO"],
        **to_infinity,
    }


def _under_each_convention(
    shape: Shape, route: str, duration: float, values: Values, fits_peak: Mapping[str, bool]
) -> Iterator[Checks]:
    study = SmallStudy()
    study.dose("1", _DOSE, lasting=duration, EXROUTE=route)
    study.sample("1", shape.samples())
    values = values | shape.exposure(_DOSE)
    # Limits that were sampled, that lie between samples, and that lie after the last.
    partial_areas = [(0, 12), (5, 10), (8, 30)]
    for start, end in partial_areas:
        area, limits = shape.area(end) - (shape.area(start) if start else 0), f"PT{start}H PT{end}H"
        values |= {f"AUCINT {limits}": area, f"AUCINTD {limits}": area / _DOSE}
        values |= {f"CAVGINT {limits}": area / (end - start)}
    for convention, with_peak in fits_peak.items():
        result = study.run({"convention": convention, "partial_areas": partial_areas, **LOG_DOWN})
        yield from held(result, convention, values | shape.terminal_fit(with_peak=with_peak))
