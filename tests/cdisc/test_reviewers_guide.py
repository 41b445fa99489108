import pytest

import sdtm_nca
from tests.public_data import public
from tests.small_studies import dose, run, samples


def text_of(result, folder):
    result.write(folder, only=["pp", "supppp", "adam", "reviewers-guide"])
    return (folder / "reviewers-guide.txt").read_text("utf-8")


def rules_explained(text):
    return [line.partition(":")[0] for line in text.splitlines() if line.startswith("CORE-")]


@pytest.mark.parametrize(
    ("plan", "rules"),
    [
        ({}, ["CORE-000080"]),
        ({"guide": "SDTMIG 3.3"}, ["CORE-000165"]),
        ({"guide": "SDTMIG 3.2"}, ["CORE-000165", "CORE-000398"]),
        ({"guide": "SENDIG 3.1", "partial_areas": [[0, 4]]}, []),
        ({"guide": "SENDIG 3.1", "partial_areas": [[0, 4], [0, 8]]}, ["CORE-000526"]),
    ],
)
def test_it_explains_the_findings_that_this_package_cannot_avoid(tmp_path, plan, rules):
    assert rules_explained(text_of(run(**plan), tmp_path)) == rules


def test_it_has_the_methods_of_this_plan(tmp_path):
    plan = {"time": "nominal", "significant_digits": 4, "analyte": {"M1": {"auc_method": "linear-log-down"}}}
    text = text_of(run(samples() + samples(analyte="M1"), **plan), tmp_path)
    for sentence in (
        "Times are the planned ones",
        "For DRUG: Areas are sums of linear trapezoids.",
        "For M1: Areas are sums of trapezoids: logarithmic where the curve falls",
        "to 4 significant digits",
    ):
        assert sentence in text
    assert "After a bolus, C0" not in text


def test_it_has_each_exclusion_with_its_reason(tmp_path):
    pc = [record for name in "123" for record in samples(subject=name)]
    overrides = [
        {"subject": "1", "exclude_samples": [4, 8], "reason": "Haemolysed\nsample"},
        {"subject": "2", "exclude_profile": True, "reason": "Vomited"},
    ]
    result = run(pc, dose("1") + dose("2") + dose("3", EXTRT="PLACEBO", EXDOSE=0), override=overrides)
    text, not_done = text_of(result, tmp_path), sum(result.pp.USUBJID == "2")
    for sentence in (
        "in no profile: 7 records on placebo or another drug.",
        "Haemolysed sample (2).",
        "overrides 1 profile of 2, for this reason: Vomited.",
        f"NOT DONE, by reason: Excluded: Vomited ({not_done})",
    ):
        assert sentence in text


def test_it_lists_what_the_check_found_apart_from_what_cannot_be_avoided(tmp_path):
    assert "to resolve or explain" not in text_of(run(), tmp_path / "sound")
    text = text_of(run(samples(EPOCH="PERIOD 1")), tmp_path / "other")
    assert '"PERIOD 1". The codelist is extensible.' in text.partition("to resolve or explain")[2]


def test_it_says_why_required_variables_of_adam_are_empty(tmp_path):
    text = text_of(sdtm_nca.run(public("studies/send-sparse")), tmp_path)
    assert "USUBJID is empty in those records of ADPP that belong to a pool" in text
    assert "PCRFTTM is required in ADNCA, and is empty in 287 records" in text
