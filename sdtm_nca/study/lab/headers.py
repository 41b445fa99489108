"""What the headers and labels of a lab sheet say: a column's role, a unit, a time point, a dose."""

import math
import re

from sdtm_nca.study.parsing.result_text import Says, read_result
from sdtm_nca.terms import read_unit

_ID = r"(?: ?(?:ID|NO|NR|NUM|NUMBER|CODE|NAME))?"
_RESULT = (
    r"(?:(?:FINAL|REPORTED|MEASURED|CALC|CALCULATED|FOUND|PLASMA|SERUM|BLOOD|SAMPLE|PK) )*"
    r"(?:CONC|CONCN|CONCENTRATION|RESULT|VALUE|DV)S?"
)
_TIME = r"(?:(?:SAMPLE|SAMPLING|COLLECTION|PK) )?(?:TIME ?POINT|TIME|HOURS?|TPT)(?: (?:POST|AFTER) ?DOSE)?"
# Each role has its spellings, the surest first.
SPELLINGS = {
    "subject": [
        rf"(?:U?SUBJ|SUBJECT|PATIENT|PARTICIPANT|VOLUNTEER|ANIMAL){_ID}",
        rf"(?:RAND|RANDOM|RANDOMI[SZ]ATION|SCREENING){_ID}",
        "ID",
    ],
    "cohort": [rf"(?:DOSE )?COHORT{_ID}", rf"(?:(?:DOSE|TREATMENT) )?(?:GROUP|PANEL|ARM){_ID}"],
    "treatment": [rf"(?:TREATMENT|TRT){_ID}", "CONDITION|FORMULATION"],
    "period": [rf"PERIOD{_ID}"],
    "day": [r"(?:(?:STUDY|NOMINAL|DOSING|DOSE|PK) )?DAY(?: NOMINAL)?", rf"VISIT{_ID}"],
    "nominal_time": [
        rf"(?:NOMINAL|NOM|PLANNED|SCHEDULED|PROTOCOL) {_TIME}|{_TIME} NOMINAL|NTIME|NOMTIME",
        r"TIME ?POINT",
        _TIME,
        "T",
    ],
    "actual_time": [rf"(?:ACTUAL|ACT|ELAPSED)(?: ELAPSED)? {_TIME}|{_TIME} ACTUAL|ATIME"],
    "analyte": [rf"(?:ANALYTE|COMPOUND){_ID}"],
    "specimen": [r"(?:BIOLOGICAL |SAMPLE )?MATRIX|SPECIMEN(?: TYPE)?"],
    "concentration": [rf"(?:FINAL|REPORTED) {_RESULT}", _RESULT],
    "unit": [rf"(?:{_RESULT} )?UNITS?"],
    "lloq": ["LLOQ|LOQ|LLQ"],
    "volume": [r"(?:URINE |TOTAL )VOL(?:UME)?"],
    "dose": [r"DOSE(?: LEVEL| AMOUNT)?|AMOUNT|AMT"],
    "dose_unit": ["DOSE UNITS?"],
    "route": ["ROUTE"],
}
_IN_BRACKETS = re.compile(r"[(\[\uff08]([^)\]\uff09]*)[)\]\uff09]")
_TIME_WORDS = (
    r"PRE|POST|DOSE|AFTER|END OF INFUSION|EOI|HOURS?|HRS?|H|MINUTES?|MINS?|DAYS?|PERIOD|[DPT](?= ?\d)"
)
_ONLY_TIME = re.compile(rf"(?=.*(?:\d|PRE|EOI|END))(?:{_TIME_WORDS}|[\d\W_])++")
_AMOUNT = re.compile(r"(?<![\w.,])(\d[\d.,]*) ?([^\W\d][\w²]*(?:/\w+)?)")
_SEVERAL = re.compile(r"\d ?[x×*+] ?\d|[x×*] ?\d+$|\+|\d ?(?:-|to) ?\d", re.IGNORECASE)
_STATISTIC = re.compile(
    r"(?:(?:ARITH\w*|GEO\w*) ?)?(?:MEAN|SD|S D|STDEV|SEM?|CV|RSD)|N|MIN(?:IMUM)?|MAX(?:IMUM)?|MEDIAN|AVERAGE"
)


