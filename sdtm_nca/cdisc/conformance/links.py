"""What one dataset says of another: subjects, pools, and the records that are pointed at."""

from collections.abc import Mapping

import numpy as np

from sdtm_nca.cdisc.conformance.records import Records, repeated
from sdtm_nca.cdisc.conformance.results import same_numbers
from sdtm_nca.cdisc.conformance.reviewed import Reviewed
from sdtm_nca.cdisc.conformance.rules import Rule
from sdtm_nca.formats import quoted
from sdtm_nca.nca import Bools, Ints
from sdtm_nca.rows import representatives
from sdtm_nca.terms import Standard


def check_links(dataset: Reviewed, study: Mapping[str, Records]) -> None:
    """`study` holds every dataset at hand, by name. Links to others are passed over."""
    if "DM" in study:
        _known(dataset, "USUBJID", study["DM"], Rule.SUBJECT_NOT_IN_DM, "is not in DM")
    if "POOLDEF" in study:
        _known(dataset, "POOLID", study["POOLDEF"], Rule.POOL_NOT_IN_POOLDEF, "is not in POOLDEF")
    elif dataset.name == "PP":
        dataset.flag_values(Rule.POOLDEF_ABSENT, "POOLID", dataset.filled("POOLID"), "has no POOLDEF")
    if dataset.name in ("SUPPPP", "RELREC"):
        _pointers(dataset, study)
    if dataset.name == "RELREC":
        alone = ~repeated(dataset.groups(["STUDYID", "RELID"])) & dataset.filled("RELID")
        dataset.flag_values(Rule.RELATION_OF_ONE, "RELID", alone, "has one record only")
    if dataset.standard is Standard.ADAM and "PP" in study:
        _traced_to_pp(dataset, study["PP"])


def _known(dataset: Reviewed, name: str, register: Records, rule: Rule, fault: str) -> None:
    known = {"", *register.text(name).values}
    dataset.flag_values(rule, name, ~dataset.where(name, known.__contains__), fault)


def _positions(dataset: Reviewed, target: Records, names: Mapping[str, str]) -> Ints:
    """The record pointed at, within the same subject or, for want of one, the same pool."""
    positions = dataset.positions_in(target, {"USUBJID": "USUBJID", **names})
    pooled = ~dataset.filled("USUBJID")
    if pooled.any():
        return np.where(pooled, dataset.positions_in(target, {"POOLID": "POOLID", **names}), positions)
    return positions


def _pointers(dataset: Reviewed, study: Mapping[str, Records]) -> None:
    kinds = dataset.groups(["RDOMAIN", "IDVAR"])
    for first in np.sort(representatives(kinds)):
        domain, variable = dataset.value("RDOMAIN", first), dataset.value("IDVAR", first)
        if domain in study:
            _resolve(dataset, kinds == kinds[first], domain, variable, study[domain])


def _resolve(dataset: Reviewed, rows: Bools, domain: str, variable: str, target: Records) -> None:
    if not target.has(variable):
        dataset.flag(
            Rule.LINK_UNRESOLVED, rows, f"IDVAR is {quoted(variable)}, which {domain} does not have."
        )
        return
    has_value = dataset.filled("IDVARVAL")
    if dataset.name == "RELREC":  # where a record without subject and value relates whole datasets
        rows = rows & (dataset.filled("USUBJID") | dataset.filled("POOLID") | has_value)
    lost = rows & (~has_value | (_positions(dataset, target, {"IDVARVAL": variable}) < 0))
    fault = f"is no {variable} of this subject or pool in {domain}"
    dataset.flag_values(Rule.LINK_UNRESOLVED, "IDVARVAL", lost, fault)


def _traced_to_pp(dataset: Reviewed, pp: Records) -> None:
    from_pp = dataset.where("SRCDOM", "PP".__eq__) & dataset.filled("SRCSEQ")
    if not from_pp.any():
        return
    source = _positions(dataset, pp, {"SRCSEQ": "PPSEQ"})
    fault = "is no PPSEQ of this subject or pool in PP"
    dataset.flag_values(Rule.LINK_UNRESOLVED, "SRCSEQ", from_pp & (source < 0), fault)
    differs = ~same_numbers(dataset.number("AVAL"), np.append(pp.number("PPSTRESN"), np.nan)[source])
    dataset.flag(Rule.ADPP_DIFFERS, from_pp & (source >= 0) & differs, "AVAL is not its record's PPSTRESN.")
