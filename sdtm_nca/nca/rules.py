"""The choices in which NCA tools differ, each named for what it does."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Self


class AucMethod(StrEnum):
    LINEAR = "linear"
    LINEAR_LOG_DOWN = "linear-log-down"
    LOG_AFTER_TMAX = "log-after-tmax"


class Substitute(StrEnum):
    """What a BLQ sample becomes. The `then` forms treat the first of a run apart from the rest."""

    ZERO = "zero"
    MISSING = "missing"
    HALF_LLOQ = "half-lloq"
    HALF_LLOQ_THEN_MISSING = "half-lloq-then-missing"
    HALF_LLOQ_THEN_ZERO = "half-lloq-then-zero"


@dataclass(frozen=True)
class BlqRule:
    """The substitute by position, relative to the first and last measurable concentration."""

    before_first: Substitute
    between: Substitute
    after_last: Substitute
    after_tmax: Substitute | None = None  # takes precedence over `between` and `after_last`

    @property
    def needs_lloq(self) -> bool:
        used = {self.before_first, self.between, self.after_last, self.after_tmax}
        return not used <= {Substitute.ZERO, Substitute.MISSING, None}


NUMBERED_BLQ_RULES = {
    number: BlqRule(before_first=Substitute.ZERO, between=later, after_last=later)
    for number, later in {
        1: Substitute.MISSING,
        2: Substitute.ZERO,
        3: Substitute.HALF_LLOQ_THEN_MISSING,
        4: Substitute.HALF_LLOQ_THEN_ZERO,
    }.items()
}


class Start(StrEnum):
    """The earliest sample that the terminal fit may use."""

    AT_TMAX = "at-tmax"
    AFTER_TMAX = "after-tmax"
    AFTER_TMAX_UNLESS_BOLUS = "after-tmax-unless-bolus"


@dataclass(frozen=True)
class TerminalRule:
    start: Start
    tolerance: float  # the longest window this close to the best adjusted R² wins
    min_points: int = 3
    after_infusion: bool = False  # use only samples after the end of an infusion
    peak_among_included: bool = False  # look for the peak after dropping excluded samples
    rising_sets_best: bool = False  # a rising window cannot win, but can hold the best adjusted R²


class Boundaries(StrEnum):
    """How an area gets a concentration at its limits."""

    CORRECT = "correct"  # the sample planned for the limit is moved there, or imputed
    INTERPOLATE = "interpolate"  # the limit is read off the curve of actual times
    INTERPOLATE_TO_TLAST = "interpolate-to-tlast"  # the same; after Tlast it decays from the sample before it


class Predose(StrEnum):
    """The concentration at time 0 of a single dose that is not a bolus."""

    ZERO = "zero"
    KEEP = "keep"  # as measured, and 0 where there is none
    ENDOGENOUS = "endogenous"  # as measured, and never assumed


class MissingTrough(StrEnum):
    """What stands for a missing predose concentration after repeated doses."""

    CTAU = "ctau"  # at steady state
    CMIN = "cmin"  # at steady state
    ZERO = "zero"
    MISSING = "missing"


class Lag(StrEnum):
    BEFORE_FIRST_MEASURABLE = "before-first-measurable"
    BEFORE_FIRST_RISE = "before-first-rise"


class Defect(StrEnum):
    """A fault of another tool that can be reproduced on request; docs/conventions.md describes each."""

    RISING_SLOPE = "rising_slope"
    INFUSION_MRT = "infusion_mrt"
    BACK_EXTRAPOLATED_AREA = "back_extrapolated_area"
    BOLUS_C0 = "bolus_c0"
    BACKWARD_EXTRAPOLATION = "backward_extrapolation"
    PREDOSE_PEAK = "predose_peak"
    PREDOSE_NEIGHBOUR = "predose_neighbour"
    BLQ_READING = "blq_reading"
    AREA_PAST_TLAST = "area_past_tlast"
    LINEAR_TAIL = "linear_tail"
    PREDOSE_CLOSES_INTERVAL = "predose_closes_interval"
    CTAU_FROM_CURVE = "ctau_from_curve"
    INTERVAL_FROM_EARLY_SAMPLES = "interval_from_early_samples"
    EARLY_TROUGH_LOST = "early_trough_lost"
    PEAK_COUNTS_IN_FIT = "peak_counts_in_fit"
    FIT_DURING_INFUSION = "fit_during_infusion"
    OTHER_DOSE_SAMPLE = "other_dose_sample"
    UNCORRECTED_BASELINE = "uncorrected_baseline"
    ZERO_FOR_TROUGH = "zero_for_trough"
    LOG_SEGMENT_TO_ZERO = "log_segment_to_zero"
    LAG_TIME = "lag_time"
    BOLUS_SAMPLE_AT_ZERO = "bolus_sample_at_zero"
    BOLUS_ZERO_AT_DOSE = "bolus_zero_at_dose"
    BOLUS_AREA_WITHOUT_C0 = "bolus_area_without_c0"
    LOG_FROM_C0 = "log_from_c0"
    ZEROS_CLOSE_NO_AREA = "zeros_close_no_area"
    FIT_WITHIN_INTERVAL = "fit_within_interval"
    INTERVAL_CUT_AT_TAU = "interval_cut_at_tau"
    AVERAGE_FROM_AUCLAST = "average_from_auclast"


@dataclass(frozen=True)
class Acceptance:
    """The limits past which a value is flagged. None switches one off."""

    min_adjusted_r_squared: float | None = 0.8
    min_span: float | None = 2.0
    max_percent_extrapolated: float | None = 20.0
    max_predose_percent_of_cmax: float | None = 5.0
    max_percent_bridged: float | None = 20.0
    max_percent_overstated: float | None = 15.0
    max_percent_trough_shift: float | None = 10.0
    missing_samples: bool = True  # flag where the samples may have missed the peak or the terminal phase


@dataclass(frozen=True)
class Convention:
    """A complete set of rule choices."""

    auc_method: AucMethod
    blq: BlqRule
    terminal: TerminalRule
    boundaries: Boundaries
    predose: Predose
    missing_trough: MissingTrough
    lag: Lag = Lag.BEFORE_FIRST_MEASURABLE
    all_blq_is_zero: bool = True  # in a profile with nothing measurable
    zero_is_blq: bool = False
    observed_c0: bool = True  # a positive sample at the time of a single bolus is C0
    peak_within_tau: bool = False  # at steady state
    acceptance: Acceptance = field(default_factory=Acceptance)
    known_defects: frozenset[Defect] = frozenset()  # those of the tool
    defects: frozenset[Defect] = frozenset()  # those switched on

    @property
    def has_baseline(self) -> bool:
        """Whether the concentrations hold the body's own, so that they say nothing of elimination."""
        return self.predose is Predose.ENDOGENOUS and Defect.UNCORRECTED_BASELINE not in self.defects

    def exact(self) -> Self:
        """The same rules, with every defect of the tool switched on."""
        return replace(self, defects=self.known_defects)
