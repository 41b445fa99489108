"""What is measured. Each case runs in a process of its own, so that its peak memory is its own.

Those that release 0.1.0 runs too use nothing but the public interface.
"""

import contextlib
import io
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import sdtm_nca

ROOT = Path(__file__).parents[1]


def fastest(function, repeats, clock=time.process_time):
    """The least of several times: the others were disturbed."""
    times = []
    for _ in range(repeats):
        start = clock()
        function()
        times.append(clock() - start)
    return min(times)


def analyze(profiles, convention):
    from benchmarks.simulated import DOSE, long_table

    table, call = long_table(profiles), sdtm_nca.analyze
    corrected = (
        {"nominal_time": "nominal", "partial_areas": [(0, 12), (4, 8)]} if convention == "qpnca" else {}
    )
    repeats = max(2, min(20, 300_000 // profiles))
    return {"seconds": fastest(lambda: call(table, dose=DOSE, convention=convention, **corrected), repeats)}


def long_profile(samples):
    from benchmarks.simulated import DOSE, one_long_profile

    table, call = one_long_profile(samples), sdtm_nca.analyze
    return {
        "seconds": max(
            fastest(lambda c=c: call(table, dose=DOSE, convention=c), 2) for c in ("qpnca", "winnonlin")
        )
    }


def prepare(writer, count, folder):
    """A case, because a new process counts the memory of the one that starts it."""
    from benchmarks import simulated

    getattr(simulated, writer)(count, Path(folder))
    return {}


def run(study, out, only, repeats):
    call = sdtm_nca.run
    return {"seconds": fastest(lambda: call(study).write(out, only=only), repeats)}


def command(*arguments):
    """From the start of Python."""
    from sdtm_nca.cli import main

    try:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            main(list(arguments))
    except SystemExit as exit_:
        if exit_.code:
            raise
    return {"seconds": time.process_time()}


def steps(study, out, only):
    """The time of each step that a terminal would show."""
    from sdtm_nca import outputs, pipeline

    starts = []
    outputs.step = pipeline.step = lambda what: starts.append((what, time.process_time()))
    sdtm_nca.run(study).write(out, only=only)
    ends = [*(start for _, start in starts[1:]), time.process_time()]
    return {"steps": {what: end - start for (what, start), end in zip(starts, ends, strict=True)}}


def pyreadstat_alone(study, out):
    import pyreadstat

    pp = sdtm_nca.run(study).pp

    def read_and_write():
        for file in Path(study).glob("*.xpt"):
            pyreadstat.read_xport(file)
        pyreadstat.write_xport(pp, out, file_format_version=5, table_name="PP")

    return {"seconds": fastest(read_and_write, 2)}


def measured(case, *arguments, source=ROOT):
    """The case's result, with `megabytes` at its peak where the system tells.

    `source` is the folder that holds the sdtm_nca to measure.
    """
    done = subprocess.run(
        [sys.executable, "-m", __spec__.name, case.__name__, json.dumps(arguments, default=str)],
        cwd=source,
        env=os.environ | {"PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": ""},  # as if installed
        check=True,
        stdout=subprocess.PIPE,
    )
    found = json.loads(done.stdout)
    if Path(found["package"]).parents[1].resolve() != source.resolve():
        sys.exit(f"Python took {found['package']}, and not the package in {source}.")
    return found


def peak_megabytes():
    try:
        import resource
    except ImportError:  # Windows
        return float("nan")
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


if __name__ == "__main__":
    found = globals()[sys.argv[1]](*json.loads(sys.argv[2]))
    print(json.dumps(found | {"megabytes": peak_megabytes(), "package": sdtm_nca.__file__}))
