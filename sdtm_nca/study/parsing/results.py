"""The concentration of each record: its number, its unit, and whether it is outside the assay's limits."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.formats import Column
from sdtm_nca.nca import Bools, Floats
from sdtm_nca.plan import Plan
from sdtm_nca.rows import Rows, Texts, count_in_group, group_numbers, known, per_distinct
from sdtm_nca.study.domain import Domain, is_absurd
from sdtm_nca.study.notes import Notes, examples
from sdtm_nca.study.parsing.result_text import Says, read_each_result
from sdtm_nca.study.readings import is_below_limit

# PCSTRESC is often rounded to three significant digits, and may then end in zeros.
_THREE_DIGITS = 0.005
UNKNOWN_UNIT = "unknown"


@dataclass(frozen=True)
class Results(Rows):
    conc: Floats  # missing where BLQ
    blq: Bools
    lloq: Floats
    above: Bools  # over the upper limit, with no number
    censored: Bools  # over it, and replaced or left out as the plan says
    unit: Texts


@dataclass(frozen=True)
class _Text:
    text: Texts
    says: Floats
    number: Floats
    rounding: Floats


def _read(texts: Texts) -> _Text:
    column = Column.of("", texts)
    return _Text(texts, *read_each_result(column.values)[column.codes].T)


def read_results(domain: Domain, plan: Plan, notes: Notes) -> Results:
    """The standard result, and the original one where there is none."""
    name = "AVAL" if domain.name == "ADNCA" else "PCSTRESN"
    stated = domain.number(name)
    standard = _read(domain.text("AVALC", f"{name}_TEXT", "PCSTRESC"))
    number = np.where(np.isnan(stated) & (standard.says == Says.NUMBER), standard.number, stated)
    lloq = domain.amount("ALLOQ", "PCLLOQ")
    # The original is needed only where the standard result is absent or may be a stand-in for BLQ.
    needed = ~(number > 0) | ~(number > lloq)
    original = _read(np.where(needed, domain.text("PCORRES"), ""))

    unit, original_unit = domain.text("AVALU", "PCSTRESU"), domain.text("PCORRESU")
    from_original = np.isnan(number) & (standard.says == Says.NOTHING)
    other_unit = (original_unit != unit) & (original_unit != "") & (unit != "")
    number = np.where(from_original & (original.says == Says.NUMBER), original.number, number)
    unit, in_doubt = _units(domain, number, from_original, plan)
    lloq = np.where(from_original & other_unit, np.nan, lloq)  # it is in the standard unit
    original_tells = from_original | ((standard.says <= Says.NUMBER) & (original.says == Says.BELOW))
    says = np.where(original_tells, original.says, standard.says)
    limit = np.where(
        original_tells,
        np.where((other_unit & ~from_original) | in_doubt, np.nan, original.number),
        standard.number,
    )
    limit = np.where(is_absurd(limit), np.nan, limit)
    lloq = np.where(np.isnan(lloq) & (says == Says.BELOW), limit, lloq)

    not_done = domain.upper("PCSTAT") == "NOT DONE"
    below = ((says == Says.BELOW) & ~not_done) | _said_below_elsewhere(domain, number)
    notes.warn(
        "result-not-done",
        not_done & ((number > 0) | (says == Says.BELOW)) & ~below,
        "PCSTAT is NOT DONE, but there is a result. Left it out.",
        "If the result is valid, clear PCSTAT.",
    )
    number = np.where(not_done, np.nan, number)
    _check_against_text(number, standard, below & (number > lloq), name, notes)
    worded = np.where(original_tells, original.text, standard.text)
    unreadable = (says == Says.UNREADABLE) & np.isnan(number) & ~not_done
    notes.warn(
        "result-unreadable",
        unreadable,
        f"The result {examples(worded[unreadable])} is neither a number nor a known way to say BLQ. "
        "Took it as missing.",
        'If it is below the limit, write "BLQ"; if there is no result, leave it empty.',
    )
    absurd = is_absurd(number) & ~below & ~(np.abs(number) < lloq)
    notes.warn(
        "result-unreadable",
        absurd,
        f"The result {examples(number[absurd])} is too large or small to be a measurement. "
        "Took it as missing.",
        "Correct it; if there is no result, leave it empty.",
    )
    number = np.where(absurd, np.nan, number)
    notes.warn(
        "result-negative",
        (number < 0) & ~below,
        "The concentration is negative. Took it as BLQ.",
        "Correct the result, or exclude the sample with an [[override]].",
    )
    notes.warn(
        "result-under-lloq",
        (number > 0) & (number < lloq) & ~below,
        "The result is a number under the LLOQ. Took it as BLQ.",
        "If it is valid, correct the LLOQ, which must be in the result's standard unit.",
    )
    blq = below | is_below_limit(number, lloq)

    uloq = np.where(says == Says.ABOVE, np.fmin(limit, domain.amount("PCULOQ")), np.nan)
    over = (says == Says.ABOVE) & ~not_done
    censored = over & (np.isnan(number) | (number == uloq))
    number, above = _above_limit(number, over, uloq, plan, notes)
    return Results(np.where(blq, np.nan, number), blq, lloq, above, censored & ~above, unit)


def _units(domain: Domain, number: Floats, from_original: Bools, plan: Plan) -> tuple[Texts, Bools]:
    """The unit of each result, and the records of tests whose standard unit is not known.

    PCORRESU stands for a blank PCSTRESU only where the two results are equal. A result that is left without
    a unit later takes that of its test's others, so no original unit may stay unless it is the standard one.
    """
    standard, original_unit = domain.text("AVALU", "PCSTRESU"), domain.text("PCORRESU")
    unit = np.where(from_original & (original_unit != ""), original_unit, standard)
    blank = (unit == "") & ~from_original & (number > 0)
    if not (blank.any() and (original_unit != "").any()):
        return unit, np.zeros(len(unit), dtype=bool)
    original = _read(np.where(blank, domain.text("PCORRES"), ""))
    compared = blank & (original.says == Says.NUMBER)
    equal = compared & _agree(number, original)
    unit = np.where(equal, original_unit, unit)
    test = group_numbers(domain.text("PARAMCD", "PCTESTCD", "PCTEST"), domain.upper("PCSPEC"))

    def in_test(where: Bools) -> Bools:
        return count_in_group(where, test) > 0

    in_doubt = (
        in_test(blank & ~equal) & ~in_test(standard != "") & ~(in_test(equal) & ~in_test(compared & ~equal))
    )
    unit = np.where(in_doubt & ~(number > 0), "", unit)
    unlike_others = in_doubt & blank & ~equal & in_test(unit != "")
    return np.where(unlike_others, plan.units.concentration or UNKNOWN_UNIT, unit), in_doubt


def _agree(number: Floats, text: _Text) -> Bools:
    allowed = np.fmax(text.rounding, _THREE_DIGITS * np.abs(number)) * (1 + 1e-9)
    return np.abs(number - text.number) <= allowed


def _said_below_elsewhere(domain: Domain, number: Floats) -> Bools:
    """BLQ as the reason for no result, or as the reason for an imputed one."""
    as_reason = _read(np.where(number > 0, "", domain.text("PCREASND"))).says == Says.BELOW
    imputed = per_distinct(domain.upper("DTYPE"), lambda text: "LLOQ" in text or "BLQ" in text, bool)
    below: Bools = as_reason | imputed
    return below


def _check_against_text(number: Floats, text: _Text, below_but_over: Bools, name: str, notes: Notes) -> None:
    differs = (text.says == Says.NUMBER) & known(number) & ~_agree(number, text)
    if name == "PCSTRESN" and differs.any():  # AVAL may be converted or imputed, so it need not agree
        first = np.argmax(differs)
        notes.warn(
            "result-conflict",
            differs,
            f'PCSTRESC says "{text.text[first]}", but PCSTRESN says {number[first]:g}. Used PCSTRESN.',
            "Correct the one that is wrong.",
        )
    notes.warn(
        "result-conflict",
        below_but_over,
        f"The result's text says BLQ, but {name} is above the LLOQ. Took it as BLQ.",
        "Correct the one that is wrong.",
    )


def _above_limit(
    number: Floats, above: Bools, uloq: Floats, plan: Plan, notes: Notes
) -> tuple[Floats, Bools]:
    """The numbers, and the records that leave their profile without a peak."""
    measured = above & ~np.isnan(number) & (number != uloq)  # the limit itself only stands in for a result
    unknown = above & ~measured
    number = np.where(unknown, uloq if plan.above_uloq == "uloq" else np.nan, number)
    stops = unknown & np.isnan(number) & (plan.above_uloq != "missing")
    fact = "The result is above the upper limit of quantitation"
    notes.warn("above-uloq", measured, f"{fact}. Used its number.", "To leave it out, add an [[override]].")
    done = "Left it out" if plan.above_uloq == "missing" else "Used the limit"
    notes.warn(
        "above-uloq",
        unknown & ~stops,
        f"{fact}. {done}, as the plan says: Cmax and areas may be too low.",
        "Supply the diluted result.",
    )
    return number, stops
