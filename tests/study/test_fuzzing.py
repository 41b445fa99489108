"""Whatever is given, there is a result or an InputError. Any warning, such as numpy's, fails a test."""

import math
import random

import numpy as np
import pytest

import sdtm_nca
from sdtm_nca.formats import Precision, parse_datetimes, parse_durations, xpt_bytes
from sdtm_nca.study.parsing.exposure import read_dose_text
from sdtm_nca.study.parsing.result_text import Says, read_result
from sdtm_nca.study.parsing.time_points import read_time_point
from sdtm_nca.terms import conversion, dosing_interval, read_unit
from tests.study.small_studies import dose, frame, profile
from tests.study.spoiling import damaged, spoiled_study, texts

TEXTS = [*texts(seed=1, count=4000), *(piece * 3000 for piece in ("1", "1 ", "(", "1,000", "PRE ", "1H"))]


def test_any_text_is_a_finite_duration_or_none():
    assert not np.isinf(parse_durations(np.array(TEXTS, dtype=object))).any()


def test_any_text_has_seconds_exactly_when_it_is_a_whole_date():
    moments = parse_datetimes(np.array(TEXTS, dtype=object))
    assert (np.isfinite(moments.seconds) == (moments.precision >= Precision.DAY)).all()


def test_any_text_is_a_consistent_time_point_or_none():
    for text in TEXTS:
        point = read_time_point(text)
        assert not any(map(math.isinf, point)), text
        assert not (point.predose and point.hours > 0), text
        assert not point.end <= point.hours, text


def test_any_text_is_a_finite_result_or_says_why_not():
    for text in TEXTS:
        result = read_result(text)
        assert math.isfinite(result.number) if result.says is Says.NUMBER else not math.isinf(result.number)


def test_any_text_is_a_dose_a_frequency_and_a_unit_or_none():
    for text in TEXTS:
        factor = conversion(read_unit(text), read_unit("ng/mL"))
        for number in (read_dose_text(text)[0] + 1, dosing_interval(text), factor):
            assert math.isnan(number) or 0 < number < math.inf, text


def outcome(action):
    try:
        action()
    except sdtm_nca.InputError as error:
        return "refused" if error.message.text and error.message.remedy else "refused without a reason"
    return "done"


def test_a_damaged_transport_file_is_read_or_refused(tmp_path):
    whole = xpt_bytes(frame(profile(), "PCSEQ"), name="PC", label="", variable_labels={})
    ex, path, chance = frame([dose()], "EXSEQ"), tmp_path / "pc.xpt", random.Random(1)
    outcomes = set()
    for _ in range(100):
        path.write_bytes(damaged(whole, chance))
        outcomes.add(outcome(lambda: sdtm_nca.read_study(pc=path, ex=ex)))
    assert outcomes == {"done", "refused"}


@pytest.mark.parametrize("seed", range(20))
def test_a_study_with_spoiled_cells_is_written_whole_or_not_at_all(tmp_path, seed):
    folder, only = tmp_path / "results", None if seed < 2 else ["pp", "adnca", "samples"]
    found = outcome(lambda: sdtm_nca.run(sdtm_nca.read_study(**spoiled_study(seed))).write(folder, only=only))
    assert (found, folder.exists()) in {("done", True), ("refused", False)}
