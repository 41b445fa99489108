"""What each setting of a plan does to a study."""

import math

import pytest

from sdtm_nca import InputError
from tests.small_studies import (
    AUC_INFINITY,
    AUC_LAST,
    clock,
    codes,
    daily_doses,
    dose,
    rows,
    run,
    samples,
    scaled,
    value,
)

WITH_GAPS = samples(["BLQ", 10, "BLQ", 20, "BLQ", 4, "BLQ"], [0, 1, 2, 3, 4, 5, 6], PCLLOQ=2)


@pytest.mark.parametrize(
    ("blq", "area"),
    [
        ({}, 5 + 30 + 24),
        ({"between": "zero"}, 5 + 5 + 10 + 10 + 2),
        ({"between": "zero", "after_tmax": "half-lloq"}, 5 + 5 + 10 + 10.5 + 2.5 + 2.5),
        ({"after_last": "zero"}, 5 + 30 + 24 + 2),
    ],
)
def test_blq_values_are_treated_by_their_position(blq, area):
    assert value(run(WITH_GAPS, blq=blq), "AUCALL") == pytest.approx(area)


def test_half_the_lloq_without_an_lloq_is_a_warning():
    assert "lloq-missing" in codes(run(samples([0, 8, 4, "BLQ"], [0, 1, 2, 3]), blq_rule=3))


def test_nominal_time_replaces_the_clock_on_request():
    pc = samples()
    pc[2]["PCDTC"] = clock(2.25)
    assert (value(run(pc), "TMAX"), value(run(pc, time="nominal"), "TMAX")) == (2.25, 2)


def test_an_endogenous_compound_keeps_its_predose_value():
    pc = samples([10, 20, 10], [0, 1, 2])
    assert (value(run(pc), "AUCLST"), value(result := run(pc, endogenous=True), "AUCLST")) == (25, 30)
    assert "measurable-predose" not in codes(result)


def test_each_partial_area_has_its_limits_in_pp():
    pp = run(partial_areas=[[4, 8], [0, 1]]).pp
    areas = pp[pp["PPTESTCD"] == "AUCINT"]
    assert areas[["PPSTINT", "PPENINT", "PPSTRESN"]].to_numpy().tolist() == [
        ["PT0H", "PT1H", 20],
        ["PT4H", "PT8H", 192],
    ]


def test_settings_differ_by_analyte():
    own = {"auc_method": "linear-log-down", "partial_areas": [[4, 8]]}
    result = run(samples() + samples(analyte="M1"), analyte={"M1": own})
    assert value(result, "AUCLST", PPCAT="DRUG") == pytest.approx(AUC_LAST)
    assert value(result, "AUCINT") == pytest.approx(4 * 32 / math.log(2))


def test_the_summary_says_where_the_plan_departs_from_its_convention():
    assert "pkr convention, with the plan's own auc_method, blq" in repr(
        run(convention="pkr", auc_method="log-after-tmax", blq_rule=1, predose="keep")
    )


def test_an_analyte_that_the_study_lacks_is_an_error():
    with pytest.raises(InputError, match='Did you mean "DRUG"'):
        run(analyte={"DRUGG": {"blq_rule": 2}})


def test_the_plan_names_its_own_parameters():
    assert list(run(parameters=["tmax", "CMAX"]).pp["PPTESTCD"]) == ["CMAX", "TMAX"]
    assert set(run(extra_parameters=["CORRXY"]).pp["PPTESTCD"]) - set(run().pp["PPTESTCD"]) == {"CORRXY"}


def test_areas_to_infinity_after_repeated_doses_are_reported_only_on_request():
    study = samples(at=48), daily_doses(3)
    assert {"AUCIFO", "CLFO", "CLFTAU"} & set(run(*study).pp["PPTESTCD"]) == {"CLFTAU"}
    assert "AUCIFO" in set(run(*study, extra_parameters=["AUCIFO"]).pp["PPTESTCD"])


def test_steady_state_and_tau_can_be_stated_where_ex_has_the_last_dose_alone():
    result = run(samples([2, *scaled(1)[1:]]), steady_state=True, tau=24)
    assert value(result, "CLFTAU") == pytest.approx(10_000 / (AUC_LAST + 1))


def test_steady_state_for_the_study_spares_the_very_first_dose():
    result = run(samples() + samples(at=24)[1:], daily_doses(2), steady_state=True)
    assert list(result.samples.drop_duplicates("PPGRPID")["regimen"]) == ["first", "steady"]


def test_steady_state_can_be_denied():
    assert rows(run(samples(at=48), daily_doses(3), steady_state=False), "CLFTAU").empty


def test_route_duration_and_dose_can_be_stated():
    bolus, infusion = (run(ex=dose(EXROUTE="IV"), dose_amount=5, **plan) for plan in ({}, {"duration": 2}))
    assert value(infusion, "CLO") == pytest.approx(5000 / AUC_INFINITY)
    assert value(infusion, "MRTICLST") == pytest.approx(value(run(), "MRTEVLST") - 1)
    assert (len(rows(bolus, "C0")), len(rows(infusion, "C0")), len(rows(run(route="bolus"), "C0"))) == (
        1,
        0,
        1,
    )


@pytest.mark.parametrize(
    ("limit", "flagged", "spared"),
    [
        ({"min_adjusted_r_squared": 0.9999}, {"LAMZHL", "AUCIFO", "CLFO"}, {"CMAX", "AUCLST"}),
        ({"min_span": 9, "max_percent_extrapolated": 1}, {"LAMZ", "VZFO"}, {"TMAX"}),
        ({"max_percent_extrapolated": 1}, {"AUCIFO", "CLFO"}, {"LAMZHL", "AUCLST"}),
        ({"max_predose_percent_of_cmax": 5}, {"CMAX", "AUCLST"}, set()),
    ],
)
def test_an_acceptance_limit_flags_what_it_bears_on_and_deletes_nothing(limit, flagged, spared):
    pc = samples([6, 40, 90, 64, 36, 15, 3])
    result = run(pc, acceptance={"max_predose_percent_of_cmax": False} | limit)
    found = set(result.parameters["PPTESTCD"][result.parameters["flag"] != ""])
    assert flagged <= found
    assert not spared & found
    assert result.pp.equals(run(pc).pp)
    assert "acceptance-limit" in codes(result)


def test_limits_that_are_met_flag_nothing():
    limits = {"min_adjusted_r_squared": 0.99, "min_span": 2, "max_percent_extrapolated": 20}
    assert set(run(acceptance=limits | {"max_predose_percent_of_cmax": 5}).parameters["flag"]) == {""}
