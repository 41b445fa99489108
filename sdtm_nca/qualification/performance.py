"""Performance qualification: the user's own study against the PP that was approved for it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from sdtm_nca.qualification.checks import Evidence, NotRunError


@dataclass(frozen=True)
class OwnStudy:
    study: Sequence[Path]
    approved: Path
    plan: Path | None


def performance(own: OwnStudy | None) -> Callable[[], Evidence]:
    return _none_given


def _none_given() -> Evidence:
    raise NotRunError("No study was given. Name one with --study and --approved.")
