"""The pairs of a profile of theirs and one of ours that are still possible, narrowed by names."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Self

import numpy as np

from sdtm_nca.crosscheck.matching.labels import SUBJECT_SPELLINGS, Spelling, resembles, words
from sdtm_nca.crosscheck.reading import Key, key_of
from sdtm_nca.messages import Message, Severity
from sdtm_nca.nca import Bools, Ints
from sdtm_nca.rows import Texts, first_text, group_numbers, representatives, shared_numbers
from sdtm_nca.rows import pairs as with_equal_keys
from sdtm_nca.study import NcaData, is_circulating

_MOST_BLIND_PAIRS = 1_000_000
_EXACT_SPELLINGS = 2


@dataclass(frozen=True)
class Pairs:
    source: str
    keys: dict[str, Texts]
    count: int  # of their profiles
    theirs: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    ours: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    columns: tuple[str, ...] = ()
    messages: tuple[Message, ...] = ()

    def keeping(self, where: Bools) -> Self:
        return replace(self, theirs=self.theirs[where], ours=self.ours[where])

    def resting_on(self, *columns: str) -> Self:
        return replace(self, columns=(*self.columns, *columns))

    def saying(self, severity: Severity, code: str, text: str, remedy: str) -> Self:
        return replace(self, messages=(*self.messages, Message(severity, code, self.source, text, remedy)))

    def named(self, key: Key) -> list[str]:
        """The columns that give this key, the surest first."""
        order = key.value.split()
        found = [name for name in self.keys if key_of(name) is key]
        return sorted(found, key=lambda name: order.index(name) if name in order else len(order))


def by_subject(pairs: Pairs, data: NcaData) -> Pairs:
    subjects = data.subjects.take(data.profiles.subject)
    named = pairs.named(Key.SUBJECT)
    columns = {name: pairs.keys[name] for name in named or pairs.keys if named or key_of(name) is None}
    if "USUBJID" in columns and "POOLID" in columns:
        columns["USUBJID"] = first_text(columns["USUBJID"], columns.pop("POOLID"))
    best, exact = pairs, True
    # A column of unknown meaning must hold our very names.
    for spellings in SUBJECT_SPELLINGS if named else SUBJECT_SPELLINGS[:_EXACT_SPELLINGS]:
        exact = spellings in SUBJECT_SPELLINGS[:_EXACT_SPELLINGS]
        for (name, labels), names in product(columns.items(), (subjects.name, subjects.subjid)):
            theirs, ours = _sharing_a_spelling(labels, names, *spellings)
            # A number alone says little: it must pair most subjects, and none of ours twice.
            if spellings is SUBJECT_SPELLINGS[-1] and not (
                len(set(labels)) / 2 < len(set(labels[theirs])) <= len(set(names[ours]))
            ):
                continue
            if len(set(theirs)) > len(set(best.theirs)):
                best = replace(pairs, theirs=theirs, ours=ours).resting_on(name)
        # A looser spelling must not pair off the subjects that one side lacks.
        if len(best.theirs):
            break
    if len(best.theirs) and not (exact and named):
        column = best.columns[0]
        text = (
            f'Took {column} "{columns[column][best.theirs[0]]}" for subject "{subjects.name[best.ours[0]]}"'
        )
        remedy = 'If that is wrong, use --rename "THEIRS=OURS".'
        return best.saying(Severity.ASSUMPTION, "compare-name", f"{text}, and the others likewise.", remedy)
    if len(best.theirs):
        return best
    # Each side names its own pools, and a table of one subject may name nobody: the other keys must tell.
    ours = np.flatnonzero(data.profiles.sparse | (not named))
    if not 0 < pairs.count * len(ours) <= _MOST_BLIND_PAIRS:
        return pairs
    return replace(
        pairs, theirs=np.repeat(np.arange(pairs.count), len(ours)), ours=np.tile(ours, pairs.count)
    )


def _sharing_a_spelling(
    labels: Texts, names: Texts, of_label: Spelling, of_name: Spelling
) -> tuple[Ints, Ints]:
    def spelt_out(cells: Texts, spell: Spelling) -> tuple[Ints, Texts]:
        group = group_numbers(cells)
        forms = [
            (n, form) for n, cell in enumerate(cells[representatives(group)]) for form in spell(cell) if form
        ]
        form, row = with_equal_keys(np.array([n for n, _ in forms], dtype=np.intp), group)
        return row, np.array([text for _, text in forms], dtype=object)[form]

    (theirs, their_forms), (ours, our_forms) = spelt_out(labels, of_label), spelt_out(names, of_name)
    left, right = with_equal_keys(*shared_numbers([their_forms], [our_forms]))
    return theirs[left], ours[right]


def by_name(pairs: Pairs, key: Key, names: list[Texts], selected: Bools) -> Pairs:
    """Analytes and specimens. `names` are those that each of our profiles goes by."""
    if not (columns := pairs.named(key)) or not len(pairs.theirs):
        return pairs
    labels = pairs.keys[columns[0]][pairs.theirs]
    kind = group_numbers(labels, *(each[pairs.ours] for each in names))
    first = representatives(kind)
    met = [(labels[row], tuple(each[pairs.ours[row]] for each in names)) for row in first]
    is_open = np.bincount(kind, weights=selected[pairs.ours]) > 0

    same = [not label or not any(own) or _joined([label]) <= _joined(own) for label, own in met]
    taken_labels = {label for (label, _), found in zip(met, same, strict=True) if found}
    taken_names = {own for (label, own), found in zip(met, same, strict=True) if found and label}
    free = np.array([label not in taken_labels and own not in taken_names for label, own in met]) & is_open
    alike = free & np.array([any(resembles(label, name) for name in own) for label, own in met])
    unread = not any(same) and not alike.any()
    # Where no label can be read, they may be any of ours: one each is a pair, and more are a question.
    blood = len(met) == 1 and is_circulating(np.array([met[0][0], met[0][1][0]], dtype=object)).all()
    guessed = free if unread and (key is Key.ANALYTE or blood) else alike
    if guessed.any():
        taken = [f'"{met[n][0]}" for "{met[n][1][0]}"' for n in np.flatnonzero(guessed)]
        pairs = pairs.saying(
            Severity.WARNING if unread else Severity.ASSUMPTION,
            "compare-name",
            f"Took {columns[0]} {', '.join(taken[:6])}{', and others likewise' if taken[6:] else ''}.",
            'If that is wrong, use --rename "THEIRS=OURS".',
        )
    return pairs.keeping((np.array(same) | guessed)[kind]).resting_on(columns[0])


def _joined(names: Iterable[str]) -> set[str]:
    return {"".join(words(name)) for name in names}
