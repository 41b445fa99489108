"""The versions of CDISC's implementation guides that a dataset can follow."""

import re
from enum import StrEnum


class Standard(StrEnum):
    SDTM = "sdtm"
    SEND = "send"
    ADAM = "adam"


class Guide(StrEnum):
    SDTMIG_3_2 = "SDTMIG 3.2"
    SDTMIG_3_3 = "SDTMIG 3.3"
    SDTMIG_3_4 = "SDTMIG 3.4"
    SENDIG_3_0 = "SENDIG 3.0"
    SENDIG_3_1 = "SENDIG 3.1"
    SENDIG_3_1_1 = "SENDIG 3.1.1"
    ADAMIG_1_3 = "ADaMIG 1.3"

    @property
    def series(self) -> str:
        """The guide's name without its version."""
        return self.partition(" ")[0]

    @property
    def version(self) -> str:
        return self.partition(" ")[2]

    @property
    def standard(self) -> Standard:
        return Standard(self[:4].lower())


TABULATION_GUIDES = tuple(guide for guide in Guide if guide.standard is not Standard.ADAM)
DEFAULT_GUIDES = {Standard.SDTM: Guide.SDTMIG_3_4, Standard.SEND: Guide.SENDIG_3_1}

_STATED = re.compile(
    r"(?:CDISC )?(SDTM|SEND)[ -]?(?:IG|IMPLEMENTATION GUIDE)?[ -]?"
    r"(?:VERSION|VER\.?|V\.?)? ?(\d+(?:\.\d+)*)\b.*"
)


def stated_version(text: str) -> tuple[Standard, tuple[int, ...]] | None:
    """The standard and the version in a guide's name, however it is spelt.

    >>> stated_version("SEND Implementation Guide Version 3.1.1")
    (<Standard.SEND: 'send'>, (3, 1, 1))
    """
    if not (found := _STATED.fullmatch(" ".join(text[:100].upper().split()))):
        return None
    return Standard(found[1].lower()), tuple(map(int, re.sub(r"(\.0)+$", "", found[2]).split(".")))


def guide_named(text: str) -> Guide | None:
    """The version of SDTMIG or SENDIG that the text names, if it is one of ours."""
    stated = stated_version(text)
    return next((guide for guide in TABULATION_GUIDES if stated_version(guide) == stated), None)


def nearest_guide(standard: Standard, version: tuple[int, ...]) -> Guide:
    """The standard's last guide that is no later than the version, or else its first."""
    guides = [guide for guide in TABULATION_GUIDES if guide.standard is standard]
    earlier = [guide for guide in guides if (stated := stated_version(guide)) and stated[1] <= version]
    return earlier[-1] if earlier else guides[0]
