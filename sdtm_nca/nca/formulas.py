"""The parameters that follow from the areas, the terminal fit and the dose.

Each has its name here, and a row in mappings/parameters.csv that gives it a code and a dimension.
"""

import numpy as np

from sdtm_nca.nca.acceptance import exceeds
from sdtm_nca.nca.arrays import Floats
from sdtm_nca.nca.corrected_limits import is_near
from sdtm_nca.nca.flags import Flag
from sdtm_nca.nca.inputs import Dosing, Interval, Route
from sdtm_nca.nca.quantity import Quantity, exp, flag_where
from sdtm_nca.nca.reasons import Reason
from sdtm_nca.nca.rules import Convention, Defect

Quantities = dict[str, Quantity]

_PER_DOSE = (
    "cmax",
    "c0",
    "cmin",
    "ctau",
    "cavg",
    "auc_last",
    "auc_all",
    "auc_inf_obs",
    "auc_inf_pred",
    "auc_tau",
)


def derive(measured: Quantities, dosing: Dosing, rules: Convention) -> Quantities:
    """Every parameter, from those that were read off the curve."""
    dose, eliminated = known_dose(dosing), eliminated_dose(dosing, rules)
    q = dict(measured)
    q["tau"] = Quantity.of(dosing.tau, Reason.NO_TAU)
    q["intercept"] = exp(q["log_intercept"])
    q["half_life"] = half_life(q["lambda_z"])
    q["span"] = (q["fit_end"] - q["fit_start"]) / q["half_life"].unflagged()
    q["correlation"] = correlation(q["r_squared"], q["lambda_z"])
    q["clast_pred"] = predicted_clast(q)
    q |= residence_times(q, dosing, rules)
    q |= over_dosing_interval(q, eliminated)
    q |= to_infinity(q, dosing, rules)
    q["v0"] = eliminated / q["c0"]
    return q | {f"{name}_per_dose": q[name] / dose for name in _PER_DOSE}


def known_dose(dosing: Dosing) -> Quantity:
    return Quantity.of(dosing.dose).unless(~(dosing.dose > 0), Reason.NO_DOSE)


def eliminated_dose(dosing: Dosing, rules: Convention) -> Quantity:
    """The dose of a clearance or a volume, which an area that holds a baseline cannot give."""
    return known_dose(dosing).unless(np.full(len(dosing), rules.has_baseline), Reason.BASELINE)


def half_life(lambda_z: Quantity) -> Quantity:
    return float(np.log(2)) / lambda_z


def predicted_clast(q: Quantities) -> Quantity:
    """The terminal line at Tlast."""
    return exp(q["log_intercept"] - q["lambda_z"] * q["tlast"])


def correlation(r_squared: Quantity, lambda_z: Quantity) -> Quantity:
    """Between time and ln(C): the root of R², with the sign of the slope."""
    return r_squared.with_value(-np.sign(lambda_z.value) * np.sqrt(r_squared.value))


def residence_times(q: Quantities, dosing: Dosing, rules: Convention) -> Quantities:
    """AUMC/AUC, to Tlast and to the last sample."""
    return {
        f"mrt_{extent}": less_infusion(q[f"aumc_{extent}"] / q[f"auc_{extent}"], dosing, rules)
        for extent in ("last", "all")
    }


def less_infusion(mrt: Quantity, dosing: Dosing, rules: Convention) -> Quantity:
    """The mean residence time less half the duration of an infusion."""
    if Defect.INFUSION_MRT not in rules.defects:
        duration = np.where(dosing.route == Route.INFUSION, dosing.duration, 0.0)
        mrt = mrt - Quantity.of(duration, Reason.NO_DURATION) / 2
    mrt = mrt.unless(np.full(len(dosing), rules.has_baseline), Reason.BASELINE)
    return mrt.withheld(mrt.value < 0, Reason.NEGATIVE)


