"""Unbound drug, and ratios between specimens."""

import pytest

import sdtm_nca
from tests.report.explain.calculator import check_every_parameter
from tests.small_studies import (
    AUC_INFINITY,
    AUC_LAST,
    CURVE,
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

CLEARANCE = 10_000 / AUC_INFINITY


def unbound(fraction):
    return pytest.approx([fraction * max(CURVE), fraction * AUC_LAST, CLEARANCE / fraction])


def found(result, **keys):
    return [value(result, code, **keys) for code in ("CMAXUB", "AUCLSTUB", "CLFUB")]


@pytest.mark.parametrize("name", ["DRUG UNBOUND", "Unbound drug", "Drug (unbound)"])
def test_an_unbound_analyte_is_no_metabolite_and_gives_the_unbound_values(name):
    result = run(samples() + samples(scaled(0.1), analyte=name, PCTESTCD="U"))
    assert found(result, PPCAT="DRUG", in_pp=True) == unbound(0.1)
    assert value(result, "FU") == pytest.approx(0.1)
    assert "metabolite" not in codes(result)
    assert rows(result, "RACMAX").empty
    assert rows(result, "CLFO")["PPCAT"].tolist() == ["DRUG"]
    assert result.doses["drug"].tolist() == ["DRUG"]


def test_where_binding_saturates_the_unbound_curve_counts_and_not_the_mean_fraction():
    free = [conc**2 / 1000 for conc in CURVE]
    other = {"analyte": "DRUG UNBOUND", "PCSTRESU": "pg/mL", "PCSPEC": "PLASMA ULTRAFILTRATE"}
    result = run(samples() + samples(scaled(1000, free), **other))
    assert value(result, "CMAXUB") == pytest.approx(max(free))
    assert value(result, "FU") == pytest.approx(sum(CURVE) / 6 / 1000)
    assert {"FU", "CMAXUB", "CLFUB"} <= check_every_parameter(result)


@pytest.mark.parametrize("times", [(4,), (4, 8), (4, 8, 12)])
def test_unbound_samples_at_a_few_times_give_the_fraction_and_no_curve(times):
    spots = samples([6.4, 6.4, 4.8][: len(times)], times, analyte="DRUG UNBOUND")
    result = run(samples() + spots + collections([(0, 24, 3000, 1000)]))
    fraction = sum([0.1, 0.2, 0.3][: len(times)]) / len(times)
    assert found(result) == unbound(fraction)
    assert value(result, "RNCLUB") == pytest.approx(3000 / AUC_LAST / fraction)
    assert set(result.pp["PPCAT"]) == {"DRUG"}
    assert {"FU", "CMAXUB", "CLFUB", "RNCLUB"} <= check_every_parameter(result)


def test_an_unbound_analyte_alone_has_the_unbound_codes_and_no_total_clearance():
    result = run(samples(scaled(0.1), analyte="DRUG UNBOUND"))
    assert found(result) == unbound(0.1)
    assert rows(result, "CLFO").empty
    assert rows(result, "FU").empty
    assert "CLFUB" in check_every_parameter(result)


def test_the_plan_names_an_unbound_analyte_and_its_clearance_is_of_the_totals_dose():
    plan = {"FD": {"unbound_of": "DRUG"}, "DRUG": {"dose_fraction": 0.5}}
    result = run(samples() + samples(scaled(0.1), analyte="FD"), analyte=plan)
    assert value(result, "CLFUB") == pytest.approx(0.5 * CLEARANCE / 0.1)


def test_an_unbound_metabolite_has_no_clearance():
    pc = samples() + samples(analyte="M1") + samples(scaled(0.3), analyte="M1 UNBOUND")
    result = run(pc)
    assert value(result, "FU", PPCAT="M1") == pytest.approx(0.3)
    assert rows(result, "CLFUB").empty
    assert rows(result, "RACMAX")["PPCAT"].tolist() == ["M1"]


def test_the_plans_fraction_is_the_drugs_and_an_override_gives_a_subject_its_own():
    pc = samples() + samples(analyte="M1") + samples(subject="2")
    own = {"subject": "2", "fraction_unbound": 0.25, "reason": "Dialysis of the predose sample"}
    result = run(pc, dose() + dose("2"), fraction_unbound=0.1, override=[own])
    assert found(result, USUBJID="1") == unbound(0.1)
    assert found(result, USUBJID="2") == unbound(0.25)
    assert "FU" in check_every_parameter(result)


def test_more_unbound_than_total_gives_no_values():
    result = run(samples() + samples(scaled(2), analyte="DRUG UNBOUND"))
    assert "unbound-over-total" in codes(result)
    assert "above the total" in row(result, "CMAXUB").reason


def test_a_fraction_in_percent_is_refused():
    with pytest.raises(sdtm_nca.InputError, match="fraction_unbound"):
        run(fraction_unbound=12)


def test_blood_is_held_against_plasma_and_is_in_pp_if_the_plan_names_the_reference():
    pc = samples() + samples(scaled(0.0008), PCSPEC="WHOLE BLOOD", PCSTRESU="ug/mL")
    ratio = row(run(pc), "RSAUCLST")
    assert (ratio.value, ratio.PPSPEC, ratio.in_pp) == (pytest.approx(0.8), "WHOLE BLOOD", False)
    result = run(pc, reference_specimen="Whole blood")
    assert value(result, "RSCMAX", PPSPEC="PLASMA", in_pp=True) == pytest.approx(1.25)
    assert "RSAUCIFO" in check_every_parameter(result)


def test_a_tissue_per_gram_needs_its_density():
    pc = samples() + samples(scaled(2), PCSPEC="BRAIN", PCSTRESU="ng/g")
    assert "density" in row(run(pc), "RSCMAX").reason
    assert value(run(pc, density={"BRAIN": 1.04}), "RSCMAX") == pytest.approx(2.08)


def test_a_reference_specimen_that_the_study_lacks_is_refused():
    with pytest.raises(sdtm_nca.InputError, match='Did you mean "PLASMA"'):
        run(reference_specimen="plazma")
