import hashlib
import json
import shutil
import sys
from functools import partial

import pytest
from lxml import html

from sdtm_nca.cli import main
from sdtm_nca.example import write_example
from sdtm_nca.qualification import protocols
from sdtm_nca.qualification.commands.submission import derived_pp
from sdtm_nca.qualification.stored import files
from sdtm_nca.resources import data_folder
from tests.qualification.few_cases import keep_cases


def validate(out, *arguments):
    with pytest.raises(SystemExit) as ended:
        main(["validate", "--out", str(out), *map(str, arguments)])
    return ended.value.code


def record_in(out):
    return json.loads((out / "validation.json").read_bytes())


def page_in(out):
    return html.fromstring((out / "validation.html").read_bytes())


@pytest.fixture
def only(monkeypatch):
    return partial(keep_cases, monkeypatch)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    out = tmp_path_factory.mktemp("report")
    return validate(out), out


def test_every_operational_case_passes(whole):
    status, out = whole
    operational = [case for case in record_in(out)["cases"] if case["id"].startswith("OQ")]
    assert [line for case in operational for line in case["failures"]] == []
    assert {case["result"] for case in operational} == {"passed"}
    assert status == 0


def test_every_parameter_of_the_product_is_compared_in_some_case(whole):
    assert [row["code"] for row in record_in(whole[1])["parameters"] if not row["values"]] == []


def test_the_page_stands_alone_and_its_links_lead_somewhere(whole):
    page = page_in(whole[1])
    assert not page.xpath("//script | //link | //*[@src]")
    assert set(page.xpath("//a/@href")) == {f"#{name}" for name in page.xpath("//@id")}


def test_the_page_has_blank_signature_lines_its_limits_and_the_checksum_of_the_json(whole):
    page = page_in(whole[1])
    assert [cell.text_content() for cell in page.xpath("//table[@class='signatures']//td")] == [""] * 9
    assert "21 CFR Part 11 are the site's" in page.text_content()
    assert hashlib.sha256((whole[1] / "validation.json").read_bytes()).hexdigest() in page.text_content()


def test_a_changed_reference_value_fails_its_case_its_requirements_and_the_whole(only, tmp_path, monkeypatch):
    copy = shutil.copytree(data_folder("reference_outputs") / "pknca", tmp_path / "pknca")
    expected = files.stored("pknca", "classic", "expected")
    expected.loc[0, "cmax"] *= 1.001
    expected.to_csv(copy / "classic" / "expected.csv", index=False)
    monkeypatch.setattr(files, "data_folder", lambda name: tmp_path)
    only("OQ-05", "OQ-20")

    assert validate(tmp_path / "out") == 1
    record = record_in(tmp_path / "out")
    results = {each["id"]: each["result"] for each in record["requirements"]}
    assert (record["verdict"], results["R-25"], results["R-15"]) == ("failed", "failed", "passed")
    (wrong,) = (row for row in record["parameters"] if row["disagreements"])
    assert (wrong["code"], wrong["largest_deviation"]) == ("CMAX", pytest.approx(0.001 / 1.001))
    assert f"{expected.profile[0]}, CMAX: found" in page_in(tmp_path / "out").text_content()


def test_a_requirement_with_no_case_fails_the_whole(only, tmp_path, monkeypatch):
    only("OQ-05")
    monkeypatch.setattr(protocols, "requirements", lambda: [protocols.Requirement("R-99", "It flies.")])
    assert validate(tmp_path) == 1
    assert "No case covers R-99" in page_in(tmp_path).text_content()


def test_a_source_checkout_is_not_called_qualified(only, tmp_path):
    only("IQ-02", "OQ-05")
    assert (validate(tmp_path), record_in(tmp_path)["verdict"]) == (0, "incomplete")


def test_an_earlier_report_is_never_replaced(tmp_path, capsys):
    (tmp_path / "validation.html").write_bytes(b"signed")
    assert validate(tmp_path) == 2
    assert "validate-folder-in-use" in capsys.readouterr().err
    assert (tmp_path / "validation.html").read_bytes() == b"signed"


def test_an_installation_that_lacks_its_protocols_or_a_module_says_so(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(protocols, "data_folder", lambda name: tmp_path)
    assert validate(tmp_path / "out") == 2
    monkeypatch.setitem(sys.modules, "sdtm_nca.qualification", None)
    assert validate(tmp_path / "out") == 2
    assert capsys.readouterr().err.count("validate-cannot-start") == 2


@pytest.mark.parametrize("option", ["--study", "--approved", "--plan"])
def test_half_of_a_performance_qualification_is_refused(option, tmp_path, capsys):
    assert validate(tmp_path / "out", option, tmp_path) == 2
    assert "validate-study-incomplete" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.fixture
def own_study(only, tmp_path):
    """Validates with the example as the site's study, against a table as its approved PP."""
    only("PQ-01")
    write_example(tmp_path / "study")

    def against(approved, *arguments):
        approved.to_csv(tmp_path / "approved.csv", index=False)
        own = "--study", tmp_path / "study", "--approved", tmp_path / "approved.csv"
        return validate(tmp_path / "out", *own, *arguments), record_in(tmp_path / "out")["cases"][0]

    return against


def peaks():
    return derived_pp().query("PPTESTCD == 'CMAX'").reset_index(drop=True)


def test_a_study_that_gives_its_approved_pp_passes_and_its_files_are_identified(own_study, tmp_path):
    status, case = own_study(peaks())
    assert (status, case["result"]) == (0, "passed")
    for path in (tmp_path / "approved.csv", tmp_path / "study" / "pc.xpt"):
        assert hashlib.sha256(path.read_bytes()).hexdigest() in " ".join(case["notes"])


@pytest.mark.parametrize(("tolerance", "status"), [(0, 1), (2, 0)])
def test_an_approved_value_that_differs_fails_unless_the_stated_tolerance_covers_it(
    own_study, tolerance, status
):
    approved = peaks()
    approved.loc[0, "PPSTRESN"] *= 1.01
    ended, case = own_study(approved, "--tolerance", tolerance)
    assert ended == status
    assert f"{tolerance}%" in " ".join(case["notes"])


def test_an_approved_value_that_the_run_lacks_fails_and_its_text_stays_text(own_study, tmp_path):
    approved = peaks()
    approved.loc[0, "USUBJID"] = "<script>x</script>"
    status, case = own_study(approved)
    assert (status, case["result"]) == (1, "failed")
    assert "<script>x</script>" in page_in(tmp_path / "out").text_content()
    assert not page_in(tmp_path / "out").xpath("//script")


def test_an_approved_file_that_is_not_there_is_bad_input(tmp_path):
    write_example(tmp_path / "study")
    assert validate(tmp_path / "out", "--study", tmp_path / "study", "--approved", tmp_path / "pp.xpt") == 2
    assert not (tmp_path / "out").exists()
