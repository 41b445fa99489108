import math

import pytest

from sdtm_nca import InputError
from tests.small_studies import (
    AUC_INFINITY,
    AUC_LAST,
    codes,
    daily_doses,
    dose,
    row,
    rows,
    run,
    samples,
    scaled,
    value,
)

WITH_METABOLITE = samples() + samples(scaled(0.25), analyte="HYDROXY-DRUG")
IV = {"EXROUTE": "INTRAVENOUS DRIP", "EXDUR": "PT2H", "EXDOSE": 5}


def test_accumulation_is_a_later_dose_over_the_first():
    result = run(samples() + samples([3, *scaled(1.5)[1:]], at=96), daily_doses(5))
    assert value(result, "ARCMAX") == value(result, "ARCTROUG") == pytest.approx(1.5)
    assert value(result, "ARAUC") == pytest.approx((1.5 * AUC_LAST + 1.5) / AUC_LAST)


def test_accumulation_after_a_change_of_dose_is_per_dose():
    ex = dose() + daily_doses(5, EXDOSE=20)[1:]
    result = run(samples() + samples(scaled(3), at=96), ex)
    assert (rows(result, "ARCMAX").empty, value(result, "ARCMAXD")) == (True, pytest.approx(1.5))


def test_the_periods_of_a_crossover_have_no_accumulation():
    assert rows(run(samples() + samples(at=336), dose() + dose(at=336)), "ARCMAX").empty


def test_a_metabolite_is_held_against_its_parent_by_mass_or_in_moles():
    by_mass = run(WITH_METABOLITE)
    assert (value(by_mass, "RAAUCIFO"), "ratio-by-mass" in codes(by_mass)) == (pytest.approx(0.25), True)
    weights = {"DRUG": {"molecular_weight": 300}, "HYDROXY-DRUG": {"molecular_weight": 400}}
    molar = run(WITH_METABOLITE, analyte=weights)
    assert (value(molar, "RACMAX"), "ratio-by-mass" in codes(molar)) == (
        pytest.approx(0.25 * 300 / 400),
        False,
    )


def test_a_ratio_allows_for_the_analytes_units():
    assert value(
        run(samples() + samples(scaled(250), analyte="M1", PCSTRESU="pg/mL")), "RACMAX"
    ) == pytest.approx(0.25)


def test_a_ratio_says_which_side_is_missing():
    result = run(WITH_METABOLITE, override=[{"analyte": "DRUG", "refuse_lambda_z": True, "reason": "Noisy"}])
    assert row(result, "RAAUCIFO").reason.startswith("Not done for the parent")


@pytest.mark.parametrize("own", [{"dose_fraction": 0.2}, {"dose_amount": 2}])
def test_a_metabolite_has_a_clearance_only_with_a_dose_from_the_plan(own):
    assert list(rows(run(WITH_METABOLITE, dose_amount=10), "CLFO")["PPCAT"]) == ["DRUG"]
    result = run(WITH_METABOLITE, analyte={"HYDROXY-DRUG": own})
    assert value(result, "CLFO", PPCAT="HYDROXY-DRUG") == pytest.approx(2000 / (0.25 * AUC_INFINITY))


def test_a_metabolite_that_forms_after_a_bolus_starts_from_zero():
    pc = samples([0, 80, 40, 20, 5, 1.25, 0.1]) + samples(analyte="M1")
    result = run(pc, dose(EXROUTE="INTRAVENOUS BOLUS"))
    assert (list(rows(result, "C0")["PPCAT"]), value(result, "AUCLST", PPCAT="M1")) == (
        ["DRUG"],
        pytest.approx(AUC_LAST),
    )


def test_analytes_whose_names_tell_nothing_get_no_clearance_until_the_plan_does():
    pc = samples(analyte="ALPHA") + samples(analyte="BETA")
    assert rows(result := run(pc), "CLFO")["value"].isna().all()
    assert "analyte-unclear" in codes(result)
    told = run(pc, analyte={"ALPHA": {"treatment": "DRUG"}})
    assert value(told, "CLFO") == pytest.approx(10_000 / AUC_INFINITY)


@pytest.mark.parametrize("name", ["infusion", "INTRAVENOUS DRIP", "DRUG 5 mg INTRAVENOUS DRIP"])
def test_absolute_bioavailability_is_exposure_per_dose_against_the_intravenous_period(name):
    result = run(
        samples() + samples(scaled(1.2), at=336), dose(**IV) + dose(at=336), reference_treatment=name
    )
    assert (value(result, "FABS"), row(result, "FABS").unit) == (pytest.approx(60), "%")


def test_relative_bioavailability_is_against_the_subjects_own_reference():
    pc = samples() + samples(scaled(0.8), at=336) + samples(subject="2", at=336)
    ex = dose(EXTRT="DRUG CAPSULE") + dose(at=336, EXTRT="DRUG TABLET") + dose("2", 336, EXTRT="DRUG TABLET")
    result = run(pc, ex, reference_treatment="drug capsule")
    assert value(result, "FREL", USUBJID="1") == pytest.approx(80)
    assert "no such profile" in row(result, "FREL", USUBJID="2").reason


def test_parallel_groups_are_held_against_the_geometric_mean_of_the_reference():
    pc = samples() + samples(scaled(4), subject="2") + samples(subject="3")
    result = run(pc, dose(**IV) + dose("2", **IV) + dose("3"), reference_treatment="infusion")
    assert (value(result, "FABS"), "reference-group" in codes(result)) == (
        pytest.approx(100 / 2 / math.sqrt(4)),
        True,
    )


@pytest.mark.parametrize("name", ["SYRUP", "DRUG"])
def test_a_reference_that_is_no_profile_or_every_profile_is_an_error(name):
    with pytest.raises(InputError, match="reference_treatment"):
        run(samples() + samples(at=336), dose(**IV) + dose(at=336), reference_treatment=name)


@pytest.mark.parametrize("other", [{"EXTRT": "DRUG CAPSULE"}, {"EXDOSFRM": "CAPSULE"}])
def test_accumulation_is_not_held_against_the_first_dose_of_another_treatment(other):
    ex = daily_doses(5) + daily_doses(25, **other)[20:]
    result = run(samples() + samples([3, *scaled(3)[1:]], at=24 * 24), ex)
    assert "another treatment" in row(result, "ARCMAX").reason


def test_a_metabolite_that_takes_the_molecular_weight_of_the_whole_plan_gives_a_warning():
    assert "molecular-weight-shared" in codes(run(WITH_METABOLITE, molecular_weight=300))
    own = {"HYDROXY-DRUG": {"molecular_weight": 316}}
    assert "molecular-weight-shared" not in codes(run(WITH_METABOLITE, molecular_weight=300, analyte=own))


def test_bioavailability_is_absolute_only_where_the_subjects_own_reference_is_intravenous():
    pc = [record for subject in "12" for at in (0, 336) for record in samples(subject=subject, at=at)]
    ex = dose(EPOCH="A", **IV) + dose("2", EPOCH="A") + dose(at=336, EPOCH="B") + dose("2", 336, EPOCH="B")
    result = run(pc, ex, reference_treatment="A")
    assert (row(result, "FABS").USUBJID, row(result, "FREL").USUBJID) == ("1", "2")
