"""A design gives its true dose table, however the sponsor spells it."""

from itertools import product

import pytest

from sdtm_nca.qualification.checks import disagreements
from sdtm_nca.qualification.designs import checks_of
from sdtm_nca.simulation.spellings import SPELLINGS, SPELT_DESIGNS

CASES = list(product(SPELT_DESIGNS, SPELLINGS))[5::139]


@pytest.mark.parametrize(("design", "spelling"), CASES, ids=[f"{d}, {s}" for d, s in CASES])
def test_the_dose_table_is_the_true_one_and_no_value_is_lost(design, spelling):
    assert disagreements(checks_of(design, spelling)) == []
