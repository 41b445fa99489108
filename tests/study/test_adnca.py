import pandas as pd
import pytest

import sdtm_nca
from tests.formats.sample_files import refusal
from tests.study.small_studies import TIMES, Run, at, changed


def record(nominal, start=0, **variables):
    actual = nominal or -0.1
    return {
        **{"STUDYID": "S1", "USUBJID": "A", "PARAMCD": "ALFA", "PARAM": "Alfazine", "PCSPEC": "PLASMA"},
        **{
            "NRRLT": nominal,
            "ARRLT": actual,
            "NFRLT": start + nominal,
            "AFRLT": start + actual,
            "RRLTU": "h",
        },
        "AVAL": round(100 * 0.5 ** ((nominal or 24) / 4), 4) if nominal or start else 0,
        **{"AVALU": "ng/mL", "DOSEA": 100, "DOSEU": "mg", "ROUTE": "ORAL", "PCRFTDTM": at(start)},
        **variables,
    }


def profile(start=0, **variables):
    return [record(nominal, start, **variables) for nominal in TIMES]


def run(records, **plan):
    return Run(sdtm_nca.read_study(adnca=pd.DataFrame(records)), plan)


def test_a_dataset_with_dose_records_copies_and_imputed_blq_gives_its_profiles():
    """The shape of admiral's ADPC template."""
    listed = {
        "PARAMCD": "DOSE",
        "PARAM": "Alfazine dose",
        "PCSPEC": "",
        "AVAL": 100,
        "AVALU": "mg",
        "ARRLT": 0,
    }
    doses = [record(0, 24 * day, AFRLT=24 * day, **listed) for day in range(7)]
    copy = record(0, 24, DTYPE="COPY", ATPT="Pre-dose")
    imputed = record(48, 144, AVAL=0.25, DTYPE="HALFLLOQ")
    found = run([each | {"ALLOQ": 0.5} for each in [*doses, *profile(), copy, *profile(144), imputed]])
    assert found.profiles("PPCAT", "dose_number", "regimen", "tau") == [
        ("Alfazine", 1, "first", 24),
        ("Alfazine", 7, "steady", 24),
    ]
    assert found.column("time") == [-0.1, *TIMES[1:], -0.1, *TIMES[1:], 48]
    assert (found.column("blq")[-1], found.warnings) == (True, set())


@pytest.mark.parametrize("interval", [{"TRTRINT": 24}, {"DOSEFRQ": "QD"}, {"EXDOSFRQ": "QD"}])
def test_a_stated_interval_tells_the_first_dose_from_steady_state(interval):
    found = run(profile(**interval) + profile(144, **interval))
    assert (found.profiles("regimen", "tau"), found.warnings) == ([("first", 24), ("steady", 24)], set())


def test_drug_left_at_a_dose_with_no_stated_interval_is_a_warning_and_no_guessed_interval():
    records = profile() + profile(144)
    assert (run(records).profiles("tau"), run(records).warnings) == ([None, None], {"measurable-predose"})
    assert run(records, tau=24, steady_state=True).warnings == set()


def test_an_interval_of_zero_is_a_single_dose():
    assert run(profile(TRTRINT=0)).profiles("regimen", "tau") == [("single", None)]


def test_an_absurd_actual_time_is_missing():
    assert run(changed(profile(), 2, ARRLT=1e300)).column("time") == [-0.1, *TIMES[1:]]


def test_periods_whose_times_start_again_are_single_doses():
    found = run(profile(APERIOD=1, PCRFTDTM="") + profile(APERIOD=2, PCRFTDTM="", DOSEA=50))
    assert found.profiles("dose_number", "dose", "regimen") == [(1, 100, "single"), (2, 50, "single")]


def test_times_in_minutes_become_hours():
    in_minutes = [
        each | {name: 60 * each[name] for name in each if name.endswith("RLT")} for each in profile()
    ]
    assert run([each | {"RRLTU": "min"} for each in in_minutes]).column("time") == [-0.1, *TIMES[1:]]
    assert refusal(run, profile(RRLTU="cycles")).code == "unit-unknown"


@pytest.mark.parametrize("flag", [{"NCAXFL": "Y"}, {"NCAXFN": 1}, {"NCA2XRS": "Vomited"}])
def test_a_flagged_record_is_left_out(flag):
    assert run(changed(profile(), 1, **flag)).values("CMAX") == [70.7107]


def test_drug_on_placebo_is_a_warning():
    found = run(profile() + profile(USUBJID="B", DOSEA=0))
    assert (found.profiles("USUBJID"), found.warnings) == (["A"], {"measurable-on-placebo"})
