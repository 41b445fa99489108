"""Which compound, in which specimen, each record measures, and the plan's settings for it."""

import re
from dataclasses import dataclass

import numpy as np

from sdtm_nca import plan as plans
from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools, Ints
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.rows import NONE, Texts, group_numbers, per_distinct, representatives
from sdtm_nca.terms import read_unit

_PROPERTY = re.compile(r"\bPH\b|\bSPGRAV\b|SPECIFIC GRAVITY|\bU?WEIGHT\b|\bSPWEIGHT\b|SPECIMEN PROPERT")
_VOLUME = re.compile(r"\b(U|UR|URIN|SP|TOT)?VOL(UME)?\b")
_EXCRETED = re.compile(r"URINE|\bBILE\b|FA?ECES|STOOL")
_CIRCULATING = re.compile(r"PLASMA|SERUM|BLOOD|^$")


@dataclass(frozen=True)
class Analyte:
    code: str
    name: str
    settings: plans.Analyte
    has_stated_dose: bool  # the plan gives this analyte a dose of its own

    def goes_by(self, name: str) -> bool:
        return name.casefold() in (self.code.casefold(), self.name.casefold())


def is_excreted(specimens: Texts) -> Bools:
    """Collected over intervals, as urine is."""
    return per_distinct(specimens, lambda text: bool(_EXCRETED.search(text.upper())), bool)


def is_circulating(specimens: Texts) -> Bools:
    return per_distinct(specimens, lambda text: bool(_CIRCULATING.search(text.upper())), bool)


def specimen_properties(pc: Domain) -> tuple[Bools, Bools]:
    """The records that describe a specimen and are no concentration, and among them its volume."""
    test = group_numbers(*(pc.text(name) for name in ("PCTESTCD", "PCTEST", "PCCAT")))
    first = representatives(test)
    words = (pc.upper("PCTESTCD")[first] + " " + pc.upper("PCTEST")[first]) + " " + pc.upper("PCCAT")[first]
    volume = np.array([bool(_VOLUME.search(text)) for text in words])[test]
    volume |= per_distinct(pc.text("PCSTRESU", "PCORRESU"), _is_volume_unit, bool)
    return volume | np.array([bool(_PROPERTY.search(text)) for text in words])[test], volume


def _is_volume_unit(text: str) -> bool:
    unit = read_unit(text)
    return unit.amount is not None and unit.amount.kind == "volume" and unit.per is None


def read_analytes(domain: Domain, measured: Bools, plan: plans.Plan) -> tuple[list[Analyte], Ints]:
    """The analytes in the order of their names, and the analyte of each record that measures one."""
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
    # A record that lacks the code or the name, or differs in letter case, is of the same analyte.
    code_of = {name.casefold(): code for code, name in spelt if code}
    name_of = {code.casefold(): name for code, name in spelt if name}
    whole = [
        (code or code_of.get(name.casefold(), name), name or name_of.get(code.casefold(), code))
        for code, name in spelt
    ]
    distinct = {(name.casefold(), code.casefold()): (code, name) for code, name in reversed(whole)}
    order = sorted(distinct)
    analytes = [_analyte(*distinct[key], plan) for key in order]
    _check_plan(plan, analytes)
    number = np.array(
        [order.index((name.casefold(), code.casefold())) for code, name in whole], dtype=np.intp
    )
    of_record = np.full(len(domain), NONE)
    of_record[measured] = number[spelling]
    return analytes, of_record


def _analyte(code: str, name: str, plan: plans.Plan) -> Analyte:
    own = plan.model_copy(update={"dose_amount": None}).for_analyte(code, name)
    return Analyte(code, name, plan.for_analyte(code, name), bool(own.dose_amount or own.dose_fraction))


def _check_plan(plan: plans.Plan, analytes: list[Analyte]) -> None:
    names = sorted({name for analyte in analytes for name in (analyte.code, analyte.name)})
    for section, own in plan.analyte.items():
        for name in filter(None, [section, own.parent]):
            if not any(analyte.goes_by(name) for analyte in analytes):
                raise no_match(f"analyte.{section}", "analyte", name, names)


def no_match(place: str, what: str, name: str, present: list[str]) -> InputError:
    """The error for a name in the plan that the study does not have."""
    guess = plans.nearest(name, present)
    listed = ", ".join(f'"{each}"' for each in present[:8]) + (" and others" if len(present) > 8 else "")
    return InputError(
        "plan-no-match",
        f"the plan, {place}",
        f'The study has no {what} "{name}".',
        f'Did you mean "{guess}"?'
        if guess
        else f"Use one of {listed}."
        if present
        else "Remove the setting.",
    )
