"""Which compound, in which specimen, each record measures, and the plan's settings for it."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sdtm_nca import plan as plans
from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools, Ints
from sdtm_nca.rows import (
    NONE,
    Texts,
    count_in_group,
    first_rows,
    first_text,
    group_numbers,
    only,
    per_distinct,
    per_group,
    representatives,
    taken,
)
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.parsing.names import Likeness, likeness, says_unbound
from sdtm_nca.terms import read_unit

# PCALL stands for all the analytes of a sample that was not taken.
_NO_CONCENTRATION = re.compile(r"\bPCALL\b|\bSPGRAV\b|SPECIFIC GRAVITY|SPECIMEN PROPERT")
_PROPERTY = re.compile(r"\bPH\b(?![ -]?\d)|\bU?WEIGHT\b|\bSPWEIGHT\b")
_WEIGHT = re.compile(r"\b(U|UR|F|FEC|SP|TOT)?(WEIGHT|WGT|WT)\b|\bMASS\b")
_VOLUME = re.compile(r"\b(U|UR|URIN|SP|TOT)?VOL(UME)?\b")
_EXCRETED = re.compile(r"URINE|\bBILE\b|FA?ECES|STOOL|\bCAGE\b|VOMIT|EMESIS")
_FAECES = re.compile(r"FA?ECES|STOOL")
_CIRCULATING = re.compile(r"PLASMA|SERUM|BLOOD|^$")


@dataclass(frozen=True)
class Analyte:
    code: str
    name: str
    settings: plans.Analyte
    has_stated_dose: bool  # the plan gives this analyte a dose of its own
    own_molecular_weight: float
    own_fraction_unbound: float
    is_unbound: bool
    total: int = NONE  # the analyte that this one is the unbound part of, or else its own number

    def goes_by(self, name: str) -> bool:
        return name.casefold() in (self.code.casefold(), self.name.casefold())


def is_excreted(specimens: Texts) -> Bools:
    """Collected over intervals, as urine is."""
    return per_distinct(specimens, lambda text: bool(_EXCRETED.search(text.upper())), bool)


def is_faeces(specimens: Texts) -> Bools:
    return per_distinct(specimens, lambda text: bool(_FAECES.search(text.upper())), bool)


def is_circulating(specimens: Texts) -> Bools:
    return per_distinct(specimens, lambda text: bool(_CIRCULATING.search(text.upper())), bool)


def specimen_properties(pc: Domain) -> tuple[Bools, Bools]:
    """The records that describe a specimen and are no concentration, and among them its volume or weight."""
    words = [pc.upper(name) for name in ("PCTESTCD", "PCTEST", "PCCAT")]
    test, unit = group_numbers(*words), pc.text("PCSTRESU", "PCORRESU")
    names = [" ".join(each[row] for each in words) for row in representatives(test)]

    def named(pattern: re.Pattern[str]) -> Bools:
        return np.array([bool(pattern.search(name)) for name in names])[test]

    # The unit outweighs the name: a drug's code can be VOL, and its name can hold "molecular weight".
    in_concentration = count_in_group(per_distinct(unit, _is_concentration_unit, bool), test) > 0
    volume = (named(_VOLUME) & ~in_concentration) | per_distinct(unit, _is_volume_unit, bool)
    size = volume | (named(_WEIGHT) & per_distinct(unit, lambda text: read_unit(text).is_mass, bool))
    return size | (named(_PROPERTY) & ~in_concentration) | named(_NO_CONCENTRATION), size


def with_specimens(pc: Domain, analyte: Ints) -> Domain:
    """A record with no PCSPEC, as one that was not done often is, takes its analyte's only specimen."""
    specimen = pc.upper("PCSPEC")
    stated = specimen != ""
    if stated.all() or not stated.any():
        return pc
    group = group_numbers(analyte)
    sole = per_group(only(stated, group_numbers(specimen)), group, "nunique") == 1
    usual = taken(specimen, first_rows(group, group.max() + 1, stated & sole & (analyte != NONE)), "")
    filled = pd.Series(first_text(pc.text("PCSPEC"), usual[group]), index=pc.frame.index, dtype=object)
    return replace(pc, frame=pc.frame.assign(PCSPEC=filled))


