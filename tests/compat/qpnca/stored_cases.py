"""Runs qpNCA() on the stored inputs, with each profile's settings as columns."""

from functools import cache

from sdtm_nca.compat.qpnca import qpNCA
from tests.nca.qpnca_reference import stored


def with_settings(folder):
    return stored(folder, "samples").merge(stored(folder, "settings"))


@cache
def result_of(folder):
    return qpNCA(with_settings(folder), by="profile", timevar="tad", exclvar="excl")
