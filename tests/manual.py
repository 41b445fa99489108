"""Follows a page of the manual as a reader would. It needs only the standard library, for a clean install."""

import re
import shlex
import zipfile
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[1]
RECIPES = sorted((ROOT / "docs" / "recipes").glob("*.md"))
BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
# These are about a checkout or an installation: CI and tests/packaging run them.
SETS_UP = ("make ", "pip ", "python -m ", "py -m ", "git ", "cd ", ".venv")
WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


def run_commands(block, command):
    """`command` takes the arguments of sdtm-nca, and gives its exit status and what it printed."""
    printed = ""
    for line in block.replace("\\\n", " ").splitlines():
        if line.strip() and not line.strip().startswith(SETS_UP):
            words, _, remark = line.partition("  #")
            program, *arguments = shlex.split(words)
            assert program == "sdtm-nca", line
            status, said = command(arguments)
            assert status == (1 if "status 1" in remark else 0), f"{line}\n{said}"
            printed += said
    return printed


def spaced(text):
    return " ".join(text.split())


def rows_in(document):
    with zipfile.ZipFile(document) as parts:
        rows = ElementTree.fromstring(parts.read("word/document.xml")).iter(f"{WORD}tr")
    return [[without_footnote_marks(cell) for cell in row.iter(f"{WORD}tc")] for row in rows]


def without_footnote_marks(cell):
    raised = f".//{WORD}vertAlign[@{WORD}val='superscript']"
    return spaced(
        "".join("".join(run.itertext()) for run in cell.iter(f"{WORD}r") if run.find(raised) is None)
    )


def is_excerpt(cells, row):
    remaining = iter(row)
    return all(cell in remaining for cell in cells if cell)


def follow_recipe(page, folder, command, python):
    """In an empty folder. What the page quotes of the output, a plan or the tables must be there."""
    text, printed = page.read_text(encoding="utf-8"), ""
    for language, block in BLOCK.findall(text):
        if language == "toml":
            named = re.match(r"# (\S+\.toml)\n", block)
            (folder / (named[1] if named else "nca.toml")).write_text(block, encoding="utf-8")
        elif language == "sh":
            printed = run_commands(block, command)
        elif language == "python":
            python(block)
        else:
            plans = "".join(path.read_text(encoding="utf-8") for path in folder.glob("*.toml"))
            absent = [line for line in block.splitlines() if spaced(line) not in spaced(printed + plans)]
            assert absent == [], f"{page.name} quotes {absent}, but the command printed:\n{printed}"
    for path in re.findall(r"`([\w-]*results/[\w./-]+)`", text):
        assert (folder / path).exists(), f"{page.name} names {path}"
    for table in re.findall(r"^\*\*From the table.*\n\n\|.*\n\|.*\n((?:\|.*\n)+)", text, re.MULTILINE):
        rows = rows_in(folder / "results" / "tables.docx")
        for line in table.splitlines():
            cells = [spaced(cell) for cell in line.split("|")]
            assert any(is_excerpt(cells, row) for row in rows), f"{page.name} quotes {line}"
