"""The reference data sets of Schütz, Labes, Fuglsang and others (2014, 2015 and 2020)."""

import pandas as pd
import pytest

from sdtm_nca import bioequivalence
from tests.public_data import public

# Under fda-mixed these have other degrees of freedom than were published. The text is in the result's note.
OTHER_DF = {"replicate-04": "never repeated", "replicate-05": "boundary", "replicate-16": "boundary"}


@pytest.fixture(scope="module")
def studies():
    return dict(list(pd.read_csv(public("bioequivalence/values.csv")).groupby("study")))


@pytest.mark.parametrize("method", ["fixed", "mixed", "fda-mixed", "welch", "pooled"])
def test_every_published_limit_is_met_to_two_decimals_but_for_three_that_say_why(studies, method):
    expected = (
        pd.read_csv(public("bioequivalence/expected.csv")).query("method == @method").set_index("study")
    )
    ours = pd.concat([bioequivalence(studies[name], method=method) for name in expected.index])
    ours = ours.set_index(expected.index)
    printed = ["ratio", "lower", "upper", "cv_wr", *["df"] * (method == "mixed")]
    differences = (ours[printed] - expected[printed]).abs()
    assert differences.count().equals(expected[printed].count())

    missed = differences[(differences > 0.005).any(axis=1)]
    assert list(missed.index) == (list(OTHER_DF) if method == "fda-mixed" else [])
    for name in missed.index:
        assert missed.loc[name].max() < 0.04
        assert OTHER_DF[name] in ours.note[name]


def test_emas_first_data_set_has_its_published_limits_and_bound(studies):
    ema, fda = (bioequivalence(studies["replicate-01"], scaling=each).iloc[0] for each in ("ema", "fda"))
    assert [ema.ratio, ema.lower_limit, ema.upper_limit] == pytest.approx([115.66, 71.23, 140.40], abs=0.005)
    assert (fda.ratio, fda.bound) == (pytest.approx(115.46, abs=0.005), pytest.approx(-0.0921, abs=0.00005))
    assert (ema.passes, fda.passes) == (True, True)
