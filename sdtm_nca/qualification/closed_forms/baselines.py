"""An analyte that the body makes too."""

from collections.abc import Iterator

from sdtm_nca.qualification.checks import Checks
from sdtm_nca.qualification.closed_forms.shape import LITRES, Shape
from sdtm_nca.qualification.closed_forms.studies import LOG_DOWN, SmallStudy, held

_SHAPE, _DOSE = Shape(peak=80, peak_time=2, rate=0.11), 5


def corrected() -> Iterator[Checks]:
    """The dose adds a known curve to a level baseline, and to one that drifts through the day."""
    added = _SHAPE.samples()
    of_dose = {"CMAX": _SHAPE.peak, "LAMZ": _SHAPE.rate, "CLFO": LITRES * _DOSE / _SHAPE.area()}

    level = SmallStudy()
    level.dose("1", _DOSE)
    level.sample("1", {-1: 47}, PCELTM="-PT1H")
    level.sample("1", {time: 50 + conc for time, conc in added.items()} | {0: 53})
    plan = {"baseline": {"method": "mean"}}
    yield from held(level.run(plan | LOG_DOWN), "mean", of_dose | {"BASECONC": 50})
    times, conc = list(added), [53, *(50 + conc for conc in list(added.values())[1:])]
    areas = [(times[n + 1] - times[n]) * (conc[n] + conc[n + 1]) / 2 for n in range(len(times) - 1)]
    measured = {"CMAXUC": 130, "AUCLSTUC": sum(areas), "AUCTAUUC": sum(areas), "AUCINTUC PT0H PT2H": areas[0]}
    yield from held(level.run({**plan, "tau": 24, "partial_areas": [[0, 2]]}), "uncorrected", measured)

    drifting = SmallStudy()
    drifting.dose("1", _DOSE)
    drifting.sample("1", {time: 50 + time for time in times[:-1]}, after=-24)
    drifting.sample("1", {time: 50 + time + conc for time, conc in added.items()} | {0: 74})
    yield from held(
        drifting.run({"baseline": {"method": "time-matched"}, **LOG_DOWN}), "time-matched", of_dose
    )
