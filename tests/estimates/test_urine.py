import math

import pandas as pd
import pytest

from sdtm_nca.formats import round_half_away
from tests.public_data import public
from tests.small_studies import AUC_LAST, codes, collections, dose, row, rows, run, samples, value

# Start, end, ng/mL and mL: 2, 1 and 0.5 mg.
URINE = [(0, 4, 10_000, 200), (4, 12, 2500, 400), (12, 24, 1000, 500)]
WINNONLIN = {
    "N_Samples": "NSAMPLES",
    "Rsq": "R2",
    "Rsq_adjusted": "R2ADJ",
    "Corr_XY": "CORRXY",
    "No_points_lambda_z": "LAMZNPT",
    "Lambda_z": "LAMZ",
    "Lambda_z_intercept": "LAMZB0",
    "Lambda_z_lower": "LAMZLL",
    "Lambda_z_upper": "LAMZUL",
    "HL_Lambda_z": "LAMZHL",
    "Span": "LAMZSPN",
    "Tlag": "TLAG",
    "Tmax_Rate": "ERTMAX",
    "Max_Rate": "ERMAX",
    "Mid_Pt_last": "ERTLST",
    "Rate_last": "ERLST",
    "Rate_last_pred": "ERLSTP",
    "AURC_last": "AURCLST",
    "AURC_last_D": "AURCLSTD",
    "Vol_UR": "VOLPK",
    "Amount_Recovered": "RCAMINT",
    "Percent_Recovered": "RCPCINT",
    "AURC_all": "AURCALL",
    "AURC_INF_obs": "AURCIFO",
    "AURC_%Extrap_obs": "AURCPEO",
    "AURC_INF_pred": "AURCIFP",
    "AURC_%Extrap_pred": "AURCPEP",
}


def test_every_urine_result_of_winnonlin_is_matched_to_its_digits():
    given = pd.read_csv(public("winnonlin/urine-samples.tsv"), sep="\t")
    expected = pd.read_csv(public("winnonlin/urine.csv")).drop(columns=["Subject", "Dose"]).iloc[0]
    pc = collections(given[["st", "et", "conc", "vol"]].to_numpy(), PCSTRESU="mg/mL")
    result = run(pc, dose(EXDOSE=100), convention="winnonlin", exact=True)
    found = {name: rows(result, WINNONLIN[name])["value"].iloc[-1] for name in expected.index}
    assert {name: round_half_away(round(each, 10), 4) for name, each in found.items()} == expected.to_dict()


def test_amounts_are_reported_for_each_interval_and_in_total():
    pp = run(collections(URINE)).pp

    def listed(code):
        return pp[pp["PPTESTCD"] == code][["PPSTINT", "PPENINT", "PPSTRESN", "PPSTRESU"]].to_numpy().tolist()

    assert listed("RCAMINT") == [
        ["PT0H", "PT4H", 2, "mg"],
        ["PT4H", "PT12H", 1, "mg"],
        ["PT12H", "PT24H", 0.5, "mg"],
        ["PT0H", "PT24H", 3.5, "mg"],
    ]
    assert listed("RCPCINT")[-1] == ["PT0H", "PT24H", 35, "%"]
    assert listed("VOLPK")[-1] == ["PT0H", "PT24H", 1100, "mL"]


@pytest.mark.parametrize(("unit", "factor"), [("ng/mL", 1), ("ug/mL", 1000)])
def test_renal_clearance_is_the_amount_over_the_plasma_area_of_the_same_time(unit, factor):
    clearance = row(run(samples(PCSTRESU=unit) + collections(URINE)), "RENALCL")
    assert (clearance.value, clearance.unit) == (pytest.approx(3500 / AUC_LAST / factor), "L/h")


def test_collections_with_gaps_are_flagged_and_held_against_the_area_of_their_own_times():
    result = run(samples() + collections([(4, 8, 5000, 200), (12, 24, 1000, 500)]))
    assert "gaps" in row(result, "RCAMINT", start=4, end=24).flag
    assert value(result, "RENALCL") == pytest.approx(1500 / (192 + 108))
    assert "collection-gaps" in codes(result)


@pytest.mark.parametrize("middle", [[], [(4, 12, "", 400)], [(4, 12, 2500, "")]])
def test_a_lost_collection_leaves_no_total_but_spares_the_other_intervals(middle):
    pc = collections([URINE[0], *middle, URINE[2]]) + collections(URINE, "2")
    result = run(pc, dose() + dose("2"))
    assert "collection" in row(result, "RCAMINT", USUBJID="1", start=0, end=24).reason
    assert value(result, "RCAMINT", USUBJID="1", start=12) == pytest.approx(0.5)


@pytest.mark.parametrize("middle", [(4, 12, "BLQ", 400), (4, 12, "", 0)])
def test_a_collection_with_nothing_in_it_adds_nothing(middle):
    assert value(run(collections([URINE[0], middle, URINE[2]])), "RCAMINT", start=0, end=24) == pytest.approx(
        2.5
    )


def test_urine_without_volumes_says_why_it_has_no_parameters():
    result = run(samples() + collections(URINE)[::2])
    assert ("volume-missing" in codes(result), set(result.pp["PPSPEC"])) == (True, {"PLASMA"})


def test_a_dose_per_kilogram_gives_no_percentage_recovered():
    result = run(collections(URINE), dose(EXDOSU="mg/kg"))
    assert math.isnan(value(result, "RCPCINT", end=4))
    assert value(result, "RCAMINT", end=4) == pytest.approx(2)


def test_urine_has_no_parameter_of_plasma():
    assert not {"CMAX", "AUCLST", "CLFO", "RENALCL"} & set(run(collections(URINE)).pp["PPTESTCD"])


def test_gaps_in_one_specimen_are_not_judged_by_the_collections_of_another():
    result = run(collections(URINE) + collections(URINE[::2], PCSPEC="BILE"))
    assert value(result, "RCAMINT", PPSPEC="BILE", start=0, end=24) == pytest.approx(2.5)
