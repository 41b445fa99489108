"""Measures speed and memory against the targets, beside release 0.1.0 and other tools.

Times are the processor's, so that other work on the machine counts as little as it can.
"""

import argparse
import sys
import tempfile
import zipfile
from dataclasses import dataclass
from pathlib import Path
from subprocess import run

from benchmarks import cases, peers
from benchmarks.cases import ROOT, measured
from tests.public_data import PUBLIC

SMALL, LARGE, MILLION = 10_000, 100_000, 1_000_000
IN_R = 100  # profiles: the R packages take seconds for these
RELEASE, RELEASE_COMMIT = "0.1.0", "1716108"
MOST_MEGABYTES, MOST_GROWTH = 3000, 12
missed = []


@dataclass(frozen=True)
class Bench:
    folder: Path
    release: Path | None
    python313: str

    def study(self, count, writer="write_study"):
        if not (study := self.folder / f"{writer}-{count}").exists():
            measured(cases.prepare, writer, count, study)
        return study

    def out(self):
        return tempfile.mkdtemp(dir=self.folder)

    def in_turns(self, case, arguments, rounds=1):
        """Our result and the release's, each the fastest of its rounds. `arguments` gives them afresh."""
        sources = [ROOT, self.release] if self.release else [ROOT]
        found = [[measured(case, *arguments(), source=source) for source in sources] for _ in range(rounds)]
        ours, *theirs = (min(each, key=lambda one: one["seconds"]) for each in zip(*found, strict=True))
        return ours, theirs[0]["seconds"] if theirs else None


def unpacked_release(folder):
    """None in a copy that lacks the history."""
    archive = folder / "release.zip"
    if run(["git", "archive", "--output", archive, RELEASE_COMMIT], cwd=ROOT, check=False).returncode:
        return None
    with zipfile.ZipFile(archive) as files:
        names = [name for name in files.namelist() if not name.startswith("benchmarks/")]
        files.extractall(folder / "release", names)
    return folder / "release"


def show(what, figure, target="", met=True):
    print(f"{what:<52}{figure:>34}  {target}{'' if met else '  MISSED'}", flush=True)
    if not met:
        missed.append(what)


def show_case(what, found, *, is_largest=False):
    target, met = f"under {MOST_MEGABYTES:,} MB" * is_largest, not found["megabytes"] >= MOST_MEGABYTES
    show(what, f"{found['seconds']:.3g} s, {found['megabytes']:,.0f} MB", target, met)


def show_beside(other, ours, theirs, most):
    """`most` is the share of the other's time that ours may take."""
    if theirs is None:
        show(f"  {other}", "not run: not at hand")
        return
    share = ours["seconds"] / theirs
    show(f"  {other}", f"{theirs:.3g} s; ours takes {share:.2g}×", f"at most {most:.2g}×", share <= most)


def show_growth(small, large):
    time, memory = (large[key] / small[key] for key in ("seconds", "megabytes"))
    figure, met = f"{time:.1f}× time, {memory:.1f}× memory", not max(time, memory) > MOST_GROWTH
    show("  for ten times the profiles", figure, f"at most {MOST_GROWTH}×", met)


def show_steps(bench, study, only):
    for step, seconds in measured(cases.steps, study, bench.out(), only)["steps"].items():
        show(f"    {step}", f"{seconds:.2f} s")


def measure_analyze(bench):
    ours, earlier = bench.in_turns(cases.analyze, lambda: (SMALL, "winnonlin"), rounds=3)
    show_case(f"analyze, winnonlin, {SMALL:,} profiles", ours)
    show_beside(RELEASE, ours, earlier, 1)
    show_beside("pkpdutils", ours, peers.seconds_of_pkpdutils(bench.python313, SMALL, bench.folder), 1 / 5)
    large = measured(cases.analyze, LARGE, "winnonlin")
    show_case(f"analyze, winnonlin, {LARGE:,} profiles", large)
    show_growth(ours, large)
    million = measured(cases.analyze, MILLION, "winnonlin")
    show_case(f"analyze, winnonlin, {MILLION:,} profiles", million, is_largest=True)
    seconds = measured(cases.long_profile, LARGE)["seconds"]
    show(f"analyze, one profile of {LARGE:,} samples", f"{seconds:.3g} s", "under 1 s", seconds < 1)


def measure_r(bench):
    for package, convention in peers.R_PACKAGES.items():
        ours = measured(cases.analyze, SMALL, convention)["seconds"] / SMALL
        show(f"analyze, {convention}, a profile", f"{ours * 1e6:.3g} µs")
        if (theirs := peers.seconds_of_r_package(package, IN_R, bench.folder)) is None:
            show(f"  {package}", "not run: not installed")
            continue
        times, least = theirs / IN_R / ours, 10_000 * (package == "qpNCA")
        figure = f"{theirs / IN_R * 1e3:.3g} ms, {times:,.0f}× ours"
        show(f"  {package}", figure, f"at least {least:,}×" * bool(least), times >= least)


def measure_pilot(bench):
    if not (pilot := PUBLIC / "studies" / "cdisc-pilot").is_dir():
        show("sdtm-nca run, CDISC pilot study", "not run: no data")
        return
    ours, earlier = bench.in_turns(cases.command, lambda: ("run", pilot, "--out", bench.out()), rounds=3)
    show_case("sdtm-nca run, CDISC pilot study", ours)
    show_beside(RELEASE, ours, earlier, 1)
    with_tables = measured(cases.command, "run", pilot, "--out", bench.out(), "--tables")
    show_case("The same with --tables", with_tables)
    show_beside(f"{RELEASE}, without them", with_tables, earlier, 3)


def measure_pp(bench):
    study = bench.study(SMALL)
    ours = measured(cases.run, study, bench.out(), ["pp"], 3)
    show_case(f"XPT to pp.xpt, {SMALL:,} profiles", ours)
    theirs = measured(cases.pyreadstat_alone, study, bench.folder / "pp.xpt")["seconds"]
    show_beside("pyreadstat, to read the same and write that PP", ours, theirs, 1 / 2)


def measure_outputs(bench):
    study = bench.study(SMALL)
    ours, earlier = bench.in_turns(cases.run, lambda: (study, bench.out(), None, 1))
    show_case(f"The default outputs, {SMALL:,} profiles", ours)
    show_beside(RELEASE, ours, earlier, 1 / 3)
    show_steps(bench, study, None)
    large = measured(cases.run, bench.study(LARGE), bench.out(), None, 1)
    show_case(f"The default outputs, {LARGE:,} profiles", large, is_largest=True)
    show_growth(ours, large)


def measure_long_profile(bench):
    study = bench.study(LARGE, "write_long_profile")
    ours, earlier = bench.in_turns(cases.run, lambda: (study, bench.out(), None, 1))
    show_case(f"The default outputs, one profile of {LARGE:,} samples", ours)
    show_beside(RELEASE, ours, earlier, 1 / 5)


GROUPS = {
    "analyze": measure_analyze,
    "r": measure_r,
    "pilot": measure_pilot,
    "pp": measure_pp,
    "outputs": measure_outputs,
    "long-profile": measure_long_profile,
}

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("--only", nargs="+", choices=GROUPS, default=GROUPS)
parser.add_argument("--python313", default="python3.13", help="the Python for pkpdutils")
asked = parser.parse_args()
with tempfile.TemporaryDirectory() as name:
    bench = Bench(Path(name), unpacked_release(Path(name)), asked.python313)
    for group in asked.only:
        GROUPS[group](bench)
sys.exit(1 if missed else 0)
