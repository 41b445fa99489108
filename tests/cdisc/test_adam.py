"""ADNCA and ADPP as ADaM datasets: their parameters, treatments and doses."""

from datetime import datetime

import pandas as pd
import pyreadstat
import pytest

import sdtm_nca
from sdtm_nca.audit import verify
from sdtm_nca.cdisc import check_files
from tests.cdisc.submission_checks import assert_sound_submission
from tests.small_studies import clock, collections, dose, run, samples, study_of


def written(result, folder):
    result.write(folder, only=["pp", "adam", "define"])
    assert_sound_submission(folder)
    assert [f.text for f in check_files(folder).findings if f.dataset.startswith("AD")] == []
    paths = (folder / "adam" / f"{name}.xpt" for name in ("adnca", "adpp"))
    return [pyreadstat.read_xport(str(path), disable_datetime_conversion=True)[0] for path in paths]


def parameters(frame):
    return dict(zip(frame.PARAMCD, frame.PARAM, strict=True))


def test_with_one_analyte_paramcd_is_the_code_of_pp(tmp_path):
    adnca, adpp = written(run(), tmp_path)
    assert parameters(adnca) == {"DRUG": "Concentration of DRUG in PLASMA (ng/mL)"}
    assert list(adpp.PARAMCD) == list(adpp.PPTESTCD)
    assert parameters(adpp)["CMAX"] == "Max Conc of DRUG in PLASMA (ng/mL)"


def test_each_analyte_specimen_and_interval_is_a_parameter_of_its_own(tmp_path):
    pc = samples() + samples(analyte="M1") + collections([(0, 4, 900, 200), (4, 24, 50, 700)])
    adnca, adpp = written(run(pc, partial_areas=[[0, 4], [0.5, 12]]), tmp_path)
    assert parameters(adnca) == {
        "DRUG_1": "Concentration of DRUG in PLASMA (ng/mL)",
        "DRUG_2": "Concentration of DRUG in URINE (ng/mL)",
        "M1_1": "Concentration of M1 in PLASMA (ng/mL)",
    }
    assert parameters(
        adpp.query("PPTESTCD in ('CMAX', 'AUCINT', 'MRTEVIFO', 'MRTEVIFP') and PARCAT1 == 'M1'")
    ) == {
        "CMAX_3": "Max Conc of M1 in PLASMA (ng/mL)",
        "AUCINT_3": "AUC from T1 to T2 of M1 in PLASMA, 0 to 4 h (h*ng/mL)",
        "AUCINT_4": "AUC from T1 to T2 of M1 in PLASMA, 0.5 to 12 h (h*ng/mL)",
        "MRTEVIO3": "MRT Extravasc Infinity Obs of M1 in PLASMA (h)",
        "MRTEVIP3": "MRT Extravasc Infinity Pred of M1 in PLASMA (h)",
    }
    assert adpp.PARAM.is_unique
    assert sdtm_nca.compare(run(pc, partial_areas=[[0, 4], [0.5, 12]]), tmp_path / "adam" / "adpp.xpt").agrees


def test_a_value_in_another_unit_is_another_parameter(tmp_path):
    result = run(samples() + samples(subject="2"), dose() + dose("2", EXDOSU="mg/kg"))
    assert parameters(written(result, tmp_path)[1].query("PPTESTCD == 'CLFO'")) == {
        "CLFO_1": "Total CL Obs by F of DRUG in PLASMA ((L/h)/kg)",
        "CLFO_2": "Total CL Obs by F of DRUG in PLASMA (L/h)",
    }


def test_a_value_that_is_not_done_belongs_to_the_parameter_of_the_others(tmp_path):
    result = run(samples() + samples([0, 5, 9], [0, 1, 2], "2"), dose() + dose("2"))
    half_lives = written(result, tmp_path)[1].query("PPTESTCD == 'LAMZHL'")
    assert list(half_lives.PPSTAT) == ["", "NOT DONE"]
    assert parameters(half_lives) == {"LAMZHL": "Half-Life Lambda z of DRUG in PLASMA (h)"}


def test_long_names_and_hundreds_of_intervals_keep_their_parameters_apart(tmp_path):
    pc = [r for n in "12" for r in samples(analyte="A" * 190 + n, PCTESTCD=f"DRUG-{n}")]
    plan = {"partial_areas": [[0, 1 + n / 10] for n in range(60)], "extra_parameters": ["AUCINTD"]}
    adnca, adpp = written(run(pc, **plan), tmp_path)
    assert (adnca.PARAM.nunique(), adpp.PARAM.is_unique, adpp.PARAMCD.is_unique) == (2, True, True)


def crossover(dm=(), **domains):
    forms = {"1": ("TABLET", "SYRUP"), "2": ("SYRUP", "TABLET"), "3": ("SYRUP", "TABLET")}
    pc = [record for name in forms for at in (0, 336) for record in samples(subject=name, at=at)]
    ex = [
        r
        for name, each in forms.items()
        for n, form in enumerate(each)
        for r in dose(name, 336 * n, EXDOSFRM=form)
    ]
    return sdtm_nca.run(study_of(pc, ex, dm=dm, **domains))


