"""CDISC controlled terminology: the codelists that ship with the package, or those of another release."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from sdtm_nca.messages import InputError
from sdtm_nca.terms.guides import Standard
from sdtm_nca.terms.release_files import GET_A_RELEASE, terms_in_release
from sdtm_nca.terms.tables import mapping

RELEASES = {Standard.SDTM: "2025-03-25", Standard.SEND: "2026-03-27", Standard.ADAM: "2021-12-17"}
PUBLISHING_SETS = {Standard.SDTM: "SDTM", Standard.SEND: "SEND", Standard.ADAM: "ADaM"}
SHIPPED_RELEASE = ", ".join(f"{PUBLISHING_SETS[standard]} {date}" for standard, date in RELEASES.items())


@dataclass(frozen=True)
class Codelist:
    short_name: str
    code: str
    name: str
    extensible: bool
    terms: dict[str, str]  # the NCI code of each submission value
    standard: Standard  # whose terminology it is part of
    release: str
    is_whole: bool  # if not, it has only terms that a run writes, and says nothing of others


@dataclass(frozen=True)
class Terminology:
    """The codelists of a study's standard and of ADaM that the datasets use, by short name."""

    standard: Standard
    codelists: dict[str, Codelist]

    def named(self, short_names: Iterable[str]) -> list[Codelist]:
        """Those of the codelists that this standard has."""
        return [self.codelists[name] for name in short_names if name in self.codelists]

    def parameter_names(self) -> dict[str, str]:
        """PPTEST by PPTESTCD: the two terms that share a concept code."""
        names = {code: name for name, code in self.codelists["PKPARM"].terms.items()}
        return {term: names[code] for term, code in self.codelists["PKPARMCD"].terms.items() if code in names}


@cache
def shipped_terminology(standard: Standard) -> Terminology:
    """That for a study in SDTM or in SEND."""
    return Terminology(standard, _shipped(standard) | _shipped(Standard.ADAM))


def _shipped(standard: Standard) -> dict[str, Codelist]:
    code_of = {row["codelist"]: row["code"] for row in mapping("codelists")}
    rows = (row for row in mapping("terminology") if standard in row["standards"].split())
    terms = ((code_of[row["codelist"]], row["code"], row["term"]) for row in rows)
    return _codelists(terms, standard, f"{PUBLISHING_SETS[standard]} {RELEASES[standard]}")


def read_terminology(path: Path, standard: Standard) -> Terminology:
    """A release of SDTM or SEND terminology. For the codelists that it lacks, the shipped ones stay."""
    found = _codelists(terms_in_release(path), standard, path.name)
    if absent := [name for name in ("PKPARMCD", "PKPARM") if name not in found]:
        text = f"The file has no terms of {' or '.join(absent)}, so it is no SDTM or SEND terminology."
        raise InputError("terminology-incomplete", path.name, text, GET_A_RELEASE)
    whole = {name: replace(codelist, is_whole=True) for name, codelist in found.items()}
    return Terminology(standard, shipped_terminology(standard).codelists | whole)


def _codelists(
    terms: Iterable[tuple[str, str, str]], standard: Standard, release: str
) -> dict[str, Codelist]:
    """Each term is its codelist's code, its own code and its submission value."""
    by_code = {
        row["code"]: Codelist(
            short_name=row["codelist"],
            code=row["code"],
            name=row["name"],
            extensible=row["extensible"] == "Yes",
            terms={},
            standard=standard,
            release=release,
            is_whole=row["whole"] == "Yes",
        )
        for row in mapping("codelists")
    }
    for codelist, code, term in terms:
        if codelist in by_code and term:
            by_code[codelist].terms[term] = code
    return {codelist.short_name: codelist for codelist in by_code.values() if codelist.terms}
