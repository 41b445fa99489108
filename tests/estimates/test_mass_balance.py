"""Excreta by weight, radioactivity, and the recovery over all excreta."""

import math

import pytest

import sdtm_nca
from tests.report.explain.calculator import check_every_parameter
from tests.small_studies import (
    AUC_LAST,
    clock,
    codes,
    collections,
    dose,
    row,
    rows,
    run,
    samples,
    scaled,
    value,
)

TOTAL = "Total Radioactivity"


def excreta(specimen, amounts, analyte="DRUG", unit="ng/g", size=("WEIGHT", "g"), subject="1"):
    """A collection a day, from pairs of a concentration and a size."""
    records = []
    for day, (conc, collected) in enumerate(amounts):
        when = {"PCSPEC": specimen, "PCELTM": "", "PCENDTC": clock(24 * day + 24)}
        when["PCTPT"] = f"{24 * day}-{24 * day + 24} h"
        records += samples([conc], [24 * day], subject, analyte=analyte, **when, PCSTRESU=unit)
        if size:
            records += samples([collected], [24 * day], subject, analyte=size[0], **when, PCSTRESU=size[1])
    return records


def urine(amounts, analyte="DRUG", unit="ng/mL", **more):
    return excreta("URINE", amounts, analyte, unit, **{"size": ("VOLUME", "mL")} | more)


FAECES, URINE = [(20000, 100), (10000, 150)], [(3000, 1000), (1000, 1500)]  # 3.5 mg and 4.5 mg


def test_urine_by_volume_and_faeces_by_weight_add_up():
    result = run(samples() + urine(URINE) + excreta("FECES", FAECES))
    assert rows(result, "RCPCINT", PPSPEC="FECES")["value"].tolist() == pytest.approx([20, 15, 35])
    assert rows(result, "WTPK")[["value", "unit"]].to_numpy().tolist() == [[100, "g"], [150, "g"], [250, "g"]]
    assert set(rows(result, "VOLPK")["PPSPEC"]) == {"URINE"}
    total = row(result, "RCAMTOT")
    assert (total.value, total.unit, total.start, total.end) == (pytest.approx(8), "mg", 0, 48)
    assert value(result, "RCPCTOT", in_pp=True) == pytest.approx(80)
    assert result.samples.query("PPSPEC == 'FECES'")["weight_g"].tolist() == [100, 150]
    assert {"RCAMTOT", "RCPCTOT", "WTPK", "ERMAX"} <= check_every_parameter(result)


def test_the_sum_converts_each_specimen_and_takes_in_a_cage_wash():
    faeces = excreta("STOOL", [(20, 0.1), (10, 0.15)], unit="ug/g", size=("FWT", "kg"))
    wash = excreta("CAGE WASH", [(1, 500)], unit="ug/mL", size=("VOLUME", "mL"))
    result = run(samples() + urine(URINE) + faeces + wash)
    assert value(result, "RCPCTOT") == pytest.approx(85)


@pytest.mark.parametrize(
    ("faeces", "reason"),
    [
        (excreta("FECES", [(20000, 100), ("", 150)]), "Not done for FECES"),
        (excreta("FECES", FAECES, size=None), "no amount for FECES"),
        (excreta("FECES", FAECES, unit="dpm/g"), "do not convert"),
    ],
)
def test_the_sum_is_not_done_if_a_specimen_gives_no_amount(faeces, reason):
    assert reason in row(run(samples() + urine(URINE) + faeces), "RCPCTOT").reason


def test_urine_alone_has_no_sum():
    assert rows(run(samples() + urine(URINE)), "RCPCTOT").empty


