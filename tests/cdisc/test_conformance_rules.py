import math
import re
from pathlib import Path

import pandas as pd
import pytest

from sdtm_nca.cdisc.conformance import Rule, check_datasets
from sdtm_nca.cdisc.dataset import Standard
from sdtm_nca.messages import Severity
from tests.cdisc.sound_datasets import (
    DM,
    EX,
    PC,
    adnca,
    adpp,
    pooldef,
    pp,
    relrec,
    result,
    row,
    supppp,
    with_frame,
)

SEND = Standard.SEND
POOLED = {"USUBJID": "", "POOLID": "P1"}
INTRAVENOUS = {"PPTESTCD": "CLO", "PPTEST": "Total CL Obs"}


def check(*datasets, **study):
    return check_datasets(datasets, **{"dm": DM, "pc": PC, "ex": EX} | study)


def codes(*datasets, **study):
    return {finding.code for finding in check(*datasets, **study)}


def units(text):
    return {"PPORRESU": text, "PPSTRESU": text}


# The rule, the parameter of the record that is spoiled, and how.
SPOILED_RECORDS = [
    ("required-value-missing", "CMAX", {"PPTEST": ""}),
    ("required-value-missing", "CMAX", {"PPSEQ": math.nan}),
    ("domain-value", "CMAX", {"DOMAIN": "PC"}),
    ("subject-or-pool", "CMAX", {"POOLID": "P1"}),
    ("name-invalid", "CMAX", {"PPTESTCD": "AUC0-24"}),
    ("label-invalid", "CMAX", {"PPTEST": "x" * 41}),
    ("text-too-long", "VZFO", {"PPREASND": "x" * 201}),
    ("text-not-ascii", "VZFO", {"PPREASND": "Hämolyse"}),
    ("text-not-ascii", "VZFO", {"PPREASND": "two\nlines"}),
    ("number-out-of-range", "CMAX", result("1e80")),
    ("number-out-of-range", "CMAX", result("inf")),
    ("term-not-allowed", "VZFO", {"PPSTAT": "Not done"}),
    ("term-not-listed", "CMAX", {"PPTESTCD": "PEAK", "PPTEST": "Peak"}),
    ("term-not-listed", "CMAX", {"PPSPEC": "Plasma"}),
    ("term-not-listed", "CMAX", {"PPORRESU": "ug/L"}),
    ("code-and-name-differ", "CMAX", {"PPTEST": "Min Conc"}),
    ("unit-wrong-kind", "AUCLST", {"PPORRESU": "ng/mL"}),
    ("unit-wrong-kind", "CMAXD", {"PPSTRESU": "ng/mL"}),
    ("unit-wrong-kind", "R2", {"PPSTRESU": "h"}),
    ("unit-missing", "CMAX", units("")),
    ("results-differ", "CMAX", {"PPSTRESC": "120.50001"}),
    ("results-differ", "CMAX", {"PPSTRESN": math.nan}),
    ("results-differ", "CMAX", {"PPSTRESC": "1_20.5"}),
    ("results-differ", "CMAX", {"PPSTRESC": "", "PPSTRESN": math.nan}),
    ("result-not-done", "VZFO", result("5")),
    ("result-missing", "CMAX", result("")),
    ("reason-without-status", "CMAX", {"PPREASND": "Lost"}),
    ("reason-missing", "VZFO", {"PPREASND": ""}),
    ("datetime-invalid", "CMAX", {"PPRFTDTC": "2024-02-30"}),
    ("datetime-invalid", "CMAX", {"PPRFTDTC": "2024-03-01 08:00"}),
    ("datetime-invalid", "CMAX", {"PPRFTDTC": "2024-03-01/"}),
    ("duration-invalid", "AUCINT", {"PPENINT": "12"}),
    ("duration-invalid", "AUCINT", {"PPENINT": "pt12h"}),
    ("duration-invalid", "AUCINT", {"PPENINT": "PT1.5H30M"}),
    ("interval-missing", "AUCINT", {"PPSTINT": ""}),
    ("interval-reversed", "AUCINT", {"PPSTINT": "P1D"}),
    ("subject-not-in-dm", "CMAX", {"USUBJID": "C"}),
    ("pooldef-absent", "CMAX", POOLED),
    ("negative-value", "LAMZHL", result("-5.617")),
    ("negative-value", "AUCINT", result("-1")),
    ("value-out-of-range", "R2", result("1.01")),
    ("auc-infinity-under-last", "AUCIFO", result("1009")),
    ("values-out-of-order", "TLST", result("0.5")),
    ("half-life-disagrees", "LAMZHL", result("5.717")),
    ("half-life-disagrees", "LAMZHL", units("day")),
    ("parameter-against-route", "CLFO", INTRAVENOUS),
]
SPOILED_DATASETS = [
    ("dataset-empty", [with_frame(pp(), lambda f: f[:0])]),
    ("required-variable-missing", [with_frame(pp(), lambda f: f.drop(columns="PPTESTCD"))]),
    ("expected-variable-missing", [with_frame(pp(), lambda f: f.drop(columns="PPSTRESN"))]),
    ("variable-misnamed", [with_frame(pp(), lambda f: f.rename(columns={"PPSTRESU": "PPSTRSU"}))]),
    ("variable-unknown", [with_frame(pp(), lambda f: f.assign(DOSE=1.0))]),
    ("name-invalid", [with_frame(pp(), lambda f: f.assign(TREATMENT="A"))]),
    ("variable-order", [with_frame(pp(), lambda f: f[f.columns[::-1]])]),
    ("variable-type", [with_frame(pp(), lambda f: f.assign(PPSEQ=f.PPSEQ.astype(str)))]),
    ("required-value-missing", [adnca(PARAM="")]),
    ("subject-or-pool", [pp(SEND, CMAX={"USUBJID": ""})]),
    ("code-and-name-differ", [pp(TMAX={"PPTEST": "Time of CMAX"})]),
    ("unit-inconsistent", [pp(CMAX=units("ug/mL"))]),
    ("duplicate-sequence", [pp(TMAX={"PPSEQ": 1})]),
    ("duplicate-sequence", [adnca(ASEQ=1)]),
    ("duplicate-record", [pp(CMAXD={"PPTESTCD": "CMAX"})]),
    ("pool-not-in-pooldef", [pp(SEND, CMAX=POOLED | {"POOLID": "P2"}), pooldef()]),
    ("link-unresolved", [pp(), supppp(IDVARVAL="99")]),
    ("link-unresolved", [pp(), supppp(IDVAR="PPSPID")]),
    ("link-unresolved", [pp(), supppp(IDVAR="PPGRPID", IDVARVAL="2")]),
    ("link-unresolved", [pp(), relrec(USUBJID="B")]),
    ("link-unresolved", [pp(), adpp(SRCSEQ=99)]),
    ("relation-of-one", [pp(), relrec(RELID="2")]),
    ("adpp-differs", [pp(CMAX=result("120.6")), adpp()]),
]
# These need a file, and fire in test_conformance_files.py.
OF_FILES = {
    "dataset-name",
    "dataset-label",
    "variable-label",
    "transport-version",
    "variable-too-wide",
    "not-checked",
}


