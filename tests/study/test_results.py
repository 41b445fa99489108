import pytest

from sdtm_nca import InputError
from tests.study.small_studies import TIMES, changed, daily, profile, result, run, sample


def second(plan=None, **variables):
    """The run, and the concentration and BLQ flag of the 2 h sample."""
    found = run(changed(profile(), 2, **variables), **(plan or {}))
    return found, (found.column("conc")[2], found.column("blq")[2])


MISSING, BLQ = (None, False), (None, True)


@pytest.mark.parametrize(
    "variables",
    [
        result("B.L.Q."),
        result("Below the limit of quantitation"),
        result("not quantifiable"),
        result(0),
        result("") | {"PCORRES": "<0.5"},
        result("") | {"PCSTAT": "NOT DONE", "PCREASND": "BLQ"},
    ],
)
def test_each_way_to_say_blq_is_blq(variables):
    found, read = second(**variables)
    assert (read, found.warnings) == (BLQ, set())


@pytest.mark.parametrize(
    ("variables", "code", "expected"),
    [
        (result("ND"), "result-unreadable", MISSING),
        (result("Volume below minimum"), "result-unreadable", MISSING),
        (result(-0.3), "result-negative", BLQ),
        (result(0.3) | {"PCLLOQ": 0.5}, "result-under-lloq", BLQ),
        ({"PCSTAT": "NOT DONE"}, "result-not-done", MISSING),
        (result("BLQ") | {"PCSTAT": "NOT DONE"}, "result-not-done", MISSING),
        ({"PCSTRESC": "BLQ", "PCLLOQ": 0.5}, "result-conflict", BLQ),
        ({"PCSTRESC": ">50", "PCSTRESN": 70}, "above-uloq", (70, False)),
        (result(1e300), "result-unreadable", MISSING),
        (result(1e-300), "result-unreadable", MISSING),
        (result(70) | {"PCSTRESU": ""}, "unit-absent", (70, False)),
    ],
)
def test_a_doubtful_result_is_used_as_its_warning_says(variables, code, expected):
    found, read = second(**variables)
    assert (read, found.warnings) == (expected, {code})


def test_text_that_is_rounded_to_three_digits_is_no_conflict():
    assert second(PCSTRESC="70.7")[0].warnings == set()


def test_a_thousands_separator_in_the_only_result_is_read():
    assert second(**result("1,177.32"))[1] == (1177.32, False)


@pytest.mark.parametrize(("rule", "cmax"), [("not-done", None), ("missing", 84.0896), ("uloq", 90)])
def test_a_result_above_the_upper_limit_follows_the_plan(rule, cmax):
    found = run(changed(profile(), 2, **result(">90")), above_uloq=rule)
    assert (found.values("CMAX"), found.warnings) == ([cmax], {"above-uloq"})


def test_an_excluded_record_is_left_out_with_its_reason():
    found = run(changed(profile(), 1, PCEXCLFL="Y", PCREASEX="Haemolysed"))
    assert (found.samples.excluded[1], found.values("CMAX")) == ("Haemolysed", [70.7107])


def test_a_result_in_another_unit_is_converted():
    found, read = second(**result(0.07), PCSTRESU="ug/mL")
    assert (read, "unit-converted" in found.assumptions) == ((70, False), True)


def test_moles_among_masses_need_the_molecular_weight():
    pc = changed(profile(), 2, **result(400), PCSTRESU="nmol/L")
    assert (run(pc).values("CMAX"), run(pc).warnings) == ([None], {"unit-conflict"})
    assert run(pc, molecular_weight=250).values("CMAX") == [pytest.approx(400 * 250 / 1000)]


def test_a_result_above_the_upper_limit_gives_way_to_its_diluted_repeat():
    found = run([*changed(profile(), 1, **result(">80")), sample(1, **result(95))])
    assert (found.values("CMAX"), found.warnings) == ([95], {"above-uloq"})
    assert "NOT DONE" not in found.said("above-uloq")


def test_an_excluded_result_above_the_upper_limit_costs_nothing():
    override = [{"subject": "A", "exclude_samples": [2], "reason": "Contaminated"}]
    found = run(changed(profile(), 2, **result(">90")), override=override)
    assert (found.values("CMAX"), found.warnings) == ([84.0896], set())


