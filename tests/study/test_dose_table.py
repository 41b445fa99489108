"""doses.csv, given back through the plan."""

import pandas as pd
import pytest

import sdtm_nca
from sdtm_nca.audit import verify
from tests.formats.sample_files import refusal
from tests.public_data import public
from tests.study.small_studies import TIMES, at, daily, dose, frame, profile

WEEK = 168
STUDIES = [
    "adnca",
    "cdisc-pilot",
    "food-effect",
    "infusion",
    "send-antibody",
    "send-repeat-dose",
    "send-sparse",
]


def study_of(pc, ex):
    return sdtm_nca.read_study(pc=frame(pc, "PCSEQ"), ex=frame(ex, "EXSEQ"))


def crossover():
    return study_of(profile() + profile(WEEK), [dose(0), dose(WEEK)])


def edited(study, folder, edit):
    table = edit(sdtm_nca.run(study).doses)
    table.to_csv(folder / "doses.csv", index=False)
    return sdtm_nca.run(study, {"doses": str(folder / "doses.csv")})


def assert_same(one, other):
    for name in ("parameters", "doses", "samples", "summary"):
        pd.testing.assert_frame_equal(getattr(one, name), getattr(other, name))


@pytest.mark.parametrize("name", STUDIES)
def test_the_table_of_a_real_study_given_back_changes_nothing(name, tmp_path):
    study = sdtm_nca.read_study(public(f"studies/{name}"))
    first = sdtm_nca.run(study)
    first.write(tmp_path, only=["doses"])
    assert_same(sdtm_nca.run(study, {"doses": str(tmp_path / "doses.csv")}), first)


def as_typed_cells(table):
    """A spreadsheet makes numbers of digits, and dates of dates."""
    return table.assign(USUBJID=pd.to_numeric(table["USUBJID"]), start=pd.to_datetime(table["start"]))


SAVED = {
    "doses.xlsx": lambda table, path: as_typed_cells(table).to_excel(path, index=False),
    "german.csv": lambda table, path: as_typed_cells(table).to_csv(
        path, index=False, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M", encoding="cp1252"
    ),
    "sorted.txt": lambda table, path: table.iloc[::-1, ::-1].to_csv(
        path, index=False, sep="\t", encoding="utf-16"
    ),
}


@pytest.mark.parametrize("name", SAVED)
def test_the_table_as_spreadsheets_save_it_changes_nothing(name, tmp_path):
    pc = profile(USUBJID="007") + profile(240, USUBJID="007")
    study = study_of(pc, daily(12, USUBJID="007", EXDOSE=2.5, EXDOSU="µg"))
    first = sdtm_nca.run(study)
    SAVED[name](first.doses, tmp_path / name)
    assert_same(sdtm_nca.run(study, {"doses": str(tmp_path / name)}), first)


def test_edited_treatments_name_the_summaries_and_can_be_the_reference(tmp_path):
    study = crossover()
    sdtm_nca.run(study).doses.assign(treatment=["Fasted", "Fed"]).to_csv(tmp_path / "d.csv", index=False)
    result = sdtm_nca.run(study, {"doses": str(tmp_path / "d.csv"), "reference_treatment": "Fasted"})
    assert list(dict.fromkeys(result.summary["treatment"])) == ["Fasted", "Fed"]
    assert result.parameters.query("PPTESTCD == 'FREL'")[["dose_number", "value"]].to_numpy().tolist() == [
        [2, pytest.approx(100)]
    ]
    assert list(result.doses["treatment_from"]) == ["dose-table"] * 2


def test_an_edited_amount_changes_the_clearance_of_that_dose(tmp_path):
    result = edited(crossover(), tmp_path, lambda table: table.assign(amount=[100, 50]))
    first, second = result.parameters.query("PPTESTCD == 'CLFO'")["value"]
    assert second == pytest.approx(first / 2)


def test_an_edited_start_moves_the_actual_times(tmp_path):
    result = edited(crossover(), tmp_path, lambda table: table.assign(start=[at(0), at(WEEK - 0.05)]))
    assert result.parameters.query("PPTESTCD == 'TMAX'")["value"].tolist() == pytest.approx([1, 1.05])


def test_an_edited_regimen_is_taken_as_stated(tmp_path):
    study = study_of(profile(times=TIMES[:-1]) + profile(24), daily(2))
    result = edited(study, tmp_path, lambda table: table.assign(regimen="single"))
    assert result.parameters.query("PPTESTCD == 'CLFO'")["value"].notna().tolist() == [True, True]


def test_a_row_without_a_key_adds_doses_that_ex_lacks(tmp_path):
    added = pd.DataFrame([{"USUBJID": "A", "start": at(24), "count": 6, "tau": 24}])
    result = edited(crossover(), tmp_path, lambda table: pd.concat([table, added]))
    assert result.samples.groupby("dose_number")["regimen"].first().to_dict() == {1: "first", 8: "steady"}


