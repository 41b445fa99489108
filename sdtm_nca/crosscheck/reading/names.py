"""What the names of another tool's parameters and columns mean."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum
from functools import cache

import numpy as np

from sdtm_nca.estimates import listed_parameters
from sdtm_nca.nca import Ints
from sdtm_nca.terms import mapping

TOOLS = {"pkr": "pkr or NonCompart", "winnonlin": "WinNonlin", "qpnca": "qpNCA", "pknca": "PKNCA"}

_NUMBER = r"(\d+(?:\.\d+)?)"
_PARTIAL_AREA = re.compile(rf"AUC[_ (\[]*(?:{_NUMBER}\s*H?\s*[-_–]\s*)?{_NUMBER}\s*(?:HR?)?[)\]]?(_D)?")
# What R makes of AUC[0-12h] as a column's name. With more numbers, it is not known which dot is a decimal.
_AREA_WITH_DOTS = re.compile(r"^AUC\.(\d+)\.(\d+)(?:HR?)?\.$")
_WITH_UNIT = re.compile(r"(.+?)[ _]*[(\[](.+)[)\]]")
# Areas whose limits stand in other columns.
_BETWEEN_LIMITS = {"AUCTEVAL", "AUCPART", "AUCINT.LAST", "AUCINT.ALL", "AUCINT.INF.OBS", "AUCINT.INF.PRED"}


class Key(Enum):
    """What a column says of a profile, with the names that it goes by, the surest first."""

    SUBJECT = "USUBJID POOLID SUBJID SUBJECT SUBJECTID SUBJ ID ANIMAL ANIMALID PATIENT PROFILE"
    ANALYTE = "PPCAT PARCAT1 ANALYTE PCTEST PCTESTCD COMPOUND"
    SPECIMEN = "PPSPEC PCSPEC SPECIMEN MATRIX"
    DATE = "PPRFTDTC PPRFDTC PCRFTDTC EXSTDTC"
    DAY = "PPNOMDY VISITDY PCNOMDY DAY STUDYDAY"
    PERIOD = "APERIOD PERIOD DOSENUMBER DOSENO OCCASION OCC"
    VISIT = "AVISIT VISIT VISITNUM PPNOMLBL EPOCH APERIODC PPTPTREF ATPTREF"
    DOSE = "DOSE DOSEA DOSELEVEL EXDOSE"
    GROUP = "STUDYID SITEID SITE SEX GENDER GROUP SETCD ARM TRTA TRTP TRT01A TRT TREATMENT"
    START = "START"


KEY_NAMES = frozenset(name for key in Key for name in key.value.split())


def key_of(column: str) -> Key | None:
    return next((key for key in Key if re.sub(r"[ _.]", "", column) in key.value.split()), None)


@dataclass(frozen=True)
class Meaning:
    name: str  # as the tool writes it
    parameters: tuple[int, ...] = ()  # those that the name stands for, by route and regimen
    start: float = math.nan
    end: float = math.nan
    unit: str = ""


@cache
def kinds() -> Ints:
    """For each parameter, the first that is the same quantity: CL and CL/F differ in the route alone."""
    quantities = [(each.scopes, each.quantity) for each in listed_parameters()]
    return np.array([quantities.index(each) for each in quantities])


@cache
def _vocabulary(tool: str) -> dict[str, tuple[int, ...]]:
    """By upper-case name. No tool stands for the codes of CDISC."""
    position = {each.code: number for number, each in enumerate(listed_parameters())}
    if not tool:
        return {code: (number,) for code, number in position.items()}
    words: dict[str, tuple[int, ...]] = {}
    for row in mapping("other_tools"):
        if name := row[tool].upper():
            words[name] = (*words.get(name, ()), position[row["code"]])
    return words


@cache
def _spellings(tool: str) -> dict[str, str]:
    """A header is read in upper case."""
    return {row[tool].upper(): row[tool] for row in mapping("other_tools") if tool}


def parameter_names() -> frozenset[str]:
    return frozenset(_BETWEEN_LIMITS).union(*map(_vocabulary, ["", *TOOLS]))


def likeliest_tool(names: Collection[str]) -> str:
    """The tool that has the most of these names, or none if CDISC has as many."""
    bare = {_without_unit(name.upper())[0] for name in names}
    return max(["", *TOOLS], key=lambda tool: len(bare & _vocabulary(tool).keys()))


def _without_unit(name: str) -> tuple[str, str]:
    found = _WITH_UNIT.fullmatch(name)
    return (found[1], found[2]) if found and not _PARTIAL_AREA.fullmatch(name.upper()) else (name, "")


def unit_in(label: str) -> str:
    """That of `Max Conc (ng/mL)`."""
    return _without_unit(label)[1]


def meaning_of(name: str, tool: str = "") -> Meaning:
    """`Cl_F_obs`, `auc4_12`, `Cmax (ng/mL)`. A name that is not known stands for no parameter."""
    written, unit = _without_unit(name)
    name = written.upper()
    for words in map(_vocabulary, [tool, "", *TOOLS]):
        # R's read.csv puts a point in place of a percent sign.
        if found := words.get(name) or words.get(name.replace(".", "%")):
            return Meaning(_spellings(tool).get(name, written), found, unit=unit)
    if area := _PARTIAL_AREA.fullmatch(_AREA_WITH_DOTS.sub(r"AUC\1_\2", name)):
        code = "AUCINTD" if area[3] else "AUCINT"
        return Meaning(written, _vocabulary("")[code], float(area[1] or 0), float(area[2]), unit)
    return Meaning(written, _vocabulary("")["AUCINT"] if name in _BETWEEN_LIMITS else (), unit=unit)
