"""Installs the wheel, the sdist and the git repository's HEAD, each in a clean environment, and uses each.

Usage: python -m tests.packaging.try_installs
"""

import json
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from tests.manual import RECIPES, ROOT, follow_recipe


def outcome(program, folder, arguments):
    """Without PYTHONPATH, which could lead back to the checkout."""
    environment = os.environ | {"PYTHONPATH": "", "PYTHONUTF8": "1"}
    command = [program, *arguments]
    done = subprocess.run(
        command, cwd=folder, env=environment, check=False, capture_output=True, encoding="utf-8"
    )
    return done.returncode, done.stdout + done.stderr


def call(program, *arguments, cwd=None):
    status, printed = outcome(program, cwd, arguments)
    if status:
        sys.exit(f"{' '.join(map(str, [program, *arguments]))} failed:\n{printed}")


def follow_recipes(programs, folder):
    for page in [ROOT / "README.md", *RECIPES]:
        (empty := folder / page.stem).mkdir()
        python = partial(call, programs / "python", "-c", cwd=empty)
        follow_recipe(page, empty, partial(outcome, programs / "sdtm-nca", empty), python)


def try_install(source, folder, *options):
    call(sys.executable, "-m", "venv", folder / "environment")
    programs = folder / "environment" / ("Scripts" if os.name == "nt" else "bin")
    call(programs / "python", "-m", "pip", "install", source, *options)
    for arguments in ("example study", "run study --out results", "validate --out qualification"):
        call(programs / "sdtm-nca", *arguments.split(), cwd=folder)
    assert (folder / "results" / "pp.xpt").is_file()
    assert any((folder / "environment").rglob("sdtm_nca/py.typed"))
    verdict = json.loads((folder / "qualification" / "validation.json").read_text(encoding="utf-8"))[
        "verdict"
    ]
    assert verdict == "passed", verdict
    follow_recipes(programs, folder)
    print(f"{folder.name}: validate, the README and {len(RECIPES)} recipes passed", flush=True)


def main(folder):
    call(sys.executable, "-m", "hatchling", "build", "--directory", folder / "dist", cwd=ROOT)
    try_install(next(folder.glob("dist/*.whl")), folder / "wheel", "--constraint", ROOT / "constraints.txt")
    try_install(next(folder.glob("dist/*.tar.gz")), folder / "sdist")
    try_install(f"git+{ROOT.as_uri()}", folder / "git")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
