"""Other tools on the same profiles. A time counts only after the results agree with ours."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd

import sdtm_nca
from benchmarks.simulated import DOSE, long_table

HERE = Path(__file__).parent
R_PACKAGES = {"qpNCA": "qpnca", "pkr": "pkr", "PKNCA": "pknca"}
_NOT_INSTALLED = 3


def seconds_of_pkpdutils(python, profiles, folder):
    """None without a Python 3.13 to make its environment from."""
    if not shutil.which(python):
        return None
    environment = folder / "pkpdutils"
    if subprocess.run([python, "-m", "venv", environment], check=False).returncode:
        return None
    own = environment / ("Scripts" if os.name == "nt" else "bin") / "python"
    subprocess.run(
        [own, "-m", "pip", "install", "--quiet", "pkpdutils==1.3.0"], check=True, capture_output=True
    )
    return _timed([own, HERE / "with_pkpdutils.py"], [], "winnonlin", profiles, folder)


def seconds_of_r_package(package, profiles, folder):
    """None where R or the package is not installed."""
    if not shutil.which("Rscript"):
        return None
    return _timed(["Rscript", HERE / "with_r.R"], [package], R_PACKAGES[package], profiles, folder)


def _timed(command, arguments, convention, profiles, folder):
    table, samples, results = long_table(profiles), folder / "samples.csv", folder / "results.csv"
    table.assign(dose=DOSE).to_csv(samples, index=False)
    done = subprocess.run(
        [*command, samples, results, *arguments], check=False, stdout=subprocess.PIPE, text=True
    )
    if done.returncode == _NOT_INSTALLED:
        return None
    done.check_returncode()
    theirs = pd.read_csv(results)
    ours = sdtm_nca.analyze(table, nominal_time="nominal", convention=convention, exact=True)
    np.testing.assert_allclose(theirs, ours[theirs.columns], rtol=1e-8, err_msg=f"{command[-1]} disagrees")
    return float(done.stdout.split()[-1])