@pytest.mark.parametrize("standard", [Standard.SDTM, SEND])
def test_nothing_is_found_in_sound_datasets(standard):
    assert check(pp(standard), supppp(standard), relrec(standard), pooldef(standard), adpp(), adnca()) == []


@pytest.mark.parametrize(("code", "parameter", "change"), SPOILED_RECORDS)
def test_a_rule_names_exactly_the_spoiled_record(code, parameter, change):
    found = [finding.records for finding in check(pp(**{parameter: change})) if finding.code == code]
    assert set(found) == {(row(parameter) + 1,)}


@pytest.mark.parametrize(("code", "datasets"), SPOILED_DATASETS)
def test_a_rule_fires_on_a_spoiled_dataset(code, datasets):
    assert code in codes(*datasets)


def test_every_rule_has_a_test_in_which_it_fires():
    tested = {case[0] for case in (*SPOILED_RECORDS, *SPOILED_DATASETS)} | OF_FILES
    assert tested == {rule.code for rule in Rule}


def test_the_page_lists_exactly_the_rules_with_their_severities():
    page = (Path(__file__).parents[2] / "docs" / "conformance.md").read_text("utf-8")
    listed = re.findall(r"^\| `([a-z-]+)` \| (assumption|warning|error) \|", page, re.MULTILINE)
    assert listed == [(rule.code, rule.severity) for rule in Rule]


