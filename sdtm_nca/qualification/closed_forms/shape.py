"""A curve that rises in a straight line and falls as one exponential, with its parameters in closed form.

Linear-up, log-down trapezoids integrate it exactly, wherever the fall is sampled.
"""

from dataclasses import dataclass
from math import exp, log

from sdtm_nca.qualification.closed_forms.studies import Values

# A dose in mg over an area in h*ng/mL, as L/h.
LITRES = 1000


@dataclass(frozen=True)
class Shape:
    peak: float
    peak_time: float  # 0 for a bolus
    rate: float
    times: tuple[float, ...] = (3, 4, 6, 8, 12, 24)  # of the samples after the peak
    lag: float = 0
    start: float = 0  # the concentration until the rise

    @property
    def end(self) -> float:
        return self.times[-1]

    def at(self, time: float) -> float:
        """From the peak on."""
        return self.peak * exp(-self.rate * (time - self.peak_time))

    def samples(self) -> dict[float, float]:
        rise = {0: self.start, self.lag: self.start, self.peak_time: self.peak} if self.peak_time else {}
        return rise | {time: self.at(time) for time in self.times}

    def area(self, until: float | None = None) -> float:
        """From 0; to infinity unless a time is given."""
        rise = (self.peak_time - self.lag) * (self.start + self.peak) / 2
        return rise + (self.peak - (0 if until is None else self.at(until))) / self.rate

    def moment(self, until: float | None = None) -> float:
        """The rise is one linear trapezoid of t·C, as the method defines it."""

        def beyond(time: float) -> float:
            return self.at(time) * (time + 1 / self.rate) / self.rate

        rise = (self.peak_time - self.lag) * self.peak_time * self.peak / 2
        return rise + beyond(self.peak_time) - (0 if until is None else beyond(until))

    def terminal_fit(self, *, with_peak: bool) -> Values:
        """Every window fits perfectly, so the longest wins."""
        used = [time for time in self.samples() if time >= self.peak_time][0 if with_peak else 1 :]
        half_life = log(2) / self.rate
        return {
            "LAMZ": self.rate,
            "LAMZHL": half_life,
            "LAMZNPT": len(used),
            "LAMZLL": used[0],
            "LAMZUL": self.end,
            "LAMZSPN": (self.end - used[0]) / half_life,
            "LAMZICPT": self.at(0),
            "LAMZB0": log(self.at(0)),
            "R2": 1,
            "R2ADJ": 1,
            "CORRXY": -1,
        }

    def exposure(self, dose: float) -> Values:
        tmax = self.peak_time or self.times[0]
        last = self.area(self.end)
        values = per_dose({"CMAX": self.at(tmax), "AUCLST": last, "AUCALL": last}, dose)
        values |= {"TMAX": tmax, "TLST": self.end, "CLST": self.at(self.end), "CLSTP": self.at(self.end)}
        values |= {"AUMCLST": self.moment(self.end), "AUMCALL": self.moment(self.end)}
        values |= per_dose(observed_and_predicted({"AUCIF": self.area()}), dose)
        return values | observed_and_predicted(
            {
                "AUMCIF": self.moment(),
                "AUCPE": 100 * (1 - last / self.area()),
                "AUMCPE": 100 * (1 - self.moment(self.end) / self.moment()),
            }
        )


def per_dose(values: Values, dose: float) -> Values:
    return values | {f"{code}D": value / dose for code, value in values.items()}


def observed_and_predicted(values: Values) -> Values:
    """On an exact exponential the two are the same."""
    return {stem + form: value for stem, value in values.items() for form in "OP"}
