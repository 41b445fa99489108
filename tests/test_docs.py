"""Every command and snippet of the manual runs: a recipe in an empty folder, any other after the example."""

import doctest
import importlib
import pkgutil
import re
import shutil
from pathlib import Path

import pytest

import sdtm_nca
from sdtm_nca.cli import main
from sdtm_nca.example import write_example
from tests.given_codes import given_codes
from tests.manual import BLOCK, RECIPES, ROOT, follow_recipe, run_commands
from tests.qualification.few_cases import keep_cases

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FOLLOWED = [PAGES[0], *RECIPES]


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    write_example(folder / "study")
    sdtm_nca.run(folder / "study").write(folder / "results")
    return folder


@pytest.fixture
def command(capsys):
    def run(arguments):
        with pytest.raises(SystemExit) as exit_:
            main(arguments)
        return exit_.value.code, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize("page", FOLLOWED, ids=lambda page: page.name)
def test_a_recipe_gives_what_it_quotes(page, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow_recipe(page, tmp_path, command, lambda code: exec(code, {}))


@pytest.mark.parametrize("page", [page for page in PAGES if page not in FOLLOWED], ids=lambda page: page.name)
def test_the_commands_and_snippets_of_a_page_run(page, command, prepared, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(prepared, tmp_path / "here"))
    keep_cases(monkeypatch, "IQ-01", "OQ-05", "PQ-01")  # tests/qualification runs them all
    names = {}
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        # tests/conventions/test_pages.py runs the pycon blocks.
        assert language in ("sh", "python", "pycon", "toml", "text", "r"), f"{language!r}: {text}"
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "toml":
            Path("nca.toml").write_text(text, encoding="utf-8")
            sdtm_nca.run("study", "nca.toml")
        elif language == "sh":
            run_commands(text, command)


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", BLOCK.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text("utf-8"))
    ):
        file = page.parent / target if target else page
        assert file.exists(), target
        assert not anchor or anchor in anchors(file), f"{target}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []


def test_the_manual_has_every_message_code_and_its_page_of_messages_no_other():
    manual, given = "".join(page.read_text(encoding="utf-8") for page in PAGES), given_codes(sdtm_nca)
    assert {code for code in given if f"`{code}`" not in manual} == set()
    listed = re.findall(
        r"^\| `([a-z-]+)` \|", (ROOT / "docs" / "messages.md").read_text("utf-8"), re.MULTILINE
    )
    assert set(listed) - given == set()


def test_the_examples_in_docstrings_run():
    modules = [
        importlib.import_module(each.name) for each in pkgutil.walk_packages(sdtm_nca.__path__, "sdtm_nca.")
    ]
    results = [doctest.testmod(module) for module in modules]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0
