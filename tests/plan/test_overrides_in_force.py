"""Which reasons reach SUPPPP, and what overrides do to the summaries."""

import pytest

from sdtm_nca import InputError
from sdtm_nca.pipeline import run_study
from sdtm_nca.plan import read_plan
from tests.small_studies import CURVE, codes, dose, row, run, samples, study_of, value

EARLY, LATE = {"lambda_z_samples": [2, 4, 8]}, {"lambda_z_samples": [8, 12, 24]}
REFUSE, BAR = {"refuse_lambda_z": True}, {"exclude_from_lambda_z": [24]}
POOR_FIT = [0, 40, 90, 30, 44, 9, 12]


def lettered(*actions):
    return [action | {"reason": letter} for action, letter in zip(actions, "ABC", strict=False)]


def reasons(result):
    found = result._run.submission.supppp.frame.query("QNAM == 'PPOVRSN'")
    return dict(zip(found["USUBJID"], found["QVAL"], strict=True))


@pytest.mark.parametrize(
    ("actions", "in_force"),
    [
        ((EARLY, LATE), "B"),
        ((LATE, LATE), "B"),
        (({"lambda_z_range": [4, 24]}, LATE, EARLY), "C"),
        ((LATE, REFUSE), "B"),
        ((REFUSE, LATE), "A"),
        ((BAR, REFUSE), "B"),
        ((BAR, LATE), "A; B"),
        ((EARLY | {"exclude_samples": [1]}, LATE), "A; B"),
        (({"exclude_samples": [1]}, {"exclude_samples": [1]}), "A"),
        (({"dose_amount": 5}, {"dose_amount": 20}), "B"),
        (({"dose_amount": 5}, {"time": "nominal"}), "A; B"),
        ((LATE, {"exclude_profile": True}), "B"),
        (({"exclude_profile": True}, LATE, {"exclude_from_summaries": True}), "A"),
        (({"exclude_from_summaries": ["CMAX"]}, {"exclude_from_summaries": True}), "B"),
        ((LATE, {"accept_flags": ["poor-fit"]}), "A"),
        ((REFUSE, {"exclude_from_summaries": ["LAMZHL"]}), "A"),
    ],
)
def test_supppp_holds_only_the_reasons_in_force_and_the_run_names_the_others(actions, in_force):
    result = run(override=lettered(*actions))
    assert reasons(result) == {"1": in_force}
    assert ("override-without-effect" in codes(result)) == (len(in_force.split(";")) < len(actions))


def test_an_override_that_is_replaced_on_one_profile_stays_in_force_on_the_others():
    pc, ex = samples() + samples(subject="2"), dose() + dose("2")
    result = run(pc, ex, override=lettered(EARLY, LATE | {"subject": "2"}))
    assert reasons(result) == {"1": "A", "2": "B"}
    assert "override-without-effect" not in codes(result)


def test_a_reason_that_two_overrides_share_is_given_once():
    result = run(override=[each | {"reason": "Clotted"} for each in (BAR, {"exclude_samples": [1]})])
    assert reasons(result) == {"1": "Clotted"}


def test_define_xml_does_not_name_an_action_that_was_replaced(tmp_path):
    run(override=lettered({"lambda_z_range": [4, 24]}, LATE)).write(tmp_path / "out", only=["pp", "define"])
    text = (tmp_path / "out" / "define.xml").read_text(encoding="utf-8")
    assert ("lambda_z_samples" in text, "lambda_z_range" in text) == (True, False)


def left_out(conc, *actions, **plan):
    """Why each value is in no summary, and whether the samples are in the means."""
    plan = read_plan(plan | {"override": lettered(*actions)})
    estimates = run_study(study_of(samples(conc), dose()), plan).estimates
    return dict(
        zip(estimates.rows.code, estimates.analysed.values, strict=True)
    ), estimates.analysed.samples.all()


def test_a_value_that_is_left_out_of_the_summaries_stays_in_pp_and_spares_the_others():
    why, in_means = left_out(CURVE, {"exclude_from_summaries": "cmax"})
    assert (why["CMAX"], why["TMAX"], in_means) == ("A", "", True)
    result = run(override=lettered({"exclude_from_summaries": ["CMAX"]}))
    assert (value(result, "CMAX"), reasons(result)) == (pytest.approx(max(CURVE)), {"1": "A"})


def test_a_profile_that_is_left_out_of_the_summaries_leaves_the_mean_curves_too():
    why, in_means = left_out(CURVE, {"exclude_from_summaries": True})
    assert (set(why.values()), in_means) == ({"A"}, False)


def test_an_accepted_flag_stays_on_its_value_which_is_summarised_unless_it_has_another():
    limits = {"max_percent_extrapolated": 1}
    before, _ = left_out(POOR_FIT, acceptance=limits)
    after, _ = left_out(POOR_FIT, {"accept_flags": ["poor-fit"]}, acceptance=limits)
    assert "Adjusted R2 is under 0.8" in before["LAMZHL"]
    assert (after["LAMZHL"], "extrapolated" in after["AUCIFO"]) == ("", True)
    result = run(samples(POOR_FIT), override=lettered({"accept_flags": "Poor-Fit"}))
    assert ("Adjusted R2" in row(result, "LAMZHL").flag, reasons(result)) == (True, {"1": "A"})


def test_to_accept_the_predose_flag_keeps_a_period_that_the_guideline_would_leave_out():
    carried, plan = [20, *CURVE[1:]], {"guideline": "ich-m13a", "vomiting_within": False}
    assert left_out(carried, **plan)[0]["CMAX"] == "Carry-over before the dose"
    assert left_out(carried, {"accept_flags": ["predose"]}, **plan)[0]["CMAX"] == ""


@pytest.mark.parametrize(
    ("action", "words"),
    [
        ({"accept_flags": ["poor fit"]}, 'Did you mean "poor-fit"?'),
        ({"exclude_from_summaries": ["CMAXX"]}, "Did you mean CMAX?"),
        ({"exclude_from_summaries": []}, "It changes nothing"),
        ({"exclude_from_summaries": False}, "It changes nothing"),
    ],
)
def test_a_judgement_that_names_no_flag_or_parameter_is_refused(action, words):
    with pytest.raises(InputError, match=words):
        run(override=lettered(action))
