"""Installs the wheel, the sdist and the git repository's HEAD, each in a clean environment, and uses each.

Usage: python -m tests.packaging.try_installs
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2].resolve()


def call(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, check=False, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")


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
    print(f"{folder.name}: example, run and validate passed", flush=True)


def main(folder):
    call(sys.executable, "-m", "hatchling", "build", "--directory", folder / "dist", cwd=ROOT)
    try_install(next(folder.glob("dist/*.whl")), folder / "wheel", "--constraint", ROOT / "constraints.txt")
    try_install(next(folder.glob("dist/*.tar.gz")), folder / "sdist")
    try_install(f"git+{ROOT.as_uri()}", folder / "git")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
