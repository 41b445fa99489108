"""Runs in pkpdutils' own environment. Usage: python with_pkpdutils.py SAMPLES.csv RESULTS.csv"""

import sys
import time
import timeit

import pandas as pd
import pkpdutils

table = pd.read_csv(sys.argv[1])
options = pkpdutils.NCAOptions(auc_method=pkpdutils.AUCMethod.LINEAR)


def solve():
    curves = pkpdutils.Timecourses.from_dataframe(
        table,
        sample=["id"],
        value="conc",
        time_unit="hr",
        unit="mg/l",
        dose_amount="dose",
        dose_unit="mg",
        route="oral",
    )
    return pkpdutils.nca(curves, options=options)


names = {"cmax": "CMAX", "auc_last": "AUCLST", "lambda_z": "LAMZ", "auc_inf_obs": "AUCIFO"}
solve().to_dataframe()[list(names)].rename(columns=names).to_csv(sys.argv[2], index=False)
print(min(timeit.repeat(solve, timer=time.process_time, number=1, repeat=10)))
