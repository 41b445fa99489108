"""The parameters that qpNCA lacks, against arithmetic, under every convention."""

from math import log, sqrt
from statistics import correlation

import numpy as np
import pytest

from sdtm_nca.nca import Reason
from tests.conventions.one_profile import EVERY_CONVENTION, values, values_and_reasons

DOSE = 50
LINEAR = {"dose": DOSE, "auc_method": "linear"}


def assert_values(found, **expected):
    assert found[list(expected)].to_dict() == pytest.approx(expected, rel=1e-12)


@EVERY_CONVENTION
def test_after_an_extravascular_dose(convention):
    found = values(
        [0, 0.5, 1, 2, 3, 4],
        [0, 0, 20, 16, 10, 4],
        lambda_z_samples=[0, 0, 0, 1, 1, 1],
        partial_areas=[(1, 3)],
        convention=convention,
        **LINEAR,
    )
    # The line through three evenly spaced points has the slope of the outer two, and passes their mean.
    lambda_z = log(16 / 4) / 2
    clast_pred = (16 * 10 * 4) ** (1 / 3) / 2
    auc = 20 / 4 + (20 + 16) / 2 + (16 + 10) / 2 + (10 + 4) / 2
    aumc = 20 / 4 + (20 + 32) / 2 + (32 + 30) / 2 + (30 + 16) / 2
    tail_per_clast = 4 / lambda_z + 1 / lambda_z**2
    assert_values(
        found,
        TLAG=0.5,
        CORRXY=correlation([2, 3, 4], [log(16), log(10), log(4)]),
        LAMZSPN=(4 - 2) / 1,
        LAMZB0=log(clast_pred) + 4 * lambda_z,
        CLSTP=clast_pred,
        AUMCPEO=100 * 4 * tail_per_clast / (aumc + 4 * tail_per_clast),
        AUMCPEP=100 * clast_pred * tail_per_clast / (aumc + clast_pred * tail_per_clast),
        CMAXD=20 / DOSE,
        AUCLSTD=auc / DOSE,
        AUCALLD=auc / DOSE,
        AUCIFOD=(auc + 4 / lambda_z) / DOSE,
        AUCIFPD=(auc + clast_pred / lambda_z) / DOSE,
        AUCINTD_1_3=(18 + 13) / DOSE,
        CAVGINT_1_3=(18 + 13) / 2,
        NSAMPLES=5 if convention == "qpnca" else 6,  # qpnca sets the predose value instead of observing it
    )


@EVERY_CONVENTION
def test_after_a_bolus(convention):
    found = values([0.5, 1.5, 3], [8, 4, 1], route="bolus", convention=convention, **LINEAR)
    c0 = 8 * sqrt(2)
    assert_values(found, C0=c0, C0D=c0 / DOSE, V0=DOSE / c0)


@EVERY_CONVENTION
def test_the_end_of_an_infusion_is_the_sample_within_a_tenth_of_its_duration(convention):
    infusion = {"conc": [0, 7, 9, 4], "route": "infusion", "duration": 1, "convention": convention}
    assert values([0, 0.95, 1.5, 3], **infusion)["CONCEINF"] == 7
    assert values_and_reasons([0, 0.8, 1.5, 3], **infusion)[1]["CONCEINF"] == Reason.NO_END_OF_INFUSION.text


@EVERY_CONVENTION
@pytest.mark.parametrize(
    ("dosing", "clearance", "volume"),
    [({}, "CLFTAU", "VZFTAU"), ({"route": "infusion", "duration": 1}, "CLTAU", "VZTAU")],
)
def test_at_steady_state(convention, dosing, clearance, volume):
    found = values(
        [0, 1, 2, 3, 4, 5], [1.5, 16, 8, 4, 2, 1], tau=4, convention=convention, **dosing, **LINEAR
    )
    auc_tau = (1.5 + 16) / 2 + (16 + 8) / 2 + (8 + 4) / 2 + (4 + 2) / 2
    cavg = auc_tau / 4
    assert_values(
        found,
        CMIN=1.5,  # not the lower value after the interval
        TMIN=0,
        CTROUGH=2,
        CAVG=cavg,
        FLUCP=100 * (16 - 1.5) / cavg,
        FLUCPTAU=100 * (16 - 2) / cavg,
        SWING=(16 - 1.5) / 1.5,
        SWINGTAU=(16 - 2) / 2,
        PTROUGHR=16 / 2,
        AILAMZ=1 / (1 - 2**-4),
        AUCTAUPE=0,
        AUCTAUD=auc_tau / DOSE,
        CMIND=1.5 / DOSE,
        CTROUGHD=2 / DOSE,
        CAVGD=cavg / DOSE,
        **{clearance: DOSE / auc_tau, volume: DOSE / auc_tau / log(2)},
    )


@EVERY_CONVENTION
def test_a_dosing_interval_that_outlasts_the_samples_is_extrapolated(convention):
    found = values(
        [0, 1, 2, 3, 4], [1, 16, 8, 4, 2], tau=5, convention=convention, auc_method="linear-log-down"
    )
    assert_values(found, AUCTAUPE=100 * (1 / log(2)) / (8.5 + 15 / log(2)))
    assert found.isna()["CTROUGH"]


@EVERY_CONVENTION
def test_at_steady_state_no_clearance_or_volume_comes_from_the_area_to_infinity(convention):
    found = values([0, 1, 2, 3, 4], [2, 16, 8, 4, 2], tau=4, convention=convention, **LINEAR)
    assert not {"CLFO", "CLFP", "VZFO", "VZFP"} & set(found.index)


@EVERY_CONVENTION
def test_the_swing_from_a_minimum_of_zero_is_not_done(convention):
    _, reason = values_and_reasons([0, 1, 2, 3, 4], [0, 16, 8, 4, 2], tau=4, convention=convention)
    assert reason["SWING"] == Reason.DIVISION_BY_ZERO.text


@EVERY_CONVENTION
def test_without_a_dose_what_needs_one_is_not_done(convention):
    value, reason = values_and_reasons([0, 1, 2, 3, 4], [0, 16, 8, 4, 2], convention=convention, exact=True)
    assert np.isnan(value["CLFO"])
    assert set(reason[["CMAXD", "AUCIFOD", "CLFO", "VZFO"]]) == {Reason.NO_DOSE.text}
