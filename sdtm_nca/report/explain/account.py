"""The account of a subject's profiles, from the records to PP."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from sdtm_nca.nca import ALL_AREAS, Ints
from sdtm_nca.plan import DEFAULT_CONVENTION
from sdtm_nca.report.explain.baselines import baseline_lines
from sdtm_nca.report.explain.corrections import corrections_for
from sdtm_nca.report.explain.derivation import Derivation
from sdtm_nca.report.explain.layout import prose
from sdtm_nca.report.explain.points import mean_lines, rate_lines
from sdtm_nca.report.explain.records import dose_lines, message_lines, sample_lines
from sdtm_nca.report.explain.selection import chosen_profiles, chosen_rows
from sdtm_nca.report.explain.traced import Traced, title_of
from sdtm_nca.report.run import Run
from sdtm_nca.terms import read_unit


@dataclass(frozen=True)
class Section:
    profile: str
    heading: str
    lines: list[str]


def explain(
    run: Run, subject: str, parameter: str | None = None, narrowing: Mapping[str, str] | None = None
) -> Iterator[Section]:
    """`narrowing` gives an analyte, specimen or dose. One parameter is also followed into other profiles."""
    estimates = run.estimates
    profiles = chosen_profiles(estimates.data, subject.strip(), narrowing or {})
    rows = chosen_rows(estimates, profiles, parameter)
    elsewhere: dict[int, list[str]] = {}
    for profile in profiles if parameter is None else np.unique(estimates.rows.profile[rows]):
        sections, others = _of_profile(run, int(profile), rows[estimates.rows.profile[rows] == profile], ())
        yield from sections
        for other, quantities in others.items() if parameter else ():
            elsewhere.setdefault(other, []).extend(quantities)
    for other, quantities in elsewhere.items():
        yield from _of_profile(run, other, rows[:0], quantities)[0]


def _of_profile(
    run: Run, profile: int, rows: Ints, quantities: Iterable[str]
) -> tuple[list[Section], dict[int, list[str]]]:
    traced = Traced.of(run.estimates, profile)
    own, corrections = traced.own, corrections_for(traced, ALL_AREAS)
    derivation = Derivation(run, traced, rows, [*corrections.needs, *quantities])
    parts = {
        "Dose": list(dose_lines(run, traced)),
        "Samples": list(sample_lines(traced)),
        "Assumptions and warnings": list(message_lines(run, traced)),
    }
    if not own.not_done[0]:
        parts["Baseline"] = list(baseline_lines(traced)) if traced.samples.corrected.any() else []
        parts["Means"] = list(mean_lines(traced)) if own.sparse[0] else []
        parts["Excretion rates"] = list(rate_lines(traced)) if own.collected[0] else []
        parts["Substitutions and corrections"] = corrections.lines
    parts["Parameters"] = [*_preamble(traced), *derivation.lines] if derivation.lines else []
    title = title_of(run.estimates, profile)
    return [Section(title, heading, lines) for heading, lines in parts.items() if lines], derivation.elsewhere


def _preamble(traced: Traced) -> list[str]:
    own = traced.own
    settings = traced.estimates.data.analytes[own.analyte[0]].settings
    size = read_unit(own.conc_unit[0]).collected_in if own.collected[0] else ""
    units = ["h", own.conc_unit[0], own.dose_unit[0], size]
    return prose(
        f"By the {settings.convention or DEFAULT_CONVENTION} convention, with the settings in plan.toml.",
        f"The formulas work in the data's units ({', '.join(filter(None, units))}); a conversion comes last.",
    )
