"""An error is planted in the records of subject A. It is named, and subject B's results do not change."""

from functools import cache

import pandas as pd
import pytest

from tests.study.small_studies import TIMES, at, changed, dose, profile, result, run

SOUND, ACTUAL = profile(PCRFTDTC=at(0)), [-0.1, *TIMES[1:]]


def with_subject_b(pc=SOUND, ex=None):
    b = [record | {"USUBJID": "B", "PCSEQ": n} for n, record in enumerate(SOUND, start=1)]
    return run([*pc, *b], [*([dose()] if ex is None else ex), dose(USUBJID="B")])


def of_subject_b(found):
    return found.result.parameters.query("USUBJID == 'B'").drop(columns="PPGRPID").reset_index(drop=True)


@cache
def sound_results():
    found = with_subject_b()
    assert found.warnings == set()
    return of_subject_b(found)


def times(position, time):
    return {"time": [time if n == position else each for n, each in enumerate(ACTUAL)]}


# For each code: subject A's PC and EX, and what is then analysed.
PLANTED = {
    "time-deviation": (changed(SOUND, 3, PCDTC=at(5.5)), None, times(3, 5.5)),
    "time-conflict": (changed(SOUND, 3, PCDTC=at(28)), None, times(3, 4)),
    "sample-before-dose": (changed(SOUND, 1, PCDTC=at(-1)), None, times(1, 1)),
    "predose-early": (changed(SOUND, 0, PCDTC=at(-720)), None, times(0, -720)),
    "predose-as-trough": (changed(SOUND[:5], 0, PCDTC=at(12)), None, {"time": [1, 2, 4, 8, 12]}),
    "predose-after-dose": (changed(SOUND, 0, PCDTC=at(0.2)), None, times(0, 0.2)),
    "sample-out-of-order": (changed(SOUND, 4, PCDTC=at(12.5)), None, {"time": [-0.1, 1, 2, 4, 12, 12.5, 24]}),
    "reference-conflict": ([r | {"PCRFTDTC": at(-168)} for r in SOUND], None, {"time": ACTUAL}),
    "result-conflict": (changed(SOUND, 3, PCSTRESC="5"), None, {"conc": [r["PCSTRESN"] for r in SOUND]}),
    "measurable-predose": (changed(SOUND, 0, **result(3)), None, {"blq": [False] * 7}),
    "measurable-on-placebo": (SOUND, [dose(EXTRT="Placebo", EXDOSE=0)], {"time": []}),
    "subject-not-dosed": (SOUND, [], {"time": []}),
    "sample-without-dose": (SOUND + profile(168), None, {"time": ACTUAL}),
    "route-unknown": (SOUND, [dose(EXROUTE="OARL")], {"route": ["extravascular"] * 7}),
    "unit-unknown": (SOUND, [dose(EXDOSU="TABLET")], {"dose_unit": ["TABLET"] * 7}),
    "unit-conflict": (changed(SOUND, 3, PCSTRESU="ng/mK"), None, {"time": []}),
    "duplicate-time": ([*SOUND, SOUND[3] | result(1)], None, {"time": []}),
}


@pytest.mark.parametrize("code", PLANTED)
def test_a_planted_error_is_named_and_leaves_other_profiles_alone(code):
    pc, ex, expected = PLANTED[code]
    found = with_subject_b(pc, ex)
    assert code in found.warnings
    assert "USUBJID A" in found.said(code)
    for name, values in expected.items():
        pairs = zip(found.column("USUBJID"), found.column(name), strict=True)
        assert [value for subject, value in pairs if subject == "A"] == values
    pd.testing.assert_frame_equal(of_subject_b(found), sound_results())
