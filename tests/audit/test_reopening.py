import json
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import sdtm_nca
from sdtm_nca.audit import reopen
from sdtm_nca.formats import parts_of
from sdtm_nca.outputs import chosen_outputs, output_files
from sdtm_nca.pipeline import run_study
from sdtm_nca.plan import read_plan
from sdtm_nca.report import parameter_columns
from sdtm_nca.rows import frame_of
from tests.audit.awkward_study import PLAN, SUBJECT, rewrite, with_another_cmax
from tests.formats.sample_files import refusal
from tests.public_data import public
from tests.small_studies import AUC_LAST, run


def test_a_run_is_rebuilt_byte_for_byte_with_its_inputs_gone(results, first_run):
    shutil.rmtree(results.parent / "study")
    outcome = reopen(results)[0]
    files = {name: b"".join(parts_of(made)) for name, made in output_files(outcome, chosen_outputs(None), [])}
    assert [name for name, content in files.items() if content != (results / name).read_bytes()] == []
    assert outcome.messages == first_run[1]._run.messages
    data = outcome.estimates.data
    assert SUBJECT in data.subjects.name
    assert (data.profiles.sparse.sum(), data.profiles.collected.sum()) == (1, 1)
    assert {"time-deviation", "doses-added"} <= {message.code for message in outcome.messages}


def test_the_reopened_study_runs_under_other_rules_as_its_inputs_do(results):
    plan = PLAN | {"time": "nominal", "auc_method": "linear-log-down", "blq_rule": 2}
    again = run_study(reopen(results)[0].study, read_plan(plan))
    expected = sdtm_nca.run(results.parent / "study", plan).parameters
    pd.testing.assert_frame_equal(frame_of(parameter_columns(again.estimates)), expected, check_exact=True)


def test_a_study_that_came_as_dataframes_is_reopened(tmp_path):
    run().write(tmp_path / "out", only=["records", "parameters"])
    rows = reopen(tmp_path / "out")[0].estimates.rows
    assert rows.value[rows.code == "AUCLST"] == pytest.approx([AUC_LAST])


@pytest.mark.parametrize("name", ["adnca", "cdisc-pilot", "send-antibody", "send-sparse"])
def test_real_studies_are_reopened_exactly(tmp_path, name):
    result = sdtm_nca.run(public(f"studies/{name}"))
    result.write(tmp_path / "out", only=["records", "parameters"])
    again = frame_of(parameter_columns(reopen(tmp_path / "out")[0].estimates))
    pd.testing.assert_frame_equal(again, result.parameters, check_exact=True)


def test_a_folder_of_format_1_still_opens():
    """The folder is never to be written again: it stands for those that users have."""
    outcome, changed = reopen(Path(__file__).parent / "format_1")
    rows = outcome.estimates.rows
    assert changed == []
    assert rows.value[rows.code == "CMAX"] == pytest.approx([64 * 2**0.5, 20])


@pytest.mark.parametrize("name", ["records.json", "parameters.csv", "plan.toml"])
def test_a_file_that_it_needs_must_be_there_and_unchanged(results, name):
    with (results / name).open("ab") as file:
        file.write(b"\n")
    assert (refusal(reopen, results).code, name in refusal(reopen, results).place) == ("output-changed", True)
    (results / name).unlink()
    assert refusal(reopen, results).code == "output-missing"


def test_a_file_that_it_does_not_need_may_be_gone(results):
    (results / "pp.xpt").unlink()
    assert len(reopen(results)[0].estimates.data) == 3


def test_a_run_with_only_pp_says_what_it_lacks(tmp_path):
    run().write(tmp_path / "out", only=["pp"])
    message = refusal(reopen, tmp_path / "out")
    assert (message.code, "records,parameters" in message.remedy) == ("results-incomplete", True)


def test_stored_numbers_that_this_release_does_not_give_open_with_a_warning(results):
    rewrite(results, with_another_cmax(results), version="0.0.9")
    (message,) = reopen(results)[1]
    assert message.code == "results-not-reproduced"
    assert message in sdtm_nca.compare(results, results / "pp.xpt").messages
    assert "The first is CMAX of" in message.text
    assert "sdtm-nca 0.0.9" in message.remedy


def test_a_parameter_that_an_earlier_release_lacked_is_no_difference(results):
    lines = (results / "parameters.csv").read_bytes().splitlines(keepends=True)
    rewrite(results, {"parameters.csv": b"".join(line for line in lines if b",TLAG," not in line)})
    assert "TLAG" in reopen(results)[0].estimates.rows.code


def test_a_later_format_asks_for_a_later_release(results):
    rewrite(results, format=2, version="3.1.0")
    assert refusal(reopen, results).remedy == "Install sdtm-nca 3.1.0 or later."


def test_a_folder_that_holds_no_run_is_refused(results):
    assert {refusal(reopen, results.parent / name).code for name in ("study", "absent")} == {
        "manifest-missing"
    }


def test_no_date_of_birth_is_stored(results):
    assert b"1961-02-03" not in (results / "records.json").read_bytes()
    assert [each["domain"] for each in json.loads((results / "records.json").read_bytes())["datasets"]] == [
        "PC",
        "EX",
        "DM",
    ]


def test_the_stored_plan_keeps_the_overrides(results):
    assert tomllib.loads((results / "plan.toml").read_text("utf-8"))["override"][0]["reason"] == "Hämolyse"
