"""The report's section on methods, written from the plan as it was applied."""

from collections.abc import Iterator

from sdtm_nca._version import __version__
from sdtm_nca.cdisc import method_paragraphs
from sdtm_nca.plan import DEFAULT_CONVENTION
from sdtm_nca.report.design import design_lines
from sdtm_nca.report.displays.cells import sentence
from sdtm_nca.report.displays.source import Source
from sdtm_nca.report.displays.summaries import BLQ_RULE
from sdtm_nca.statistics import TreatmentRatio


def methods(source: Source) -> dict[str, list[str]]:
    """Paragraphs by their headings."""
    run = source.run
    convention = run.plan.convention or DEFAULT_CONVENTION
    software = (
        f"Parameters were derived by non-compartmental analysis with sdtm-nca {__version__}, under its "
        f"{convention} convention" + (", in exact mode." if run.plan.exact else ".")
    )
    sections = {
        "Design": [
            sentence(line[:1].upper() + line[1:] if heading == "Design" else f"{heading}: {line}")
            for heading, line in design_lines(run.estimates.data)
        ],
        "Non-compartmental analysis": [software, *method_paragraphs(run.submission)],
        "Summary statistics": list(_summaries(source)),
        "Statistical analyses": list(dict.fromkeys(_analyses(source))),
    }
    return {heading: paragraphs for heading, paragraphs in sections.items() if paragraphs}


def _summaries(source: Source) -> Iterator[str]:
    plan = source.run.plan
    by = ", ".join(["analyte", "specimen", "treatment", *source.run.estimates.covariates.group_by])
    yield f"Population: {source.population}. Results are summarised by {by} and day."
    excludes = plan.summary.exclude_flagged
    if excludes is None and not plan.guideline:
        yield "A flagged value is left out of the statistics, unless its flag only marks it."
    else:
        yield f"Flagged values are {'left out of' if excludes else 'kept in'} the statistics."
    if plan.guideline:
        vomiting = (
            f"within {plan.vomiting_within:g} h" if plan.vomiting_within else "within twice the median Tmax"
        )
        yield (
            "As ICH M13A asks, a period is left out if the concentration before a single dose is over its "
            "limit"
            + (
                "."
                if plan.vomiting_within is False
                else f", or if the subject vomited {vomiting} of an oral dose."
            )
        )
    yield BLQ_RULE
    yield (
        "The geometric CV is 100·√(exp(s²) − 1), where s is the SD of the logarithms. "
        "Statistics are computed "
        f"from unrounded values and shown to {source.digits} significant figures; "
        "a CV has one decimal, and a "
        "ratio in percent has two. Halves are rounded away from zero."
    )


def _analyses(source: Source) -> Iterator[str]:
    found = source.run.inferences
    for each in found.comparisons:
        result, level = each.result, f"{100 * each.setting.level:g}%"
        compared = f"Comparison {each.number}, against {result.reference}"
        if isinstance(result, TreatmentRatio):
            if result.fitted:
                per_dose = " Values that follow the dose were divided by it." * each.setting.dose_normalised
                scaled = f" Limits were scaled by the {result.scaling} rule." if result.scaling else ""
                yield (
                    f"{compared}, in a {result.design} design: {result.fitted.model.words}. "
                    "The difference and its "
                    f"{level} confidence interval were transformed back to a ratio.{per_dose}{scaled}"
                )
        elif result.shift:
            yield f"{compared}: the Hodges–Lehmann difference of sampling times is {result.shift.words}."
    for response in found.proportionality:
        if response.result.model:
            yield f"Dose proportionality was assessed by the power model: {response.result.model.words}."
    for series in found.troughs:
        if series.result and series.result.model:
            yield (
                f"Time to steady state was assessed from the troughs: {series.result.model.words}. "
                "Each day was set "
                "against the mean of the later days."
            )
