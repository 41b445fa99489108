"""Measures speed and memory against the targets. Usage: python -m benchmarks [--python313 PATH]"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks import cases, peers
from benchmarks.cases import fastest, measured
from tests.public_data import PUBLIC

SMALL, LARGE, MILLION = 10_000, 100_000, 1_000_000
IN_R = 100  # profiles: the R packages take seconds for these
missed = []


def show(what, figure, target="", met=True):
    print(f"{what:<62}{figure:>28}  {target}{'' if met else '  MISSED'}", flush=True)
    if not met:
        missed.append(what)


def both(found):
    return f"{found['seconds']:.3g} s, {found['megabytes']:,.0f} MB"


def show_growth(what, small, large):
    time, memory = (large[key] / small[key] for key in ("seconds", "megabytes"))
    show(
        f"{what}, growth",
        f"{time:.1f}× time, {memory:.1f}× memory",
        "at most 12×",
        not max(time, memory) > 12,
    )


def measure_analyze(python313, folder):
    found = {count: measured(cases.analyze, count, "winnonlin") for count in (SMALL, LARGE, MILLION)}
    for count, each in found.items():
        show(
            f"analyze, winnonlin, {count:,} profiles",
            both(each),
            "under 3 GB" * (count == MILLION),
            not each["megabytes"] > 3000,
        )
    show_growth("analyze", found[SMALL], found[LARGE])
    seconds = measured(cases.long_profile, LARGE)["seconds"]
    show(f"analyze, one profile of {LARGE:,} samples", f"{seconds:.3g} s", "under 1 s", seconds < 1)

    theirs = peers.seconds_of_pkpdutils(python313, SMALL, folder)
    ratio = theirs / found[SMALL]["seconds"] if theirs else None
    figure = f"{theirs:.3g} s, {ratio:.1f}× ours" if theirs else "not run: no Python 3.13"
    show(f"pkpdutils, {SMALL:,} profiles", figure, "at least 2×", not ratio or ratio >= 2)

    for package, convention in peers.R_PACKAGES.items():
        ours = measured(cases.analyze, SMALL, convention)["seconds"] / SMALL
        show(f"analyze, {convention}, a profile", f"{ours * 1e6:.3g} µs")
        theirs, least = peers.seconds_of_r_package(package, IN_R, folder), 10_000 * (package == "qpNCA")
        figure = (
            f"{theirs / IN_R * 1e3:.3g} ms, {theirs / IN_R / ours:,.0f}× ours"
            if theirs
            else "not run: not installed"
        )
        show(
            f"{package}, a profile",
            figure,
            f"at least {least:,}×" * bool(least),
            not theirs or theirs / IN_R / ours >= least,
        )


def measure_runs(folder):
    for count in (SMALL, LARGE):
        measured(cases.prepare, count, folder / f"study-{count}")
    study = folder / f"study-{SMALL}"
    for stage, seconds in measured(cases.stages, study).items():
        if stage != "megabytes":
            show(f"{SMALL:,} profiles: {stage}", f"{seconds:.3g} s")
    ours = measured(cases.run, study, folder / "pp", ["pp"], 3)
    theirs = measured(cases.pyreadstat_alone, study, folder / "pp.xpt")["seconds"]
    show(f"XPT to pp.xpt, {SMALL:,} profiles", both(ours), "under pyreadstat's", ours["seconds"] < theirs)
    show("pyreadstat, to read the same and write that PP", f"{theirs:.3g} s")
    whole = {
        count: measured(cases.run, folder / f"study-{count}", folder / "all", None, 1)
        for count in (SMALL, LARGE)
    }
    for count, each in whole.items():
        show(f"A whole run, {count:,} profiles", both(each))
    show_growth("A whole run", whole[SMALL], whole[LARGE])


def measure_start(folder):
    def seconds(*arguments):
        return fastest(
            lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True), 5
        )

    pandas, pilot = seconds("-c", "import pandas"), PUBLIC / "studies" / "cdisc-pilot"
    show("Starting Python and importing pandas", f"{pandas:.3g} s")
    show("sdtm-nca --help", f"{seconds('-m', 'sdtm_nca', '--help'):.3g} s")
    if not pilot.is_dir():
        show("sdtm-nca run, CDISC pilot study", "not run: no data")
        return
    run = seconds("-m", "sdtm_nca", "run", pilot, "--out", folder / "pilot")
    show(
        "sdtm-nca run, CDISC pilot study",
        f"{run:.3g} s, {run / pandas:.1f}× that",
        "at most 8×",
        run <= 8 * pandas,
    )


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--python313", default="python3.13", help="the Python for pkpdutils")
with tempfile.TemporaryDirectory() as name:
    measure_analyze(parser.parse_args().python313, Path(name))
    measure_start(Path(name))
    measure_runs(Path(name))
sys.exit(1 if missed else 0)
