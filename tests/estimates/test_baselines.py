"""Baseline correction. The dose adds CURVE to what the body makes, so the corrected values are CURVE's."""

import math
import statistics
from pathlib import Path

import pytest

import sdtm_nca
from tests.report.explain.calculator import check_every_parameter
from tests.small_studies import (
    AUC_INFINITY,
    AUC_LAST,
    CURVE,
    TIMES,
    clock,
    codes,
    collections,
    daily_doses,
    dose,
    row,
    rows,
    run,
    samples,
    value,
)

MEAN, MATCHED = {"method": "mean"}, {"method": "time-matched"}
RHYTHM = (50, 62, 70, 66, 48, 40, 54)  # at TIMES on a day with no dose


def predose(conc, times, at=0, **variables):
    return [
        record | {"PCELTM": f"-PT{-time}H"}
        for record, time in zip(samples(conc, times, at=at, **variables), times, strict=True)
    ]


def over(level, at=0, **variables):
    """Three predose results whose mean is `level`, and then the dose's curve on top of that."""
    after = samples([level + 1, *(level + conc for conc in CURVE[1:])], at=at, **variables)
    return predose([level - 4, level + 3], [-2, -1], at, **variables) + after


def on_rhythm(at=0):
    return samples([RHYTHM[-1], *(a + b for a, b in zip(RHYTHM[1:], CURVE[1:], strict=True))], at=at)


def baseline_day(spelling, at=0):
    if spelling == "hours before the dose":
        return predose(RHYTHM[:-1], [time - 24 for time in TIMES[:-1]], at)
    named = {"VISIT": "DAY -1"} | ({"PCRFTDTC": clock(at - 24)} if spelling == "own reference" else {})
    return samples(RHYTHM[:-1], TIMES[:-1], at=at - 24, **named)


def test_levothyroxine_has_its_own_half_life_and_clearance_once_the_baseline_is_gone():
    """The data are of 23.1 h, to three digits. The best fit is of the last three: 43, 30 and 14.5."""
    study, plan = Path(__file__).parents[1] / "cases" / "endogenous", {"endogenous": True, "baseline": MEAN}
    best = sdtm_nca.run(study, plan)
    slope = statistics.linear_regression([12, 24, 48], [math.log(c) for c in (43, 30, 14.5)]).slope
    assert value(best, "LAMZHL") == pytest.approx(math.log(2) / -slope)
    longer = sdtm_nca.run(study, plan | {"override": [{"lambda_z_range": [6, 48], "reason": "All the fall"}]})
    assert round(value(longer, "LAMZHL"), 1) == 23.1
    assert [round(value(each, "CLFO"), 2) for each in (best, longer)] == [0.30, 0.30]


@pytest.mark.parametrize("convention", ["qpnca", "winnonlin", "pkr", "pknca"])
def test_the_mean_of_the_predose_samples_is_subtracted(convention):
    result = run(over(100), baseline=MEAN, convention=convention, auc_method="linear", partial_areas=[[0, 1]])
    expected = {"BASECONC": 100, "CMAX": max(CURVE), "AUCIFO": AUC_INFINITY, "AUCINT": 20}
    expected |= {"CMAXUC": 100 + max(CURVE), "AUCLSTUC": AUC_LAST + 2400 + 1 / 2, "AUCINTUC": (101 + 140) / 2}
    assert result.pp.set_index("PPTESTCD").PPSTRESN[list(expected)].to_dict() == pytest.approx(expected)
    assert "measurable-predose" not in codes(result)


def test_each_period_has_its_own_baseline():
    result = run(over(100) + over(70, at=336), dose() + dose(at=336), baseline=MEAN)
    assert rows(result, "BASECONC").value.tolist() == [100, 70]
    assert rows(result, "AUCLST").value.tolist() == pytest.approx([AUC_LAST] * 2)


def test_a_later_dose_takes_the_baseline_from_before_the_first():
    later = samples([100 + conc for conc in (2, *CURVE[1:])], at=120)
    result = run(predose([98], [-1]) + samples([102], [0]) + later, daily_doses(6), baseline=MEAN)
    assert (value(result, "BASECONC"), value(result, "CTROUGH")) == (100, 2)
    assert value(result, "AUCTAU") == pytest.approx(AUC_LAST + 1)
    assert value(result, "AUCTAUUC") == pytest.approx(AUC_LAST + 1 + 2400)
    check_every_parameter(result)


