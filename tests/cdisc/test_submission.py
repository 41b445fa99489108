"""The datasets that a run writes."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import sdtm_nca
from sdtm_nca.cdisc import check_files
from sdtm_nca.example import write_example
from tests.cdisc.submission_checks import assert_sound_submission
from tests.small_studies import AUC_LAST, codes, collections, daily_doses, dose, run, samples, study_of

PLAN = {
    "dataset_json": True,
    "partial_areas": [[0, 12]],
    "acceptance": {"max_percent_extrapolated": 5},
    "override": [{"subject": "1001", "dose": 7, "exclude_samples": [12], "reason": "Haemolysed sample"}],
}


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    write_example(folder / "study")
    result = sdtm_nca.run(folder / "study", PLAN)
    result.write(folder / "out")
    return folder, result


def read(path):
    return pyreadstat.read_xport(path, disable_datetime_conversion=True)[0]


def test_the_examples_package_is_sound_and_has_no_finding(example):
    assert_sound_submission(example[0] / "out")
    assert (example[0] / "out" / "adam" / "adpp.json").is_file()
    assert check_files(example[0] / "out", study=[example[0] / "study"]).findings == []


def test_pyreadstat_and_pandas_read_the_values_of_result_pp(example):
    path, pp = example[0] / "out" / "pp.xpt", example[1].pp
    by_pandas = pd.read_sas(path, encoding="ascii")
    by_pandas["PPSTRESN"] = by_pandas["PPSTRESN"].mask(
        by_pandas["PPSTRESN"].abs() < 1e-78, 0
    )  # it reads 0 as 5e-79
    for frame in (read(path), by_pandas):
        pd.testing.assert_frame_equal(frame, pp, check_dtype=False, check_exact=True)


def test_pp_has_the_values_of_the_parameters_table_that_belong_in_it(example):
    pp, parameters = example[1].pp, example[1].parameters.query("in_pp")
    np.testing.assert_allclose(pp["PPSTRESN"], parameters["value"], rtol=1e-11)
    assert list(pp["PPREASND"]) == list(parameters["reason"])
    assert list(pp["PPSTAT"] == "NOT DONE") == list(pp["PPSTRESN"].isna())


def test_the_example_has_what_a_real_study_has(example):
    samples_, rules = example[1].samples.query("PPGRPID != ''"), set(example[1].corrections["rule"])
    assert set(zip(samples_["route"], samples_["regimen"], strict=True)) == {
        ("extravascular", "first"),
        ("extravascular", "steady"),
        ("infusion", "single"),
    }
    assert {"LOQ1", "SDT-1", "SDT-2", "MDT-2", "MDC-1"} <= rules


def test_supppp_has_the_flags_and_the_reasons_of_overrides(example):
    supppp, pp = read(example[0] / "out" / "supppp.xpt"), example[1].pp
    reasons = supppp[supppp["QNAM"] == "PPOVRSN"]
    assert (set(reasons["USUBJID"]), list(reasons["QVAL"])) == (
        {"EXAMPLE-01-1001"},
        ["Haemolysed sample"] * 2,
    )
    flags = supppp[supppp["QNAM"] == "PPFLAG"].astype({"IDVARVAL": float})
    flagged = flags.merge(pp, left_on=["USUBJID", "IDVARVAL"], right_on=["USUBJID", "PPSEQ"])
    assert (
        (flagged["PPSTRESN"][flagged["PPTESTCD"] == "AUCPEO"] > 5).sum()
        == (pp["PPSTRESN"][pp["PPTESTCD"] == "AUCPEO"] > 5).sum()
        > 0
    )


def test_adnca_with_the_same_plan_gives_the_same_pp(example):
    again = sdtm_nca.run(example[0] / "out" / "adam", PLAN).pp
    pd.testing.assert_frame_equal(again.drop(columns="PPTPTREF"), example[1].pp.drop(columns="PPTPTREF"))


@pytest.mark.parametrize(
    ("pc", "ex", "plan"),
    [
        (samples() + collections([(0, 4, 900, 200), (4, 24, "BLQ", 700)]), dose(), {}),
        (samples() + samples([70], [4]), dose(), {"duplicates": "mean"}),
        (samples([0, 40, ">100", 64, 32, 16, 2]), dose(), {}),
        (samples([9, 8, 4, 2, 1], [0, 1, 2, 3, 4]), dose(EXROUTE="IV"), {"convention": "winnonlin"}),
        (
            samples([9, 8, 4, 2, 1], [0, 1, 2, 3, 4], PCTPT="Predose")[:1] + samples()[1:],
            dose(EXROUTE="IV"),
            {"convention": "pkr"},
        ),
        (samples(), dose(EXROUTE="IV"), {"duration": 2, "time": "nominal"}),
        (samples() + samples(analyte="M1"), dose(), {"analyte": {"M1": {"dose_fraction": 0.3}}}),
        (samples() + samples(at=24)[1:], daily_doses(2), {"steady_state": True}),
        (
            samples() + samples(at=336),
            dose(EXDOSFRM="TABLET") + dose(at=336, EXDOSFRM="SYRUP"),
            {"reference_treatment": "syrup"},
        ),
    ],
)
def test_adnca_keeps_what_each_design_needs(pc, ex, plan, tmp_path):
    result = run(pc, ex, **plan)
    result.write(tmp_path, only=["adnca"])
    columns, again = ["PPTESTCD", "value", "unit"], sdtm_nca.run(tmp_path / "adam", plan)
    pd.testing.assert_frame_equal(again.parameters[columns], result.parameters[columns], rtol=1e-12)


def test_a_shared_trough_is_a_copy_in_adnca_and_related_to_both_profiles(tmp_path):
    run(samples() + samples(at=24)[1:], daily_doses(2)).write(tmp_path)
    trough = read(tmp_path / "adam" / "adnca.xpt").query("PCSEQ == 7")
    assert trough[["NRRLT", "DTYPE", "ATPTREF"]].to_numpy().tolist() == [
        [24, "", "DOSE 1"],
        [0, "COPY", "DOSE 2"],
    ]
    relrec = read(tmp_path / "relrec.xpt")
    assert list(relrec["RELID"][(relrec["RDOMAIN"] == "PC") & (relrec["IDVARVAL"] == "7")]) == ["1", "2"]
    assert list(relrec["IDVARVAL"][relrec["RDOMAIN"] == "PP"]) == ["1", "2"]


def test_adsl_comes_before_dm(tmp_path):
    dm, adsl = (
        [{"USUBJID": "1", "ARM": "A", "AGE": 30, "SEX": "F"}],
        [{"USUBJID": "1", "TRT01A": "High", "AGE": 31}],
    )
    sdtm_nca.run(study_of(samples(), dose(), dm=dm, adsl=adsl)).write(tmp_path)
    for name in ("adnca", "adpp"):
        assert list(read(tmp_path / "adam" / f"{name}.xpt").loc[0, ["TRT01A", "TRT01P", "AGE", "SEX"]]) == [
            "High",
            "A",
            31,
            "F",
        ]


def test_send_is_told_from_the_input_or_set_in_the_plan():
    pc, rat = samples(VISITDY=1, EPOCH="DOSING"), [{"USUBJID": "1", "SPECIES": "RAT"}]
    variants = run(pc), run(pc, dm=rat), run(pc, standard="SEND"), run(pc, dm=rat, standard="sdtm")
    assert [("PPNOMDY" in each.pp, "EPOCH" in each.pp) for each in variants] == [
        (False, True),
        (True, False),
        (True, False),
        (False, True),
    ]


@pytest.mark.parametrize(
    ("peak", "text"), [(2.675, "2.68"), (1245, "1250"), (0.0001005, "0.000101"), (99.96, "100")]
)
def test_results_are_rounded_half_away_from_zero_in_pp_alone(peak, text):
    result = run(samples([0, peak], [0, 1]), significant_digits=3)
    assert list(result.pp.loc[0, ["PPORRES", "PPSTRESC", "PPSTRESN"]]) == [text, text, float(text)]
    assert result.parameters["value"][0] == peak


@pytest.mark.parametrize(
    ("rule", "term"),
    [
        ("linear", "LINEAR TRAPEZOIDAL METHOD"),
        ("linear-log-down", "LINEAR UP LOG DOWN METHOD"),
        ("log-after-tmax", "LIN-LOG TRAPEZOIDAL METHOD"),
    ],
)
def test_the_method_is_named_by_its_term_where_trapezoids_matter(rule, term):
    result = run(auc_method=rule)
    method = result.pp.set_index("PPTESTCD")["PPANMETH"]
    assert (method["CMAX"], method["CLFO"], result.messages) == ("", term, ())


@pytest.mark.parametrize(
    ("peak", "text"),
    [
        (1.23456789012345e-4, "0.000123456789012"),
        (1.23456789012345e-5, "0.000012345678901"),
        (9.87654321e-10, "0.000000000987654"),
        (1.23456789012345e-17, "1.23456789012e-17"),
    ],
)
def test_a_result_has_at_most_15_decimals_and_a_tiny_one_keeps_its_digits(peak, text):
    result = run(samples([0, peak], [0, 1]))
    assert list(result.pp.loc[0, ["PPORRES", "PPSTRESC", "PPSTRESN"]]) == [text, text, float(text)]
    assert "result-too-precise" not in codes(result)


@pytest.mark.parametrize(
    ("conc_unit", "dose_unit", "listed"),
    [
        ("pg/mL", "ug", "h*ng/mL/mg"),
        ("ng/mL", "µg", "h*ug/mL/mg"),
        ("ug/mL", "mcg", "h*g/mL/g"),
        ("ng/mL", "ug/kg", "h*ug/mL/(mg/kg)"),
        ("pg/mL", "ug/m2", "h*ng/mL/(mg/m2)"),
        ("pmol/L", "ug", "h*pmol/L/ug"),
    ],
)
def test_a_value_per_microgram_has_a_listed_unit_of_the_same_size(conc_unit, dose_unit, listed):
    result = run(samples(PCSTRESU=conc_unit), dose(EXDOSU=dose_unit))
    area = result.pp.set_index("PPTESTCD").loc["AUCLSTD"]
    assert (pytest.approx(AUC_LAST / 10), listed, listed) == (area.PPSTRESN, area.PPSTRESU, area.PPORRESU)
    assert "term-not-listed" not in codes(result)
    assert sdtm_nca.compare(result, result.pp).agrees


@pytest.mark.parametrize(
    ("first", "second", "names"),
    [
        ("", "", ["DOSE 1", "DOSE 2"]),
        ("LAST DOSE", "LAST DOSE", ["LAST DOSE, DOSE 1", "LAST DOSE, DOSE 2"]),
        ("Day 1 Dose", "Day 15 Dose", ["Day 1 Dose", "Day 15 Dose"]),
    ],
)
def test_pptptref_tells_a_subjects_doses_apart(first, second, names):
    pc = samples(PCTPTREF=first) + samples(at=336, PCTPTREF=second)
    result = run(pc, dose() + dose(at=336), standard="send")
    assert list(result.pp.query("PPTESTCD == 'CMAX'").PPTPTREF) == names
    assert "natural-key-repeated" not in codes(result)


def test_the_first_doses_of_two_drugs_on_two_days_have_two_names():
    pc = samples(analyte="ALFA") + samples(at=336, analyte="BETA")
    result = run(pc, dose(EXTRT="ALFA") + dose(at=336, EXTRT="BETA"))
    assert list(result.pp.query("PPTESTCD == 'CMAX'").PPTPTREF) == ["DOSE 1, ALFA", "DOSE 1, BETA"]


def test_text_that_is_not_ascii_is_spelt_out_with_a_warning(tmp_path):
    result = run(samples(analyte="β-Östradiol 雌"))
    assert any(m.code == "text-changed" and "β-Östradiol" in m.text for m in result.write(tmp_path))
    assert set(read(tmp_path / "pp.xpt")["PPCAT"]) == {"beta-Ostradiol <U+96CC>"}
    assert set(result.parameters["PPCAT"]) == {"β-Östradiol 雌"}


@pytest.mark.parametrize(
    ("text", "spelt"),
    [("10³/µL", "10^3/uL"), ("10⁻³ mg/m²", "10^-3 mg/m2"), ("1½ h", "1 1/2 h"), ("1 ≠ 2", "1 != 2")],
)
def test_spelling_a_text_in_ascii_changes_no_number(text, spelt):
    assert set(run(override=[{"exclude_profile": True, "reason": text}]).pp["PPREASND"]) == {
        f"Excluded: {spelt}"
    }


def test_a_long_reason_goes_on_in_supppp_and_is_cut_in_pp_with_a_warning(tmp_path):
    reason = " ".join(f"word{number}" for number in range(70))
    messages = run(override=[{"exclude_profile": True, "reason": reason}]).write(tmp_path)
    parts = read(tmp_path / "supppp.xpt").query("QNAM != 'PPTIMES'")
    assert (list(parts["QNAM"]), " ".join(parts["QVAL"])) == (["PPOVRSN", "PPOVRSN1", "PPOVRSN2"], reason)
    assert any(m.code == "text-changed" and "cut it short" in m.text for m in messages)
    assert_sound_submission(tmp_path)


def test_subjects_that_ascii_would_merge_are_refused():
    with pytest.raises(sdtm_nca.InputError, match="text-not-distinct"):
        run(samples(subject="é1") + samples(subject="e1"), dose("é1") + dose("e1")).pp  # noqa: B018


def test_what_the_check_finds_in_our_own_output_is_a_warning(tmp_path):
    messages = run(dm=[{"USUBJID": "another"}]).write(tmp_path)
    assert {message.severity for message in messages if message.code == "subject-not-in-dm"} == {"warning"}


def test_define_xml_states_the_purpose_of_each_dataset(tmp_path):
    run().write(tmp_path, only=["pp", "adpp", "define"])
    assert b'Purpose="Tabulation"' in (tmp_path / "define.xml").read_bytes()
    assert b'Purpose="Analysis"' in (tmp_path / "adam/define.xml").read_bytes()
