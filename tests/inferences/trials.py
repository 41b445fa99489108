"""Comparative studies in which every profile is one curve times a factor, so that ratios are known."""

import sdtm_nca
from tests.small_studies import CURVE, TIMES, dose, samples, scaled, study_of

WEEK = 168
# For each subject, the treatment and the factor of each period.
TWO_BY_TWO = {
    "1": [("T", 1.10), ("R", 1.00)],
    "2": [("T", 2.10), ("R", 2.05)],
    "3": [("T", 0.70), ("R", 0.58)],
    "4": [("R", 1.50), ("T", 1.71)],
    "5": [("R", 0.90), ("T", 0.93)],
    "6": [("R", 1.20), ("T", 1.44)],
}
AGAINST_R = {"comparison": [{"reference": "R"}]}


def crossover(periods=TWO_BY_TWO, curves=None, amounts=None, late=None, **domains):
    """`curves` has, by subject and period from 1, those that are not the usual one.

    `late` has the hours by which subjects start after the others.
    """
    pc, ex, adsl = [], [], []
    for name, given in periods.items():
        for period, (treatment, factor) in enumerate(given):
            curve = (curves or {}).get((name, period + 1), CURVE)
            start = period * WEEK + (late or {}).get(name, 0)
            pc += samples(scaled(factor, curve), TIMES, name, start)
            ex += dose(name, start, EXDOSE=(amounts or {}).get(treatment, 10))
        names = {f"TRT{n:02}A": treatment for n, (treatment, _) in enumerate(given, 1)}
        adsl.append({"STUDYID": "S", "USUBJID": name} | names)
    return study_of(pc, ex, **{"adsl": adsl} | domains)


def parallel(groups, **variables):
    """`groups` has the factors of each value of GROUP. Each other variable has a value for each subject."""
    members = [(group, factor) for group, factors in groups.items() for factor in factors]
    pc, ex, adsl = [], [], []
    for number, (group, factor) in enumerate(members):
        name = str(number + 1)
        pc += samples(scaled(factor), subject=name)
        ex += dose(name)
        own = {variable: values[number] for variable, values in variables.items()}
        adsl.append({"STUDYID": "S", "USUBJID": name, "GROUP": group} | own)
    return study_of(pc, ex, adsl=adsl)


def compared(result, code="CMAX"):
    (row,) = result.comparisons.query("PPTESTCD == @code").to_dict("records")
    return row


def run(study, **plan):
    return sdtm_nca.run(study, AGAINST_R | plan)
