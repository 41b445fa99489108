import pytest

from sdtm_nca import InputError
from sdtm_nca.plan import applied_plan, read_plan, rules_of


def refusal(tmp_path, text):
    (tmp_path / "nca.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as caught:
        read_plan(tmp_path / "nca.toml")
    return caught.value.message


@pytest.mark.parametrize(
    ("text", "code", "place", "remedy"),
    [
        ('version = 1\nauc_metod = "linear"', "plan-key", "line 2", '"auc_method"'),
        ("[lambda_z]\nmin_point = 3", "plan-key", "line 2, lambda_z.min_point", '"min_points"'),
        ("min_points = 3", "plan-key", "line 1", "under [lambda_z]"),
        ('[acceptance]\nconvention = "pkr"', "plan-key", "line 2", "above the first [section]"),
        ('[lambda_z]\n\nmin_points = "three"', "plan-value", "line 3", "whole number"),
        ('exact = "yes"', "plan-value", "line 1", "true or false"),
        ('convention = "nonmem"', "plan-value", "line 1", '"winnonlin"'),
        ("partial_areas = [0, 12]", "plan-value", "line 1", "list of pairs"),
        ("partial_areas = [[12, 4]]", "plan-value", "line 1", "later end"),
        ('parameters = ["CMAXX"]', "plan-value", "line 1", "CMAX"),
        ('[units]\nconcentration = "ng"', "plan-value", "line 2", "ng/mL"),
        ("version = 2", "plan-value", "line 1", "Upgrade"),
        ("[[override]]\nexclude_samples = [1]", "plan-value", "override 1", "reason"),
        ('[[override]]\nsubject = "1"\nreason = "x"', "plan-value", "override 1", "Add an action"),
        ('[override]\nreason = "x"', "plan-value", "line 1", "double brackets"),
        ("version = 1\nconvention = pkr", "plan-syntax", "line 2", "in quotes"),
        ("convention = \u201cpkr\u201d", "plan-syntax", "line 1", "curly"),
        ("tau = 0,5", "plan-syntax", "line 1", "with a point"),
        ("tau = 1\ntau = 2", "plan-syntax", "line 2", "once"),
    ],
)
def test_a_wrong_plan_names_the_place_and_the_remedy(tmp_path, text, code, place, remedy):
    message = refusal(tmp_path, text)
    assert message.code == code
    assert message.place.startswith("nca.toml")
    assert place in message.place
    assert remedy in message.remedy


def test_a_plan_that_is_not_there_is_refused(tmp_path):
    with pytest.raises(InputError, match="plan-unreadable"):
        read_plan(tmp_path / "absent.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_plan_reads_alike_however_an_editor_saved_it(tmp_path, encoding):
    text = '[[override]]\r\nsubject = 1001\r\nrefuse_lambda_z = true\r\nreason = "Hämolyse"\r\n'
    (tmp_path / "nca.toml").write_bytes(text.encode(encoding))
    (override,) = read_plan(tmp_path / "nca.toml").override
    assert (override.subject, override.reason) == (("1001",), "Hämolyse")


def test_an_argument_replaces_the_plans_setting():
    assert read_plan({"convention": "pkr"}, convention="pknca", exact=None).convention == "pknca"


def test_an_analyte_keeps_the_studys_settings_that_it_does_not_change():
    plan = read_plan(
        {"lambda_z": {"min_points": 4}, "analyte": {"m1": {"lambda_z": {"include_cmax": False}}}}
    )
    assert plan.for_analyte("M1").lambda_z.given() == {"min_points": 4, "include_cmax": False}
    assert plan.for_analyte("DRUG").lambda_z.given() == {"min_points": 4}


@pytest.mark.parametrize("convention", ["qpnca", "pkr", "winnonlin", "pknca"])
@pytest.mark.parametrize("exact", [False, True])
def test_the_applied_plan_gives_the_same_rules_and_itself_again(tmp_path, convention, exact):
    analytes = {"M 1": {"convention": "pknca", "blq_rule": 3}, "M2": {"endogenous": True}}
    override = {"subject": "1", "exclude_samples": [2], "reason": 'A "quoted" \\ reason'}
    settings = {"convention": convention, "exact": exact, "blq": {"between": "zero"}}
    plan = read_plan(settings | {"analyte": analytes, "override": [override]})
    (tmp_path / "plan.toml").write_text(applied_plan(plan), encoding="utf-8")
    again = read_plan(tmp_path / "plan.toml")
    for name in ("DRUG", *analytes):
        assert rules_of(again.for_analyte(name)) == rules_of(plan.for_analyte(name))
    assert again.override == plan.override
    assert applied_plan(again) == applied_plan(plan)
