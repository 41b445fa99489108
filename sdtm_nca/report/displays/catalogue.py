"""Which tables, figures and listings a report has, in which order, and their titles and numbers."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from itertools import count

from sdtm_nca.plan import DisplayName
from sdtm_nca.report.displays import analyses, curves, listings, plots, summaries
from sdtm_nca.report.displays.model import Display
from sdtm_nca.report.displays.source import Source

# The sections of a study report, by ICH E3.
_SECTIONS = {"Table": "14.2", "Figure": "14.2", "Listing": "16.2.6"}
MOST_TIME_POINTS = 10_000  # of all groups together


@dataclass(frozen=True)
class Entry:
    name: DisplayName
    title: str
    make: Callable[[Source], Iterable[Display]]
    on_request: bool = False  # the documents have it only if the plan names it

    @property
    def kind(self) -> str:
        return next((kind for kind in _SECTIONS if self.name.endswith(kind.lower())), "Table")


SUMMARIES = (
    Entry("main-parameters", "Main pharmacokinetic parameters", summaries.main_parameter_tables),
    Entry("toxicokinetics", "Toxicokinetic parameters by dose, sex and day", summaries.toxicokinetic_tables),
    Entry("concentrations", "Concentrations by treatment and time point", summaries.concentration_tables),
    Entry("parameters", "Pharmacokinetic parameters by treatment", summaries.key_parameter_tables),
    Entry(
        "other-parameters",
        "Further pharmacokinetic parameters",
        summaries.other_parameter_tables,
        on_request=True,
    ),
    Entry("ratios", "Accumulation, metabolite and bioavailability ratios", summaries.ratio_tables),
    Entry("urine", "Excretion and recovery", summaries.excretion_tables),
    Entry("troughs", "Trough concentrations by day", summaries.trough_tables),
)
ANALYSES = (
    Entry("comparisons", "Statistical comparison of pharmacokinetic parameters", analyses.comparison_tables),
    Entry("anova", "Analysis of variance", analyses.anova_tables),
    Entry("tmax", "Non-parametric comparison of times", analyses.tmax_tables),
    Entry("guideline", "Checks of the guideline", analyses.guideline_tables),
    Entry("proportionality", "Dose proportionality by the power model", analyses.proportionality_tables),
    Entry("steady-state", "Time to steady state", analyses.steady_state_tables),
)
CURVES = (
    Entry("mean-figure", "Mean (± SD) concentrations", curves.mean_figures),
    Entry("overlay-figure", "Overlaid individual concentrations", curves.overlay_figures),
    Entry("individual-figure", "Individual concentrations and terminal fits", curves.individual_figures),
    Entry("parameter-figure", "Pharmacokinetic parameters by group", plots.parameter_figures),
)
ANALYSIS_PLOTS = (
    Entry("forest-figure", "Ratios of geometric means", plots.forest_figures),
    Entry("paired-figure", "Individual values and geometric means", plots.paired_figures),
    Entry("proportionality-figure", "Exposure against dose", plots.proportionality_figures),
    Entry("trough-figure", "Trough concentrations by day", plots.trough_figures),
)
LISTINGS = (
    Entry("concentration-listing", "Concentrations and sampling times", listings.concentration_listings),
    Entry("parameter-listing", "Pharmacokinetic parameters", listings.parameter_listings),
    Entry("fit-listing", "Terminal fits", listings.fit_listings),
    Entry("exclusion-listing", "Exclusions and flags", listings.exclusion_listings),
)
CATALOGUE = (*SUMMARIES, *ANALYSES, *CURVES, *ANALYSIS_PLOTS, *LISTINGS)


def displays(source: Source, entries: Iterable[Entry]) -> list[Display]:
    """Those that apply to the study, with their titles. They have no numbers yet."""
    titles = source.run.plan.tables.titles or {}
    return [
        replace(each, name=entry.name, title=titles.get(entry.name, entry.title))
        for entry in entries
        for each in entry.make(source)
    ]


def concentrations_fit_screen(source: Source) -> bool:
    return len(source.concentrations) <= MOST_TIME_POINTS


def summaries_on_screen(source: Source) -> list[Display]:
    """For the workbook and the page. Both have the concentrations' statistics in another form too."""
    is_readable = concentrations_fit_screen(source)
    return displays(source, [entry for entry in SUMMARIES if is_readable or entry.name != "concentrations"])


def numbered_displays(source: Source, without: Collection[str] = ()) -> list[Display]:
    """Those that the plan chooses, in its order. Several of one name share a number, and count within it."""
    settings, by_name = source.run.plan.tables, {entry.name: entry for entry in CATALOGUE}
    names = settings.only or [entry.name for entry in CATALOGUE if not entry.on_request]
    entries = [by_name[name] for name in dict.fromkeys(names) if name not in without]
    stated = settings.numbers or {}
    taken = {(by_name[name].kind, number) for name, number in stated.items()}
    counters = {kind: count(1) for kind in _SECTIONS}

    def next_number(kind: str) -> str:
        numbers = (f"{_SECTIONS[kind]}.{n}" for n in counters[kind])
        return next(number for number in numbers if (kind, number) not in taken)

    found = []
    for entry in entries:
        if own := displays(source, [entry]):
            number = f"{entry.kind} {stated.get(entry.name) or next_number(entry.kind)}"
            found += [
                replace(each, number=number + f".{n}" * (len(own) > 1)) for n, each in enumerate(own, 1)
            ]
    return found
