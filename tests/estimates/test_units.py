import math

import pytest

from tests.small_studies import AUC_INFINITY, AUC_LAST, codes, dose, row, run, samples, value


@pytest.mark.parametrize(
    ("conc_unit", "dose_unit", "factor", "unit"),
    [
        ("ng/mL", "mg", 1000, "L/h"),
        ("ug/L", "mg/kg", 1000, "(L/h)/kg"),
        ("MG/L", "mg/m2", 1, "(L/h)/m2"),
        ("pg/mL", "µg", 1000, "L/h"),
        ("nmol/L", "umol", 1000, "L/h"),
    ],
)
def test_clearance_is_in_litres_whatever_the_units_of_the_data(conc_unit, dose_unit, factor, unit):
    clearance = row(run(samples(PCSTRESU=conc_unit), dose(EXDOSU=dose_unit)), "CLFO")
    assert (clearance.value, clearance.unit) == (pytest.approx(10 * factor / AUC_INFINITY), unit)


def test_standard_units_follow_the_plan_and_original_ones_the_data():
    pp = run(units={"concentration": "ug/mL", "time": "min", "volume": "mL"}).pp.set_index("PPTESTCD")
    area = pp.loc["AUCLST"]
    assert (float(area["PPORRES"]), area["PPORRESU"]) == (pytest.approx(AUC_LAST), "h*ng/mL")
    assert (area["PPSTRESN"], area["PPSTRESU"]) == (pytest.approx(AUC_LAST * 60 / 1000), "min*ug/mL")
    assert (pp.loc["CLFO", "PPSTRESN"], pp.loc["CLFO", "PPSTRESU"]) == (
        pytest.approx(1e7 / AUC_INFINITY / 60),
        "mL/min",
    )


def test_the_intercept_of_the_fit_is_the_logarithm_of_a_value_in_the_standard_unit():
    intercept = row(run(units={"concentration": "ug/mL"}), "LAMZB0")
    assert (intercept.value, intercept.unit) == (pytest.approx(math.log(0.128)), "ln(ug/mL)")


def test_data_without_units_run_and_say_how_to_supply_them():
    study = samples(PCSTRESU=""), dose(EXDOSU="")
    result = run(*study)
    assert value(result, "AUCLST") == pytest.approx(AUC_LAST)
    assert "units" in row(result, "CLFO").reason
    assert any(m.code == "unit-missing" and "[units]" in m.remedy for m in result.messages)
    assert value(run(*study, units={"concentration": "ng/mL", "dose": "mg"}), "CLFO") == pytest.approx(
        1e4 / AUC_INFINITY
    )


def test_a_molar_concentration_needs_a_molecular_weight_for_clearance():
    pc = samples(PCSTRESU="nM")
    assert math.isnan(value(result := run(pc), "CLFO"))
    assert "unit-not-convertible" in codes(result)
    assert value(run(pc, molecular_weight=500), "CLFO") == pytest.approx(
        20_000 / AUC_INFINITY
    )  # 10 mg is 20,000 nmol


def test_a_standard_unit_that_cannot_be_reached_gives_way_with_a_warning():
    result = run(units={"concentration": "nmol/L"})
    assert (row(result, "AUCLST").unit, "unit-not-convertible" in codes(result)) == ("h*ng/mL", True)
    molar = row(run(units={"concentration": "nmol/L"}, molecular_weight=500), "AUCLST")
    assert (molar.value, molar.unit) == (pytest.approx(2 * AUC_LAST), "h*nmol/L")


def test_an_unknown_unit_is_kept_and_converts_to_nothing():
    result = run(samples(PCSTRESU="copies/mL"))
    assert (row(result, "CMAX").unit, "unit-unknown" in codes(result)) == ("copies/mL", True)
    assert math.isnan(value(result, "VZFO"))


def test_doses_in_two_units_are_normalised_by_one():
    ex = dose() + dose("2") + dose("3", EXDOSE=10_000, EXDOSU="ug")
    result = run(samples() + samples(subject="2") + samples(subject="3"), ex)
    third = row(result, "AUCLSTD", USUBJID="3")
    assert (third.value, third.unit) == (pytest.approx(AUC_LAST / 10), "h*ng/mL/mg")


def test_a_standard_unit_of_dose_that_cannot_be_reached_is_a_warning():
    result = run(units={"dose": "mg/kg"})
    assert (row(result, "CLFO").unit, "unit-not-convertible" in codes(result)) == ("L/h", True)