@pytest.mark.parametrize("convention", ["qpnca", "pknca"])
@pytest.mark.parametrize("low", [7, "BLQ"])
def test_a_result_under_the_baseline_is_a_zero_that_stays_in_the_area(convention, low):
    pc = samples([10, 18, low, 14, 12], [0, 1, 2, 3, 4])
    assert (
        value(run(pc, baseline=MEAN, convention=convention, auc_method="linear"), "AUCLST") == 4 + 4 + 2 + 3
    )


@pytest.mark.parametrize("spelling", ["hours before the dose", "own visit", "own reference"])
@pytest.mark.parametrize("placebo", [False, True])
def test_each_sample_is_matched_to_its_time_on_the_baseline_day_of_its_period(spelling, placebo):
    pc = [record for at in (0, 336) for record in baseline_day(spelling, at) + on_rhythm(at)]
    ex = dose() + dose(at=336) + (dose(at=-24, EXTRT="PLACEBO", EXDOSE=0) if placebo else [])
    result = run(pc, ex, baseline=MATCHED)
    assert rows(result, "AUCLST").value.tolist() == pytest.approx([AUC_LAST] * 2)
    assert [message.code for message in result.messages if message.severity == "warning"] == [
        "term-not-listed"  # the codes and the names of the uncorrected values
    ] * 2


def test_a_sample_with_no_match_is_left_out_of_the_corrected_curve_alone():
    pc = [record for record in baseline_day("own visit") if record["PCELTM"] != "PT2H"] + on_rhythm()
    result = run(pc, baseline=MATCHED)
    assert (value(result, "CMAX"), value(result, "CMAXUC")) == (64, 70 + max(CURVE))
    assert row(result, "CMAX").flag
    assert "baseline-missing" in codes(result)


def test_with_no_baseline_there_are_no_values():
    result = run(samples(CURVE[1:], TIMES[1:]) + collections([(0, 4, 900, 210)]), baseline=MEAN)
    assert set(result.parameters.reason) == {"There is no baseline to subtract"}
    assert [message.code for message in result.messages].count("baseline-missing") == 2


def test_an_excluded_sample_is_no_part_of_the_baseline():
    override = {"exclude_samples": [-2], "reason": "Haemolysed"}
    assert value(run(over(100), baseline=MEAN, override=[override]), "BASECONC") == (103 + 101) / 2


def test_a_baseline_can_be_for_one_analyte():
    pc = over(100) + samples(analyte="DRUG METABOLITE")
    for plan in (
        {"analyte": {"DRUG": {"baseline": MEAN}}},
        {"baseline": MEAN, "analyte": {"DRUG METABOLITE": {"baseline": {"method": "none"}}}},
    ):
        result = run(pc, **plan)
        assert rows(result, "CMAXUC").PPCAT.tolist() == ["DRUG"]
        assert value(result, "RACMAX") == pytest.approx(1)


@pytest.mark.parametrize(
    ("pc", "baseline", "base"),
    [(over(100), MEAN, 100), (baseline_day("own visit") + on_rhythm(), MATCHED, 62)],
)
def test_adnca_has_base_and_chg_and_gives_the_same_values_again(pc, baseline, base, tmp_path):
    result = run(pc, baseline=baseline, partial_areas=[[0, 3]])
    assert [message.code for message in result.write(tmp_path) if message.severity == "error"] == []
    again = sdtm_nca.run(tmp_path / "adam" / "adnca.xpt", tmp_path / "plan.toml")
    assert again.parameters.value.tolist() == pytest.approx(result.parameters.value.tolist(), nan_ok=True)
    adnca = result._run.submission.adnca.frame
    assert adnca.query("NRRLT == 1")[["AVAL", "BASE", "CHG"]].to_numpy().tolist() == [[base + 40, base, 40]]
    assert not math.isnan(value(result, "AUCINTUC"))
    check_every_parameter(result)
