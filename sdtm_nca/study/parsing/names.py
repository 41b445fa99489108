"""What the names of analytes and treatments say about each other."""

import re
from enum import IntEnum

# Words that describe the measurement, and do not make it another compound.
_NEUTRAL = frozenset(
    "CONCENTRATION CONCENTRATIONS CONC TOTAL UNBOUND PLASMA SERUM BLOOD URINE IN PARENT".split()  # noqa: SIM905
)
_METABOLITE = re.compile(
    r"\bMETAB|\bMET\b|\bM ?\d{1,2}[A-Z]?\b|HYDROXY\b|\bOH\b|DESMETHYL|DESETHYL|GLUCURONIDE|\bN OXIDE"
    r"|\bPAYLOAD|\bUNCONJUGATED|\bMMA[EF]\b|\bDM ?[14]\b|\bDXD\b|\bSN ?38\b"
)
_UNBOUND = re.compile(r"(?!.*(FRACTION|PERCENT|%)).*\bUNBOUND\b")
_WHOLE_LABEL = re.compile(r"RADIOACTIV|\bTOTAL\W*(14\W?C|C\W?14|3\W?H)\W*$")
_CODE = re.compile(r"([^\W\d_]{2,})[\W_]?(\d+)")
_SHORTEST_STEM = 4


class Likeness(IntEnum):
    NONE = 0
    DERIVED = 1  # the analyte's name adds to the drug's: 1-OH-MIDAZOLAM, NORBUPRENORPHINE
    WITHIN = 2  # the treatment's name adds to the analyte's: MIDAZOLAM 2 MG SYRUP
    SAME = 3


def _words(name: str) -> list[str]:
    """Letters and digits are words of their own, so that ABC-12 equals ABC12 and is no part of ABC123."""
    words = re.findall(r"[^\W\d_]+|\d+", name.upper())
    return [word for word in words if word not in _NEUTRAL] or words


def _holds(outer: list[str], inner: list[str]) -> bool:
    if f" {' '.join(inner)} " in f" {' '.join(outer)} ":
        return True
    return len(inner) == 1 and len(inner[0]) > _SHORTEST_STEM and any(w.endswith(inner[0]) for w in outer)


def likeness(analyte: str, treatment: str) -> Likeness:
    ours, theirs = _words(analyte), _words(treatment)
    if not ours or not theirs:
        return Likeness.NONE
    if "".join(ours) == "".join(theirs):
        return Likeness.SAME
    if _holds(theirs, ours):
        return Likeness.WITHIN
    return Likeness.DERIVED if _holds(ours, theirs) else Likeness.NONE


def says_metabolite(name: str) -> bool:
    return bool(_METABOLITE.search(re.sub(r"[\W_]+", " ", name.upper())))


def says_unbound(name: str) -> bool:
    return bool(_UNBOUND.match(name.upper().replace("_", " ")))


def says_total_radioactivity(name: str) -> bool:
    return bool(_WHOLE_LABEL.search(name.upper()))


def names_another_compound(analyte: str, treatment: str) -> bool:
    """As Compound 2 is another than Compound 3; or `free`, which measures a part of something."""
    ours, theirs = (dict(_CODE.findall(name.upper())) for name in (analyte, treatment))
    return "FREE" in _words(analyte) or any(
        ours[stem] != theirs[stem] for stem in ours.keys() & theirs.keys()
    )


def derives_from(name: str, parent: str) -> bool:
    """As RS2023487A from RS2023, or HYDROXY-ABC from ABC."""
    ours, theirs = "".join(_words(name)), "".join(_words(parent))
    longer = len(theirs) >= _SHORTEST_STEM and theirs in ours and ours != theirs
    return longer or likeness(name, parent) is Likeness.DERIVED
