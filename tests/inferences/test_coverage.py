"""Many simulated studies, from PC and EX: nine in ten of their intervals must hold the true ratio.

`python -m tests.inferences.test_coverage` prints the shares for ten times as many.
"""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sdtm_nca

TIMES = np.array([0, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12, 18, 24, 36])
SUBJECTS, DROPOUT = 12, 0.1  # the chance of leaving after each period
# The orders of treatment, the test's factors on absorbed share and clearance, and the comparison.
DESIGNS = {
    "2x2": (["TR", "RT"], 0.95, 1, {}),
    "replicate": (["TRTR", "RTRT"], 0.95, 1, {}),
    "interaction": (["RT"], 1, 0.5, {}),
    "renal": (["R", "T"], 1, 0.6, {"by": "RENGRP"}),
}


def simulated(design, studies):
    orders, absorbed, cleared, _ = DESIGNS[design]
    chance, periods = np.random.default_rng(2025), len(orders[0])
    keys = [range(studies), range(SUBJECTS), range(periods)]
    doses = pd.MultiIndex.from_product(keys, names=["study", "subject", "period"]).to_frame(index=False)
    doses["name"] = np.array([list(order) for order in orders])[
        doses["subject"] % len(orders), doses["period"]
    ]
    doses = doses.assign(
        STUDYID="S" + doses["study"].astype(str), USUBJID=(doses.index // periods).astype(str)
    )
    adsl = doses.pivot(index=["STUDYID", "USUBJID"], columns="period", values="name")
    adsl = adsl.rename(columns=lambda n: "RENGRP" if periods == 1 else f"TRT{n + 1:02}A").reset_index()

    def of_subjects(values):
        return np.repeat(values, periods)

    is_test, count = (doses["name"] == "T").to_numpy(), studies * SUBJECTS
    rate = 0.2 * of_subjects(chance.lognormal(0, 0.2, count)) * np.where(is_test, cleared, 1)
    size = of_subjects(chance.lognormal(5, 0.3, count)) * chance.lognormal(0, 0.2, len(doses))
    size *= np.where(is_test, absorbed, 1) * 1.1 ** (doses["period"].to_numpy() * (len(orders) > 1))
    curve = (np.exp(-np.outer(rate, TIMES)) - np.exp(-1.5 * TIMES)) / (1.5 - rate)[:, None]
    conc = size[:, None] * curve * chance.lognormal(0, 0.04, curve.shape)

    stays = (doses["period"] < of_subjects(chance.geometric(DROPOUT, count))).to_numpy()
    if periods == 1:
        stays = chance.random(count) > DROPOUT
    start = pd.Timestamp("2025-01-06T08:00") + pd.to_timedelta(14 * doses["period"], "D")
    ex = doses[["STUDYID", "USUBJID"]].assign(
        EXTRT="DRUG", EXDOSE=10, EXDOSU="mg", EXROUTE="ORAL", start=start
    )[stays]
    pc = ex[["STUDYID", "USUBJID", "start"]].merge(pd.DataFrame({"time": TIMES}), how="cross")
    pc = pc.assign(
        PCTESTCD="DRUG", PCTEST="DRUG", PCSPEC="PLASMA", PCSTRESU="ng/mL", PCSTRESN=conc[stays].ravel()
    )

    def stamps(times):
        return np.datetime_as_string(times.to_numpy(), "m")

    pc["PCDTC"] = stamps(pc.pop("start") + pd.to_timedelta(pc["time"], "h"))
    pc["PCELTM"] = "PT" + pc.pop("time").astype(str) + "H"
    ex["EXSTDTC"] = stamps(ex.pop("start"))
    return sdtm_nca.read_study(pc=pc.assign(PCSEQ=pc.index + 1), ex=ex, adsl=adsl)


def covered(design, studies):
    _, absorbed, cleared, setting = DESIGNS[design]
    comparison = {"reference": "R", "parameters": ["AUCIFO"]} | setting
    found = sdtm_nca.run(
        simulated(design, studies), {"auc_method": "linear-log-down", "comparison": [comparison]}
    ).comparisons
    assert len(found) == studies
    return ((found["lower"] <= 100 * absorbed / cleared) & (100 * absorbed / cleared <= found["upper"])).sum()


@pytest.mark.parametrize("design", DESIGNS)
def test_nine_in_ten_intervals_hold_the_true_ratio(design):
    fewest, most = stats.binom.interval(0.99, 200, 0.9)
    assert fewest <= covered(design, 200) <= most


if __name__ == "__main__":
    for name in DESIGNS:
        print(f"{name}: {covered(name, 2000) / 2000:.1%}")
