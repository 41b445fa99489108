"""Which products each analyte comes from, and whether it is what was given.

A drug is the products (EXTRT) that yield one analyte, such as a tablet and a capsule. A combination product
belongs to several drugs. A product that no analyte comes from is a drug of its own, and so is placebo.
"""

from dataclasses import replace
from enum import IntEnum

import numpy as np

from sdtm_nca.nca import Bools, Ints
from sdtm_nca.rows import (
    NONE,
    Array,
    count_in_group,
    first_rows,
    first_text,
    group_numbers,
    known,
    look_up,
    numbered,
    occurring,
    pairs,
    previous_rows,
    representatives,
    taken,
)
from sdtm_nca.study.doses.table import DoseFinder, Doses
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.parsing.analytes import Analyte, no_match
from sdtm_nca.study.parsing.clocks import HOUR
from sdtm_nca.study.parsing.names import (
    Likeness,
    derives_from,
    likeness,
    names_another_compound,
    says_metabolite,
    says_total_radioactivity,
)
from sdtm_nca.study.parsing.records import Draws, Records
from sdtm_nca.study.thresholds import FEWEST_IN_PROFILE, ONE_DOSE_HOURS


class Role(IntEnum):
    """How the analyte stands to the product."""

    GIVEN = 0
    METABOLITE = 1
    UNCLEAR = 2
    LABEL = 3  # total radioactivity: the drug and all that comes of it


def sort_into_drugs(records: Records, draws: Draws, doses: Doses, notes: Notes) -> tuple[Draws, Doses]:
    """The doses with a stream for each subject and drug, and the samples with the stream of their analyte."""
    course, analytes = group_numbers(doses.course, doses.active), records.analytes
    first = representatives(course)
    active, products = doses.active[first], sorted(set(doses.product[first][doses.active[first]]))
    named = _named(analytes, products)
    product = look_up(doses.product[first], np.array(products, dtype=object))
    if records.is_adnca:  # ADNCA names the product beside each sample
        owner, row = draws.series, np.flatnonzero(draws.exposure != NONE)
        its_course = course[look_up(draws.exposure[row], doses.exposure)]
        row, its_course = row[active[its_course]], its_course[active[its_course]]
    else:
        owner = group_numbers(draws.subject, draws.analyte)
        row, its_course = pairs(draws.subject, np.where(active, doses.subject[first], NONE))
        finder = DoseFinder.of(doses, course)
        comes_from = _comes_from(
            draws, owner, row, its_course, product[its_course], finder, named, analytes, notes
        )
        row, its_course = row[comes_from], its_course[comes_from]
    distinct = representatives(group_numbers(owner[row], its_course))
    row, its_course = row[distinct], its_course[distinct]

    # Analytes that come from the same courses share a stream. Each set of courses has a sum of its own.
    bit = np.exp2(numbered(doses.subject[first]) % 52)
    courses = np.bincount(owner[row], bit[its_course], minlength=owner.max() + 1)[owner]
    stream = np.where(courses > 0, group_numbers(draws.subject, courses), NONE)
    alike = np.array([name_likeness(each, products) or [Likeness.NONE] for each in analytes]).max(axis=1)
    derived = [
        says_metabolite(each.name) or bool(each.settings.parent) or each.is_unbound for each in analytes
    ]
    rank = np.array(derived) * 9 - alike
    lead = first_rows(stream, len(draws), by=(rank * len(analytes) + np.arange(len(analytes)))[draws.analyte])
    drug = taken(np.array([each.name for each in analytes], dtype=object)[draws.analyte], lead, "")

    member = representatives(group_numbers(stream[row], its_course))
    row, its_course = row[member], its_course[member]
    others = np.flatnonzero(~occurring(its_course, len(first)))
    streams, members = np.append(stream[row], len(draws) + others), np.append(its_course, others)
    guessed = np.zeros(len(members), dtype=bool)
    if not records.is_adnca:
        guessed[: len(row)] = ~named[draws.analyte[lead[stream[row]]], product[its_course]]
    pair, dose = pairs(members, course)
    unclear = guessed[pair] & _given_with_another(doses, course)[dose] if guessed.any() else guessed[pair]
    name = first_text(np.append(drug, np.full(len(first), ""))[streams[pair]], doses.product[dose])
    doses = replace(doses.take(dose), drug=name, product_unclear=unclear).changed(unclear, dose=np.nan)
    return replace(draws, stream=stream), doses.in_streams(streams[pair])


