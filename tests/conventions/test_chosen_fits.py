"""The three fits of Theoph's subject 1 that PKNCA's documentation prints."""

import pytest

from tests.conventions.one_profile import values
from tests.conventions.stored_results import theoph

FIRST = theoph().query("Subject == 1")


@pytest.mark.parametrize(
    ("choice", "printed"),
    [
        ({}, [0.0485, 14.3, 3, 9.05, 1.07]),
        ({"exclude_from_lambda_z": FIRST.Time == 12.12}, [0.0482, 14.4, 4, 5.1, 1.34]),
        ({"lambda_z_samples": FIRST.Time > 3}, [0.0475, 14.6, 6, 3.82, 1.41]),
    ],
    ids=["automatic", "one sample excluded", "samples named"],
)
@pytest.mark.parametrize("convention", ["pknca", "winnonlin", "pkr"])
def test_the_terminal_fit_is_searched_for_or_steered_as_in_pknca(convention, choice, printed):
    fit = values(FIRST.Time, FIRST.conc, convention=convention, **choice)
    assert [float(f"{v:.3g}") for v in fit[["LAMZ", "LAMZHL", "LAMZNPT", "LAMZLL", "LAMZSPN"]]] == printed
