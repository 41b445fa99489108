"""The manual's lists are those of the code. Those of the rules and the plan's keys are tested elsewhere."""

import pkgutil
import re
from dataclasses import asdict

import pytest
import typer.main

import sdtm_nca
from docs import parameters_page
from sdtm_nca.cli.application import app
from sdtm_nca.example import DESIGNS
from sdtm_nca.nca import FLAG_NAMES, ONLY_MARKS, Acceptance
from sdtm_nca.outputs import OUTPUTS
from tests.manual import ROOT


def text_of(*pages):
    return "".join(path.read_text(encoding="utf-8") for page in pages for path in (ROOT / "docs").glob(page))


def rows_under(heading, page):
    table = re.search(rf"^\| {heading} \|.*\n.*\n((?:\|.*\n)+)", text_of(page), re.MULTILINE)[1]
    return [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in table.splitlines()]


def test_the_page_of_parameters_is_the_one_that_its_script_makes():
    assert text_of("parameters.md") == parameters_page.page(), "Run python -m docs.parameters_page"


def test_the_table_of_flags_has_each_flag_and_the_default_of_each_limit():
    rows = rows_under("Flag", "methods.md")
    assert sorted(row[0] for row in rows) == sorted(FLAG_NAMES)
    defaults = {key: "true" if value is True else f"{value:g}" for key, value in asdict(Acceptance()).items()}
    assert {(key, default) for _, key, default, *_ in rows if key} == set(defaults.items())


def test_the_flags_that_only_mark_a_value_are_named():
    sentence = re.search(r"only mark a value[^.]*", " ".join(text_of("methods.md").split()))[0]
    named = set(re.findall(r"`([a-z-]+)`", sentence))
    assert named == {name for name, flag in FLAG_NAMES.items() if flag & ONLY_MARKS}


def test_the_table_of_outputs_has_each_name_that_only_takes():
    named = {name for row in rows_under("File", "outputs.md") for name in re.split(r"[`, ]+", row[1])}
    assert set(OUTPUTS) - named == set()


@pytest.mark.parametrize("name", sorted(typer.main.get_command(app).commands))
def test_each_command_is_in_the_readme_and_each_of_its_options_in_the_manual(name):
    options = {each.opts[0] for each in typer.main.get_command(app).commands[name].params}
    assert f"| `{name}` |" in text_of("../README.md")
    described = set(re.findall(r"--[a-z-]+", text_of("**/*.md")))
    assert {each for each in options if each.startswith("--")} - described == set()


def test_each_public_name_is_on_the_page_of_the_python_interface():
    members = [name for name in vars(sdtm_nca.Result) if not name.startswith("_")]
    assert {*sdtm_nca.__all__, *members} - set(re.findall(r"`(\w+)", text_of("python.md"))) == set()


def test_each_example_study_but_the_default_has_a_recipe():
    followed = set(re.findall(r"example \S+ --study (\S+)", text_of("recipes/*.md")))
    assert set(DESIGNS) - followed == {"first-in-human"}


@pytest.mark.parametrize(
    ("what", "name"),
    [
        ("A sheet that is read", "formats.xlsx_reader:MOST_CELLS"),
        ("Partial areas", "plan.checks:MOST_PARTIAL_AREAS"),
        ("Samples in one profile", "estimates.estimating:MOST_SAMPLES"),
        ("Samples in one pool", "estimates.estimating:MOST_SAMPLES_IN_POOL"),
        ("Doses that EX stands for", "study.doses.expansion:MOST_DOSES"),
        ("A sheet of the workbook", "report.workbook.xlsx:MOST_ROWS"),
        ("Samples on the review page", "report.page.document:MOST_SAMPLES"),
        ("Rows of the report's tables", "report.displays.catalogue:MOST_TIME_POINTS"),
    ],
)
def test_the_table_of_limits_has_the_numbers_of_the_code(what, name):
    (limit,) = (row[1] for row in rows_under("What", "performance.md") if row[0].startswith(what))
    assert limit.split()[0] == f"{pkgutil.resolve_name(f'sdtm_nca.{name}'):,}"