def name_likeness(analyte: Analyte, products: list[str]) -> list[Likeness]:
    """By the analyte's name, and by its code where the name is like none."""
    by_name = [likeness(analyte.name, product) for product in products]
    return by_name if any(by_name) else [likeness(analyte.code, product) for product in products]


def _named(analytes: list[Analyte], products: list[str]) -> Array:
    alike = np.array([name_likeness(analyte, products) for analyte in analytes], dtype=int)
    # A weak likeness does not count where both sides have a better one.
    best_of_analyte, best_of_product = alike.max(axis=1, initial=0)[:, None], alike.max(axis=0, initial=0)
    named: Array = (alike > 0) & ((alike == best_of_analyte) | (alike == best_of_product))
    folded = [product.casefold() for product in products]
    for row, analyte in enumerate(analytes):
        if stated := analyte.settings.treatment:
            if absent := [name for name in stated if name.casefold() not in folded]:
                raise no_match(f"analyte.{analyte.code}.treatment", "active treatment", absent[0], products)
            named[row] = [name in map(str.casefold, stated) for name in folded]
    for row, analyte in enumerate(analytes):
        parent = analyte.settings.parent or analyte.settings.unbound_of
        parents = [
            other.goes_by(parent) if parent else derives_from(analyte.name, other.name) for other in analytes
        ]
        if not analyte.settings.treatment and (parent or alike[row].max(initial=0) <= Likeness.DERIVED):
            named[row] |= named[parents].any(axis=0)
    return named


def _comes_from(
    draws: Draws,
    owner: Ints,
    row: Ints,
    course: Ints,
    product: Ints,
    finder: DoseFinder,
    named: Array,
    analytes: list[Analyte],
    notes: Notes,
) -> Bools:
    """For each pair of a sample and one of its subject's courses, whether the analyte comes from that.

    Where names do not tell, a course counts if the subject's samples lead back to its doses.
    """
    analyte, candidate = draws.analyte[row], group_numbers(owner[row], course)
    by_name, has_analyte = named[analyte, product], (named.sum(axis=0) > 0)[product]
    if by_name.all():
        return np.asarray(by_name)
    telling = (draws.after_dose & known(draws.dose_time))[row]
    fits = telling & (finder.nearest(course, draws.dose_time[row])[1] <= draws.leeway[row])
    # A name outweighs any number of samples; that another analyte bears it only breaks a tie.
    rank = count_in_group(fits, candidate) + has_analyte / 2 + by_name * len(row)
    best_fit = occurring(first_rows(row, len(draws), fits, by=-rank) + 1, len(row) + 1)[1:]
    top = first_rows(owner[row], len(draws), by=-rank)[owner[row]]
    nameless, unguided = (named.sum(axis=1) == 0)[analyte], count_in_group(telling, owner[row]) == 0
    guessed = nameless & (
        (count_in_group(best_fit, candidate) > 1) | (candidate == candidate[top]) | unguided
    )
    stated = np.array([bool(each.settings.treatment) for each in analytes])[analyte]
    measured = count_in_group(best_fit & draws.measurable[row], candidate) >= FEWEST_IN_PROFILE
    # Samples with only a clock time lead back to a dose if the analyte appears after it, from BLQ.
    given = taken(finder.doses.clock, finder.around(course, draws.clock[row])[0])
    soon = (np.isnan(draws.nominal) & draws.timed & draws.measurable)[row] & (
        draws.clock[row] - given <= ONE_DOSE_HOURS * HOUR
    )
    if soon.any():
        before = previous_rows(draws.series, draws.clock, where=draws.has_result)
        appears = count_in_group(soon & taken(draws.blq, before, False)[row], candidate) > 0
        soon &= appears & ~(count_in_group(soon & by_name, row) > 0)
        measured |= count_in_group(soon, candidate) >= FEWEST_IN_PROFILE
    adopted = ~nameless & ~stated & ~has_analyte & measured
    notes.through(row).assume(
        "treatment-by-time",
        adopted & (best_fit | soon),
        "The analyte is measurable after a treatment that does not bear its name. Took that as its dose.",
        'To name its treatments, write treatment = ["..."] under [analyte.NAME] in the plan.',
    )
    return np.asarray(by_name | guessed | adopted)


