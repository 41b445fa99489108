import pytest

from sdtm_nca import InputError
from tests.report.explain.calculator import flowing, text_of
from tests.small_studies import AUC_INFINITY, CURVE, clock, daily_doses, dose, run, samples

NOISY = (0, 40, 90, 70, 31, 17, 2)


def told(result, subject="1", parameter="AUCLST", **narrowing):
    return flowing(text_of(result, subject, parameter, **narrowing))


def test_the_records_are_quoted_with_their_identifiers():
    text = told(run(samples(("<LLOQ", *CURVE[1:])), dose(EXSEQ=7)))
    assert "EX 7 DRUG 10 mg ORAL 2024-01-08T08:00" in text
    assert "1 PT0H 2024-01-08T08:00 <LLOQ ng/mL" in text
    assert "PCSEQ 1, rule LOQ1: BLQ at 0 h -> 0 at 0 h" in text


def test_doses_that_were_added_are_both_shown():
    text = told(run(ex=dose(EXSEQ=1) + dose(EXSEQ=2, EXDOSE=5)))
    for part in ("EX 1 DRUG 10 mg", "EX 2 DRUG 5 mg", "Taken as 15 mg", "doses-added EXSEQ 2"):
        assert part in text


@pytest.mark.parametrize(
    ("stamp", "start", "plan", "said"),
    [
        ("2024-01-08", clock(0), {}, "for PCSEQ 3, because the sample's time of day is not recorded"),
        (clock(50), clock(0), {}, "for PCSEQ 3, because the sample's clock time cannot be right"),
        (clock(2), "2024-01-08", {}, "throughout, because the time of day of the dose is not known"),
        (clock(2), clock(0), {"time": "nominal"}, "throughout, because the plan asks for nominal times"),
    ],
)
def test_a_nominal_time_comes_with_its_cause(stamp, start, plan, said):
    pc = samples()
    pc[2]["PCDTC"] = stamp
    assert said in told(run(pc, dose(EXSTDTC=start), **plan))


def test_a_warning_is_shown_with_its_own_records_and_no_other_subject():
    late = samples(subject="2")
    late[3]["PCDTC"] = clock(5.5)
    result = run(samples() + late, dose() + dose("2"))
    assert "time-deviation PCSEQ 4" in told(result, "2")
    assert "time-deviation" not in told(result, "1")


def test_a_late_sample_at_a_limit_is_interpolated_between_its_neighbours():
    pc = samples()
    pc[5]["PCDTC"] = clock(13)
    text = told(run(pc, partial_areas=[[0, 12]]), parameter="AUCINT")
    assert "PCSEQ 6, rule SDT-2: 16 at 13 h -> 19.2 at 12 h" in text
    assert "C = 32 + (16 - 32) * (12 - 8) / (13 - 8) = 19.2" in text


def verdicts(result):
    lines = text_of(result, parameter="LAMZ").splitlines()
    start = next(n for n, line in enumerate(lines) if "Verdict" in line)
    return {line.split()[0]: line.split(maxsplit=6)[6] for line in lines[start + 1 : lines.index("", start)]}


def test_each_candidate_fit_has_its_verdict():
    # By np.polyfit, the adjusted R² from 8, 4 and 2 h is 0.99783, 0.99817 and 0.99864.
    found = verdicts(run(samples(NOISY)))
    assert found["2"] == "TAKEN: the highest adjusted R2"
    assert [found[start].endswith("under the best") for start in ("8", "4")] == [True, True]


def test_a_longer_fit_within_the_tolerance_says_why_it_won():
    found = verdicts(run(samples((0, 40, 95, 64, 32, 16, 2)), lambda_z={"tolerance": 0.01}))
    assert found["2"].startswith("TAKEN: the longest within the tolerance")
    assert found["8"] == "good enough, but shorter"


def test_a_fit_that_the_plan_names_is_shown_with_the_plans_reason():
    result = run(
        override=[{"subject": "1", "lambda_z_samples": [4, 8, 12], "reason": "Late sample haemolysed"}]
    )
    assert verdicts(result) == {"4": "TAKEN: named in the plan"}
    assert "The plan overrides this profile: Late sample haemolysed" in told(result)


def test_a_value_that_is_not_done_shows_how_far_it_got():
    text = told(run(samples((0, 90, 20, 25, 30, 35, 99), (0, 1, 2, 4, 8, 12, 24))), parameter="AUCIFO")
    assert "The formula is AUCLST + CLST / LAMZ. NOT DONE: Too few measurable samples" in text
    assert "PPSTAT NOT DONE" in text


def test_an_excluded_profile_shows_its_records_and_the_reason():
    text = told(
        run(override=[{"subject": "1", "exclude_profile": True, "reason": "Vomited"}]), parameter=None
    )
    assert "left out: Vomited" in text
    assert "NOT DONE: Excluded: Vomited" in text


def test_the_last_steps_are_the_unit_and_the_record_of_pp():
    result = run()
    record = result.pp[result.pp["PPTESTCD"] == "CLFO"].iloc[0]
    conversion = f"to L/h = {10 / AUC_INFINITY:.8g} * 1000 = {10_000 / AUC_INFINITY:.8g}"
    pp = f"PP: PPSEQ {record['PPSEQ']:.0f}, PPSTRESC {record['PPSTRESC']}, PPSTRESU L/h"
    assert told(result, parameter="clfo").endswith(f"{conversion} {pp}")


def test_one_parameter_brings_only_what_it_needs():
    text = told(run(), parameter="CMAX")
    assert "CMAX = 90.509668" in text
    assert "LAMZ" not in text


def test_without_a_parameter_every_record_of_pp_is_reached_once():
    result = run(partial_areas=[[0, 6]])
    assert text_of(result).count("PP: PPSEQ") == len(result.pp)


@pytest.fixture(scope="module")
def two_doses():
    pc = samples(subject="S-101") + samples(subject="S-101", at=96) + samples(subject="S-102")
    return run(pc, daily_doses(6, "S-101") + dose("S-102", EXTRT="PLACEBO", EXDOSE=0))


def test_a_ratio_is_followed_into_the_other_profile(two_doses):
    text = text_of(two_doses, "S-101", "ARCMAX")
    assert text.index("dose 5 (PPGRPID 2)]") < text.index("dose 1 (PPGRPID 1)]")


def test_a_dose_is_chosen_by_its_number_or_its_date(two_doses):
    text = text_of(two_doses, "s-101", "CMAX", dose="5")
    assert text == text_of(two_doses, "S-101", "CMAX", dose="2024-01-12")
    assert "PPGRPID 1" not in text


@pytest.mark.parametrize(
    ("subject", "parameter", "narrowing", "said"),
    [
        ("101", None, {}, '"S-101"'),
        ("", None, {}, "no subject or pool"),
        ("S-102", None, {}, "7 records on placebo"),
        ("S-101", "AUCLAST", {}, 'Did you mean "AUCLST"'),
        ("S-101", "C0", {}, "does not apply"),
        ("S-101", None, {"dose": "3"}, 'Use one of "1", "5"'),
    ],
)
def test_a_request_that_matches_nothing_says_what_there_is(two_doses, subject, parameter, narrowing, said):
    with pytest.raises(InputError, match=said):
        text_of(two_doses, subject, parameter, **narrowing)
