from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from sdtm_nca.compat import qpnca
from sdtm_nca.compat.qpnca import qpNCA
from sdtm_nca.nca import CONVENTIONS, Interval, Problem, solve
from sdtm_nca.qualification.checks import disagreements, tables
from sdtm_nca.qualification.stored.files import stored, with_settings
from sdtm_nca.qualification.stored.qpnca_engine import NAMES
from tests.compat.qpnca.stored_cases import result_of
from tests.nca.simulated_profiles import simulate

LIMITS = {"tau": 24, "tstart": 4, "tend": 12, "teval": 18}


def steady_infusions():
    samples = stored("qpnca", "rules", "samples")
    return samples[samples.profile.str.startswith("IVI-SS")].rename(columns={"tad": "time"})


def test_the_steps_chained_with_arguments_give_what_qpnca_gives():
    x, by = steady_infusions(), "profile"
    doses = pd.DataFrame({"profile": x.profile.unique(), "weight": 70, "amount": 250})
    regimen = {"reg": "md", "ss": "y", "route": "ivi"}

    loqed = x.pipe(qpnca.correct_loq, by, loqrule=3)
    th = loqed.pipe(qpnca.est_thalf, by, includeCmax="n", exclvar="excl")
    corrected = loqed.pipe(qpnca.correct_time, by, **LIMITS, th=th, reg="md", method=2).pipe(
        qpnca.correct_conc, by, **LIMITS, **regimen, method=2
    )
    par = corrected.pipe(qpnca.calc_par, by, **LIMITS, route="ivi", method=2).pipe(
        qpnca.calc_par_th, by, th, doses, "amount", factor=1000, **regimen
    )

    settings = {"loqrule": 3, "includeCmax": "N", "exclvar": "excl", "method": 2, "factor": 1000}
    whole = qpNCA(x, by, covariates=doses, dose="amount", **settings, **LIMITS, **regimen)
    assert_frame_equal(whole.half_life, th)
    assert_frame_equal(whole.ct_corr, corrected)
    assert_frame_equal(whole.corrections, qpnca.tab_corr(corrected, by, "ntad"))
    assert_frame_equal(whole.pkpar.drop(columns="loqrule"), qpnca.calc_ctmax(loqed, by).merge(par))


def test_the_steps_chained_with_columns_give_what_qpnca_gives():
    x, by = with_settings("qpnca", "rules"), "profile"
    loqed = qpnca.correct_loq(x, by, timevar="tad")
    th = qpnca.est_thalf(loqed, by, "tad", exclvar="excl")
    corrected = qpnca.correct_conc(qpnca.correct_time(loqed, by, timevar="tad", th=th), by)
    par = qpnca.calc_par(corrected, by).merge(x[[by, "reg", "ss", "factor", "dose"]].drop_duplicates())
    par = qpnca.calc_par_th(par, by, th)
    assert_frame_equal(par, result_of("rules").pkpar[par.columns])


def test_the_order_and_the_index_of_the_rows_change_nothing_and_the_input_is_left_alone():
    x = with_settings("qpnca", "rules").sample(frac=1, random_state=0)
    x.index = np.zeros(len(x), dtype=int)
    before = x.copy()
    shuffled = qpNCA(x, by="profile", timevar="tad", exclvar="excl")
    for name in ("covariates", "half_life", "ct_corr", "corrections", "pkpar"):
        assert_frame_equal(shuffled[name], result_of("rules")[name], check_exact=True)
    assert_frame_equal(x, before)


@pytest.mark.parametrize("profile", ["IVB-SS-tau-late", "EV-SD-all-blq", "IVI-MD-predose-absent"])
def test_a_profile_alone_needs_no_by_and_gives_what_it_gives_in_a_batch(profile):
    x, batch = with_settings("qpnca", "rules"), result_of("rules").pkpar
    alone = qpNCA(x[x.profile == profile], timevar="tad", exclvar="excl").pkpar.select_dtypes("number")
    assert_frame_equal(alone, batch.loc[batch.profile == profile, alone.columns].reset_index(drop=True))


def test_without_th_nothing_is_extrapolated():
    x = pd.DataFrame({"ntad": [0, 1, 2, 3], "time": [0, 1, 2, 3], "dv": [0, 8, 4, 2]})
    par = qpnca.calc_par(qpnca.correct_conc(qpnca.correct_time(x, tau=4), tau=4), tau=4)
    assert par[["auclast", "calc.tau"]].to_numpy().tolist() == [[13, 0]]


def test_the_steps_give_what_the_engine_gives_in_exact_mode_on_samples_far_off_schedule():
    samples, dosing = simulate(seed=6, count=1000, deviation=0.3)
    x = pd.DataFrame(
        {
            "id": samples.profile,
            "ntad": samples.nominal,
            "time": samples.time,
            "dv": samples.conc,
            "bloq": samples.blq,
            "loq": samples.lloq,
            "route": np.array(["EV", "IVB", "IVI"])[dosing.route[samples.profile]],
            "reg": np.where(dosing.repeated, "MD", "SD")[samples.profile],
            "ss": np.where(dosing.steady_state, "Y", "N")[samples.profile],
            "tau": dosing.tau[samples.profile],
        }
    )
    pkpar = qpNCA(x, "id", teval=1, tstart=0.75, tend=12).pkpar.set_index("id")
    areas = [Interval.of(len(dosing), *limits) for limits in [(0, 1), (0.75, 12)]]
    samples = replace(samples, fit_role=samples.fit_role * 0)
    solution = solve(Problem.of(samples, dosing, CONVENTIONS["qpnca"].exact(), areas))
    engine = {theirs: solution.quantities[ours].value for theirs, ours in NAMES.items()}
    for name, partial in zip(["auc1", "auc0.75_12"], solution.partial_areas, strict=True):
        engine[name] = partial["auc_interval"].value
    assert disagreements(tables(pkpar, pd.DataFrame(engine).loc[pkpar.index])) == []
