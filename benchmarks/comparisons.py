"""Measures the speed of `bioequivalence`. Usage: python -m benchmarks.comparisons"""

import sys

import pandas as pd

import sdtm_nca
from benchmarks.cases import fastest
from tests.public_data import PUBLIC
from tests.statistics.studies import simulated

MOST_SECONDS = {"fixed": 1, "mixed": 1, "fda-mixed": 5}
SMALL, LARGE, MOST_GROWTH = 10_000, 100_000, 15  # sorting and the cache add to the tenfold


def seconds(table, method):
    def compare():
        if reason := sdtm_nca.bioequivalence(table, method=method).reason[0]:
            sys.exit(f"{method} gave no number: {reason}")

    return fastest(compare, repeats=3)


def published_sets():
    """Whether each method met its target on its slowest set."""
    if not (path := PUBLIC / "bioequivalence" / "values.csv").exists():
        print("The published sets were not run: no data.")
        return
    studies = dict(list(pd.read_csv(path).groupby("study")))
    for method, most in MOST_SECONDS.items():
        kinds = ("replicate",) if method == "fda-mixed" else ("replicate", "crossover")
        taken, name = max(
            (seconds(studies[name], method), name) for name in studies if name.startswith(kinds)
        )
        print(f"{method:<10} slowest published set, {name:<14}{taken:6.3f} s  (target: under {most})")
        yield taken < most


def growth():
    tables = [simulated(["TRTR", "RTRT"], subjects // 2, lost=0.05) for subjects in (SMALL, LARGE)]
    for method in MOST_SECONDS:
        small, large = (seconds(table, method) for table in tables)
        print(
            f"{method:<10} {SMALL:,} subjects {small:.2f} s, {LARGE:,} subjects {large:.2f} s, "
            f"{large / small:.1f}×  (target: at most {MOST_GROWTH}×)"
        )
        yield large / small <= MOST_GROWTH


if __name__ == "__main__":
    met = [*published_sets(), *growth()]
    sys.exit(0 if all(met) else 1)