def _is_concentration_unit(text: str) -> bool:
    unit = read_unit(text)
    return unit.amount is not None and unit.amount.kind != "volume" and unit.per is not None


def _is_volume_unit(text: str) -> bool:
    unit = read_unit(text)
    return unit.amount is not None and unit.amount.kind == "volume" and unit.per is None


def read_analytes(domain: Domain, measured: Bools, plan: plans.Plan) -> tuple[list[Analyte], Ints]:
    """The analytes in the order of their names, and the analyte of each record that measures one."""
    if not measured.any():
        text = "There is no profile to analyse: no record is a concentration."
        raise InputError("no-profiles", domain.tables[0].source, text, "Check the tests and their units.")
    codes, names = domain.text("PARAMCD", "PCTESTCD")[measured], domain.text("PARAM", "PCTEST")[measured]
    if (nameless := (codes == "") & (names == "")).any():
        raise InputError(
            "analyte-missing",
            domain.place(np.flatnonzero(measured)[nameless]),
            "The record names no analyte.",
            "Fill in PCTESTCD and PCTEST, or remove the record.",
        )
    spelling = group_numbers(names, codes)
    spelt = [(codes[row], names[row]) for row in representatives(spelling)]
    # A record that lacks the code or the name, or differs in case or a full stop, is of the same analyte.
    code_of = {_folded(name): code for code, name in spelt if code}
    name_of = {_folded(code): name for code, name in spelt if name}
    whole = [
        (code or code_of.get(_folded(name), name), name or name_of.get(_folded(code), code))
        for code, name in spelt
    ]
    distinct = {(_folded(name), _folded(code)): (code, name) for code, name in reversed(whole)}
    order = sorted(distinct)
    analytes = [_analyte(*distinct[key], plan) for key in order]
    _check_plan(plan, analytes)
    analytes = [replace(each, total=_total(number, analytes)) for number, each in enumerate(analytes)]
    number = np.array([order.index((_folded(name), _folded(code))) for code, name in whole], dtype=np.intp)
    of_record = np.full(len(domain), NONE)
    of_record[measured] = number[spelling]
    return analytes, of_record


def _folded(name: str) -> str:
    return name.casefold().rstrip(".")


def _analyte(code: str, name: str, plan: plans.Plan) -> Analyte:
    of_the_drug = dict.fromkeys(("dose_amount", "molecular_weight", "fraction_unbound"))
    own = plan.model_copy(update=of_the_drug).for_analyte(code, name)
    return Analyte(
        code,
        name,
        plan.for_analyte(code, name),
        bool(own.dose_amount or own.dose_fraction),
        own.molecular_weight or np.nan,
        own.fraction_unbound or np.nan,
        bool(own.unbound_of) or (says_unbound(name) and not own.parent),
    )


def _total(number: int, analytes: list[Analyte]) -> int:
    own, stated = analytes[number], analytes[number].settings.unbound_of
    totals = [
        other
        for other, each in enumerate(analytes)
        if own.is_unbound
        and not each.is_unbound
        and (each.goes_by(stated) if stated else likeness(own.name, each.name) is Likeness.SAME)
    ]
    return totals[0] if len(totals) == 1 else number


def _check_plan(plan: plans.Plan, analytes: list[Analyte]) -> None:
    names = sorted({name for analyte in analytes for name in (analyte.code, analyte.name)})
    for section, own in plan.analyte.items():
        for name in filter(None, [section, own.parent, own.unbound_of]):
            if not any(analyte.goes_by(name) for analyte in analytes):
                raise no_match(f"analyte.{section}", "analyte", name, names)


def no_match(place: str, what: str, name: str, present: list[str]) -> InputError:
    """The error for a name in the plan that the study does not have."""
    guess = plans.nearest(name, present)
    listed = ", ".join(f'"{each}"' for each in present[:8]) + (" and others" if len(present) > 8 else "")
    choose = f"Use one of {listed}." if present else "Remove the setting."
    remedy = f'Did you mean "{guess}"?' if guess else choose
    return InputError("plan-no-match", f"the plan, {place}", f'The study has no {what} "{name}".', remedy)