def _given_with_another(doses: Doses, course: Ints) -> Bools:
    first = representatives(course)
    dose, other = pairs(doses.subject, np.where(doses.active[first], doses.subject[first], NONE))
    near = ~(DoseFinder.of(doses, course).nearest(other, doses.clock[dose])[1] > ONE_DOSE_HOURS)
    return occurring(dose[near & (other != course[dose])], len(doses))


def roles_of(
    analyte: Ints, product: Array, study: Array, specimen: Array, flagged: Bools, analytes: list[Analyte]
) -> tuple[Array, Ints]:
    """For each profile, the role of its analyte and the analyte that is its parent, or NONE."""
    measured, analyte = analyte, np.array([each.total for each in analytes])[analyte]
    drug = group_numbers(study, product)
    pair = group_numbers(drug, analyte)
    first = representatives(pair)
    specimens = [set(specimen[analyte == number]) for number in range(len(analytes))]
    derived = set(analyte[flagged])
    found = [
        _role(
            analyte[row],
            list(analyte[first[drug[first] == drug[row]]]),
            product[row],
            analytes,
            derived,
            specimens,
        )
        for row in first
    ]
    role, parent = np.array(found, dtype=np.intp)[pair].T
    # The unbound part has the role of its total, and is not held against a total parent.
    return role.astype(np.int8), np.where(measured == analyte, parent, NONE)


def _role(
    number: int,
    measured: list[int],
    product: str,
    analytes: list[Analyte],
    flagged: set[int],
    specimens: list[set[str]],
) -> tuple[Role, int]:
    """The role and parent of one of the analytes that are measured after a product."""
    own = analytes[number]
    if own.settings.parent:
        return Role.METABOLITE, next(
            n for n, each in enumerate(analytes) if each.goes_by(own.settings.parent)
        )
    if own.settings.treatment:
        return Role.GIVEN, NONE
    if says_total_radioactivity(own.name):
        return Role.LABEL, NONE
    measured = [n for n in measured if not says_total_radioactivity(analytes[n].name)]
    alike = {n: name_likeness(analytes[n], [product])[0] for n in measured}
    possible = [
        n
        for n in measured
        if not (n in flagged or analytes[n].settings.parent or alike[n] is Likeness.DERIVED)
        and (alike[n] is Likeness.SAME or not says_metabolite(analytes[n].name))
        and (alike[n] or not any(derives_from(analytes[n].name, analytes[other].name) for other in measured))
    ]
    stated = [n for n in measured if analytes[n].settings.treatment and not analytes[n].settings.parent]
    best = max((alike[n] for n in possible), default=Likeness.NONE)
    given = [n for n in possible if alike[n] is best and (best or not stated)]
    if number in given:
        # The drug under another name in another specimen takes no share of the dose.
        sharing = [n for n in given if best is not Likeness.SAME or specimens[n] & specimens[number]]
        is_drug = len(sharing) == 1 and (best or not names_another_compound(own.name, product))
        return Role.GIVEN if is_drug or own.has_stated_dose else Role.UNCLEAR, NONE
    parents = list(dict.fromkeys(stated + given))
    parents = [n for n in parents if derives_from(own.name, analytes[n].name)] or parents
    return Role.METABOLITE, parents[0] if len(parents) == 1 else NONE
