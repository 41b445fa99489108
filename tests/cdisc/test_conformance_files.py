import pyreadstat
import pytest

from sdtm_nca.cdisc.conformance import check_files
from sdtm_nca.formats import csv_bytes, xpt_bytes
from sdtm_nca.messages import InputError, Severity
from sdtm_nca.terms import TABULATION_GUIDES, Guide
from tests.cdisc.sound_datasets import DM, EX, PC, SDTM, SEND, adnca, adpp, pp, relrec, result, supppp, write
from tests.public_data import public
from tests.small_studies import run


def findings(path, *arguments, **options):
    return check_files(path, *arguments, **options).findings


def codes(path, *arguments, **options):
    return {finding.code for finding in findings(path, *arguments, **options)}


def write_study(folder, pc=PC):
    folder.mkdir(exist_ok=True)
    for name, frame in {"dm": DM, "pc1": pc[:1], "pc2": pc[1:], "ex": EX}.items():
        (folder / f"{name}.csv").write_bytes(csv_bytes(frame))
    return folder


def relabelled(name="PP", label="Pharmacokinetics Parameters", **labels):
    standard = {variable.name: variable.label for variable in pp().variables}
    return xpt_bytes(pp().frame, name=name, label=label, variable_labels=standard | labels)


@pytest.mark.parametrize("suffix", [".xpt", ".json"])
@pytest.mark.parametrize("guide", TABULATION_GUIDES)
def test_nothing_is_found_in_a_sound_folder_of_any_guide(tmp_path, guide, suffix):
    write(tmp_path, [pp(guide), supppp(guide), relrec(guide)], [suffix])
    write(tmp_path / "adam", [adpp(), adnca()], [suffix])
    assert findings(write_study(tmp_path), guide=guide) == []


def test_the_adam_folder_is_checked_against_pp(tmp_path):
    write(write(tmp_path, [pp(CMAX=result("1"))]) / "adam", [adpp()])
    assert "adpp-differs" in codes(tmp_path)


def test_what_cannot_be_checked_is_said(tmp_path):
    (finding,) = findings(write(tmp_path, [pp(), relrec()]))
    assert (finding.code, finding.severity) == ("not-checked", Severity.ASSUMPTION)
    assert finding.text.endswith("subjects against DM; routes against EX; links to PC.")


def test_the_study_may_lie_in_another_folder(tmp_path):
    out = write(tmp_path / "out", [pp(), relrec()])
    assert codes(out, study=[write_study(tmp_path / "whole")]) == set()
    assert codes(out, study=[write_study(tmp_path / "other", PC.assign(PCSEQ=7.0))]) == {"link-unresolved"}


def test_a_csv_of_any_name_is_checked_as_pp_without_types_and_labels(tmp_path):
    (tmp_path / "results.csv").write_bytes(csv_bytes(pp(AUCINT=result("-1")).frame))
    assert codes(tmp_path / "results.csv") == {"negative-value", "not-checked"}


@pytest.mark.parametrize(
    ("code", "header"),
    [
        ("dataset-name", {"name": "PK"}),
        ("dataset-label", {"label": "PK"}),
        ("variable-label", {"PPCAT": "Analyte"}),
    ],
)
def test_the_header_of_a_file_is_checked(tmp_path, code, header):
    (tmp_path / "pp.xpt").write_bytes(relabelled(**header))
    assert codes(tmp_path) == {code, "not-checked"}


def test_version_8_and_what_only_it_can_hold_are_found(tmp_path):
    frame = pp(VZFO={"PPREASND": "\N{NO-BREAK SPACE}" + "x" * 200}).frame
    pyreadstat.write_xport(
        frame, str(tmp_path / "pp.xpt"), table_name="PP", column_labels={"PPCAT": "x" * 41}
    )
    assert codes(tmp_path) >= {"transport-version", "text-too-long", "text-not-ascii", "label-invalid"}


def test_a_variable_longer_than_its_longest_value_is_found(tmp_path):
    (tmp_path / "pp.xpt").write_bytes(pp().xpt().replace(b"No terminal phase", b"No fit           "))
    assert "PPREASND (17 for 6)" in next(f.text for f in findings(tmp_path) if f.code == "variable-too-wide")


def test_another_release_decides_what_is_listed(tmp_path):
    added = "C78734,SPECTYPE,Yes,C12434,BLOOD,\nC99079,EPOCH,Yes,C101526,TREATMENT,\n"
    release = tmp_path / "release.csv"
    release.write_bytes(public("cdisc/terminology-2026-03-27.csv").read_bytes() + added.encode())
    write(tmp_path, [pp(CMAX={"PPSPEC": "BLOOD", "EPOCH": "PERIOD 1"})])
    assert [finding.text for finding in findings(tmp_path, release)][:2] == [
        'PPSPEC is not in SPECTYPE (release.csv): "PLASMA".',
        'EPOCH is not in EPOCH (release.csv): "PERIOD 1".',
    ]


