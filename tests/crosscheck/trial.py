"""Plants one cause in each of many comparisons, and counts how often the diagnosis names it.

    python -m tests.crosscheck.trial [COMPARISONS] [SEED]

The other side is a real run under another plan, or a run with its table altered, rounded to 4 figures.
"""

import sys
import tomllib
from collections import Counter
from dataclasses import dataclass
from random import Random

import sdtm_nca
from tests.crosscheck.simulated import TIMES, as_pp, as_winnonlin, rounded, simulated_study

DESIGNS = ("oral", "bolus", "infusion", "repeated")
FEW = [
    "CMAX",
    "TMAX",
    "AUCLST",
    "AUCALL",
    "AUCIFO",
    "AUCTAU",
    "LAMZHL",
    "CLO",
    "CLFO",
    "VZO",
    "VZFO",
    "MRTICLST",
]


def _override(random, **action):
    return {"override": [{"subject": f"S-01-{random.randint(1, 6):03}", "reason": "Planted", **action}]}


def _scaled(random, pp):
    codes = random.choice([("CLO", "CLFO", "CLFTAU"), ("VZO", "VZFO"), ("CMAX",), ("LAMZHL",), ("AUCLST",)])
    factor = random.choice([60, 1 / 24] if codes == ("LAMZHL",) else [1000, 0.001])
    return pp.assign(PPSTRESN=pp.PPSTRESN.where(~pp.PPTESTCD.isin(codes), pp.PPSTRESN * factor))


def _swapped(pp, names):
    return pp[~pp.PPTESTCD.isin(names.values())].replace({"PPTESTCD": names})


def _predicted(random, pp):
    return _swapped(pp, {"AUCIFP": "AUCIFO", "CLP": "CLO", "CLFP": "CLFO", "VZP": "VZO", "VZFP": "VZFO"})


def _partial(random, pp):
    return (
        _swapped(pp, {"AUCINT": "AUCLST"})
        .drop(columns=["PPSTINT", "PPENINT"])
        .query("PPTESTCD not in ['AUCINTD', 'CAVGINT']")
    )


# For each cause: the kind that names it, what their plan says, and what is then done to their table.
CAUSES = {
    "trapezoids": (
        "trapezoids",
        lambda r: {"auc_method": r.choice(["linear", "linear-log-down", "log-after-tmax"])},
        None,
    ),
    "nominal time": ("time", lambda r: {"time": "nominal"}, None),
    "BLQ rule": ("blq", lambda r: {"blq_rule": r.randint(1, 4)}, None),
    "terminal rule": (
        "terminal-rule",
        lambda r: {
            "lambda_z": r.choice(
                [
                    {"min_points": 4},
                    {"min_points": 5},
                    {"include_cmax": r.random() < 0.5},
                    {"tolerance": 0.001},
                ]
            )
        },
        None,
    ),
    "range of the fit": (
        "terminal-samples",
        lambda r: _override(r, lambda_z_range=[r.choice([2, 3, 4, 6]), r.choice([12, 16, 24])]),
        None,
    ),
    "sample out of the fit": (
        "terminal-samples",
        lambda r: _override(r, exclude_from_lambda_z=[r.choice(TIMES[-4:])]),
        None,
    ),
    "defect": (
        "defect",
        lambda r: {
            "defects": [
                r.choice(
                    [
                        "infusion_mrt",
                        "lag_time",
                        "log_segment_to_zero",
                        "bolus_zero_at_dose",
                        "back_extrapolated_area",
                    ]
                )
            ]
        },
        None,
    ),
    "unit factor": ("unit", lambda r: {}, _scaled),
    "dose": (
        "dose",
        lambda r: r.choice([{"dose_amount": 8.73}, _override(r, dose_amount=r.choice([5, 12.5, 20]))]),
        None,
    ),
    "sample left out": (
        "sample-left-out",
        lambda r: _override(r, exclude_samples=[r.choice(TIMES[1:])]),
        None,
    ),
    "predicted for observed": ("other-parameter", lambda r: {}, _predicted),
    "other limits": (
        "other-limits",
        lambda r: {"partial_areas": [r.choice([[0, 8], [0, 12], [2, 12], [0, 24]])]},
        _partial,
    ),
}


