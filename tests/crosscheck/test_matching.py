import pandas as pd
import pytest

import sdtm_nca
from tests import small_studies as small

CMAX = 64 * 2**0.5
SUBJECTS = {"ABC-01-007": 1, "ABC-01-012": 2}
NAMES = {"PARENTOL": 1, "Hydroxy Parentol": 10}


@pytest.fixture(scope="module")
def run():
    """Cmax is CMAX times the subject's and the analyte's factor, and 3 times that in the second period."""
    pc, ex = [], []
    for subject, size in SUBJECTS.items():
        for period, at in ((1, 0), (2, 168)):
            ex += small.dose(subject, at, EXTRT="PARENTOL", EXDOSE=10 * period)
            visit = {"VISIT": f"Day {at // 24 + 1}", "PCGRPID": "AB"[period - 1]}
            for analyte, share in NAMES.items():
                pc += small.samples(
                    small.scaled(size * share * (2 * period - 1)),
                    subject=subject,
                    at=at,
                    analyte=analyte,
                    **visit,
                )
    return small.run(pc, ex)


def theirs(subjects=tuple(SUBJECTS), analytes=tuple(NAMES), **occasion):
    ((column, labels),) = (occasion or {"Period": (1, 2)}).items()
    rows = [
        {"Subject": subject, "Analyte": analyte, column: label, "Cmax": CMAX * size * share * later}
        for subject, size in zip(subjects, SUBJECTS.values(), strict=False)
        for analyte, share in zip(analytes, NAMES.values(), strict=False)
        for label, later in zip(labels, (1, 3), strict=False)
    ]
    return pd.DataFrame(rows[::-1])


def matched(found):
    assert found.agrees
    return (found.values.status == "match").sum()


def codes(found):
    return {message.code for message in found.messages}


@pytest.mark.parametrize(
    "subjects",
    [
        (7, 12),
        ("007", "012"),
        ("01-007", "01-012"),
        ("01007", "01012"),
        ("abc_01_007", "abc_01_012"),
        ("X/ABC-01-007", "X/ABC-01-012"),
        ("R7", "R12"),
    ],
)
def test_subjects_are_paired_however_they_are_written(run, subjects):
    assert matched(sdtm_nca.compare(run, theirs(subjects))) == 8


@pytest.mark.parametrize(
    "occasion",
    [
        {"Day": (1, 8)},
        {"VISITDY": (1.0, 8.0)},
        {"AVISIT": ("DAY 1", "DAY 8")},
        {"Visit": ("Period 1", "Period 2")},
        {"PPRFTDTC": ("2024-01-08T08:00:00", "2024-01-15T08:00:00")},
        {"PPRFTDTC": ("2024-01-08", "2024-01-15")},
        {"Dose": ("10 mg", "20 mg")},
        {"PCGRPID": ("A", "B")},
    ],
)
def test_doses_are_paired_by_whatever_tells_them_apart(run, occasion):
    assert matched(sdtm_nca.compare(run, theirs(**occasion))) == 8


def test_an_analyte_that_is_spelt_otherwise_is_paired_and_that_is_said(run):
    found = sdtm_nca.compare(run, theirs(analytes=("parentol", "Hydrox. parentol conc")))
    assert matched(found) == 8
    assert "compare-name" in codes(found)


def test_an_analyte_that_the_run_lacks_is_not_taken_for_one_that_it_has(run):
    values = sdtm_nca.compare(run, theirs(analytes=("PARENTOL", "Parentol glucuronide"))).values
    assert values.status[values.their_name != ""].value_counts().to_dict() == {"match": 4, "only theirs": 4}


def test_a_subject_or_a_day_that_one_side_lacks_is_reported_and_not_paired_off(run):
    found = sdtm_nca.compare(run, theirs(("ABC-01-007", "ABC-02-012"), Day=(1, 15)))
    values = found.values[found.values.PPTESTCD == "CMAX"]
    assert values.status.value_counts().to_dict() == {"match": 2, "only theirs": 6, "only ours": 6}
    assert not found.agrees


@pytest.mark.parametrize(("specimen", "paired"), [("Serum", True), ("Urine", False)])
def test_another_kind_of_blood_stands_for_plasma_and_urine_does_not(specimen, paired):
    table = pd.DataFrame({"ID": [1], "Matrix": [specimen], "Cmax": [CMAX]})
    assert sdtm_nca.compare(small.run(), table).agrees is paired


def test_a_missing_key_is_a_question_that_select_answers(run):
    table = theirs(analytes=["any"]).drop(columns="Analyte")
    with pytest.raises(sdtm_nca.InputError, match=r'(?s)compare-ambiguous.*--select "analyte='):
        sdtm_nca.compare(run, table)
    assert matched(sdtm_nca.compare(run, table, select={"analyte": "parentol"})) == 4


def test_labels_that_cannot_be_read_are_a_question_that_rename_answers(run):
    table = theirs(analytes=("Drug", "M1"), Formulation=("R", "T"))
    with pytest.raises(sdtm_nca.InputError, match="compare-ambiguous"):
        sdtm_nca.compare(run, table)
    rename = {"Drug": "PARENTOL", "M1": "Hydroxy Parentol", "Formulation:R": 1, "Formulation:T": 2}
    assert matched(sdtm_nca.compare(run, table, rename=rename)) == 8


def test_two_of_their_profiles_cannot_both_be_ours():
    table = pd.DataFrame({"Subject": [1, 1], "Food": ["fed", "fasted"], "Cmax": [CMAX, 2 * CMAX]})
    with pytest.raises(sdtm_nca.InputError, match=r"(?s)compare-ambiguous.*FOOD fed"):
        sdtm_nca.compare(small.run(), table)


@pytest.mark.parametrize(
    "hint", [{"select": {"analyte": "X"}}, {"select": {"arm": "A"}}, {"rename": {"X": "Y"}}]
)
def test_a_hint_that_matches_nothing_is_refused(run, hint):
    with pytest.raises(sdtm_nca.InputError, match="compare-no-match"):
        sdtm_nca.compare(run, theirs(), **hint)


def test_repeated_records_count_once_and_conflicting_ones_are_each_compared():
    run = small.run()
    cmax = run.pp[run.pp.PPTESTCD == "CMAX"]
    found = sdtm_nca.compare(run, pd.concat([cmax, cmax, cmax.assign(PPSTRESN=55.5)]))
    assert found.values.status[found.values.PPTESTCD == "CMAX"].tolist() == ["match", "differs"]
    assert {"compare-repeated", "compare-conflicting"} <= codes(found)


def test_a_value_that_is_not_done_on_one_side_differs():
    run = small.run()
    pp = run.pp.assign(PPSTAT="")
    pp.loc[pp.PPTESTCD == "AUCIFO", ["PPSTRESN", "PPSTRESC", "PPORRES", "PPSTAT"]] = [
        None,
        "",
        "",
        "NOT DONE",
    ]
    values = sdtm_nca.compare(run, pp).values
    assert values.note[values.status == "differs"].tolist() == ["Theirs is not done: NOT DONE"]


def test_clearance_named_for_another_route_is_compared_with_a_warning():
    found = sdtm_nca.compare(small.run(), pd.DataFrame({"ID": [1], "Cl_obs": [10_000 / small.AUC_INFINITY]}))
    assert matched(found) == 1
    assert "compare-other-route" in codes(found)