@pytest.mark.parametrize(
    "changes",
    [
        {"CMAX": {"PPRFTDTC": "2024-03"}},
        {"CMAX": {"PPRFTDTC": "2024-03-01/2024-03-02"}},
        {"CMAX": {"PPSTRESC": "1.205E2"}},
        {"CMAX": {"PPORRES": "BLQ", "PPSTRESC": "BLQ", "PPSTRESN": math.nan}},
        {"AUCINT": {"PPSTINT": "-PT0.5H", "PPENINT": "P1DT12H"}},
        {"AUCIFO": result("1012")},
        {"LAMZHL": result("5.62")},
    ],
)
def test_what_the_standard_allows_is_no_finding(changes):
    assert check(pp(**changes)) == []


def test_a_half_life_in_days_agrees_with_a_rate_per_hour():
    assert codes(pp(LAMZHL=result("0.234") | units("day"))) == {"unit-inconsistent"}


@pytest.mark.parametrize("digits", [1, 2, 3, 6])
def test_rounding_alone_never_sets_half_life_against_lambda_z(digits):
    rates = [0.001 * 1.037**step for step in range(250)]
    values = [float(f"{value:.{digits}g}") for rate in rates for value in (rate, math.log(2) / rate)]

    def many(frame):
        pairs = frame.iloc[[row("LAMZ"), row("LAMZHL")] * len(rates)]
        return pairs.assign(PPSTRESN=values, PPGRPID=[str(n // 2) for n in range(len(values))])

    assert "half-life-disagrees" not in codes(with_frame(pp(), many))


def test_what_comes_from_the_input_is_a_warning():
    odd = pp(CMAX=units("%") | {"PPSPEC": "TEAR DROPS", "EPOCH": "PERIOD 1"}, AUCLST=units(""))
    assert {finding.severity for finding in check(odd, pc=PC.assign(PCSTRESU="%"))} == {Severity.WARNING}


def test_an_f_form_after_an_intravenous_dose_is_found():
    (finding,) = check(pp(), ex=EX.assign(EXROUTE=["INTRAVENOUS BOLUS", "SUBCUTANEOUS INFUSION"]))
    assert (finding.code, finding.records) == ("parameter-against-route", (row("CLFO") + 1,))


@pytest.mark.parametrize(
    ("routes", "found"), [(["ORAL", "IV"], set()), (["IV", "ORAL"], {"parameter-against-route"})]
)
def test_in_a_crossover_the_dose_at_the_reference_time_gives_the_route(routes, found):
    ex = pd.DataFrame(
        {"USUBJID": "A", "EXROUTE": routes, "EXSTDTC": ["2024-03-01T08:00", "2024-03-08T08:00"]}
    )
    assert codes(pp(), ex=ex) == found


def test_a_pool_has_the_route_of_its_members():
    ex = EX.assign(EXROUTE=["IV", "ORAL"])
    assert codes(pp(SEND, CLFO=POOLED), pooldef(), ex=ex) == {"parameter-against-route"}


def test_without_ex_an_f_form_beside_an_intravenous_form_is_found():
    assert codes(pp(CMAXD=INTRAVENOUS | units("L/h")), ex=None) == {"parameter-against-route"}


def test_links_resolve_within_a_pool_of_the_studys_own():
    datasets = pp(SEND, AUCIFO=POOLED), supppp(SEND, **POOLED)
    assert check(*datasets, pooldef=pooldef().frame) == []


def test_a_relation_between_whole_datasets_needs_no_record():
    assert check(pp(), relrec(USUBJID="", IDVARVAL="", RELTYPE="MANY")) == []


def test_a_finding_says_where_what_and_the_way_out():
    (finding,) = check(pp(AUCIFO=result("900")))
    assert str(finding.message()) == (
        "error  auc-infinity-under-last  PP, 1 record (record 7, USUBJID A, PPSEQ 7, PPTESTCD AUCIFO)\n"
        "  AUCIFO is 900 h*ng/mL, though AUCLST is 1012 h*ng/mL.\n"
        "  Check the terminal fit, and that both areas come from one method."
    )


def test_no_absent_variable_and_no_empty_dataset_stops_the_check():
    whole = [pp(), supppp(), relrec(), pooldef(Standard.SDTM), adpp()]
    for spoiled in whole:
        others = [dataset for dataset in whole if dataset is not spoiled]
        check(with_frame(spoiled, lambda f: f[:0]), *others, dm=DM[:0], pc=PC[:0], ex=EX[:0])
        for name in spoiled.frame.columns:
            check(with_frame(spoiled, lambda f, name=name: f.drop(columns=name)), *others)
