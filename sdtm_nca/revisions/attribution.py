"""Makes the changes one after another, and sees what each moves."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from sdtm_nca._version import __version__
from sdtm_nca.archive import read_manifest
from sdtm_nca.audit import reopen
from sdtm_nca.formats import reachable
from sdtm_nca.messages import InputError, Message
from sdtm_nca.outputs import PARAMETERS
from sdtm_nca.pipeline import run_study
from sdtm_nca.revisions.changes import Change, Kind, Transfers
from sdtm_nca.revisions.outcomes import KEYS, Outcomes, moved, percent_changes
from sdtm_nca.revisions.overrides import doubtful_overrides

MOST_SINGLE_CHANGES = 20  # of records; with more, each run makes one change in every subject
MOST_ROUNDS = 8  # the last of which makes all that a subject has left

Step = tuple[list[Change], Outcomes]


@dataclass(frozen=True)
class Revision:
    transfers: Transfers
    changes: list[Change]
    then: Outcomes
    now: Outcomes
    value_causes: dict[Any, list[Change]]  # for each value that moved, by its key
    conclusion_causes: dict[str, list[Change]]
    shifts: dict[Change, dict[str, float]]  # by parameter, the largest in percent that it alone made
    overrides: list[tuple[str, str]]
    messages: list[Message]

    @property
    def differs(self) -> bool:
        """Other numbers for the same records are no difference, and nor is another release by itself."""
        edited = any(change.kind not in (Kind.NUMBERING, Kind.RELEASE) for change in self.changes)
        return edited or bool(self.value_causes or self.conclusion_causes)


def diff(old_folder: Path, new_folder: Path) -> Revision:
    (old, on_old), (new, on_new) = reopen(old_folder), reopen(new_folder)
    transfers, first, last = Transfers.of(old, new), Outcomes.of(old), Outcomes.of(new)
    (then, from_release), (now, to_release) = _as_stored(old_folder, first), _as_stored(new_folder, last)
    values: dict[Any, list[Change]] = {key: [] for key in moved(then.values, now.values)}
    titles = then.conclusions | now.conclusions
    conclusions = {t: list[Change]() for t in titles if _text(then, t) != _text(now, t)}
    shifts: dict[Change, dict[str, float]] = defaultdict(dict)
    if values or conclusions:
        previous = then
        for steps in ([(from_release, first)], _steps(transfers, last), [(to_release, now)]):
            for made, outcomes in steps:
                _attribute(made, previous, outcomes, values, conclusions, shifts)
                previous = outcomes
    changes = [*from_release, *transfers.changes, *to_release]
    overrides = list(doubtful_overrides(transfers, old, new))
    return Revision(transfers, changes, then, now, values, conclusions, shifts, overrides, [*on_old, *on_new])


def _as_stored(folder: Path, again: Outcomes) -> tuple[Outcomes, list[Change]]:
    """What the folder holds, and a change if this installation does not give that."""
    stored = again.as_stored((reachable(folder) / PARAMETERS).read_bytes())
    made = read_manifest(reachable(folder)).environment.version
    if made == __version__ or not moved(stored.values, again.values):
        return again, []
    return stored, [
        Change(
            Kind.RELEASE, f"{folder.name} is of sdtm-nca {made}, which computes otherwise than {__version__}"
        )
    ]


def _rounds(changes: list[Change]) -> Iterator[list[Change]]:
    for of_records, alike in groupby(changes, key=lambda change: change.kind in (Kind.RECORD, Kind.SUBJECT)):
        listed = list(alike)
        if len(listed) <= MOST_SINGLE_CHANGES:
            yield from ([change] for change in listed)
            continue
        rounds, so_far = defaultdict(list), Counter[Hashable]()
        for change in listed:
            owners = _owners(change)
            # One that bears on every subject has a run to itself, unless it is one of very many records.
            turn: Hashable = min(max(so_far[each] for each in owners), MOST_ROUNDS - 1) if owners else None
            rounds[turn if owners or of_records else change].append(change)
            so_far.update(owners)
        yield from rounds.values()


def _owners(change: Change) -> tuple[str, ...]:
    return (change.subject,) if change.subject else (change.override and change.override.subject) or ()


def _steps(transfers: Transfers, last: Outcomes) -> Iterator[Step]:
    """Changes that cannot be run without a later one count together with it."""
    made, waiting = list[Change](), list[Change]()
    for changes in _rounds(transfers.changes):
        made, waiting = made + changes, waiting + changes
        if len(made) == len(transfers.changes):
            break
        try:
            outcomes = Outcomes.of(run_study(*transfers.after(made)))
        except InputError:
            continue
        yield waiting, outcomes
        waiting = []
    yield waiting, last


def _text(outcomes: Outcomes, title: str) -> str:
    return outcomes.conclusions[title].text if title in outcomes.conclusions else ""


def _attribute(
    made: list[Change],
    before: Outcomes,
    after: Outcomes,
    values: dict[Any, list[Change]],
    conclusions: dict[str, list[Change]],
    shifts: dict[Change, dict[str, float]],
) -> None:
    """Of several changes, those to a subject's own records moved its values. Failing those, any may have."""
    if before is after:
        return
    by_subject: dict[str, list[Change]] = defaultdict(list)
    for change in made:
        for owner in _owners(change) or [""]:
            by_subject[owner].append(change)

    def causes(subjects: set[str]) -> list[Change]:
        members = {m for each in (before, after) for pool in subjects for m in each.members.get(pool, ())}
        own = [
            change for subject in sorted({"", *subjects, *members}) for change in by_subject.get(subject, [])
        ]
        return list(dict.fromkeys(own)) or made

    touched: dict[str, set[str]] = defaultdict(set)
    percents = percent_changes(before.values, after.values)
    for key in moved(before.values, after.values):
        subject = key[KEYS.index("subject")]
        touched[key[KEYS.index("analyte")]].add(subject)
        if key in values:
            values[key] += (own := causes({subject}))
            code, percent = key[KEYS.index("parameter")], percents.get(key, 0.0)
            if len(own) == 1 and abs(percent) > abs(shifts[own[0]].get(code, 0.0)):
                shifts[own[0]][code] = percent
    for title, found in conclusions.items():
        if _text(before, title) != _text(after, title):
            sides = [each.conclusions[title] for each in (before, after) if title in each.conclusions]
            subjects = frozenset[str]().union(*(each.subjects for each in sides))
            found += causes(touched[sides[0].analyte] & subjects or set(subjects))
