"""Show that the qualification can fail: plant each fault of faults.toml, alone, in a copy of the product.

Usage: python plant_faults.py [--full] [NUMBER ...]

The product that this Python imports is copied to a temporary folder, and is itself never changed. A fault
counts as found only if a value disagrees in the operational qualification: a changed checksum or a crash
would prove nothing about the cases. The exit status is 0 if the sound copy passes and every fault is found.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from contextlib import contextmanager
from pathlib import Path

import sdtm_nca
from sdtm_nca.resources import data_folder

DATA = ("mappings", "reference_outputs", "validation")
FAULTS = tomllib.loads((Path(__file__).parents[1] / "faults.toml").read_text(encoding="utf-8"))["fault"]


def copy_product(copy):
    """Laid out as a source checkout, which has no checksums to give a fault away."""
    package = Path(sdtm_nca.__file__).parent
    shutil.copytree(package, copy / package.name, ignore=shutil.ignore_patterns("_data", "__pycache__"))
    for name in DATA:
        shutil.copytree(data_folder(name), copy / name)


@contextmanager
def planted(fault, copy):
    path = copy / fault["file"]
    sound = path.read_bytes()
    if sound.count(fault["sound"].encode()) != 1:
        sys.exit(
            f"{fault['file']} does not have {fault['sound']!r} exactly once. Bring faults.toml up to date."
        )
    rewrite(path, sound.replace(fault["sound"].encode(), fault["faulty"].encode()))
    try:
        yield
    finally:
        rewrite(path, sound)


def rewrite(path, content):
    path.write_bytes(content)
    # Python trusts its cache of a file of the same size and second.
    shutil.rmtree(path.parent / "__pycache__", ignore_errors=True)


def start(copy):
    shutil.rmtree(copy / "report", ignore_errors=True)
    return subprocess.Popen(
        [sys.executable, "-m", "sdtm_nca", "validate", "--out", "report"],
        cwd=copy,
        # The temporary files of a run that is ended early go when the copy does.
        env=os.environ | {"PYTHONPATH": str(copy), "PYTHONIOENCODING": "utf-8", "TMPDIR": str(copy)},
        stdout=subprocess.PIPE,
        encoding="utf-8",
    )


def is_disagreement(failure):
    return ": found " in failure and not failure.startswith("Stopped")


def first_to_disagree(copy):
    """Ends `validate` at the first failure, after which it cannot pass."""
    with start(copy) as process:
        for line in process.stdout:
            if line.startswith("OQ") and "FAILED" in line and is_disagreement(next(process.stdout).strip()):
                process.terminate()
                return [line.split()[0]]
    return []


def whole_run(copy):
    """The exit status, and the cases in which a value disagrees."""
    with start(copy) as process:
        process.communicate()
    if not (copy / "report").exists():
        return process.returncode, []
    cases = json.loads((copy / "report" / "validation.json").read_bytes())["cases"]
    failed = [case["id"] for case in cases if any(map(is_disagreement, case["failures"]))]
    return process.returncode, [name for name in failed if name.startswith("OQ")]


def all_that_disagree(copy):
    status, cases = whole_run(copy)
    return cases if status == 1 else []


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--full", action="store_true", help="run validate to its end, and list every case")
    parser.add_argument("numbers", nargs="*", type=int, metavar="NUMBER", help="plant only these faults")
    arguments = parser.parse_args()
    numbers = arguments.numbers or range(1, len(FAULTS) + 1)
    if not all(1 <= number <= len(FAULTS) for number in numbers):
        parser.error(f"the faults are numbered from 1 to {len(FAULTS)}")

    found = 0
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = Path(folder)
        copy_product(copy)
        if whole_run(copy) != (0, []):
            sys.exit("The copy fails with no fault in it. Run sdtm-nca validate to see why.")
        print("The sound copy passes.", flush=True)
        for number in numbers:
            with planted(FAULTS[number - 1], copy):
                cases = (all_that_disagree if arguments.full else first_to_disagree)(copy)
            found += bool(cases)
            print(
                f"{number:>2}  {FAULTS[number - 1]['what']:<56}{' '.join(cases) or 'NOT FOUND'}", flush=True
            )
    print(f"Found {found} of {len(numbers)}.")
    return 0 if found == len(numbers) else 1


if __name__ == "__main__":
    sys.exit(main())
