"""Installs the wheel in a Windows Python under Wine, and runs `validate` and the tests of files.

Usage: python -m tests.windows.under_wine [arguments for pytest, in place of those tests]
It needs wine and micromamba, and keeps all that it fetches in build/windows.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2].resolve()
HOME = ROOT / "build" / "windows"
PYTHON = HOME / "python" / "python.exe"
TESTS = [
    "formats",
    "cli",
    "windows",
    "audit",
    "cdisc",
    "plan",
    "terms",
    "report/workbook",
    "report/figures",
    "crosscheck/test_command.py",
    "study/test_sources.py",
]
# Later releases of these call functions of Windows that Wine 8 does not have.
FOR_WINE = ["numpy==1.26.*", "pandas==2.2.*", "pydantic==2.7.0", "jsonschema<4.18"]
# pip judges what a library needs on Windows by the system that it runs on, and so would miss colorama.
FOR_TESTS = ["colorama", "hypothesis", "odmlib", "pint", "pytest", "xlwt"]


def call(*command, cwd=ROOT):
    variables = {"WINEPREFIX": str(HOME / "prefix"), "WINEDEBUG": "-all", "LC_ALL": "C.UTF-8"}
    variables["TZ"] = "JST-9"  # east of Greenwich, the first hours of 1970 are a time that Windows lacks
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | variables
    # Python under Wine cannot start on every kind of standard stream, but it can on pipes.
    with subprocess.Popen(
        command,
        cwd=cwd,
        env=environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    ) as process:
        process.stdin.close()
        for line in process.stdout:
            print(line.decode("cp1252", "replace").rstrip(), flush=True)
    if process.returncode:
        sys.exit(f"Failed: {' '.join(map(str, command))}")


def install():
    if not PYTHON.exists():
        platform = ["--platform", "win-64", "--channel", "conda-forge"]
        call("micromamba", "create", "--yes", "--quiet", "--prefix", PYTHON.parent, *platform, "python=3.11")
        # That is where micromamba puts pip, and to Wine it is the same folder as Lib.
        shutil.rmtree(PYTHON.parent / "lib", ignore_errors=True)
        call("wine", PYTHON, "-m", "ensurepip")
    shutil.rmtree(HOME / "dist", ignore_errors=True)
    call(sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", HOME / "dist")
    (wheel,) = (path.relative_to(HOME) for path in HOME.glob("dist/*.whl"))
    wanted = [wheel, *FOR_WINE, *FOR_TESTS]
    platform = ["--platform", "win_amd64", "--python-version", "3.11", "--only-binary", ":all:"]
    call(sys.executable, "-m", "pip", "download", "--quiet", "--dest", "wheels", *platform, *wanted, cwd=HOME)
    pip = [
        "wine",
        PYTHON,
        "-m",
        "pip",
        "--isolated",
        "install",
        "--quiet",
        "--no-index",
        "--no-warn-script-location",
    ]
    call(*pip, "--find-links", "wheels", *wanted, cwd=HOME)
    call(*pip, "--no-deps", "--force-reinstall", wheel, cwd=HOME)


def validate():
    shutil.rmtree(HOME / "qualification", ignore_errors=True)
    call("wine", PYTHON.parent / "Scripts" / "sdtm-nca.exe", "validate", "--out", "qualification", cwd=HOME)
    verdict = json.loads((HOME / "qualification" / "validation.json").read_bytes())["verdict"]
    if verdict != "passed":
        sys.exit(f"The verdict of validate is {verdict}.")


def main(arguments):
    if absent := [program for program in ("wine", "micromamba") if not shutil.which(program)]:
        sys.exit(f"Install {' and '.join(absent)} first.")
    install()
    if not arguments:
        validate()
    tests = arguments or [f"tests/{name}" for name in TESTS]
    call("wine", PYTHON, "-m", "pytest", "--quiet", "-p", "no:cacheprovider", *tests)


if __name__ == "__main__":
    main(sys.argv[1:])