def test_the_upper_limit_is_asked_for_where_the_plan_needs_it():
    assert "PCULOQ" in run(changed(profile(), 2, **result("ALQ")), above_uloq="uloq").said("above-uloq")


def test_a_blq_sample_that_is_named_for_the_fit_is_pointed_out():
    override = [{"subject": "A", "lambda_z_samples": [8, 12, 24], "reason": "By eye"}]
    assert run(override=override).warnings == set()
    found = run(changed(profile(), 6, **result("BLQ")), override=override)
    assert (found.values("LAMZNPT"), found.warnings) == ([2], {"fit-sample-unmeasured"})


def test_a_trough_too_small_for_a_transport_file_costs_no_other_value(tmp_path):
    # Falling tenfold in a quarter of an hour, the line is at 1e-92 after 24 h.
    pc = [sample(0, 96), *(sample(n / 4, 96, **result(10.0 ** (4 - n))) for n in (1, 2, 3, 4))]
    found = run(pc, daily(5), convention="winnonlin")
    found.result.write(tmp_path / "out", only=["pp"])
    assert (found.values("CTROUGH"), found.values("CMAX")) == ([None], [1000])


def test_a_plan_whose_parameters_apply_to_no_profile_is_told_that_there_is_no_pp(tmp_path):
    messages = run(parameters=["CLO"]).result.write(tmp_path / "out", only=["pp", "relrec"])
    assert [message.code for message in messages if message.severity == "warning"] == ["pp-absent"]


def test_the_drug_under_a_name_for_each_specimen_has_the_whole_dose_in_both():
    blood = profile(PCTESTCD="ALFAB", PCTEST="Alfazine, blood", PCSPEC="WHOLE BLOOD")
    found = run(profile() + blood)
    assert (found.values("CLFO"), found.warnings) == (2 * run().values("CLFO"), set())


def standardised(records):
    """With the original results in ng/mL, and the standard ones in a unit a thousand times larger."""
    return [
        each
        | {"PCORRES": each["PCSTRESC"], "PCORRESU": "ng/mL", "PCSTRESU": "ug/mL", "PCSTRESC": ""}
        | {"PCSTRESN": each["PCSTRESN"] and each["PCSTRESN"] / 1000}
        for each in records
    ]


def test_a_blank_standard_unit_is_that_of_the_other_standard_results():
    whole = run(standardised(profile())).values("CLFO")
    assert run(changed(standardised(profile()), 2, PCSTRESU="")).values("CLFO") == whole


def test_the_original_unit_stands_for_an_absent_standard_one_only_if_the_results_are_equal():
    unequal = [each | {"PCSTRESU": ""} for each in standardised(profile())]
    equal = [each | {"PCORRES": each["PCSTRESC"], "PCORRESU": "ng/mL", "PCSTRESU": ""} for each in profile()]
    assert run(unequal).values("CLFO") == [None]
    assert run(unequal, units={"concentration": "ug/mL"}).values("CLFO") == pytest.approx(
        run().values("CLFO")
    )
    assert run(equal).values("CLFO") == run().values("CLFO")


def test_a_measurable_predose_value_is_said_with_what_was_done_to_it():
    pc = changed(profile(), 0, **result(9))
    assert "carry-over from an earlier period. The areas start from 0" in run(pc).said("measurable-predose")
    assert "The areas start from it" in run(pc, convention="winnonlin").said("measurable-predose")


def excluding(record, pc=None):
    return run(pc, override=[{"exclude_records": [record], "reason": "Haemolysed"}])


def test_a_record_is_excluded_while_its_time_and_result_still_match():
    record = {"pcseq": 4, "time": 4, "result": 50}
    assert 4 not in excluding(record).column("time")
    assert 0 not in excluding({"pcseq": 1, "time": 0, "result": "blq"}).column("nominal_time")
    for transfer in (profile(times=(0, 0.5, *TIMES[1:])), changed(profile(), 3, **result(51))):
        with pytest.raises(InputError, match="The data have changed") as refusal:
            excluding(record, transfer)
        assert refusal.value.message.code == "plan-record-changed"


def test_a_bare_pcseq_only_chooses_between_two_results_at_one_time():
    assert excluding(8, [*profile(), sample(4, **result(70))]).values("AUCLST") == run().values("AUCLST")
    with pytest.raises(InputError, match=r"pcseq = 4, time = 4, result = 50"):
        excluding(4)
