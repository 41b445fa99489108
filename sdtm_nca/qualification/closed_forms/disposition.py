"""Where a dose goes: into urine and faeces, onto plasma protein, and into blood cells."""

from collections.abc import Iterator

from sdtm_nca.qualification.checks import Checks
from sdtm_nca.qualification.closed_forms.shape import LITRES, Shape
from sdtm_nca.qualification.closed_forms.studies import LOG_DOWN, SmallStudy, clock, held

_SHAPE, _DOSE, _UNBOUND, _IN_BLOOD = Shape(peak=80, peak_time=2, rate=0.11), 5, 0.08, 0.7
_AREAS = {"AUCLST": _SHAPE.area(24), "AUCIFO": _SHAPE.area(), "AUCTAU": _SHAPE.area(24)}


def recovery_and_binding() -> Iterator[Checks]:
    yield from _recovery()
    for route, codes in (("ORAL", ["CLFUB"]), ("INTRAVENOUS DRIP", ["CLOUB", "CLPUB"])):
        yield from _binding(route, codes)
    yield from _unbound_at_steady_state()


def _recovery() -> Iterator[Checks]:
    """Of 2 MBq, which is 120 million dpm, 30% is in 1,500 mL of urine and 60% in 200 g of faeces."""
    study = SmallStudy()
    study.dose("1", 2, EXDOSU="MBq")
    for specimen, share, size, test, unit in (
        ("URINE", 0.3, 1500, "VOLUME", "mL"),
        ("FECES", 0.6, 200, "WEIGHT", "g"),
    ):
        when = {"PCSPEC": specimen, "PCTPT": "0-24 h", "PCELTM": "", "PCENDTC": clock(24)}
        study.sample("1", {0: share * 120e6 / size}, 0, PCSTRESU=f"dpm/{unit}", **when)
        study.sample("1", {0: size}, 0, PCTESTCD=test, PCTEST=test, PCSTRESU=unit, **when)
    result = study.run({})
    yield from held(result, "faeces", {"RCPCINT PT0H PT24H": 60, "WTPK": 200}, PPSPEC="FECES")
    total = {"RCAMTOT PT0H PT24H": 1.8, "RCPCTOT PT0H PT24H": 90}
    yield from held(result, "all excreta", total, {"RCAMTOT PT0H PT24H": "MBq"}, PPSPEC="URINE")


def _multiple(factor: float) -> dict[float, float]:
    return {time: factor * conc for time, conc in _SHAPE.samples().items()}


def _binding(route: str, clearances: list[str]) -> Iterator[Checks]:
    study = SmallStudy()
    study.dose("1", _DOSE, lasting=0 if route == "ORAL" else _SHAPE.peak_time, EXROUTE=route)
    study.sample("1", _SHAPE.samples())
    study.sample("1", _multiple(_UNBOUND), PCTESTCD="DRUGU", PCTEST="DRUG UNBOUND")
    study.sample("1", _multiple(_IN_BLOOD), PCSPEC="BLOOD")
    urine = {"PCSPEC": "URINE", "PCTPT": "0-24 h", "PCELTM": "", "PCENDTC": clock(24)}
    study.sample("1", {0: 900}, 0, **urine)
    study.sample("1", {0: 1000}, 0, PCTESTCD="VOLUME", PCTEST="Volume", PCSTRESU="mL", **urine)
    result = study.run({"tau": 24, "reference_specimen": "PLASMA", **LOG_DOWN})

    unbound = {f"{code}UB": _UNBOUND * area for code, area in _AREAS.items()}
    unbound |= {"FU": _UNBOUND, "CMAXUB": _UNBOUND * _SHAPE.peak, "AUCIFPUB": unbound["AUCIFOUB"]}
    unbound |= dict.fromkeys(clearances, LITRES * _DOSE / unbound["AUCIFOUB"])
    yield from held(result, f"unbound, {route}", unbound, PPCAT="DRUG", PPSPEC="PLASMA")
    yield from held(result, f"renal, {route}", {"RNCLUB": 900 / unbound["AUCLSTUB"]}, PPSPEC="URINE")
    ratios = dict.fromkeys((f"RS{code}" for code in ("CMAX", *_AREAS)), _IN_BLOOD)
    yield from held(result, f"blood, {route}", ratios, PPSPEC="BLOOD")


def _unbound_at_steady_state() -> Iterator[Checks]:
    """A level concentration of 50 has an area of 50 * 24."""
    plan = {"tau": 24, "steady_state": True, "fraction_unbound": _UNBOUND}
    for route, code in (("ORAL", "CLFTAUUB"), ("INTRAVENOUS DRIP", "CLTAUUB")):
        study = SmallStudy()
        study.dose("1", _DOSE, lasting=1, EXROUTE=route)
        study.sample("1", dict.fromkeys(_SHAPE.samples(), 50))
        yield from held(study.run(plan), "steady state", {code: LITRES * _DOSE / (_UNBOUND * 50 * 24)})
