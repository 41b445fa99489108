"""The steps of a comparison, in their order."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from sdtm_nca.audit import reopen
from sdtm_nca.crosscheck.comparison import Comparison
from sdtm_nca.crosscheck.diagnosis import Attempt, Bench, diagnose, with_their_areas
from sdtm_nca.crosscheck.findings import Findings
from sdtm_nca.crosscheck.matching import claims_of, match_profiles
from sdtm_nca.crosscheck.reading import Other, Reported, meaning_of, read_reported
from sdtm_nca.estimates import listed_parameters
from sdtm_nca.formats import real_path
from sdtm_nca.messages import InputError, Message, Severity
from sdtm_nca.result import Result
from sdtm_nca.rows import NONE, group_numbers, known, representatives, taken
from sdtm_nca.study import examples


def compare(
    run: Result | str | os.PathLike[str],
    other: Other,
    *,
    tolerance: float = 0.0,
    select: Mapping[str, object] | None = None,
    rename: Mapping[str, object] | None = None,
) -> Comparison:
    """Hold a run, or the folder that it wrote, against other results, and find why values differ.

    `other` is a file or a DataFrame: a PP or ADPP dataset, or results of WinNonlin, qpNCA, pkr or PKNCA.
    `tolerance` is the percentage by which values may differ beyond their rounding. Where the keys leave a
    doubt, `select` narrows our profiles, as `{"analyte": "EXAM"}`, and `rename` translates their labels, as
    `{"Period:B": "Day 7"}`.
    """
    if not 0 <= tolerance < 100:  # NaN fails this too
        text, remedy = (
            f"{tolerance:g} is not a percentage from 0 to under 100.",
            "For one part in 1,000, give 0.1.",
        )
        raise InputError("compare-tolerance", "tolerance", text, remedy)
    theirs = read_reported(other)
    ours, changed = (run._run, []) if isinstance(run, Result) else reopen(run)
    folder = None if isinstance(run, Result) else real_path(Path(run))
    matches = match_profiles(ours, theirs, select or {}, rename or {})
    claims, on_claims = claims_of(theirs, matches, ours.estimates, tolerance)
    bench = Bench(ours, claims)
    start = with_their_areas(bench)
    findings = Findings(ours.plan, theirs, matches, tolerance, start, diagnose(bench, start))
    messages = (*changed, *theirs.messages, *matches.messages, *on_claims, *_assumptions(start, theirs))
    return Comparison(findings, (*messages, *findings.cautions()), folder)


def _assumptions(start: Attempt, theirs: Reported) -> Iterator[Message]:
    claims, ours, rows = start.claims, start.ours, start.estimates.rows
    compared = known(ours.value) & known(claims.value)
    unit, parameter = taken(rows.unit, ours.row, ""), taken(rows.parameter, ours.row, NONE)
    for change in start.changes:
        areas = [f"{begin:g} to {end:g} h" for begin, end in change.settings["partial_areas"]]
        text = f"The run lacks their areas from {', '.join(areas[:6])}. Worked them out under its plan."
        yield Message(Severity.ASSUMPTION, "compare-areas-added", theirs.source, text)
    if (bare := compared & (claims.unit == "") & ~np.isin(unit, ("", "%", "RATIO"))).any():
        text = f"They give no unit for {examples(claims.name[bare])}. Took those values to be in our units."
        yield Message(Severity.ASSUMPTION, "compare-unit-missing", theirs.source, text)
    if (bare := compared & (claims.unit != "") & (unit == "")).any():
        text = f"The run has no unit for {examples(claims.name[bare])}. Took its values to be in theirs."
        remedy = "Give the units under [units] in the plan."
        yield Message(Severity.ASSUMPTION, "compare-unit-missing", theirs.source, text, remedy)
    pairs = np.flatnonzero(compared)[
        representatives(group_numbers(claims.name[compared], parameter[compared]))
    ]
    if strange := [n for n in pairs if _is_of_another_route(claims.name[n], parameter[n], theirs.tool)]:
        names = [f"{claims.name[n]} with {listed_parameters()[parameter[n]].code}" for n in strange]
        text = f"They name some parameters for another route than ours. Compared {', '.join(names[:6])}."
        yield Message(
            Severity.WARNING, "compare-other-route", theirs.source, text, "Check the route on both sides."
        )


def _is_of_another_route(name: str, parameter: int, tool: str) -> bool:
    routes = {
        route for each in meaning_of(name, tool).parameters for route in listed_parameters()[each].routes
    }
    return routes.isdisjoint(listed_parameters()[parameter].routes)
