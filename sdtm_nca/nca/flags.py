"""Why a value that is reported is weakly supported."""

from dataclasses import asdict
from enum import IntFlag, auto

import numpy as np
from numpy.typing import NDArray

from sdtm_nca.nca.rules import Acceptance

Flags = NDArray[np.int32]


class Flag(IntFlag):
    POOR_FIT = auto()
    SHORT_SPAN = auto()
    TAIL_MISSED = auto()
    EXTRAPOLATED = auto()
    PREDOSE = auto()
    PEAK_MISSED = auto()
    STARTS_AFTER_PEAK = auto()
    ENDS_BEFORE_PEAK = auto()
    LONG_GAP = auto()
    OVERSTATED = auto()
    TROUGH_OFF_TIME = auto()
    TROUGH_RISES = auto()
    ENDS_ABOVE_THRESHOLD = auto()
    # The engine does not set these: they come from the records, or from another profile.
    ABOVE_LIMIT = auto()
    ROUTE_UNKNOWN = auto()
    COLLECTION_GAPS = auto()
    DIVISOR = auto()


# These can come with the design, the method or the drug, and befall complete profiles alike. To leave such
# values out of a
# summary would bias it, so they only mark a value.
ONLY_MARKS = Flag.SHORT_SPAN | Flag.OVERSTATED | Flag.TROUGH_RISES
OF_THE_FIT = Flag.POOR_FIT | Flag.SHORT_SPAN | Flag.TAIL_MISSED
# As a plan spells them.
FLAG_NAMES = {name.lower().replace("_", "-"): flag for name, flag in Flag.__members__.items()}

# In ASCII, to fit a transport file.
_SENTENCES = {
    Flag.POOR_FIT: "Adjusted R2 is under {min_adjusted_r_squared:g}",
    Flag.SHORT_SPAN: "The fit spans under {min_span:g} half-lives",
    Flag.TAIL_MISSED: "Samples of the terminal phase are missing",
    Flag.EXTRAPOLATED: "Over {max_percent_extrapolated:g}% of the area is extrapolated",
    Flag.PREDOSE: "The predose concentration is over {max_predose_percent_of_cmax:g}% of Cmax",
    Flag.PEAK_MISSED: "Samples around the peak are missing",
    Flag.STARTS_AFTER_PEAK: "Sampling may have started after the peak",
    Flag.ENDS_BEFORE_PEAK: "Sampling may have ended before the peak",
    Flag.LONG_GAP: "Over {max_percent_bridged:g}% of the area bridges a long gap",
    Flag.OVERSTATED: "Linear trapezoids across long gaps add over {max_percent_overstated:g}% of the area",
    Flag.TROUGH_OFF_TIME: "The trough was not drawn at the end of the interval",
    Flag.TROUGH_RISES: "The trough rises as if it was drawn after the next dose",
    Flag.ENDS_ABOVE_THRESHOLD: "The last sample is still above the threshold",
    Flag.ABOVE_LIMIT: "A concentration is above the upper limit of quantitation",
    Flag.ROUTE_UNKNOWN: "The route or the length of the dose is not known",
    Flag.COLLECTION_GAPS: "The collections leave gaps",
    Flag.DIVISOR: "The value that it is divided by is flagged",
}


def flags_in_words(flags: int, limits: Acceptance) -> str:
    return "; ".join(_SENTENCES[flag].format(**asdict(limits)) for flag in Flag(flags))
