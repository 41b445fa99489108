"""Runs qpNCA() on each folder of stored inputs once, for all the tests."""

from functools import cache

from sdtm_nca.qualification.stored import qpnca

result_of = cache(qpnca.result_of)
