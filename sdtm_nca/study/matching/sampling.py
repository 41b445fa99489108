"""The samples that have found their dose, with all that was read of both."""

from dataclasses import dataclass

from sdtm_nca.nca import Floats, Ints
from sdtm_nca.study.dosing.administrations import Doses
from sdtm_nca.study.dosing.exposure import Exposure
from sdtm_nca.study.matching.draws import Draws
from sdtm_nca.study.rows import by_group
from sdtm_nca.study.times.clocks import Clock
from sdtm_nca.study.times.schedule import Schedule


@dataclass(frozen=True)
class Sampling:
    profile: Ints  # these four are of each sample
    draws: Draws
    schedule: Schedule
    reference: Clock
    doses: Doses  # these two are of each profile
    exposure: Exposure

    def median(self, values: Floats) -> Floats:
        return by_group(values, self.profile, len(self.doses), "median")
