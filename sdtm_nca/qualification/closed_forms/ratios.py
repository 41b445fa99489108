"""Metabolite to parent, and bioavailability."""

from collections.abc import Iterator

from sdtm_nca.qualification.checks import Checks
from sdtm_nca.qualification.closed_forms.shape import Shape
from sdtm_nca.qualification.closed_forms.studies import LOG_DOWN, SmallStudy, clock, held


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
