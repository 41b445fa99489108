"""What is measured. Each case runs in a process of its own, so that its peak memory is its own."""

import json
import subprocess
import sys
import time
from pathlib import Path

import pyreadstat

import sdtm_nca
from benchmarks.simulated import DOSE, long_table, one_long_profile, write_study
from sdtm_nca.cdisc import Submission
from sdtm_nca.estimates import estimate
from sdtm_nca.plan import Plan
from sdtm_nca.study import build_profiles


def fastest(function, repeats):
    """The least of several times: the others were disturbed."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def analyze(profiles, convention):
    table, call = long_table(profiles), sdtm_nca.analyze
    corrected = (
        {"nominal_time": "nominal", "partial_areas": [(0, 12), (4, 8)]} if convention == "qpnca" else {}
    )
    repeats = max(2, min(10, 300_000 // profiles))
    return {"seconds": fastest(lambda: call(table, dose=DOSE, convention=convention, **corrected), repeats)}


def long_profile(samples):
    table, call = one_long_profile(samples), sdtm_nca.analyze
    return {
        "seconds": max(
            fastest(lambda c=c: call(table, dose=DOSE, convention=c), 2) for c in ("qpnca", "winnonlin")
        )
    }


def prepare(profiles, folder):
    """A case, because a new process counts the memory of the one that starts it."""
    write_study(profiles, Path(folder))
    return {}


def run(study, out, only, repeats):
    call = sdtm_nca.run
    return {"seconds": fastest(lambda: call(study).write(out, only=only), repeats)}


def stages(study):
    seconds, plan = {}, Plan()

    def timed(name, function):
        start, result = time.perf_counter(), function()
        seconds[name] = time.perf_counter() - start
        return result

    read = timed("read XPT", lambda: sdtm_nca.read_study(study))
    profiles = timed("times, doses, profiles", lambda: build_profiles(read, plan)[0])
    submission = Submission(
        read, timed("engine, units, flags", lambda: estimate(read, profiles, plan)[0]), plan
    )
    pp = timed("build PP", lambda: submission.pp)
    timed("check PP", lambda: submission.review([pp]))
    timed("write XPT", pp.xpt)
    return seconds


def pyreadstat_alone(study, out):
    pp = sdtm_nca.run(study).pp

    def read_and_write():
        for file in Path(study).glob("*.xpt"):
            pyreadstat.read_xport(file)
        pyreadstat.write_xport(pp, out, file_format_version=5, table_name="PP")

    return {"seconds": fastest(read_and_write, 2)}


def measured(case, *arguments):
    """The case's result, with `megabytes` at its peak where the system tells."""
    command = [sys.executable, "-m", __spec__.name, case.__name__, json.dumps(arguments, default=str)]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def peak_megabytes():
    try:
        import resource
    except ImportError:  # Windows
        return float("nan")
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


if __name__ == "__main__":
    found = globals()[sys.argv[1]](*json.loads(sys.argv[2]))
    print(json.dumps(found | {"megabytes": peak_megabytes()}))
