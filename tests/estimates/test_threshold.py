"""The time and the area above a threshold, in a study and in `analyze`."""

from math import log

import pandas as pd
import pytest

import sdtm_nca
from sdtm_nca.cli import main
from tests.conventions.one_profile import EVERY_CONVENTION, values, values_and_reasons
from tests.small_studies import daily_doses, row, rows, run, samples, value

TRIANGLE = {"time": [0, 2, 6], "conc": [0, 8, 0], "auc_method": "linear"}


def test_a_triangle_is_above_half_its_height_for_half_its_base():
    found = values(**TRIANGLE, threshold=4)
    assert found[["TAT", "AUCAT"]].tolist() == [3, 3 * 4 / 2]


@EVERY_CONVENTION
def test_a_blq_sample_between_two_peaks_is_under_the_threshold(convention):
    found = values(
        [0, 1, 2, 3, 4], [0, 8, "BLQ", 8, 0], threshold=4, convention=convention, auc_method="linear"
    )
    assert found["TAT"] == 2


def test_a_threshold_that_is_never_reached_gives_zero():
    assert values(**TRIANGLE, threshold=9)[["TAT", "AUCAT"]].tolist() == [0, 0]


def test_a_blq_sample_says_nothing_of_a_threshold_under_its_limit():
    _, reason = values_and_reasons([0, 1, 2, 3], [0, 8, 4, "<2"], threshold=1)
    assert reason["TAT"] == "The threshold is below the limit of quantitation"


def test_each_profile_can_have_its_own_threshold():
    table = pd.DataFrame({"id": [1] * 3 + [2] * 3, "time": [0, 2, 6] * 2, "conc": [0, 8, 0] * 2})
    found = sdtm_nca.analyze(table.assign(mic=table.id * 2), threshold="mic")
    assert found.TAT.tolist() == [4.5, 3]


def test_without_a_threshold_there_are_no_such_parameters():
    assert rows(run(), "TAT").empty
    assert "TAT" not in values(**TRIANGLE)


def test_the_threshold_is_in_the_unit_that_the_plan_reports():
    result = run(threshold=0.032, units={"concentration": "ug/mL"})
    assert value(result, "TAT") == pytest.approx(8 - 32 / 40)
    assert (row(result, "THRESH").value, row(result, "THRESH").unit) == (pytest.approx(0.032), "ug/mL")


def test_a_curve_that_ends_above_the_threshold_is_flagged():
    assert row(run(threshold=1), "TAT").flag == "The last sample is still above the threshold"


def test_after_repeated_doses_the_time_is_also_a_percentage_of_the_interval():
    pc = samples([2, 40, 64 * 2**0.5, 64, 32, 16, 2], at=24 * 6)
    result = run(pc, daily_doses(7), threshold=10, auc_method="linear-log-down")
    hours = 12 + 4 * log(16 / 10, 2) - (10 - 2) / (40 - 2)
    assert value(result, "TATPC") == pytest.approx(100 * hours / 24)


def test_pp_with_a_threshold_has_no_error_and_is_explained(tmp_path, capsys):
    messages = run(threshold=32).write(tmp_path)
    assert [message.code for message in messages if message.severity == "error"] == []
    with pytest.raises(SystemExit):
        main(["explain", str(tmp_path), "--subject", "1", "--parameter", "AUCAT"])
    assert "TAT = (1 - 0.8) + (2 - 1) + (4 - 2) + (8 - 4)" in capsys.readouterr().out
