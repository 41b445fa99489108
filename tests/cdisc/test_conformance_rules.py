import math
import re
from pathlib import Path

import pandas as pd
import pytest

from sdtm_nca.cdisc.conformance import Rule, check_datasets
from sdtm_nca.messages import Severity
from sdtm_nca.terms import TABULATION_GUIDES, Standard, shipped_terminology
from tests.cdisc.sound_datasets import (
    DM,
    EX,
    PC,
    SDTM,
    SEND,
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
from tests.cdisc.spoiled_datasets import (
    INTRAVENOUS,
    OF_FILES,
    POOLED,
    SPOILED_DATASETS,
    SPOILED_RECORDS,
    units,
)


def check(*datasets, **study):
    standard = (
        Standard.SEND if any(each.guide.standard is Standard.SEND for each in datasets) else Standard.SDTM
    )
    return check_datasets(datasets, shipped_terminology(standard), **{"dm": DM, "pc": PC, "ex": EX} | study)


def codes(*datasets, **study):
    return {finding.code for finding in check(*datasets, **study)}


@pytest.mark.parametrize("guide", TABULATION_GUIDES)
def test_nothing_is_found_in_sound_datasets(guide):
    assert check(pp(guide), supppp(guide), relrec(guide), pooldef(guide), adpp(), adnca()) == []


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


@pytest.mark.parametrize(
    ("code", "value", "area", "is_found"),
    [
        ("AUCIFP", "1150", "1200", True),
        ("AUCIFP", "1250", "1200", False),
        ("AUCALL", "1150", "1200", True),
        ("AUCALL", "1200", "1200", False),
        ("AUCINT", "500", "1200", True),
        ("AUCIFP", "1100", "1104.4", False),
    ],
)
def test_a_partial_area_is_held_against_every_whole_area_of_its_profile(code, value, area, is_found):
    # AUCIFO is 1104, which may be a rounded 1104.4.
    other = result(value) | units("h*ng/mL") | {"PPTESTCD": code}
    assert ("partial-area-over-infinity" in codes(pp(AUCINT=result(area), AUCLSTD=other))) == is_found


def test_a_partial_area_in_another_unit_or_without_an_area_to_infinity_is_not_judged():
    assert "partial-area-over-infinity" not in codes(pp(AUCINT=result("48006") | units("min*ng/mL")))
    assert "partial-area-over-infinity" not in codes(pp(AUCINT=result("1200"), AUCIFO=result("")))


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
    whole = [pp(), supppp(), relrec(), pooldef(SDTM), adpp()]
    for spoiled in whole:
        others = [dataset for dataset in whole if dataset is not spoiled]
        check(with_frame(spoiled, lambda f: f[:0]), *others, dm=DM[:0], pc=PC[:0], ex=EX[:0])
        for name in spoiled.frame.columns:
            check(with_frame(spoiled, lambda f, name=name: f.drop(columns=name)), *others)
