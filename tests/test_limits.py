"""Input past a limit is refused. Where such input is slow to make, the limit is lowered."""

import sys

import pytest

import sdtm_nca
from sdtm_nca.cli import main
from sdtm_nca.example import write_example
from sdtm_nca.progress import counting, showing_steps
from tests.formats.sample_files import assert_is_sample, edited, read, refusal, sample_rows, workbook
from tests.small_studies import run


def test_a_file_over_the_limit_is_refused_before_it_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr("sdtm_nca.formats.file_bytes.LARGEST_FILE", 100)
    for name in ("pc.xpt", "ex.xpt"):
        (tmp_path / name).write_bytes(bytes(101))
    with pytest.raises(sdtm_nca.InputError, match=r"file-too-large  pc\.xpt"):
        sdtm_nca.run(tmp_path)


def test_a_workbook_that_unpacks_to_more_than_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("sdtm_nca.formats.xlsx_reader.LARGEST_UNPACKED", 100_000)
    content = edited(workbook(PC=sample_rows()), b"</sheetData>", b" " * 100_000 + b"</sheetData>")
    assert (len(content) < 10_000, refusal(read, tmp_path, content, "pc.xlsx").code) == (
        True,
        "file-too-large",
    )


def test_a_value_in_the_last_cell_of_a_sheet_is_refused_with_its_place(tmp_path):
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    message = refusal(read, tmp_path, edited(workbook(PC=sample_rows()), b"</sheetData>", far), "pc.xlsx")
    assert (message.code, "row 1,048,576 and column 16,384" in message.text) == (
        "sheet-range-too-large",
        True,
    )


def test_a_merge_over_the_whole_sheet_costs_nothing_and_is_refused_only_if_it_hides_a_value(tmp_path):
    def merged_from(cell):
        merge = b'</sheetData><mergeCells><mergeCell ref="%b:XFD1048576"/></mergeCells>' % cell
        return edited(workbook(PC=sample_rows()), b"</sheetData>", merge)

    assert_is_sample(read(tmp_path, merged_from(b"A6"), "pc.xlsx"))
    message = refusal(read, tmp_path, merged_from(b"A5"), "pc.xlsx")
    assert message.text == 'The merged cells A5:XFD1048576 show "S1", and hide "002".'


def test_a_million_empty_formatted_rows_do_not_count(tmp_path, monkeypatch):
    monkeypatch.setattr("sdtm_nca.formats.xlsx_reader.MOST_CELLS", 40)
    empty = b"".join(b'<row r="%d"><c r="XFD%d" s="0"/></row>' % (row, row) for row in range(6, 1_048_577))
    content = edited(workbook(PC=sample_rows()), b"</sheetData>", empty + b"</sheetData>")
    assert_is_sample(read(tmp_path, content, "pc.xlsx"))


@pytest.mark.parametrize(
    "text",
    [
        "partial_areas = " + "[" * 1000 + "]" * 1000,
        "partial_areas = " + "[" * 100 + "]" * 100,
        "blq = " + "{a = " * 1000 + "1" + "}" * 1000,
        "a." * 1_000_000 + "a = 1",
        "[" + "a." * 1_000_000 + "a]",
        "blq = {" + "a." * 1_000_000 + "a = 1}",
        "#" * 10_000_001,
    ],
    ids=["lists", "fewer lists", "tables", "key", "section", "key in a table", "size"],
)
def test_a_plan_that_is_too_large_or_nested_too_deeply_is_refused(tmp_path, text):
    (tmp_path / "nca.toml").write_text(text, encoding="utf-8")
    assert refusal(sdtm_nca.run, tmp_path, tmp_path / "nca.toml").code == "plan-too-large"


def test_a_plan_that_holds_itself_is_refused():
    endless = []
    endless += [endless, endless]
    assert refusal(run, partial_areas=endless).code == "plan-too-large"


@pytest.mark.parametrize("for_analyte", [False, True])
def test_twenty_thousand_partial_areas_are_refused(for_analyte):
    plan = {"partial_areas": [[0, 1 + number / 1000] for number in range(20_000)]}
    message = refusal(run, **({"analyte": {"DRUG": plan}} if for_analyte else plan))
    assert message.text == "There are 20,000 partial areas, and the limit is 200."


@pytest.mark.parametrize(("limit", "sparse"), [("MOST_SAMPLES", False), ("MOST_SAMPLES_IN_POOL", True)])
def test_a_profile_over_the_limit_is_refused(monkeypatch, limit, sparse):
    monkeypatch.setattr(f"sdtm_nca.estimates.estimating.{limit}", 6)
    with pytest.raises(sdtm_nca.InputError, match=r"(?s)too-many-samples.*has 7 samples, and the limit is 6"):
        run(sparse=sparse)


def test_a_study_too_large_for_the_page_gets_a_warning_and_all_the_rest(tmp_path, monkeypatch):
    monkeypatch.setattr("sdtm_nca.report.page.document.MOST_SAMPLES", 6)
    assert "page-too-large" in {message.code for message in run().write(tmp_path)}
    assert [(tmp_path / name).exists() for name in ("report.html", "pp.xpt", "results.xlsx")] == [
        False,
        True,
        True,
    ]


@pytest.mark.parametrize("on_terminal", [True, False])
def test_a_run_shows_its_steps_on_a_terminal_alone(tmp_path, monkeypatch, capsys, on_terminal):
    write_example(tmp_path / "study")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: on_terminal)
    with pytest.raises(SystemExit):
        main(["run", str(tmp_path / "study"), "--out", str(tmp_path / "out"), "--only", "pp"])
    assert ("Analysing ..." in capsys.readouterr().err) == on_terminal


def test_a_large_file_shows_how_far_it_has_come(monkeypatch, capsys):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    parts = [b" " * 6_000_000] * 4
    with showing_steps():
        assert list(counting("Writing pp.xpt", parts)) == parts
    shown = [line.split(" s  ")[1].strip() for line in capsys.readouterr().err.split("\r") if line.strip()]
    assert shown == ["Writing pp.xpt, 12 MB ...", "Writing pp.xpt, 24 MB ..."]
