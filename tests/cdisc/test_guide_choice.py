"""Which guide a run follows, and where the values go that its PP has no variable for."""

import pandas as pd
import pyreadstat
import pytest

import sdtm_nca
from sdtm_nca.audit import reopen, verify
from sdtm_nca.cdisc import check_files
from tests.small_studies import codes, dose, run, samples

ODM = """<ODM xmlns="http://www.cdisc.org/ns/odm/v1.3" xmlns:def="http://www.cdisc.org/ns/def/v{}">
<Study>{}</Study></ODM>"""
DEFINE_2_1 = ODM.format(
    "2.1",
    """<MetaDataVersion><def:Standards>
    <def:Standard OID="CT" Name="CDISC/NCI" Type="CT" Version="2020-12-18"/>
    <def:Standard OID="MD" Name="SDTMIG-MD" Type="IG" Version="1.1"/>
    <def:Standard OID="OLD" Name="SDTMIG" Type="IG" Version="3.2"/>
    <def:Standard OID="NEW" Name="SDTMIG" Type="IG" Version="3.3"/>
    </def:Standards><ItemGroupDef Name="PC" def:StandardOID="NEW"/></MetaDataVersion>""",
)


def define_2_0(name, version):
    return ODM.format("2.0", f'<MetaDataVersion def:StandardName="{name}" def:StandardVersion="{version}"/>')


def ts(code, value):
    return f"STUDYID,TSPARMCD,TSVAL\nS,TITLE,Étude\nS,{code},{value}\n"


def study_with(folder, files):
    folder.mkdir(exist_ok=True)
    pd.DataFrame(samples()).assign(PCSEQ=range(1, 8)).to_csv(folder / "pc.csv", index=False)
    pd.DataFrame(dose()).to_csv(folder / "ex.csv", index=False)
    for name, text in files.items():
        (folder / name).write_bytes(text.encode("cp1252"))
    return folder


def chosen(study, **plan):
    result = sdtm_nca.run(study, plan)
    return str(result._run.submission.choice), codes(result)


@pytest.mark.parametrize(
    ("files", "choice"),
    [
        ({}, "SDTMIG 3.4"),
        ({"ts.csv": ts("SPECIES", "RAT")}, "SDTMIG 3.4"),
        ({"ts.csv": ts("SDTIGVER", "3.2")}, "SDTMIG 3.2, from ts.csv"),
        ({"TS.CSV": ts("SDTIGVER", "Version 3.3")}, "SDTMIG 3.3, from TS.CSV"),
        ({"ts.csv": ts("SNDIGVER", "SEND Implementation Guide Version 3.0")}, "SENDIG 3.0, from ts.csv"),
        ({"ts.csv": ts("SNDIGVER", "SENDIG V3.1.1")}, "SENDIG 3.1.1, from ts.csv"),
        ({"ts.csv": ts("SNDIGVER", "3")}, "SENDIG 3.0, from ts.csv"),
        ({"define.xml": DEFINE_2_1}, "SDTMIG 3.3, from define.xml"),
        ({"Define.XML": define_2_0("SDTM-IG", "3.2")}, "SDTMIG 3.2, from Define.XML"),
        ({"define.xml": define_2_0("SEND-IG", "3.1")}, "SENDIG 3.1, from define.xml"),
        ({"define.xml": define_2_0("ADaM-IG", "1.1")}, "SDTMIG 3.4"),
    ],
)
def test_the_guide_is_the_one_that_the_study_states(tmp_path, files, choice):
    study = study_with(tmp_path, files)
    assert chosen(study) == chosen(sorted(study.iterdir())) == (choice, set())


@pytest.mark.parametrize(
    ("files", "choice", "code"),
    [
        (
            {"ts.csv": ts("SDTIGVER", "3.2"), "define.xml": DEFINE_2_1},
            "SDTMIG 3.2, from ts.csv",
            "guide-conflict",
        ),
        ({"define.xml": define_2_0("CDISC SDTM", "3.1.2")}, "SDTMIG 3.2, from define.xml", "guide-unknown"),
        ({"ts.csv": ts("SDTIGVER", "4.0")}, "SDTMIG 3.4, from ts.csv", "guide-unknown"),
        ({"ts.csv": ts("SDTIGVER", "the latest")}, "SDTMIG 3.4", "guide-unknown"),
        ({"define.xml": DEFINE_2_1[:200]}, "SDTMIG 3.4", "guide-unreadable"),
        ({"define.xml": "<html/>"}, "SDTMIG 3.4", "guide-unreadable"),
        ({"ts.xpt": "cut off", "define.xml": DEFINE_2_1}, "SDTMIG 3.3, from define.xml", "guide-unreadable"),
    ],
)
def test_a_doubtful_statement_gives_a_warning_and_stops_nothing(tmp_path, files, choice, code):
    assert chosen(study_with(tmp_path, files)) == (choice, {code})


def test_a_define_xml_cannot_pull_in_another_file(tmp_path):
    (tmp_path / "other.xml").write_text('<MetaDataVersion xmlns:d="x" d:StandardName="SEND 3.0"/>', "utf-8")
    entity = f'<!DOCTYPE ODM [<!ENTITY other SYSTEM "{(tmp_path / "other.xml").as_uri()}">]>'
    study = study_with(tmp_path, {"define.xml": entity + ODM.format("2.0", "&other;")})
    assert chosen(study) == ("SDTMIG 3.4", {"guide-unreadable"})


