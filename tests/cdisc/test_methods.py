from dataclasses import fields

import pytest

from sdtm_nca.cdisc.define import methods_of
from sdtm_nca.nca import (
    AucMethod,
    BlqRule,
    Boundaries,
    Convention,
    Defect,
    Lag,
    MissingTrough,
    Predose,
    Start,
    Substitute,
    TerminalRule,
)
from sdtm_nca.plan import Acceptance, Plan
from sdtm_nca.terms import mapping, parameters

BY_ANALYTE = {"analyte": {"M1": {"auc_method": "linear-log-down"}}}
NAMES = [("Drug", "DRUG"), ("Metabolite", "M1")]


def method(code, **settings):
    return methods_of(Plan.model_validate(settings)).of_parameter(code)


def worded(rule):
    return {row["value"] for row in mapping("rule_wording") if row["rule"] == rule}


def test_every_parameter_that_can_enter_pp_has_one_formula():
    assert [
        code for code, each in parameters().items() if each.nci_code and not method(code)[:1].strip()
    ] == []


def test_a_formula_is_printed_from_the_engine_s_own_with_the_codes_of_its_operands():
    assert method("VZFO").startswith("CLFO / LAMZ.\n")
    assert method("AURCIFP").startswith("AURCLST + ERLSTP / LAMZ. ERLSTP is the terminal line at ERTLST.\n")
    assert "At steady state it is (MRTIBIFO or MRTICIFO) * CLTAU." in method("VSSO")


def test_every_rule_of_the_engine_and_every_criterion_has_words():
    rules = {field.name for field in fields(Convention)} - {
        "blq",
        "terminal",
        "acceptance",
        "known_defects",
        "defects",
    }
    rules |= {f"blq.{field.name}" for field in fields(BlqRule)}
    rules |= {f"terminal.{field.name}" for field in fields(TerminalRule)}
    rules |= {f"acceptance.{name}" for name in Acceptance.model_fields}
    assert [rule for rule in rules if not worded(rule)] == []


@pytest.mark.parametrize(
    ("rule", "choices"),
    {
        "auc_method": AucMethod,
        "boundaries": Boundaries,
        "defect": Defect,
        "lag": Lag,
        "missing_trough": MissingTrough,
        "predose": Predose,
        "substitute": Substitute,
        "terminal.start": Start,
    }.items(),
)
def test_every_choice_of_a_rule_has_words(rule, choices):
    assert worded(rule) == set(choices)


def test_every_topic_has_both_sentences_and_parameters():
    used = {topic for each in parameters().values() for topic in each.topics} | {"infusion"}
    offered = {topic for row in mapping("rule_wording") for topic in row["topic"].split()}
    assert used == offered - {"substitute", "acceptance", "pool"}


def test_a_method_is_the_formula_and_the_rules_that_bear_on_it():
    assert method("LAMZHL", convention="winnonlin", time="nominal", lambda_z={"min_points": 4}).split(
        "\n"
    ) == [
        "ln(2) / LAMZ.",
        "Times are the planned ones since the start of the dose. "
        "A value below the limit of quantitation (BLQ) before the first measurable one is set to 0. "
        "A BLQ value between measurable ones is set to 0. "
        "A BLQ value after the last measurable one is set to 0. "
        "Where nothing is measurable, every BLQ value is set to 0, and so is every area.",
        "The terminal fit may use the positive values after the peak, and after a bolus the peak too. "
        "It uses no sample drawn during an infusion. "
        "Every run of the last 4 or more of these values is fitted. "
        "Of the falling lines whose adjusted R-squared is within 0.0001 of the highest, "
        "that with the most samples is taken.",
    ]


def test_a_setting_changes_only_the_methods_that_it_bears_on():
    assert "logarithmic where the curve falls" in method("AUCLST", auc_method="linear-log-down")
    assert method("CMAX", auc_method="linear-log-down") == method("CMAX")


def test_exact_mode_states_the_defect_in_place_of_the_rule():
    assert "is taken off" in method("MRTICIFO")
    assert "is taken off" not in method("MRTICIFO", exact=True)
    assert "stays in the mean residence time" in method("MRTICIFO", exact=True)


def test_rules_are_told_by_analyte_only_where_they_differ():
    methods = methods_of(Plan.model_validate(BY_ANALYTE), NAMES)
    named = [line for line in methods.of_parameter("AUCLST").split("\n") if "Drug" in line or "Metab" in line]
    assert [line[:47] for line in named] == [
        "For Drug: Areas are sums of linear trapezoids.",
        "For Metabolite: Areas are sums of trapezoids: l",
    ]
    assert methods.of_parameter("CLFO", ["Drug"]) == method("CLFO")


def test_without_the_analytes_the_plans_sections_name_them():
    text = methods_of(Plan.model_validate(BY_ANALYTE)).of_parameter("AUCLST", ["Metabolite"])
    assert "For M1: Areas" in text
    assert "For any other analyte: Areas" in text


def test_an_override_of_the_fit_is_named_where_the_fit_counts():
    override = [{"subject": "A", "exclude_from_lambda_z": [12], "reason": "Haemolysed"}]
    assert "(exclude_from_lambda_z)" in method("AUCIFO", override=override)
    assert method("AUCLST", override=override) == method("AUCLST")


def test_a_flag_has_the_acceptance_criteria_for_its_method():
    methods = methods_of(
        Plan.model_validate({"acceptance": {"max_percent_extrapolated": 30, "min_span": False}})
    )
    assert "At most 30% of an area is extrapolated." in methods.of_qualifier("Flag")
    assert "half-lives" not in methods.of_qualifier("Flag")


def test_rules_for_a_route_that_the_study_lacks_are_left_out():
    assert "After a bolus" in method("AUCLST")
    assert "After a bolus" not in methods_of(Plan(), routes=["extravascular"]).of_parameter("AUCLST")