def test_a_crossover_has_the_treatment_of_each_period_as_planned_and_as_given(tmp_path):
    # Subject 3 was to have the first sequence, and had the second.
    arms = {"1": ("Arm 1", "Arm 1"), "2": ("Arm 2", "Arm 2"), "3": ("Arm 1", "Arm 2")}
    result = crossover([{"USUBJID": name, "ARM": arm, "ACTARM": had} for name, (arm, had) in arms.items()])
    tablet, syrup = "DRUG 10 mg ORAL, TABLET", "DRUG 10 mg ORAL, SYRUP"
    for frame in written(result, tmp_path):
        own = frame.query("USUBJID == '3'")
        assert own[["APERIOD", "APERIODC", "TRTP", "TRTA"]].drop_duplicates().to_numpy().tolist() == [
            [1, "Period 1", tablet, syrup],
            [2, "Period 2", syrup, tablet],
        ]
        names = ["TRT01P", "TRT02P", "TRT01A", "TRT02A", "TRTSEQP", "TRTSEQA"]
        assert own[names].drop_duplicates().to_numpy().tolist() == [
            [tablet, syrup, syrup, tablet, "Arm 1", "Arm 2"]
        ]


def test_an_arm_that_does_not_decide_the_order_gives_no_planned_treatment(tmp_path):
    adpp = written(crossover([{"USUBJID": name, "ARM": "All"} for name in "123"]), tmp_path)[1]
    assert {"TRTP", "TRT01P", "TRTSEQP"}.isdisjoint(adpp)
    assert adpp.TRTA.nunique() == 2


def test_adsl_states_the_planned_treatments(tmp_path):
    adsl = [{"USUBJID": name, "TRT01P": "T", "TRT02P": "R", "TRTSEQP": "TR"} for name in "123"]
    crossover([{"USUBJID": "1"}], adsl=adsl).write(tmp_path / "out")
    adpp = pyreadstat.read_xport(str(tmp_path / "out" / "adam" / "adpp.xpt"))[0]
    assert set(zip(adpp.APERIOD, adpp.TRTP, adpp.TRTSEQP, strict=True)) == {(1, "T", "TR"), (2, "R", "TR")}
    assert verify(tmp_path / "out").messages == []


def sas_seconds(text):
    return (datetime.fromisoformat(text) - datetime(1960, 1, 1)).total_seconds()


@pytest.mark.parametrize(
    ("recorded", "plan", "end"),
    [
        ({"EXENDTC": clock(1.5)}, {}, "2024-01-08T09:30"),
        ({"EXDUR": "PT20H"}, {}, "2024-01-09T04:00"),
        ({"EXENDTC": clock(1.5)}, {"duration": 2}, "2024-01-08T10:00"),
        ({"EXDUR": "PT1H", "EXDOSFRQ": "QD", "EXENDTC": clock(73)}, {}, "2024-01-08T09:00"),
    ],
)
def test_adnca_has_the_end_of_an_infusion(tmp_path, recorded, plan, end):
    first = written(run(ex=dose(EXROUTE="INTRAVENOUS DRIP", **recorded), **plan), tmp_path)[0].iloc[1]
    assert divmod(sas_seconds(end), 86400) == (first.PCRFEDT, first.PCRFETM)
    assert sas_seconds(end) == first.PCRFEDTM


def test_other_doses_have_no_end_and_no_dose_has_a_planned_amount(tmp_path):
    assert {"PCRFEDT", "PCRFETM", "PCRFEDTM", "DOSEP"}.isdisjoint(written(run(), tmp_path)[0])


def test_an_adnca_whose_param_is_the_analyte_is_read_and_its_faults_are_found(tmp_path):
    """That is how release 0.1.0 wrote it."""
    result = run(samples() + collections([(0, 4, 900, 200), (4, 24, 50, 700)]))
    adnca = written(result, tmp_path / "out")[0]
    earlier = adnca.assign(PARAMCD=adnca.PCTESTCD, PARAM=adnca.PCTEST).drop(
        columns=["PCTESTCD", "PCTEST", "PARAMN"]
    )
    earlier.drop(columns="PCRFTDTM").to_csv(tmp_path / "adnca.csv", index=False)
    columns = ["PPCAT", "PPSPEC", "PPTESTCD", "value"]
    pd.testing.assert_frame_equal(
        sdtm_nca.run(tmp_path / "adnca.csv").parameters[columns], result.parameters[columns]
    )
    assert 'PARAM "DRUG" covers several specimens. PCSPEC is "PLASMA", "URINE".' in [
        finding.text for finding in check_files(tmp_path / "adnca.csv").findings
    ]
