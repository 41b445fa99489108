"""The formulas for specimens that are collected over an interval."""

from sdtm_nca.nca.arrays import Floats


def amount_excreted(conc: Floats, volume: Floats) -> Floats:
    return conc * volume


def excretion_rate(amount: Floats, start: Floats, end: Floats) -> Floats:
    return amount / (end - start)


def midpoint(start: Floats, end: Floats) -> Floats:
    return (start + end) / 2


def renal_clearance(amount: Floats, auc: Floats) -> Floats:
    """The amount excreted over the area in the circulation during the same time."""
    return amount / auc
