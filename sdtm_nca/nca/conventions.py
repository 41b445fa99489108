"""The rule choices of four tools."""

from dataclasses import replace

from sdtm_nca.nca.rules import (
    NUMBERED_BLQ_RULES,
    AucMethod,
    BlqRule,
    Boundaries,
    Convention,
    Defect,
    Lag,
    MissingTrough,
    Predose,
    Start,
    Substitute,
    TerminalRule,
)

# No tool asks whether the samples can bear out what it is told to compute.
_OF_EVERY_TOOL = frozenset(
    {Defect.INTERVAL_FROM_EARLY_SAMPLES, Defect.OTHER_DOSE_SAMPLE, Defect.UNCORRECTED_BASELINE}
)

QPNCA = Convention(
    auc_method=AucMethod.LINEAR,
    blq=NUMBERED_BLQ_RULES[1],
    terminal=TerminalRule(start=Start.AT_TMAX, tolerance=0.0, peak_among_included=True),
    boundaries=Boundaries.CORRECT,
    predose=Predose.ZERO,
    missing_trough=MissingTrough.CTAU,
    all_blq_is_zero=False,
    observed_c0=False,
    known_defects=_OF_EVERY_TOOL.union(
        {
            Defect.RISING_SLOPE,
            Defect.INFUSION_MRT,
            Defect.BACK_EXTRAPOLATED_AREA,
            Defect.BOLUS_C0,
            Defect.BACKWARD_EXTRAPOLATION,
            Defect.PREDOSE_PEAK,
            Defect.PREDOSE_NEIGHBOUR,
            Defect.BLQ_READING,
            Defect.AREA_PAST_TLAST,
            Defect.LINEAR_TAIL,
            Defect.PREDOSE_CLOSES_INTERVAL,
            Defect.CTAU_FROM_CURVE,
            Defect.EARLY_TROUGH_LOST,
            Defect.PEAK_COUNTS_IN_FIT,
            Defect.FIT_DURING_INFUSION,
        }
    ),
)

PKR = Convention(
    auc_method=AucMethod.LINEAR,
    blq=NUMBERED_BLQ_RULES[2],
    terminal=TerminalRule(start=Start.AFTER_TMAX_UNLESS_BOLUS, tolerance=1e-4),
    boundaries=Boundaries.INTERPOLATE,
    predose=Predose.KEEP,
    missing_trough=MissingTrough.MISSING,
    known_defects=_OF_EVERY_TOOL
    | {
        Defect.LOG_SEGMENT_TO_ZERO,
        Defect.LAG_TIME,
        Defect.BOLUS_SAMPLE_AT_ZERO,
        Defect.FIT_DURING_INFUSION,
        Defect.ZERO_FOR_TROUGH,
        Defect.ZEROS_CLOSE_NO_AREA,
    },
)

WINNONLIN = replace(
    PKR,
    missing_trough=MissingTrough.CMIN,
    peak_within_tau=True,
    known_defects=_OF_EVERY_TOOL
    | {Defect.BOLUS_ZERO_AT_DOSE, Defect.CTAU_FROM_CURVE, Defect.FIT_DURING_INFUSION},
)

PKNCA = Convention(
    auc_method=AucMethod.LINEAR_LOG_DOWN,
    blq=BlqRule(before_first=Substitute.ZERO, between=Substitute.MISSING, after_last=Substitute.ZERO),
    terminal=TerminalRule(start=Start.AFTER_TMAX, tolerance=1e-4, after_infusion=True, rising_sets_best=True),
    boundaries=Boundaries.INTERPOLATE_TO_TLAST,
    predose=Predose.KEEP,
    missing_trough=MissingTrough.MISSING,
    lag=Lag.BEFORE_FIRST_RISE,
    zero_is_blq=True,
    known_defects=_OF_EVERY_TOOL
    | {
        Defect.BOLUS_AREA_WITHOUT_C0,
        Defect.LOG_FROM_C0,
        Defect.PEAK_COUNTS_IN_FIT,
        Defect.FIT_WITHIN_INTERVAL,
        Defect.INTERVAL_CUT_AT_TAU,
        Defect.AVERAGE_FROM_AUCLAST,
    },
)

CONVENTIONS = {"qpnca": QPNCA, "pkr": PKR, "winnonlin": WINNONLIN, "pknca": PKNCA}
