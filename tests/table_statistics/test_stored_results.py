import pytest

from sdtm_nca.qualification.checks import Checks, disagreements
from sdtm_nca.qualification.closed_forms import equivalence
from sdtm_nca.qualification.stored import comparative


@pytest.mark.parametrize(
    "case",
    [
        comparative.comparisons,
        comparative.proportionality,
        comparative.steady_state,
        equivalence.scaled_limits,
        equivalence.groups_and_anova,
        equivalence.ranks,
        equivalence.verdicts,
    ],
)
def test_the_results_are_those_of_r_and_of_arithmetic(case):
    assert disagreements(each for each in case() if isinstance(each, Checks)) == []
