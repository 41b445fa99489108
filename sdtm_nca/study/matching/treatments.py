"""Matches each analyte to the treatments that it comes from."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.dosing.administrations import Doses
from sdtm_nca.study.dosing.exposure import Exposure
from sdtm_nca.study.matching.draws import Draws
from sdtm_nca.study.measurements.analytes import Analyte, no_match
from sdtm_nca.study.measurements.names import Likeness, derives_from, likeness
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.rows import (
    NONE,
    Array,
    count_in_group,
    first_rows,
    group_numbers,
    known,
    look_up,
    occurring,
    pairs,
    representatives,
)
from sdtm_nca.study.times.clocks import HALF_DAY

# How many samples must lead back to a treatment that does not bear the analyte's name, if the analyte is
# named after no treatment, and if it is named after another.
_TO_GUESS, _TO_ADOPT = 2, 3


@dataclass(frozen=True)
class Dosing:
    """What the samples are matched against."""

    own: Doses  # a stream for each subject and analyte
    given: Exposure  # in each of those
    stream: Ints  # of each draw
    all: Doses  # a stream for each subject
    exposure: Exposure
    ex: Domain


@dataclass(frozen=True)
class Courses:
    """A course is all of one subject's doses of one active treatment; `doses` has a stream for each."""

    subject: Ints
    treatment: Ints
    doses: Doses
    names: list[str]
    named: Array  # by analyte and treatment: the plan or the names say that they belong together

    def given_with_another(self, subject: Ints, analyte: Ints, treatment: Array, clock: Floats) -> Bools:
        """Doses whose treatment is only a guess, because another was given at about the same time."""
        number = look_up(treatment, np.array(self.names, dtype=object))
        row, course = pairs(subject, self.subject)
        near = ~(self.doses.nearest(course, clock[row])[1] > HALF_DAY) & (
            self.treatment[course] != number[row]
        )
        unclear: Bools = occurring(row[near], len(subject)) & ~self.named[analyte, number]
        return unclear


def read_courses(analytes: list[Analyte], exposure: Exposure, doses: Doses) -> Courses:
    active = doses.take(exposure.active[doses.exposure])
    names = sorted(set(exposure.treatment[exposure.active]))
    treatment = look_up(exposure.treatment, np.array(names, dtype=object))[active.exposure]
    course = group_numbers(active.stream, treatment)
    first = representatives(course)
    return Courses(
        active.stream[first], treatment[first], active.in_streams(course), names, _named(analytes, names)
    )


def name_likeness(analyte: Analyte, treatments: list[str]) -> list[Likeness]:
    """By the analyte's name, and by its code where the name is like none."""
    by_name = [likeness(analyte.name, treatment) for treatment in treatments]
    return by_name if any(by_name) else [likeness(analyte.code, treatment) for treatment in treatments]


def _named(analytes: list[Analyte], treatments: list[str]) -> Array:
    alike = np.array([name_likeness(analyte, treatments) for analyte in analytes], dtype=int)
    # A weak likeness does not count where both sides have a better one.
    best_of_analyte, best_of_treatment = alike.max(axis=1, initial=0)[:, None], alike.max(axis=0, initial=0)
    named: Array = (alike > 0) & ((alike == best_of_analyte) | (alike == best_of_treatment))
    folded = [treatment.casefold() for treatment in treatments]
    for row, analyte in enumerate(analytes):
        if stated := analyte.settings.treatment:
            if absent := [name for name in stated if name.casefold() not in folded]:
                raise no_match(f"analyte.{analyte.code}.treatment", "active treatment", absent[0], treatments)
            named[row] = [name in map(str.casefold, stated) for name in folded]
    for row, analyte in enumerate(analytes):
        parent = analyte.settings.parent
        parents = [
            other.goes_by(parent) if parent else derives_from(analyte.name, other.name) for other in analytes
        ]
        if not analyte.settings.treatment and (parent or alike[row].max(initial=0) <= Likeness.DERIVED):
            named[row] |= named[parents].any(axis=0)
    return named


def streams_of_analytes(
    courses: Courses, analytes: list[Analyte], draws: Draws, notes: Notes
) -> tuple[Doses, Ints]:
    """The doses of each subject and analyte as a stream, and the stream of each draw.

    Where names do not tell, a treatment counts if the samples' times lead back to its doses.
    """
    stream = group_numbers(draws.subject, draws.analyte)
    row, course = pairs(draws.subject, courses.subject)
    analyte, treatment = draws.analyte[row], courses.treatment[course]
    candidate = group_numbers(stream[row], course)
    telling = (draws.after_dose & known(draws.dose_time))[row]
    fits = telling & (courses.doses.nearest(course, draws.dose_time[row])[1] <= draws.leeway[row])

    named, taken_by_any = courses.named[analyte, treatment], courses.named.sum(axis=0)[treatment] > 0
    # A name outweighs any number of samples; that another analyte bears it only breaks a tie.
    rank = count_in_group(fits, group_numbers(analyte, treatment)) + taken_by_any / 2 + named * len(row)
    best_fit = np.isin(np.arange(len(row)), first_rows(row, len(draws), fits, by=-rank))
    nameless = courses.named.sum(axis=1)[analyte] == 0
    top = first_rows(stream[row], len(draws), by=-rank)[stream[row]]
    unguided = count_in_group(telling, stream[row]) == 0
    guessed = nameless & (
        (count_in_group(best_fit, candidate) >= _TO_GUESS) | (candidate == candidate[top]) | unguided
    )
    stated = np.array([bool(each.settings.treatment) for each in analytes])[analyte]
    measured = count_in_group(best_fit & draws.measurable[row], candidate) >= _TO_ADOPT
    adopted = ~nameless & ~stated & ~taken_by_any & measured
    notes.through(row).assume(
        "treatment-by-time",
        adopted & best_fit,
        "The analyte is measurable after a treatment that does not bear its name. Took that as its dose.",
        'To name its treatments, write treatment = ["..."] under [analyte.NAME] in the plan.',
    )
    chosen = first_rows(candidate, candidate.max(initial=NONE) + 1, named | guessed | adopted)
    chosen = chosen[chosen != NONE]
    pair, dose = pairs(course[chosen], courses.doses.stream)
    return courses.doses.take(dose).in_streams(stream[row[chosen]][pair]), stream