def folded(header: str) -> str:
    return " ".join(header.upper().split())


def unit_in(header: str) -> str:
    """`ng/mL` of `Result (ng/mL)`, `Result [ng/mL]`, `Result, ng/mL` and `result_ng/mL`."""
    candidates = [*_IN_BRACKETS.findall(header), re.split(r"[\s,_:]+", header.strip())[-1]]
    return next((read_unit(text).text for text in candidates if read_unit(text).amount), "")


def unit_of_kind(header: str, kind: str) -> str:
    """`kind` is `time`, `volume`, `dose` or `concentration`."""
    unit = read_unit(unit_in(header))
    if unit.amount is None:
        return ""
    if unit.amount.kind in ("time", "volume"):
        return unit.text if kind == unit.amount.kind else ""
    is_dose = unit.per is None or unit.per.text in ("kg", "m2")
    return unit.text if kind == ("dose" if is_dose else "concentration") else ""


def without_unit(header: str) -> str:
    plain = _IN_BRACKETS.sub(lambda found: "" if read_unit(found[1]).amount else found[0], header).strip()
    name, _, last = re.sub(r"[\s,_:]+", " ", plain).rpartition(" ")
    return name if name and read_unit(last).amount and last.upper() not in ("DAY", "HOUR") else plain


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.upper()))


def rank_as(role: str, header: str) -> float:
    """0 for the surest spelling of the role, and infinite for none of them."""
    words = _words(without_unit(header))
    return next((n for n, each in enumerate(SPELLINGS[role]) if re.fullmatch(each, words)), math.inf)


def analyte_in(header: str) -> str:
    """`ABC-123` of `ABC-123 concentration (ng/mL)`; empty if the header names none."""
    name = re.sub(rf"(?i)(?<![^\W_]){_RESULT}(?![^\W_])\.?(?: of\b)?", "", without_unit(header))
    return " ".join(name.split()).strip(" ,:_-")


def is_time_header(header: str) -> bool:
    """`0.5`, `Predose` and `Day 14, 2 h` are; `AUC 0-24 h` and `Cohort 1` are not."""
    return bool(_ONLY_TIME.fullmatch(folded(_IN_BRACKETS.sub(_unless_concentration, header))))


def time_label(header: str) -> str:
    """The header of a column of results, as the label of a time point."""
    label = _IN_BRACKETS.sub(_unless_concentration, header)
    return re.sub(r"(?i)^T ?(?=\d)", "", re.sub(r"(?<=\d),(?=\d)", ".", " ".join(label.split())))


def _unless_concentration(brackets: re.Match[str]) -> str:
    if unit_of_kind(brackets[0], "time"):
        return f" {brackets[1]}"
    return "" if unit_of_kind(brackets[0], "concentration") else brackets[0]


def is_statistic(text: str) -> bool:
    return bool(_STATISTIC.fullmatch(_words(text)))


def dose_in(text: str) -> tuple[float, str]:
    """The amount and unit of `100`, `100 mg` or `Cohort 2 (100 mg)`. `2 x 50 mg` has none."""
    if (alone := read_result(text)).says is Says.NUMBER:
        return alone.number, ""
    amounts = [
        (read_result(n).number, unit) for n, unit in _AMOUNT.findall(text) if unit_of_kind(unit, "dose")
    ]
    unlabelled = re.sub(r"(?i)^\s*(?:cohort|group|panel|arm)? ?\w{1,2} +- ", "", text)
    return amounts[0] if len(amounts) == 1 and not _SEVERAL.search(unlabelled) else (math.nan, "")
