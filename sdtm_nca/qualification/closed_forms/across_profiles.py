"""What takes more than one curve: ratios, bioavailability, the mean profile of a pool, and urine."""

from collections.abc import Iterator
from math import log, sqrt
from statistics import mean, stdev, variance

from sdtm_nca.qualification.checks import Checks
from sdtm_nca.qualification.closed_forms.shape import LITRES, Shape, observed_and_predicted
from sdtm_nca.qualification.closed_forms.studies import LOG_DOWN, SmallStudy, Values, clock, held


def metabolite() -> Iterator[Checks]:
    parent, formed = Shape(peak=600, peak_time=1, rate=0.2), Shape(peak=150, peak_time=2, rate=0.08)
    study = SmallStudy()
    study.dose("1", 50)
    study.sample("1", parent.samples())
    study.sample("1", formed.samples(), PCTESTCD="M1", PCTEST="M1")
    by_mass = {
        "RACMAX": formed.peak / parent.peak,
        "RAAUCLST": formed.area(24) / parent.area(24),
        "RAAUCIFO": formed.area() / parent.area(),
        "RAAUCTAU": formed.area(24) / parent.area(24),
    }
    plan = {"tau": 24, **LOG_DOWN}
    result = study.run(plan | {"analyte": {"M1": {"parent": "DRUG"}}})
    yield from held(result, "by mass", by_mass, PPCAT="M1")

    weights = {"DRUG": {"molecular_weight": 400}, "M1": {"parent": "DRUG", "molecular_weight": 320}}
    by_moles = {code: ratio * 400 / 320 for code, ratio in by_mass.items()}
    yield from held(study.run(plan | {"analyte": weights}), "by moles", by_moles, PPCAT="M1")


def bioavailability() -> Iterator[Checks]:
    """A crossover against a bolus, and a parallel study against the geometric mean of a tablet."""
    oral, bolus = Shape(peak=300, peak_time=2, rate=0.15), Shape(peak=200, peak_time=0, rate=0.15)
    crossover = SmallStudy()
    crossover.dose("1", 10, EXROUTE="INTRAVENOUS BOLUS")
    crossover.dose("1", 40, at=336)
    crossover.sample("1", bolus.samples())
    crossover.sample("1", oral.samples(), after=336)
    result = crossover.run({"reference_treatment": "bolus", **LOG_DOWN})
    absolute = 100 * (oral.area() / 40) / (bolus.area() / 10)
    yield from held(result, "crossover", {"FABS": absolute}, {"FABS": "%"}, PPRFTDTC=clock(336))

    parallel = SmallStudy()
    for subject, form, peak in (("1", "TABLET", 200), ("2", "TABLET", 800), ("3", "CAPSULE", 300)):
        parallel.dose(subject, 40, EXDOSFRM=form)
        parallel.sample(subject, Shape(peak, peak_time=2, rate=0.15).samples())
    result = parallel.run({"reference_treatment": "TABLET", **LOG_DOWN})
    yield from held(result, "parallel", {"FREL": 100 * 300 / (200 * 800) ** 0.5}, USUBJID="3")


# Three results at each time, and its weight among linear trapezoids from 0: half the gaps on both sides.
_RESULTS = {1: (40, 52, 61), 2: (95, 80, 122), 4: (70, 49, 58), 8: (18, 27, 15)}
_WEIGHTS = {1: 1, 2: 1.5, 4: 3, 8: 2}
_BATCHES = {"serial": [[1], [2], [4], [8]], "batch": [[1, 4], [2, 8]]}


def standard_errors() -> Iterator[Checks]:
    """A batch of animals is sampled at the same times; with one time each, this is Bailer's method.

    Batches are independent, so the area's variance is the sum of the variances of their mean shares in it.
    """
    for design, batches in _BATCHES.items():
        study, area, area_variance = SmallStudy(), 0.0, 0.0
        for times in batches:
            for animal in range(3):
                study.dose(f"{times[0]}-{animal}", 10)
                study.sample(f"{times[0]}-{animal}", {time: _RESULTS[time][animal] for time in times})
            shares = [sum(_WEIGHTS[time] * _RESULTS[time][animal] for time in times) for animal in range(3)]
            area, area_variance = area + mean(shares), area_variance + variance(shares) / 3
        values = {"CMAX": mean(_RESULTS[2]), "TMAX": 2, "CMAXSE": stdev(_RESULTS[2]) / sqrt(3)}
        values |= {"AUCLST": area, "AUCLSTSE": sqrt(area_variance), "AUCALLSE": sqrt(area_variance)}
        yield from held(study.run({"sparse": True}), design, values)


_DOSE, _RENAL_CLEARANCE, _HOURS = 50, 2, 6  # mg, L/h, and the length of each collection
_MILLILITRES = (310, 520, 180, 440)


def excretion() -> Iterator[Checks]:
    """Each collection holds the renal clearance times the plasma's area over it."""
    plasma, study = Shape(peak=2000, peak_time=0, rate=0.2), SmallStudy()
    study.dose("1", _DOSE, EXROUTE="INTRAVENOUS BOLUS")
    study.sample("1", plasma.samples())
    values: Values = {}
    rates = []
    for number, volume in enumerate(_MILLILITRES):
        start, end = number * _HOURS, (number + 1) * _HOURS
        amount = _RENAL_CLEARANCE * (plasma.area(end) - plasma.area(start)) / LITRES  # mg
        collection = {"PCSPEC": "URINE", "PCTPT": f"{start}-{end} h", "PCELTM": "", "PCENDTC": clock(end)}
        study.sample("1", {start: 1000 * amount / volume}, 0, PCSTRESU="ug/mL", **collection)
        study.sample("1", {start: volume}, 0, PCTESTCD="VOLUME", PCTEST="Volume", PCSTRESU="mL", **collection)
        limits = f"PT{start}H PT{end}H"
        values |= {f"VOLPK {limits}": volume, f"RCAMINT {limits}": amount, f"ERINT {limits}": amount / _HOURS}
        rates.append(amount / _HOURS)

    recovered = _RENAL_CLEARANCE * plasma.area(24) / LITRES
    values |= {"VOLPK PT0H PT24H": sum(_MILLILITRES), "RCAMINT PT0H PT24H": recovered}
    values |= {"RCPCINT PT0H PT24H": 100 * recovered / _DOSE, "RENALCL": _RENAL_CLEARANCE}
    # Over equal collections the rates at the midpoints fall as the plasma does. Their curve starts at 0.
    curve = Shape(peak=rates[0], peak_time=_HOURS / 2, rate=plasma.rate)
    to_last, whole = curve.area(21), curve.area()
    values |= {"ERMAX": rates[0], "ERTMAX": 3, "ERLST": rates[-1], "ERLSTP": rates[-1], "ERTLST": 21}
    values |= {
        "LAMZHL": log(2) / plasma.rate,
        "AURCLST": to_last,
        "AURCALL": to_last,
        "AURCLSTD": to_last / _DOSE,
    }
    values |= observed_and_predicted({"AURCIF": whole, "AURCPE": 100 * (1 - to_last / whole)})
    units = {"RCAMINT PT0H PT24H": "mg", "VOLPK PT0H PT24H": "mL", "ERMAX": "mg/h", "RENALCL": "L/h"}
    return held(study.run(LOG_DOWN), "urine", values, units, PPSPEC="URINE")