def test_ts_can_be_a_sheet_of_the_studys_workbook(tmp_path):
    sheets = {"PC": samples(), "EX": dose(), "TS": [{"TSPARMCD": "SDTIGVER", "TSVAL": 3.3}]}
    with pd.ExcelWriter(tmp_path / "study.xlsx") as book:
        for name, records in sheets.items():
            pd.DataFrame(records).to_excel(book, sheet_name=name, index=False)
    assert chosen(tmp_path)[0].startswith("SDTMIG 3.3, from study.xlsx")


def test_the_plan_goes_before_the_study(tmp_path):
    study = study_with(tmp_path, {"ts.csv": ts("SDTIGVER", "3.2")})
    assert chosen(study, guide="sendig 3.1.1") == ("SENDIG 3.1.1, from the plan", set())
    assert chosen(study, standard="sdtm")[0] == "SDTMIG 3.2, from ts.csv"
    assert chosen(study, standard="send")[0] == "SENDIG 3.1"


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ({"guide": "SDTMIG 3.1.2"}, 'Write one of "SDTMIG 3.2", "SDTMIG 3.3"'),
        ({"guide": 3.3}, "is no guide"),
        ({"guide": "ADaMIG 1.3"}, "is no guide"),
        ({"guide": "SDTMIG 3.3", "standard": "send"}, "is not the standard of the guide SDTMIG 3.3"),
    ],
)
def test_a_plan_with_an_impossible_guide_is_refused(plan, words):
    with pytest.raises(sdtm_nca.InputError, match=words):
        run(**plan)


@pytest.mark.parametrize("plan", [{}, {"guide": "SENDIG 3.0"}])
def test_a_stored_run_keeps_its_guide(tmp_path, plan):
    study = study_with(tmp_path / "study", {"ts.csv": ts("SDTIGVER", "3.3"), "define.xml": DEFINE_2_1})
    sdtm_nca.run(study, plan).write(tmp_path / "out")
    assert reopen(tmp_path / "out")[0].submission.guide == plan.get("guide", "SDTMIG 3.3")
    assert verify(tmp_path / "out").messages == verify(tmp_path / "out", [study]).messages == []
    assert "standard" not in (tmp_path / "out" / "plan.toml").read_text("utf-8")


def test_a_study_that_gains_a_ts_is_not_other_data(tmp_path):
    sdtm_nca.run(study_with(tmp_path / "study", {})).write(tmp_path / "out")
    sdtm_nca.run(study_with(tmp_path / "study", {"ts.csv": ts("SDTIGVER", "3.3")})).write(tmp_path / "out")
    assert check_files(tmp_path / "out").choice.guide == "SDTMIG 3.3"


METHOD, EPOCH, REFERENCE = "LINEAR TRAPEZOIDAL METHOD", "TREATMENT", "DOSE 1"


@pytest.mark.parametrize(
    ("guide", "qualifiers"),
    [
        ("SDTMIG 3.2", {"PPAUCMT": METHOD, "PPEPOCH": EPOCH, "PPDOSRF": REFERENCE}),
        ("SDTMIG 3.3", {"PPAUCMT": METHOD, "PPDOSRF": REFERENCE}),
        ("SDTMIG 3.4", {}),
        ("SENDIG 3.0", {"PPAUCMT": METHOD, "PPEPOCH": EPOCH, "PPDAYLB": "DAY 1"}),
        ("SENDIG 3.1", {"PPAUCMT": METHOD, "PPEPOCH": EPOCH}),
        ("SENDIG 3.1.1", {"PPAUCMT": METHOD, "PPEPOCH": EPOCH}),
    ],
)
def test_what_a_version_has_no_variable_for_is_in_supppp(tmp_path, guide, qualifiers):
    pc = samples(EPOCH=EPOCH, VISIT="DAY 1")
    assert run(pc, guide=guide).write(tmp_path) == ()
    supppp = pyreadstat.read_xport(str(tmp_path / "supppp.xpt"))[0].query("QNAM not in ('PPTIMES', 'PPFLAG')")
    assert set(zip(supppp.QNAM, supppp.QVAL, strict=True)) == set(qualifiers.items())
    if qualifiers:
        with_method = run(pc).pp.query("PPANMETH != ''").PPSEQ
        assert list(supppp.query("QNAM == 'PPAUCMT'").IDVARVAL.astype(float)) == list(with_method)


def pooled(**plan):
    times = {"1": [1, 4], "2": [2, 8], "3": [1, 4], "4": [2, 8]}
    pc = [record for name, hours in times.items() for record in samples([9, 3], hours, name)]
    return run(pc, [record for name in times for record in dose(name)], sparse=True, **plan)


def test_pools_are_written_as_send_where_nothing_states_the_standard(tmp_path):
    assert "guide-for-pools" in {message.code for message in pooled().write(tmp_path)}
    checked = check_files(tmp_path)
    assert (checked.choice.guide, [finding.code for finding in checked.findings]) == (
        "SENDIG 3.1",
        ["not-checked"],
    )


@pytest.mark.parametrize("plan", [{"standard": "sdtm"}, {"guide": "SDTMIG 3.3"}])
def test_pools_are_not_written_as_sdtm(tmp_path, plan):
    result = pooled(**plan)
    with pytest.raises(sdtm_nca.InputError, match="pools-in-sdtm"):
        result.write(tmp_path / "out")
    assert not (tmp_path / "out").exists()
    assert set(result.pp.POOLID) == {"10-D1"}
    result.write(tmp_path / "out", only=["parameters", "results", "report"])
    assert (tmp_path / "out" / "results.xlsx").is_file()
