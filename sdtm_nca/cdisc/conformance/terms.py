"""Values against their codelists, and units against their parameters."""

from collections.abc import Sequence

import numpy as np

from sdtm_nca.cdisc.conformance.records import Records, varies
from sdtm_nca.cdisc.conformance.reviewed import Reviewed
from sdtm_nca.cdisc.conformance.rules import Rule
from sdtm_nca.formats import as_text, quoted
from sdtm_nca.nca import Bools
from sdtm_nca.rows import representatives
from sdtm_nca.terms import Codelist, Dimension, Terminology, dimensions_of, parameters

_NEED_NO_UNIT = (Dimension.NONE, Dimension.RATIO, Dimension.LOG_CONC)


def check_terms(dataset: Reviewed, terminology: Terminology) -> None:
    for name, variable in dataset.definition.variables.items():
        codelists = terminology.named(variable.codelists)
        if codelists and all(codelist.is_whole for codelist in codelists) and dataset.has(name):
            _listed(dataset, name, codelists)


def _listed(dataset: Reviewed, name: str, codelists: Sequence[Codelist]) -> None:
    terms = {term for codelist in codelists for term in codelist.terms}
    # As stored: to a validator a leading blank makes another term.
    unlisted = dataset.column(name).mapped(lambda v: v != "" and as_text(v) not in terms).cells(bool)
    main = codelists[0]
    lists = " or ".join(codelist.short_name for codelist in codelists)
    rule = Rule.TERM_NOT_LISTED if main.extensible else Rule.TERM_NOT_ALLOWED
    dataset.flag_values(rule, name, unlisted, f"is not in {lists} ({main.release})")


def check_parameter_names(pp: Reviewed, terminology: Terminology) -> None:
    """A name that the release does not list may be an older one of the same code, and is only unlisted."""
    names = terminology.parameter_names()
    codes, tests = pp.text("PPTESTCD"), pp.text("PPTEST")
    both = pp.filled("PPTESTCD") & pp.filled("PPTEST")
    listed_name = pp.where("PPTEST", set(names.values()).__contains__)
    place = {test: number for number, test in enumerate(tests.values)}
    of_code = codes.mapped(lambda code: place.get(names.get(code), -1)).cells(np.intp)
    of_another = both & listed_name & (of_code != tests.codes)
    pp.flag(
        Rule.CODE_AND_NAME_DIFFER,
        of_another,
        lambda n: (
            f"{quoted(pp.value('PPTEST', n))} is the name of another code than {pp.value('PPTESTCD', n)}."
        ),
    )
    rest = both & ~of_another
    ambiguous = varies(tests.codes, codes.codes, rest) | varies(codes.codes, tests.codes, rest)
    pp.flag_values(Rule.CODE_AND_NAME_DIFFER, "PPTESTCD", ambiguous, "is not one to one with PPTEST")


def check_units(pp: Reviewed, pc: Records | None) -> None:
    # A unit of PC's own, such as % or ng, is not this dataset's fault.
    given = set(pc.text("PCSTRESU").values) if pc is not None else set()
    odd = {unit for unit in given if Dimension.CONC not in dimensions_of(unit)}
    for name in ("PPORRESU", "PPSTRESU"):
        _right_kind(pp, name, odd)

    has_unit = pp.filled("PPSTRESU")
    needs_unit = pp.where("PPTESTCD", lambda code: _dimension(code) not in (None, *_NEED_NO_UNIT))
    pp.flag_values(Rule.UNIT_MISSING, "PPTESTCD", needs_unit & pp.has_result & ~has_unit, "has no PPSTRESU")

    alike = pp.groups(["STUDYID", "PPTESTCD", "PPCAT", "PPSPEC"])
    mixed = varies(pp.text("PPSTRESU").codes, alike, has_unit & pp.has_result)
    pp.flag(
        Rule.UNIT_INCONSISTENT,
        mixed,
        lambda n: (
            f"{pp.value('PPTESTCD', n)} has several standard units for one analyte and specimen: "
            f"{pp.examples('PPSTRESU', mixed & (alike == alike[n]))}."
        ),
    )


def _dimension(code: str) -> Dimension | None:
    parameter = parameters().get(code)
    return parameter.dimension if parameter else None


def _right_kind(pp: Reviewed, name: str, excused: set[str]) -> None:
    def is_wrong(record: int) -> bool:
        dimension, unit = _dimension(pp.value("PPTESTCD", record)), pp.value(name, record)
        fits = dimensions_of(unit)
        return dimension is not None and bool(fits) and dimension not in fits and unit not in excused

    pairs = pp.groups(["PPTESTCD", name])
    firsts = representatives(pairs)
    wrong: Bools = np.array([is_wrong(record) for record in firsts], dtype=bool)[pairs]
    cases = [f"{pp.value('PPTESTCD', n)} in {pp.value(name, n)}" for n in np.sort(firsts) if wrong[n]]
    pp.flag(Rule.UNIT_WRONG_KIND, wrong, f"{name} cannot measure the parameter: {', '.join(cases)}.")
