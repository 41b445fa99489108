"""What ICH M13A wants reported beside a comparison. None of it excludes a value."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sdtm_nca.inferences.arrangement import first_dose_dates
from sdtm_nca.inferences.comparisons import Compared
from sdtm_nca.inferences.values import Topic, ValueFinder
from sdtm_nca.nca import Bools, Floats, Ints, Route
from sdtm_nca.rows import by_group, count_in_group, group_numbers, known, occurring, only, per_group
from sdtm_nca.statistics import Design, TreatmentRatio
from sdtm_nca.study import Notes, examples
from sdtm_nca.terms import Dimension

LEAST_COVERAGE, MOST_UNCOVERED, LOW_EXPOSURE = 80, 20, 5  # percent
FEWEST_SUBJECTS = 12
COVERAGE = f"AUClast is under {LEAST_COVERAGE}% of AUCinf"
FIRST_POINT = "Cmax is at the first sample after the dose"
LOW_AREA = f"The AUC is under {LOW_EXPOSURE}% of the others' geometric mean"
FEW_SUBJECTS = f"Fewer than {FEWEST_SUBJECTS} subjects are evaluable"


@dataclass(frozen=True)
class Finding:
    """One check of the profiles of one comparison."""

    number: int  # of the comparison
    topic: Topic
    check: str
    result: str
    profiles: Ints  # those of which the check holds
    is_finding: bool


def guideline_findings(finder: ValueFinder, comparisons: list[Compared], notes: Notes) -> list[Finding]:
    strata: dict[object, list[Compared]] = {}
    for each in comparisons:
        if isinstance(each.result, TreatmentRatio):
            strata.setdefault((each.number, each.values.profile.tobytes()), []).append(each)
    findings = [finding for alike in strata.values() for finding in _checks(finder, alike)]
    _warn(findings, len(finder.estimates.data), notes)
    _check_groups(finder, comparisons, notes)
    return findings


def _checks(finder: ValueFinder, compared: list[Compared]) -> Iterator[Finding]:
    first = compared[0]
    data, profiles = finder.estimates.data, first.values.profile
    names = [name for each in compared for name in (each.result.test, each.result.reference)]
    evaluable = np.isin(first.level_of, names) & (finder.estimates.analysed.visits[profiles] == "")

    def finding(check: str, holds: Bools, among: Bools, above_percent: float = 0) -> Finding:
        count, total = int((holds & among).sum()), int(among.sum())
        percent = 100 * count / max(total, 1)
        result = f"{count} of {total} profiles ({percent:.1f}%)"
        return Finding(
            first.number, first.topic, check, result, profiles[holds & among], percent > above_percent
        )

    if any(each.topic.parameter.code == "AUCLST" for each in compared):
        for _, extrapolated in finder.values(profiles, ["AUCPEO"]):
            uncovered = extrapolated.value > 100 - LEAST_COVERAGE
            yield finding(COVERAGE, uncovered, evaluable & known(extrapolated.value), MOST_UNCOVERED)
    if (absorbed := evaluable & (data.profiles.route[profiles] == Route.EXTRAVASCULAR)).any():
        yield finding(FIRST_POINT, _peaks_at_first_sample(finder)[profiles], absorbed)
    for area in [each for each in compared if each.topic.parameter.dimension is Dimension.AUC][:1]:
        values = only(evaluable, area.values.value)
        yield finding(LOW_AREA, 100 * values < LOW_EXPOSURE * _mean_of_others(values, area), evaluable)
    fewest = min(
        _evaluable_subjects(each)
        for each in compared
        if each.topic.parameter.code != "AUCIFO" or each is first
    )
    few = fewest < FEWEST_SUBJECTS
    result = f"{fewest} subjects" + " in the smaller group" * (first.result.design is Design.PARALLEL)
    yield Finding(first.number, first.topic, FEW_SUBJECTS, result, profiles[evaluable & few], few)


def _peaks_at_first_sample(finder: ValueFinder) -> Bools:
    estimates = finder.estimates
    samples, peak = estimates.data.samples, estimates.solution.quantities
    after_dose = only(samples.has_result & ~samples.predose & (samples.time > 0), samples.time)
    first = by_group(after_dose, samples.profile, len(estimates.data), "min")
    return np.asarray((peak["tmax"].reportable <= first * (1 + 1e-9)) & (peak["cmax"].reportable > 0))


def _mean_of_others(values: Floats, compared: Compared) -> Floats:
    """For each value, the geometric mean of the treatment's values without those of its subject."""
    logarithm, treatment = np.log(only(values > 0, values)), group_numbers(compared.level_of)
    own = group_numbers(treatment, compared.values.subject)
    count = count_in_group(values > 0, treatment) - count_in_group(values > 0, own)
    total = per_group(logarithm, treatment, "sum") - per_group(logarithm, own, "sum")
    return np.exp(total / only(count > 0, count))


def _evaluable_subjects(compared: Compared) -> int:
    """Those with both treatments, or those of the smaller of two parallel groups."""
    has_value, result = compared.values.usable > 0, compared.result
    test, reference = (
        set(compared.values.subject[has_value & (compared.level_of == name)])
        for name in (result.test, result.reference)
    )
    return min(len(test), len(reference)) if result.design is Design.PARALLEL else len(test & reference)


def _warn(findings: list[Finding], count: int, notes: Notes) -> None:
    def found(check: str) -> tuple[Bools, str]:
        own = [each for each in findings if each.check == check and each.is_finding]
        where = occurring(np.concatenate([np.empty(0, np.intp), *(each.profiles for each in own)]), count)
        results = "; ".join(f"{each.topic.analyte}, {each.result}" for each in own[:3])
        return where, f"{check}: {results}. Nobody was left out for it."

    notes.warn(
        "guideline-coverage",
        *found(COVERAGE),
        "Discuss it in the report. For a long half-life, use AUC(0-72): partial_areas = [[0, 72]].",
    )
    notes.warn(
        "guideline-first-point",
        *found(FIRST_POINT),
        "Discuss in the report whether the true peak was missed.",
    )
    notes.warn(
        "guideline-low-exposure",
        *found(LOW_AREA),
        "If the protocol excludes such a period, leave it out with an [[override]].",
    )
    notes.warn("guideline-few-subjects", *found(FEW_SUBJECTS), "A pivotal study needs more subjects.")


def _check_groups(finder: ValueFinder, comparisons: list[Compared], notes: Notes) -> None:
    data = finder.estimates.data
    ungrouped = [
        each.values.profile
        for each in comparisons
        if not each.setting.group and each.result.design is not Design.PARALLEL
    ]
    where = occurring(np.concatenate([np.empty(0, np.intp), *ungrouped]), len(data))
    dates = first_dose_dates(data)
    notes.warn(
        "guideline-groups",
        where & (len(set(dates[where]) - {""}) > 1),
        f"The subjects had their first dose on different days ({examples(sorted(set(dates[where])))}), and "
        "the model has no groups.",
        "If they were dosed in groups, name the variable under [[comparison]], or write group = "
        '"first-dose-date".',
    )
