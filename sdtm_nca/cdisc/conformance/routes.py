"""Parameters that belong to another route than that of their dose."""

import re
from collections.abc import Mapping
from enum import IntEnum

import numpy as np

from sdtm_nca.cdisc.conformance.records import Records, first_matches, varies
from sdtm_nca.cdisc.conformance.reviewed import Reviewed
from sdtm_nca.cdisc.conformance.rules import Rule
from sdtm_nca.formats import Column
from sdtm_nca.nca import Ints
from sdtm_nca.terms import Terminology, route_words

_EXTRAVASCULAR_NAME = re.compile(r" by F\b|Extravasc")
_INTRAVASCULAR_CODE = re.compile(r"MRTI[BC].*|(?:CL|VZ)(?:O|P|TAU)|VSS[OP]|V0|AUCPBE[OP]")


class _Way(IntEnum):
    UNKNOWN = 0
    EXTRAVASCULAR = 1
    INTRAVASCULAR = 2


def check_routes(pp: Reviewed, study: Mapping[str, Records], terminology: Terminology) -> None:
    names = terminology.parameter_names()
    f_form = pp.where("PPTESTCD", lambda code: _EXTRAVASCULAR_NAME.search(names.get(code, "")))
    iv_form = pp.where("PPTESTCD", _INTRAVASCULAR_CODE.fullmatch)
    f_form, iv_form = f_form & pp.has_result, iv_form & pp.has_result
    way = _ways_of_doses(pp, study) if "EX" in study else np.zeros(len(pp), dtype=np.intp)

    beside_iv_form = np.isin(pp.profiles, pp.profiles[iv_form]) & (way == _Way.UNKNOWN)
    for wrong, fault in (
        (f_form & (way == _Way.INTRAVASCULAR), "is for extravascular doses, and EX has an intravascular one"),
        (
            iv_form & (way == _Way.EXTRAVASCULAR),
            "is for intravascular doses, and EX has an extravascular one",
        ),
        (f_form & beside_iv_form, "is for extravascular doses, in a profile with intravascular parameters"),
    ):
        pp.flag_values(Rule.PARAMETER_AGAINST_ROUTE, "PPTESTCD", wrong, fault)


def _way(route: str) -> _Way:
    words = route_words(route)
    if "extravascular" in words:
        return _Way.UNKNOWN if "intravascular" in words else _Way.EXTRAVASCULAR
    return _Way.INTRAVASCULAR if "intravascular" in words else _Way.UNKNOWN


def _ways_of_doses(pp: Reviewed, study: Mapping[str, Records]) -> Ints:
    """That of the subject's doses at the reference time, or else of all its doses, where they agree."""
    ex = study["EX"]
    ways = ex.text("EXROUTE").mapped(_way).cells(np.intp)

    def agreed(*pairs: tuple[Column, Column]) -> Ints:
        groups = ex.groups(theirs.name for _, theirs in pairs)
        unclear = varies(ways, groups, np.ones(len(ex), dtype=bool))
        for _, theirs in pairs:
            unclear |= ~ex.filled(theirs.name)
        return np.append(np.where(unclear, _Way.UNKNOWN, ways), _Way.UNKNOWN)[first_matches(pairs)]

    subjects = (_subjects(pp, study), ex.text("USUBJID"))
    way = agreed(subjects)
    if len(set(ways.tolist())) > 1:
        # With two drugs or two periods, only the dose at the reference time says which route is meant.
        way = np.where(way == _Way.UNKNOWN, agreed(subjects, (pp.text("PPRFTDTC"), ex.text("EXSTDTC"))), way)
    return way


def _subjects(pp: Reviewed, study: Mapping[str, Records]) -> Column:
    """A pool's first member stands for it."""
    if "POOLDEF" not in study:
        return pp.text("USUBJID")
    pooldef = study["POOLDEF"]
    members = np.append(pooldef.text("USUBJID").cells(), np.array([""], dtype=object))
    member = members[pp.positions_in(pooldef, {"POOLID": "POOLID"})]
    return Column.of("USUBJID", np.where(pp.filled("USUBJID"), pp.text("USUBJID").cells(), member))
