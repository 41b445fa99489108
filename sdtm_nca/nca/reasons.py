"""Why a value is not reported."""

from enum import IntEnum
from typing import Self


class Reason(IntEnum):
    """A small number for the arrays, with its sentence. The sentences are ASCII, to fit a transport file."""

    text: str

    def __new__(cls, text: str) -> Self:
        number = len(cls.__members__)
        member = int.__new__(cls, number)
        member._value_ = number
        member.text = text
        return member

    NONE = ""
    NO_RESULTS = "No sample after the dose has a result"
    NOTHING_MEASURABLE = "No concentration after the dose is above the limit of quantitation"
    PEAK_UNTIMED = "The sample with the highest concentration has no time"
    UNTIMED = "The sample has no time"
    BEFORE_DOSE = "The highest concentration is before the dose"
    TOO_FEW_POINTS = "Too few measurable samples in the terminal phase to estimate lambda z"
    NOT_FALLING = "Concentrations do not fall in the terminal phase, so there is no lambda z"
    BEST_FIT_RISES = "The best terminal fit rises, so there is no lambda z"
    FIT_REFUSED = "The terminal fit is refused in the analysis plan"
    TWO_POINTS = "Adjusted R squared needs at least 3 samples in the fit"
    NO_START = "No concentration at the time of the dose, and none can be imputed"
    EARLY_TROUGH = (
        "The predose sample was early, and there is no lambda z to carry it to the time of the dose"
    )
    NO_LIMIT = "No concentration at a limit of the interval, and none can be imputed"
    ENDS_PAST_TLAST = "The interval ends after the last measurable concentration, and there is no lambda z"
    STARTS_PAST_TLAST = "The interval starts after the last measurable concentration"
    ONE_POINT = "The curve has only one point"
    NO_DOSE = "The dose is not known"
    NO_DURATION = "The duration of the infusion is not known"
    NO_TAU = "The dosing interval is not known"
    EMPTY_INTERVAL = "No sample in the dosing interval has a result"
    NO_END_OF_INFUSION = "No sample with a result at the end of the infusion"
    NO_RISE = "The concentration never rises"
    NOT_A_BOLUS = "The dose is not a bolus"
    TROUGHS_ONLY = "No concentration between the two ends of the dosing interval"
    STOPS_EARLY = "Sampling stops in the first third of the dosing interval"
    NO_TROUGH = "No sample with a result at the end of the dosing interval"
    NO_TROUGHS = "No sample with a result at either end of the dosing interval"
    BASELINE = "The body makes the analyte, and no baseline is subtracted"
    NO_THRESHOLD = "There is no threshold in the unit of the concentrations"
    THRESHOLD_UNDER_LLOQ = "The threshold is below the limit of quantitation"
    NEGATIVE = "The formula gives a negative value"
    DIVISION_BY_ZERO = "The formula divides by zero"
