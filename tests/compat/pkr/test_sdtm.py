import numpy as np
import pandas as pd
import pytest

from sdtm_nca.compat import pkr
from sdtm_nca.messages import InputError

HOURS, CONC = [0, 1, 2, 3, 4, 5, 6], [0.0, 64, 32, 16, 8, 4, 2]
SUBJECT = {"STUDYID": "S", "USUBJID": "1"}


def dose(day=1, **variables):
    record = {"EXTRT": "DRUG", "EXDOSE": 5.0, "EXDOSU": "mg", "EXROUTE": "ORAL"}
    return pd.DataFrame([SUBJECT | record | {"EXSTDTC": f"2024-01-0{day}T08:00"} | variables])


def samples(day=1, **variables):
    record = {"PCTESTCD": "DRUG", "PCSPEC": "PLASMA", "PCSTRESN": CONC, "PCSTRESU": "ng/mL", "PCSTRESC": ""}
    times = [f"2024-01-0{day}T{8 + hour:02}:00" for hour in HOURS]
    return pd.DataFrame(SUBJECT | record | {"PCDTC": times, "PCTPT": ""} | variables)


def edited(table, row, **cells):
    for name, cell in cells.items():
        table.loc[row, name] = cell
    return table


def test_nca0_is_indinca_on_the_hours_since_the_dose():
    expected = pkr.IndiNCA(HOURS, CONC, dose=5, uConc="ng/mL")
    pd.testing.assert_series_equal(pkr.NCA0(dose(), samples()), expected)


def test_an_infusion_lasts_until_exendtc():
    found = pkr.NCA0(dose(EXROUTE="INTRAVENOUS", EXENDTC="2024-01-01T09:00"), samples())
    pd.testing.assert_series_equal(found, pkr.IndiNCA(HOURS, CONC, 5, adm="Infusion", dur=1, uConc="ng/mL"))


def test_an_intravenous_dose_without_a_duration_is_a_bolus_with_a_warning():
    with pytest.warns(UserWarning, match="bolus-assumed"):
        assert pkr.NCA0(dose(EXROUTE="INTRAVENOUS"), samples()[1:])["C0"] == 128


def test_each_dose_and_analyte_gets_a_row_and_the_arguments_select_among_them():
    ex = pd.concat([dose(), dose(8, EXTRT="FED", EXDOSE=10.0)])
    pc = pd.concat([samples(), samples(8), samples(8, PCTESTCD="M1")])
    table = pkr.rNCA(ex, pc)
    assert table[["EXTRT", "PCTESTCD", "CMAXD"]].to_numpy().tolist() == [
        ["DRUG", "DRUG", 12.8],
        ["FED", "DRUG", 6.4],
        ["FED", "M1", 6.4],
    ]
    chosen = pkr.rNCA(ex, pc, study="S", trt=["FED"], id="1", analyte="DRUG")
    pd.testing.assert_frame_equal(chosen, table[1:2].reset_index(drop=True))


def test_a_predose_sample_belongs_to_the_coming_dose_at_time_zero():
    second = edited(samples(8), 0, PCDTC="2024-01-08T07:45", PCTPT="Pre-dose", PCSTRESN=2.0)
    with pytest.warns(UserWarning, match="measurable-predose"):
        table = pkr.rNCA(pd.concat([dose(), dose(8)]), pd.concat([samples(), second]))
    assert table[["TLST", "AUCLST"]].to_numpy().tolist() == [[6, 125], [6, 126]]


def test_drug_left_from_an_earlier_dose_gets_a_warning():
    with pytest.warns(UserWarning, match="measurable-predose"):
        pkr.NCA0(dose(), edited(samples(), 0, PCSTRESN=4.0))


@pytest.mark.parametrize(("text", "codes"), [("bql", {}), ("Trace", {"codeBQL": "TRACE"})])
def test_a_blq_code_is_zero(text, codes):
    found = pkr.rNCA(dose(), edited(samples(), 6, PCSTRESN=np.nan, PCSTRESC=text), MinPoints=3, **codes).iloc[
        0
    ]
    assert found[["TLST", "AUCLST", "AUCALL"]].tolist() == [5, 122, 124]


def test_a_profile_needs_more_than_minpoints_positive_samples():
    assert len(pkr.rNCA(dose(), samples(), MinPoints=5)) == 1
    with pytest.warns(UserWarning, match="pkr-too-few"):
        assert pkr.rNCA(dose(), samples(), MinPoints=6).empty


@pytest.mark.parametrize(
    ("code", "cells"),
    [
        ("result-unreadable", {"PCSTRESN": np.nan, "PCSTRESC": "TRACE"}),
        ("sample-untimed", {"PCDTC": "2024-01-01"}),
        ("subject-not-dosed", {"USUBJID": "2"}),
    ],
)
def test_an_unusable_sample_is_left_out_with_the_warning_of_a_run(code, cells):
    with pytest.warns(UserWarning, match=f"{code}  PC, 1 record"):
        assert pkr.NCA0(dose(), edited(samples(), 6, **cells))["AUCALL"] == 122


def test_a_sample_after_a_dose_that_the_frequency_implies_is_not_in_the_first_profile():
    with pytest.warns(UserWarning, match="pkr-too-few|measurable-predose"):
        table = pkr.rNCA(dose(EXDOSFRQ="Q4H", EXENDTC="2024-01-03"), samples(), MinPoints=2)
    assert table["TLST"].tolist() == [3, 2]


@pytest.mark.parametrize(
    ("code", "ex", "pc"),
    [
        ("pkr-not-plasma", dose(), samples(PCSPEC="SERUM")),
        ("no-profiles", dose(EXDOSE=0.0), samples()),
        ("duplicate-time", dose(), edited(samples(), 2, PCDTC="2024-01-01T09:00")),
    ],
)
def test_a_profile_that_is_in_doubt_is_skipped_with_its_reason(code, ex, pc):
    with pytest.warns(UserWarning, match=code):
        assert pkr.rNCA(ex, pc).empty


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: pkr.rNCA(dose(), samples(), trt="drug"), "Choose among DRUG"),
        (lambda: pkr.rNCA(dose(), samples().drop(columns=["PCDTC", "PCTPT"])), "PC needs PCDTC"),
        (lambda: pkr.rNCA(dose(), samples(), MinPoints="5"), "argument MinPoints"),
        (lambda: pkr.rNCA("ex.xpt", samples()), "argument ex"),
        (lambda: pkr.NCA0(dose(), pd.concat([samples(), samples(PCTESTCD="M1")])), "2 profiles"),
        (lambda: pkr.readEX("no such folder"), "no ex.xpt"),
        (lambda: pkr.readPC([]), "no folder"),
    ],
)
def test_bad_input_is_refused_with_the_way_out(call, words):
    with pytest.raises(InputError, match=words):
        call()
