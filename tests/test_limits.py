"""Each limit is lowered to what a small study exceeds."""

import sys

import pytest

import sdtm_nca
from sdtm_nca.cli import main
from sdtm_nca.example import write_example
from tests.small_studies import run


def test_a_file_over_the_limit_is_refused_before_it_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr("sdtm_nca.formats.reading.LARGEST_FILE", 100)
    for name in ("pc.xpt", "ex.xpt"):
        (tmp_path / name).write_bytes(bytes(101))
    with pytest.raises(sdtm_nca.InputError, match=r"file-too-large  pc\.xpt"):
        sdtm_nca.run(tmp_path)


@pytest.mark.parametrize(("limit", "sparse"), [("MOST_SAMPLES", False), ("MOST_SAMPLES_IN_POOL", True)])
def test_a_profile_over_the_limit_is_refused(monkeypatch, limit, sparse):
    monkeypatch.setattr(f"sdtm_nca.estimates.estimating.{limit}", 6)
    with pytest.raises(sdtm_nca.InputError, match="has 7 samples, and the limit is 6"):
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