@dataclass
class Case:
    study: sdtm_nca.Study
    plan: dict
    theirs: object
    comparison: sdtm_nca.Comparison


def _setting(random):
    study = simulated_study(random, random.choice(DESIGNS))
    plan = {"convention": random.choice(["qpnca", "winnonlin", "pkr", "pknca"])}
    return study, plan, sdtm_nca.run(study, plan)


def planted(cause, random):
    """Draws until the cause changes some value by more than its rounding."""
    _, their_plan, alter = CAUSES[cause]
    while True:
        study, plan, ours = _setting(random)
        pp = sdtm_nca.run(study, plan | their_plan(random)).pp.drop(
            columns=["PPSTRESC", "PPORRES", "PPORRESU"]
        )
        pp = alter(random, pp) if alter else pp
        pp = pp[pp.PPTESTCD.isin(FEW)] if random.random() < 0.3 else pp
        pp = pp.assign(PPSTRESN=rounded(pp.PPSTRESN))
        theirs = as_winnonlin(pp) if random.random() < 0.5 else pp
        comparison = sdtm_nca.compare(ours, theirs)
        if (comparison.values.status == "differs").any():
            return Case(study, plan, theirs, comparison)


def verdict(cause, case):
    found = case.comparison
    if (found.values.cause == "unexplained").any() or "compare-inconsistent" in {
        m.code for m in found.messages
    }:
        return "missed"
    return "named" if set(found.causes.kind) == {CAUSES[cause][0]} else "same numbers"


def reconciles(case):
    """With the plan that the comparison gives, only what no plan can say still differs."""
    again = sdtm_nca.compare(sdtm_nca.run(case.study, tomllib.loads(case.comparison.plan)), case.theirs)
    return again.agrees or (
        len(again.causes) > 0
        and not any(again.causes.plan_lines.str.contains("override|method"))
        and not (again.values.cause == "unexplained").any()
        and set(again.causes.kind) <= {"unit", "other-parameter", "other-limits"}
    )


def changed_at_random(random):
    """Some values, each by 1 to 30%."""
    _, _, ours = _setting(random)
    pp = as_pp(ours, 12)
    pp = pp[pp.PPTESTCD.isin(FEW)].copy() if random.random() < 0.5 else pp
    rows = random.sample(list(pp.index[pp.PPSTRESN > 0]), random.choice([1, 3, 10, 30]))
    pp.loc[rows, "PPSTRESN"] *= [1 + random.choice([-1, 1]) * random.uniform(0.01, 0.3) for _ in rows]
    return sdtm_nca.compare(ours, pp.assign(PPSTRESN=rounded(pp.PPSTRESN)))


def main(count=200, seed=1):
    tally, causes = Counter(), list(CAUSES)
    for number in range(count):
        cause = causes[number % len(causes)]
        case = planted(cause, Random(f"{seed} {number}"))
        tally[cause, found := verdict(cause, case)] += 1
        if found != "named":
            print(f"{number}: {cause}: {found}: {' '.join(case.comparison.causes.what)}", flush=True)
    print(f"\n{'':24}{'named':>7}{'same numbers':>14}{'missed':>8}")
    for cause in causes:
        print(
            f"{cause:24}{tally[cause, 'named']:7}{tally[cause, 'same numbers']:14}{tally[cause, 'missed']:8}"
        )
    hits = count - sum(tally[cause, "missed"] for cause in causes)
    print(f"\nFound: {hits} of {count}", flush=True)

    tables = [changed_at_random(Random(f"{seed} random {number}")).values for number in range(count // 5)]
    differ = sum((table.status == "differs").sum() for table in tables)
    unexplained = sum((table.cause == "unexplained").sum() for table in tables)
    print(f"Changed at random, in {len(tables)} comparisons: {unexplained} of {differ} values unexplained")
    return 0 if hits >= 0.95 * count and unexplained >= 0.99 * differ else 1


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
