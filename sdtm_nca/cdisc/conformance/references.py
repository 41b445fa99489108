"""PPTPTREF, the name of the dose that a profile's times count from."""

from sdtm_nca.cdisc.conformance.records import repeated
from sdtm_nca.cdisc.conformance.reviewed import Reviewed
from sdtm_nca.cdisc.conformance.rules import Rule
from sdtm_nca.terms import Standard

NATURAL_KEY = ("STUDYID", "USUBJID", "POOLID", "PPTESTCD", "PPCAT", "PPSPEC", "PPTPTREF")
# CDISC's engine accepts only the first three. No guide gives PP those, and it does give it the others.
_COUNT_FROM_REFERENCE = ("PPELTM", "PPTPTNUM", "PPTPT", "PPRFTDTC", "PPSTINT")


def check_references(pp: Reviewed) -> None:
    if pp.has("PPTPTREF") or "PPTPTREF" in pp.definition.variables:
        unnamed = pp.filled("PPRFTDTC") & ~pp.filled("PPTPTREF")
        pp.flag(Rule.REFERENCE_UNNAMED, unnamed, "The record has PPRFTDTC, and no PPTPTREF (CORE-000165).")
    if pp.standard is Standard.SDTM and pp.has("PPTPTREF") and not any(map(pp.has, _COUNT_FROM_REFERENCE)):
        pp.note(Rule.REFERENCE_UNUSED, "PP has PPTPTREF, and no variable that refers to it (CORE-000080).")
    if pp.standard is Standard.SEND:
        # The engine's key lacks the interval, though nothing else can tell two partial areas apart.
        twice = repeated(pp.groups([*NATURAL_KEY, "PPSTINT", "PPENINT"]))
        text = (
            "Records of one subject or pool are alike in PPTESTCD, PPCAT, PPSPEC and PPTPTREF (CORE-000526)."
        )
        pp.flag(Rule.NATURAL_KEY_REPEATED, twice, text)