def test_blood_is_a_specimen_of_sdtm_and_whole_blood_one_of_send(tmp_path):
    write(tmp_path / "sdtm", [pp(CMAX={"PPSPEC": "BLOOD", "EPOCH": "TREATMENT"})])
    write(tmp_path / "send", [pp(SEND, CMAX={"PPSPEC": "WHOLE BLOOD"}), adnca(PCSPEC="WHOLE BLOOD")])
    assert codes(tmp_path / "sdtm") == codes(tmp_path / "send") == {"not-checked"}


@pytest.mark.parametrize("guide", [Guide.SDTMIG_3_2, SDTM, Guide.SENDIG_3_0, SEND])
def test_where_nothing_states_the_guide_the_labels_tell_it(tmp_path, guide):
    checked = check_files(write_study(write(tmp_path, [pp(guide), supppp(guide)])))
    assert (checked.choice.guide, checked.findings) == (guide, [])


def test_labels_are_held_against_the_stated_version(tmp_path):
    write(tmp_path, [pp(SEND)])
    assert "variable-label" not in codes(tmp_path, guide=SEND)
    (finding,) = (f for f in findings(tmp_path, guide=Guide.SENDIG_3_0) if f.code == "variable-label")
    assert finding.text.startswith(
        'The label of PPSTINT is "Start of Assessment Interval", '
        'and in SENDIG 3.0 "Start of Evaluation Interval".'
    )
    (tmp_path / "ts.csv").write_text(
        "TSPARMCD,TSVAL\nSNDIGVER,SEND Implementation Guide Version 3.0\n", "utf-8"
    )
    assert "variable-label" in codes(tmp_path)


@pytest.mark.parametrize(
    ("role", "fault"), [(b"", "PPTESTCD has no Role"), (b'Role="Timing"', 'PPTESTCD has the Role "Timing"')]
)
def test_a_role_that_is_missing_or_wrong_in_define_xml_is_found(tmp_path, role, fault):
    run().write(tmp_path, only=["pp", "define"])
    assert "role-differs" not in codes(tmp_path)
    define = tmp_path / "define.xml"
    define.write_bytes(define.read_bytes().replace(b'Role="Topic"', role))
    (finding,) = (f for f in findings(tmp_path) if f.code == "role-differs")
    assert f'{fault}, and SDTMIG 3.4 gives it "Topic"' in finding.text


def test_a_damaged_define_xml_does_not_stop_the_check(tmp_path):
    (write_study(write(tmp_path, [pp()])) / "define.xml").write_bytes(b"<ODM><Study>")
    assert [finding.text[:40] for finding in findings(tmp_path)] == [
        "Not checked: the roles in define.xml. Th"
    ]


@pytest.mark.parametrize(("name", "code"), [(".", "pp-missing"), ("pp.xpt", "file-missing")])
def test_a_path_without_pp_is_refused(tmp_path, name, code):
    with pytest.raises(InputError, match=code):
        findings(tmp_path / name)


def errors_in(study):
    return [f for f in findings(public(f"studies/{study}")) if f.severity is Severity.ERROR]


def test_the_pilots_duplicates_numeric_result_and_misnamed_reference_time_are_found():
    errors = errors_in("cdisc-pilot")
    # AUCALL and CLST stand four times for each of 168 subjects.
    assert [len(f.records) for f in errors if f.code == "duplicate-record"] == [2 * 4 * 168]
    assert {(f.code, f.text) for f in errors} >= {
        ("variable-type", "PPORRES is numeric, and must be character."),
        ("variable-misnamed", "PPRFDTC is not in the standard, and PPRFTDTC is absent."),
    }


def test_the_negative_areas_of_the_repeat_dose_study_are_found():
    frame, _ = pyreadstat.read_xport(str(public("studies/send-repeat-dose/pp.xpt")))
    (finding,) = (f for f in errors_in("send-repeat-dose") if f.code == "negative-value")
    assert finding.records == tuple(frame.index[frame.PPSTRESN < 0] + 1)
    assert finding.text.startswith("AUCIFO is -11177 h*ng/mL.")


@pytest.mark.parametrize("study", ["send-antibody", "send-sparse"])
def test_a_sponsors_sound_files_have_no_error(study):
    assert errors_in(study) == []
