"""Amounts recovered, the excretion rate and renal clearance."""

from collections.abc import Iterator
from math import log

from sdtm_nca.qualification.checks import Checks
from sdtm_nca.qualification.closed_forms.shape import LITRES, Shape, observed_and_predicted
from sdtm_nca.qualification.closed_forms.studies import LOG_DOWN, SmallStudy, Values, clock, held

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
