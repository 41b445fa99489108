"""Programs and the manual go by a message's code, so each of these situations keeps its own."""

import pandas as pd
import pytest

import sdtm_nca
from sdtm_nca.audit import verify
from sdtm_nca.compat import pkr, qpnca
from tests.report.explain.calculator import text_of
from tests.small_studies import (
    CURVE,
    TIMES,
    codes,
    collections,
    daily_doses,
    dose,
    run,
    samples,
    scaled,
    value,
)

CURVES = pd.DataFrame({"id": [1] * 4 + [2] * 4, "ntad": [0, 1, 2, 3] * 2, "dv": [0, 8, 4, 2] * 2}).assign(
    time=lambda table: table["ntad"], bloq=0, loq=0.1
)


def qp_nca(**arguments):
    return qpnca.qpNCA(CURVES, "id", **{"covariates": pd.DataFrame({"id": [1, 2], "dose": 1})} | arguments)


def with_placebo():
    return run(samples() + samples(["BLQ"] * 7, subject="2"), dose() + dose("2", EXDOSE=0, EXTRT="PLACEBO"))


REFUSALS = {
    "qpnca-bad-argument": lambda: qpnca.titlefun(CURVES, "id"),
    "qpnca-bad-partial-area": lambda: qp_nca(tstart=1),
    "qpnca-bad-setting": lambda: qp_nca(method=4),
    "qpnca-limit-not-prepared": lambda: qpnca.correct_conc(qpnca.correct_time(CURVES, "id"), "id", tau=12),
    "qpnca-no-match": lambda: qp_nca(covariates=pd.DataFrame({"id": [3], "dose": 1})),
    "qpnca-profile-repeated": lambda: qpnca.calc_par_th(CURVES, "id", qpnca.est_thalf(CURVES, "id")),
    "qpnca-unreadable-covariates": lambda: qp_nca(covariates="absent.csv"),
    "pkr-bad-argument": lambda: pkr.readPC([]),
    "pkr-no-file": lambda: pkr.readEX("no such folder"),
    "plot-bad-argument": lambda: run().plot(analyte="OTHER"),
    "explain-no-match": lambda: text_of(run(), "9", None),
    "explain-no-profile": lambda: text_of(with_placebo(), "2", None),
    "compare-tolerance": lambda: sdtm_nca.compare(run(), run().pp, tolerance=100),
}


@pytest.mark.parametrize("code", REFUSALS)
def test_a_refusal_has_its_code(code):
    with pytest.raises(sdtm_nca.InputError) as refusal:
        REFUSALS[code]()
    assert refusal.value.message.code == code


def test_collections_that_overlap_have_no_total():
    result = run(collections([(0, 4, 900, 210), (2, 8, 500, 180)]))
    assert "collection-missing" in codes(result)
    assert pd.isna(value(result, "RCAMINT", start=0, end=8))


def test_a_trough_that_stands_for_the_other_is_named():
    result = run(samples(CURVE[1:], TIMES[1:], at=144), daily_doses(8), steady_state=True)
    assert "trough-imputed" in codes(result)
    assert value(result, "AUCTAU") > 0


def test_without_pcseq_there_is_no_relrec(tmp_path):
    study = sdtm_nca.read_study(pc=pd.DataFrame(samples()), ex=pd.DataFrame(dose()))
    messages = sdtm_nca.run(study).write(tmp_path, only=["pp", "relrec"])
    assert "relrec-absent" in {message.code for message in messages}
    assert not (tmp_path / "relrec.xpt").exists()


def test_verify_names_a_changed_input_and_a_file_that_the_run_did_not_write(tmp_path):
    study = tmp_path / "study"
    study.mkdir()
    pd.DataFrame(samples()).to_csv(study / "pc.csv", index=False)
    pd.DataFrame(dose()).to_csv(study / "ex.csv", index=False)
    sdtm_nca.run(study).write(tmp_path / "out", only=["parameters", "records"])
    pd.DataFrame(dose(EXDOSE=20)).to_csv(study / "ex.csv", index=False)
    (tmp_path / "out" / "notes.txt").write_text("Mine", encoding="utf-8")
    assert {"input-changed", "output-unlisted"} <= codes(verify(tmp_path / "out", [study]))


def test_a_lab_sheet_s_assumptions_are_named(tmp_path):
    lines = ["Subject,Time,Result,Remark"]
    for name, curve in (("101", CURVE), ("102", scaled(2)), ("103", ["BLQ"] * 7)):
        lines += [f"{name * (time == 0)},{time},{conc},ok" for time, conc in zip(TIMES, curve, strict=True)]
    (tmp_path / "lab.csv").write_text("\n".join(lines), encoding="utf-8")
    plan = {
        "route": "extravascular",
        "dose_amount": 10,
        "units": {"dose": "mg", "concentration": "ng/mL"},
        "columns": {
            "subject": "Subject",
            "nominal_time": "Time",
            "time_unit": "h",
            "concentration": "Result",
        },
    }
    result = sdtm_nca.run(tmp_path / "lab.csv", plan)
    assert {"lab-columns-unread", "lab-filled-down", "possible-placebo"} <= codes(result)
    assert result.summary.query("PPTESTCD == 'CMAX'")["n"].tolist() == [2]


def of_many(count=8, **plan):
    names = [str(number) for number in range(1, count + 1)]
    pc = [record for name in names for record in samples(scaled(int(name)), subject=name)]
    return run(pc, [record for name in names for record in dose(name)], **plan)


def test_compare_says_that_it_added_their_areas_and_took_our_units():
    theirs = run(partial_areas=[[0, 8]]).pp.drop(columns=["PPORRESU", "PPSTRESU"])
    assert {"compare-areas-added", "compare-unit-missing"} <= codes(sdtm_nca.compare(run(), theirs))


def test_compare_warns_if_its_plan_lines_would_spoil_a_value_that_matches():
    ours, other = of_many(), of_many(auc_method="linear-log-down").pp
    theirs = pd.concat([ours.pp.query("USUBJID == '1'"), other.query("USUBJID != '1'")])
    assert "compare-inconsistent" in codes(sdtm_nca.compare(ours, theirs.query("PPTESTCD == 'AUCLST'")))


def test_compare_says_where_its_search_ended(monkeypatch):
    monkeypatch.setattr("sdtm_nca.crosscheck.findings.BATCH", 1)
    ours = of_many(3)
    theirs = ours.pp.query("PPTESTCD == 'CMAX'").assign(PPSTRESN=[77.7, 191.3, 333.1])
    theirs = theirs.drop(columns=["PPORRES", "PPSTRESC"])
    assert "compare-search-ended" in codes(sdtm_nca.compare(ours, theirs))