def test_an_amount_of_zero_takes_a_dose_out(tmp_path):
    result = edited(crossover(), tmp_path, lambda table: table.assign(amount=[0, 100]))
    assert set(result.parameters["PPRFTDTC"]) == {at(WEEK)}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"key": "A#Alfazine#9#2024-03-04", "amount": 1}, "no such dose"),
        ({"key": "A#Alfazine#1#2024-03-04", "amount": 1}, "Two rows"),
        ({"key": "A#Alfazine#1#2024-03-01", "amount": 1}, "EX has changed"),
        ({"count": 2}, "count or drug"),
        ({"duration": 2}, "Only an infusion"),
        ({"key": "", "dose_number": None, "amount": 1}, "at the time of a dose"),
        ({"key": "", "USUBJID": "Z", "dose_number": None, "amount": 1}, "no dose of this subject"),
        ({"regimen": "weekly"}, "none of single"),
        ({"tau": -1}, "tau cannot be right"),
        ({"key": "", "start": "", "dose_number": None, "amount": 1}, "needs a start"),
    ],
)
def test_a_row_that_cannot_be_right_is_refused_with_its_place(change, cause, tmp_path):
    message = refusal(edited, crossover(), tmp_path, lambda table: table.assign(**change))
    assert (message.code, cause in message.text, "doses.csv" in message.place) == ("dose-table", True, True)


def test_a_run_with_a_table_is_verified_and_repeated_by_its_own_plan(tmp_path):
    for name, table in (("pc", frame(profile(), "PCSEQ")), ("ex", frame([dose()], "EXSEQ"))):
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    results, only = tmp_path / "results", ["parameters", "records"]
    edited(sdtm_nca.read_study(tmp_path), tmp_path, lambda table: table.assign(amount=25)).write(
        results, only=only
    )
    assert verify(results, [tmp_path]).messages == []
    again = sdtm_nca.run(tmp_path, results / "plan.toml")
    again.write(results, only=only)
    assert list(again.doses["amount"]) == [25]


def test_a_table_that_was_edited_among_the_results_is_not_overwritten(tmp_path):
    sdtm_nca.run(crossover()).write(tmp_path, only=["doses", "records"])
    result = edited(crossover(), tmp_path, lambda table: table.assign(amount=25, comment="Pharmacy log"))
    assert refusal(result.write, tmp_path).code == "output-holds-input"


def test_cells_that_were_not_edited_follow_a_new_transfer(tmp_path):
    sdtm_nca.run(crossover()).doses.assign(treatment=["T", "R"]).to_csv(tmp_path / "doses.csv", index=False)
    corrected = study_of(profile() + profile(WEEK), [dose(0, EXDOSE=50), dose(WEEK)])
    doses = sdtm_nca.run(corrected, {"doses": str(tmp_path / "doses.csv")}).doses
    assert doses[["amount", "treatment"]].to_numpy().tolist() == [[50, "T"], [100, "R"]]


def test_an_edited_amount_counts_for_the_regimen_and_the_name_of_the_treatment(tmp_path):
    doses = edited(
        study_of(profile(144), daily(7)), tmp_path, lambda table: table.assign(amount=[100, 100, 130])
    ).doses
    assert doses[["regimen", "treatment"]].iloc[-1].tolist() == ["repeated", "Alfazine 130 mg ORAL"]


def test_a_start_can_be_given_to_a_dose_that_has_no_date(tmp_path):
    study = study_of(profile() + profile(WEEK), [dose(0), dose(EXSTDTC="")])
    result = edited(study, tmp_path, lambda table: table.assign(start=[at(0), at(WEEK)]))
    assert set(result.parameters["PPRFTDTC"]) == {at(0), at(WEEK)}


def test_a_table_made_by_hand_states_every_cell(tmp_path):
    table = pd.DataFrame({"USUBJID": "A", "dose_number": [1, 2], "treatment": ["T", "R"], "tau": 12})
    doses = edited(crossover(), tmp_path, lambda _: table).doses
    assert doses[["treatment", "tau"]].to_numpy().tolist() == [["T", 12], ["R", 12]]


def test_the_food_effect_study_has_two_treatments_periods_and_sequences_everywhere(tmp_path):
    result = sdtm_nca.run(public("studies/food-effect"), {"reference_treatment": "Fasted"})
    result.write(tmp_path, only=["adam"])
    assert "2×2 crossover: Fasted, Fed; 20 subjects" in repr(result)
    assert (
        set(result.summary["treatment"])
        == set(result.concentration_summary["treatment"])
        == {"Fasted", "Fed"}
    )
    for name in ("adnca", "adpp"):
        dataset = pd.read_sas(tmp_path / f"adam/{name}.xpt", encoding="utf-8")
        assert set(zip(dataset["TRTSEQA"], dataset["APERIOD"], dataset["TRTA"], strict=True)) == {
            ("Fasted - Fed", 1, "Fasted"),
            ("Fasted - Fed", 2, "Fed"),
            ("Fed - Fasted", 1, "Fed"),
            ("Fed - Fasted", 2, "Fasted"),
        }