def to_infinity(q: Quantities, dosing: Dosing, rules: Convention) -> Quantities:
    """Each comes twice: from the observed Clast (`_obs`), and from the predicted one (`_pred`)."""
    dose, lambda_z, auc_tau = known_dose(dosing), q["lambda_z"], q["auc_tau"]
    tau = Quantity.of(dosing.tau, Reason.NO_TAU)
    tail = q["clast"].value / lambda_z.value
    percent_extrapolated = 100 * tail / (q["auc_last"].value + tail)
    too_far = flag_where(
        exceeds(percent_extrapolated, rules.acceptance.max_percent_extrapolated), Flag.EXTRAPOLATED
    )
    # What earlier doses left is in the area, but not in the dose.
    carried = q["predose"].flags if "predose" in q else 0  # the R functions have no flags
    results: Quantities = {}
    for suffix, clast in (("obs", q["clast"]), ("pred", q["clast_pred"])):
        auc_tail = (clast / lambda_z).flagged(too_far)
        aumc_tail = auc_tail * q["tlast"] + auc_tail / lambda_z
        auc_inf = q["auc_last"] + auc_tail
        aumc_inf = q["aumc_last"] + aumc_tail
        clearance = (dose / auc_inf).flagged(carried)
        mrt_at_steady_state = (q["aumc_tau"] + tau * (auc_inf - auc_tau)) / auc_tau
        mrt = less_infusion(mrt_at_steady_state.where(dosing.steady_state, aumc_inf / auc_inf), dosing, rules)
        results |= {
            f"auc_inf_{suffix}": auc_inf,
            f"aumc_inf_{suffix}": aumc_inf,
            f"auc_extrapolated_{suffix}": 100 * auc_tail / auc_inf,
            f"aumc_extrapolated_{suffix}": 100 * aumc_tail / aumc_inf,
            f"auc_back_extrapolated_{suffix}": 100 * q["auc_back"] / auc_inf,
            f"clearance_{suffix}": clearance,
            f"vz_{suffix}": clearance / lambda_z,
            f"mrt_inf_{suffix}": mrt,
            f"vss_{suffix}": mrt * q["clearance_tau"].where(dosing.steady_state, clearance),
        }
    return results


def clearance_over_interval(q: Quantities, dose: Quantity) -> Quantities:
    clearance = dose / q["auc_tau"]
    return {"clearance_tau": clearance, "vz_tau": clearance / q["lambda_z"]}


def over_dosing_interval(q: Quantities, dose: Quantity) -> Quantities:
    cmax, cmin, ctau, auc_tau, tau = q["cmax_in_tau"], q["cmin"], q["ctau"], q["auc_tau"], q["tau"]
    cavg = auc_tau / tau
    # An imputed Ctau can lie above every sample of the interval.
    fall_to_ctau = (cmax - ctau).withheld(ctau.value > cmax.value, Reason.NEGATIVE)
    return clearance_over_interval(q, dose) | {
        "cavg": cavg,
        "fluctuation": 100 * (cmax - cmin) / cavg,
        "fluctuation_tau": 100 * fall_to_ctau / cavg,
        "swing": (cmax - cmin) / cmin,
        "swing_tau": fall_to_ctau / ctau,
        "peak_trough_ratio": cmax / ctau,
        "accumulation_index": 1 / (1 - exp(-q["lambda_z"] * tau)),
        "auc_tau_extrapolated": 100 * _after_tlast(auc_tau, tau.value, q) / auc_tau,
    }


def over_partial_area(
    auc: Quantity, interval: Interval, q: Quantities, dosing: Dosing, rules: Convention
) -> Quantities:
    """An area that passes Tlast needs λz, even where zeros would close it."""
    if Defect.AREA_PAST_TLAST not in rules.defects:
        unsupported = (interval.end > q["tlast"].value) & np.isnan(q["lambda_z"].reportable)
        unsupported &= ~is_near(q["tlast"].value, interval.end, rules)
        auc = auc.withheld(unsupported, Reason.ENDS_PAST_TLAST)
    auc = auc.withheld(auc.value < 0, Reason.NEGATIVE)
    return {
        "auc_interval": auc,
        "auc_interval_per_dose": auc / known_dose(dosing),
        "cavg_interval": auc / (interval.end - interval.start),
    }


def _after_tlast(auc: Quantity, end: Floats, q: Quantities) -> Quantity:
    """The part of an area from 0 that lies after Tlast."""
    beyond = auc - q["auc_last"]
    return beyond.with_value(np.maximum(beyond.value, 0) * (end > q["tlast"].value))
