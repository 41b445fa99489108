"""CDISC controlled terminology: the codelists that ship with the package, or those of another release."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from sdtm_nca.messages import InputError
from sdtm_nca.terms.release_files import GET_A_RELEASE, terms_in_release
from sdtm_nca.terms.tables import mapping

SHIPPED_RELEASE = "2026-03-27"


@dataclass(frozen=True)
class Codelist:
    short_name: str
    code: str
    name: str
    extensible: bool
    terms: dict[str, str]  # the NCI code of each submission value
    release: str
    stand_in: str = ""  # the codelist that lent the terms, where the release lacks this one


@dataclass(frozen=True)
class Terminology:
    """The codelists that the datasets use, by short name. One whose terms are not at hand is absent."""

    codelists: dict[str, Codelist]

    def parameter_names(self) -> dict[str, str]:
        """PPTEST by PPTESTCD: the two terms that share a concept code."""
        names = {code: name for name, code in self.codelists["PKPARM"].terms.items()}
        return {term: names[code] for term, code in self.codelists["PKPARMCD"].terms.items() if code in names}


@cache
def shipped_terminology() -> Terminology:
    code_of = {row["codelist"]: row["code"] for row in mapping("codelists")}
    terms = ((code_of[row["codelist"]], row["code"], row["term"]) for row in mapping("terminology"))
    return _with_stand_ins(_codelists(terms, SHIPPED_RELEASE))


def read_terminology(path: Path) -> Terminology:
    """A release of SDTM or SEND terminology. For the codelists that it lacks, the shipped ones stay."""
    found = _codelists(terms_in_release(path), path.name)
    if absent := [name for name in ("PKPARMCD", "PKPARM") if name not in found]:
        text = f"The file has no terms of {' or '.join(absent)}, so it is no SDTM or SEND terminology."
        raise InputError("terminology-incomplete", path.name, text, GET_A_RELEASE)
    shipped = {name: known for name, known in shipped_terminology().codelists.items() if not known.stand_in}
    return _with_stand_ins(shipped | found)


def _codelists(terms: Iterable[tuple[str, str, str]], release: str) -> dict[str, Codelist]:
    """Each term is its codelist's code, its own code and its submission value."""
    by_code = {row["code"]: _without_terms(row, release) for row in mapping("codelists")}
    for codelist, code, term in terms:
        if codelist in by_code and term:
            by_code[codelist].terms[term] = code
    return {codelist.short_name: codelist for codelist in by_code.values() if codelist.terms}


def _without_terms(row: dict[str, str], release: str) -> Codelist:
    return Codelist(row["codelist"], row["code"], row["name"], row["extensible"] == "Yes", {}, release)


def _with_stand_ins(codelists: dict[str, Codelist]) -> Terminology:
    borrowed = {
        row["codelist"]: replace(
            _without_terms(row, lender.release), terms=lender.terms, stand_in=lender.short_name
        )
        for row in mapping("codelists")
        if (lender := codelists.get(row["stand_in"]))
    }
    return Terminology(borrowed | codelists)
