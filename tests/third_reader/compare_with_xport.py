"""Holds every kind of XPT file that we write against `xport`, a third reader.

xport needs old releases of Python, NumPy and pandas, so it gets an environment of its own.
Usage: python -m tests.third_reader.compare_with_xport PYTHON_3_10
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
import pyreadstat

import sdtm_nca
from sdtm_nca.example import write_example
from tests.public_data import PUBLIC

READER = Path(__file__).with_name("read_with_xport.py")


def main(old_python):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        python = environment(old_python, folder / "xport")
        write_example(folder / "files" / "study")
        studies = [folder / "files" / "study", *sorted((PUBLIC / "studies").glob("*"))]
        for study in studies:
            sdtm_nca.run(study).write(folder / "files" / f"{study.name}-results")
        files = sorted((folder / "files").rglob("*.xpt"))
        subprocess.run([python, READER, *files], check=True)
        for file in files:
            theirs = pd.DataFrame(json.loads(file.with_suffix(".read").read_text(encoding="utf-8")))
            ours = pyreadstat.read_xport(file, disable_datetime_conversion=True)[0]
            pd.testing.assert_frame_equal(theirs, ours, check_dtype=False, check_exact=True, obj=str(file))
        print(f"xport read the same values from {len(files)} files of {len(studies)} studies.")


def environment(old_python, folder):
    subprocess.run([old_python, "-m", "venv", folder], check=True)
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    subprocess.run([python, "-m", "pip", "install", "--quiet", "xport", "numpy<2"], check=True)
    return python


if __name__ == "__main__":
    main(sys.argv[1])
