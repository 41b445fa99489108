"""The comparisons that the plan asks for: which values each sets against which, and by what model."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sdtm_nca.estimates import dose_factor
from sdtm_nca.inferences.arrangement import Arrangement, arrange
from sdtm_nca.inferences.values import Analysed, Topic, ValueFinder, each_stratum
from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools, Ints
from sdtm_nca.plan import Comparison, Plan
from sdtm_nca.rows import Texts, occurring, only
from sdtm_nca.statistics import (
    Method,
    Observations,
    Scaling,
    TreatmentRatio,
    TreatmentShift,
    treatment_ratio,
    treatment_shift,
)
from sdtm_nca.study import UNEVEN_SHARE, Notes, examples
from sdtm_nca.terms import Dimension, Parameter

STANDS_IN = (0.0, 72.0)  # under the guideline, the area over these hours replaces AUClast
_FOLLOWS_DOSE = (Dimension.CONC, Dimension.AUC, Dimension.AUMC, Dimension.AMOUNT, Dimension.AMOUNT_PER_TIME)
_SCALED = {Scaling.EMA: Dimension.CONC, Scaling.GCC: Dimension.CONC, Scaling.HEALTH_CANADA: Dimension.AUC}


@dataclass(frozen=True)
class Compared:
    """One test against the reference, for one parameter."""

    number: int  # of the plan's comparison, from 1
    setting: Comparison
    topic: Topic
    values: Analysed
    level_of: Texts  # the treatment, period or covariate of each value
    period: Texts
    sequence: Texts
    group: Texts
    result: TreatmentRatio | TreatmentShift

    @property
    def left_out(self) -> Texts:
        return self.values.reasons(self.result.selection)


def compare(finder: ValueFinder, plan: Plan, notes: Notes) -> list[Compared]:
    compared = []
    for number, setting in enumerate(plan.comparison, 1):
        arrangement = arrange(finder, setting, f"the plan, comparison {number}")
        own = [
            each
            for profiles in each_stratum(arrangement.stratum, arrangement.takes_part)
            for each in _in_stratum(finder, number, setting, arrangement, profiles, plan)
        ]
        _check(own, number, setting, finder, notes)
        compared += own
    return compared


def _in_stratum(
    finder: ValueFinder, number: int, setting: Comparison, arranged: Arrangement, profiles: Ints, plan: Plan
) -> Iterator[Compared]:
    here = arranged.take(profiles)
    if not here.is_reference.any():
        return
    reference = here.level[here.is_reference][0]
    tests = list(dict.fromkeys(here.level[here.is_test][np.argsort(here.order[here.is_test])]))
    codes = setting.parameters or [*finder.exposure_codes(profiles), "AUCINT", "TMAX"]
    found = list(finder.values(profiles, codes, here.within[0]))
    if plan.guideline and not setting.parameters and any((t.start, t.end) == STANDS_IN for t, _ in found):
        found = [each for each in found if each[0].parameter.code not in ("AUCLST", "AUCIFO")]
    for test in tests:
        for topic, values in found:
            if setting.dose_normalised and topic.parameter.dimension in _FOLLOWS_DOSE:
                topic, values = _per_dose(finder, topic, values, profiles[here.is_reference][0])
            values = values.withheld(here.lacks_group, f"The subject has no {setting.group}")
            study = Observations.of(
                values.usable, values.subject, here.level, here.period, here.sequence, here.group
            )
            result = _fitted(study, test, reference, topic.parameter, setting)
            yield Compared(
                number, setting, topic, values, here.level, here.period, here.sequence, here.group, result
            )


def _per_dose(finder: ValueFinder, topic: Topic, values: Analysed, reference: int) -> tuple[Topic, Analysed]:
    data = finder.estimates.data
    dose = data.profiles.dose[values.profile] * dose_factor(
        data, values.profile, np.full(len(values), reference)
    )
    values = replace(values, value=values.value / only(dose > 0, dose))
    unit = f"{topic.unit}/{data.profiles.dose_unit[reference]}" if topic.unit else "per dose"
    return replace(topic, unit=unit), values.withheld(
        ~(dose > 0), "The dose is not known in the reference's unit"
    )


def _fitted(
    study: Observations, test: str, reference: str, parameter: Parameter, setting: Comparison
) -> TreatmentRatio | TreatmentShift:
    if parameter.is_sampling_time:
        return treatment_shift(study, test, reference, level=setting.level)
    method = Method(setting.method) if setting.method else None
    scaling = Scaling(setting.scaling) if setting.scaling else None
    if scaling and _SCALED.get(scaling, parameter.dimension) is not parameter.dimension:
        # The agency's model holds for the parameters whose limits it does not widen too.
        method, scaling = method or (Method.MIXED if scaling is Scaling.HEALTH_CANADA else None), None
    limits = (100 * setting.limits[0], 100 * setting.limits[1]) if setting.limits else None
    return treatment_ratio(
        study, test, reference, method=method, scaling=scaling, level=setting.level, within=limits
    )


def _check(
    compared: list[Compared], number: int, setting: Comparison, finder: ValueFinder, notes: Notes
) -> None:
    if not compared:
        raise InputError(
            "comparison-empty",
            f"the plan, comparison {number}",
            "The reference and a test have none of the parameters for the same analyte and kind of dose.",
            'Check the parameters. To compare a first dose with a later one, write by = "day".',
        )
    data = finder.estimates.data

    def among(chosen: list[Compared]) -> Bools:
        own = [
            each.values.profile[np.isin(each.level_of, [each.result.test, each.result.reference])]
            for each in chosen
        ]
        return occurring(np.concatenate([np.empty(0, np.intp), *own]), len(data))

    failed = [each for each in compared if each.result.failure]
    notes.warn(
        "comparison-not-estimable",
        among(failed),
        f"Comparison {number} has no result for {examples([each.topic.code for each in failed])}. "
        + (failed[0].result.failure or "" if failed else ""),
        "comparisons.csv has the reason for each, and lists the values that were left out.",
    )
    unequal = [each for each in compared if not setting.dose_normalised and has_unequal_doses(each, finder)]
    notes.warn(
        "comparison-unequal-doses",
        among(unequal),
        f"In comparison {number} the doses are not alike: {examples(data.dose_level[among(unequal)], 4)}. "
        "Compared the values as they are.",
        "To compare them per dose, write dose_normalised = true under that [[comparison]].",
    )


def has_unequal_doses(compared: Compared, finder: ValueFinder) -> bool:
    """Whether test and reference differ in their typical dose, for a parameter that follows the dose."""
    data, profiles = finder.estimates.data, compared.values.profile
    dose = data.profiles.dose[profiles] * dose_factor(data, profiles, np.full(len(profiles), profiles[0]))
    test, reference = (
        np.median(dose[compared.level_of == name])
        for name in (compared.result.test, compared.result.reference)
    )
    by_body = any(" to " in level for level in set(data.dose_level[profiles]))
    unlike = not np.isclose(test, reference, rtol=UNEVEN_SHARE if by_body else 1e-6)
    return (
        unlike
        and compared.topic.parameter.dimension in _FOLLOWS_DOSE
        and len(set(data.dose_level[profiles])) > 1
    )