@pytest.mark.parametrize(
    ("unit", "per_becquerel", "amount", "dose_unit"),
    [("dpm", 60, 100, "uCi"), ("Bq", 1, 3.7, "MBq"), ("dpm", 60, 3700, "kBq"), ("kBq", 1e-3, 0.1, "mCi")],
)
def test_radioactivity_is_recovered_against_the_radioactive_dose(unit, per_becquerel, amount, dose_unit):
    """3.7 MBq was given: 1.85 MBq is in the urine and 1.48 MBq in the faeces."""
    pc = urine([(1850 * per_becquerel, 1000)], TOTAL, f"{unit}/mL") + samples()
    pc += excreta("FECES", [(7400 * per_becquerel, 200)], TOTAL, f"{unit}/g")
    pc += samples(analyte=TOTAL, PCSTRESU=f"{unit}/mL")
    result = run(pc, analyte={TOTAL: {"dose_amount": amount, "units": {"dose": dose_unit}}})
    assert rows(result, "RCPCINT")["value"].tolist() == pytest.approx([40, 50])
    assert value(result, "RCPCTOT") == pytest.approx(90)


def test_total_radioactivity_is_recovered_but_is_no_metabolite_and_has_no_clearance():
    pc = samples() + samples(scaled(3), analyte=TOTAL, PCSTRESU="ngEq/mL")
    result = run(pc + urine(URINE, TOTAL, "ngEq/mL") + excreta("FECES", FAECES, TOTAL, "ngEq/g"))
    assert value(result, "RCPCTOT") == pytest.approx(80)
    assert rows(result, "CLFO")["PPCAT"].tolist() == ["DRUG"]
    assert rows(result, "RACMAX").empty


def test_weighed_urine_needs_a_density_for_a_concentration_per_volume():
    pc = samples() + urine([(3000, 1020)], size=("WEIGHT", "g"))
    assert "density-missing" in codes(run(pc))
    assert rows(run(pc), "RCAMINT").empty
    assert value(run(pc, density={"urine": 1.02}), "RCAMINT") == pytest.approx(3)


def test_of_a_volume_and_a_weight_the_one_that_fits_the_concentration_counts():
    weights = urine([(0, 1500)], size=("WEIGHT", "g"))[1:]
    assert value(run(samples() + urine([(3000, 1000)]) + weights), "RCAMINT") == pytest.approx(3)
    by_weight = run(samples() + urine([(3000, 1000)], unit="ng/g") + weights)
    assert value(by_weight, "RCAMINT") == pytest.approx(4.5)
    assert value(by_weight, "RENALCL") == pytest.approx(4.5e6 / AUC_LAST / 1000)


def test_a_concentration_per_gram_of_plasma_gives_no_clearance_in_litres():
    result = run(samples(PCSTRESU="ng/g") + collections([(0, 24, 3000, 1000)]))
    assert math.isnan(value(result, "CLFO"))
    assert math.isnan(value(result, "RENALCL"))


def test_the_adnca_of_a_mass_balance_gives_the_same_results(tmp_path):
    result = run(samples() + urine(URINE) + excreta("FECES", FAECES))
    found = result.write(tmp_path, tables=True)
    assert [each for each in found if each.severity == "error"] == []
    assert value(sdtm_nca.run(tmp_path / "adam" / "adnca.xpt"), "RCPCTOT") == pytest.approx(80)


@pytest.mark.parametrize(("frequency", "each"), [("QD", 20), ("BID", 10), ("ONCE", 20)])
def test_exdostot_is_divided_among_the_doses_of_a_day(frequency, each):
    ex = dose(EXDOSE=None, EXDOSTOT=20, EXDOSFRQ=frequency)
    assert run(ex=ex).doses["amount"].tolist() == [each]


def test_exdostot_is_no_dose_of_a_day_with_several_records_and_no_frequency():
    ex = dose(EXDOSE=None, EXDOSTOT=20) + dose(at=12, EXDOSE=None, EXDOSTOT=20)
    assert run(ex=ex).doses["amount"].isna().all()


def test_exdose_stands_but_is_doubted_where_it_equals_the_total_of_several_doses():
    result = run(ex=dose(EXDOSTOT=10, EXDOSFRQ="BID"))
    assert result.doses["amount"].tolist() == [10]
    assert "dose-conflict" in codes(result)
    assert "dose-conflict" not in codes(run(ex=dose(EXDOSTOT=20, EXDOSFRQ="BID")))
