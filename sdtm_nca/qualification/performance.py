"""Performance qualification: the user's own study against the PP that was approved for it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sdtm_nca.archive import checksum, inputs_of
from sdtm_nca.crosscheck import Comparison, compare
from sdtm_nca.formats import file_content
from sdtm_nca.messages import Message, counted
from sdtm_nca.pipeline import run_study
from sdtm_nca.plan import read_plan
from sdtm_nca.qualification.checks import Checks, Evidence, NotRunError, fact
from sdtm_nca.result import Result


@dataclass(frozen=True)
class OwnStudy:
    study: Sequence[Path]
    approved: Path
    plan: Path | None
    tolerance: float  # a percentage, beyond the rounding of the approved values


def performance(own: OwnStudy | None) -> Callable[[], Evidence]:
    """The work is done at once, so that a fault in the user's files is bad input and not a failed case."""
    if own is None:
        return _none_given
    evidence = list(_compared(own))
    return lambda: evidence


def _none_given() -> Evidence:
    raise NotRunError("No study was given. Name one with --study and --approved.")


def _compared(own: OwnStudy) -> Evidence:
    outcome = run_study(own.study, read_plan(own.plan))
    comparison = compare(Result(outcome), own.approved, tolerance=own.tolerance)
    yield from _each_value(comparison)
    yield fact(own.approved.name, "agrees as a whole", comparison.agrees, True)

    yield f"Allowed beyond the rounding of the approved values: {own.tolerance:g}%."
    for cause in comparison.causes.to_dict("records"):
        yield f"Cause of {counted(cause['values'], 'difference')}: {cause['what']}"
    yield from _listed("Messages of the run", outcome.messages)
    yield from (
        f"{each.severity.capitalize()} of the comparison: {each.text}" for each in comparison.messages
    )
    for source, digest in dict.fromkeys((each.file, each.sha256) for each in inputs_of(outcome.study)):
        yield f"Study: {source}, SHA-256 {digest}"
    yield f"Plan: {_identified(own.plan) if own.plan else 'none'}"
    yield f"Approved: {_identified(own.approved)}"


def _each_value(comparison: Comparison) -> Evidence:
    values = comparison.values
    unapproved = values.status == "only ours"
    approved = values[~unapproved]
    items = list(approved.their_profile + ", " + approved.their_name)
    agrees = approved.status.isin(["match", "neither"]).to_numpy()
    # No deviation is recorded: it would be that of the approved file's rounding.
    yield Checks(
        "value",
        items,
        approved.ours.to_numpy(),
        approved.theirs.to_numpy(),
        agrees,
        np.full(len(items), np.nan),
    )
    if unapproved.any():
        yield f"The run also gives {counted(int(unapproved.sum()), 'value')} that the approved file lacks."


def _listed(heading: str, messages: Sequence[Message]) -> Evidence:
    if codes := dict.fromkeys(f"{each.code} ({each.severity})" for each in messages):
        yield f"{heading}: {', '.join(codes)}."


def _identified(path: Path) -> str:
    return f"{path.name}, SHA-256 {checksum(file_content(path))}"
