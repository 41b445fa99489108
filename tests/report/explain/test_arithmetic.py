"""What explain prints adds up, and ends in the value that was reported."""

import numpy as np
import pytest

import sdtm_nca
from sdtm_nca.terms import parameters
from tests.public_data import public
from tests.report.explain.calculator import check_arithmetic, check_every_parameter, text_of
from tests.small_studies import TIMES, clock, collections, daily_doses, dose, run, samples, scaled

BOLUS = {"EXROUTE": "INTRAVENOUS BOLUS"}
INFUSION = {"EXROUTE": "INTRAVENOUS DRIP", "EXDUR": "PT1H"}
FALLING = ("BLQ", 95, 78, 57, 29, 17, 2.2)
LATER = (3, 44, 97, 66, 35, 15, 2.5)
URINE = [(0, 4, 900, 210), (4, 8, 500, 180), (8, 12, 260, 150), (12, 24, 60, 420)]


def repeated_with_metabolite():
    pc = [
        record
        for at, conc in ((0, FALLING[:1] + LATER[1:]), (96, LATER))
        for record in samples(conc, at=at)
        + samples((*conc[:2], *scaled(0.3, conc[2:])), at=at, analyte="DRUG METABOLITE")
    ]
    weights = {"DRUG": {"molecular_weight": 300}, "DRUG METABOLITE": {"molecular_weight": 316}}
    weights["DRUG"]["fraction_unbound"] = 0.2
    return run(pc, daily_doses(6), analyte=weights, partial_areas=[[0, 6], [3, 30]], threshold=20)


def over_a_baseline():
    return run(samples(LATER), daily_doses(2), baseline={"method": "mean"}, partial_areas=[[0, 3]])


def raised_bolus():
    ex = daily_doses(1, **BOLUS) + [r for day in range(1, 6) for r in dose(at=24 * day, EXDOSE=20, **BOLUS)]
    return run(
        samples(FALLING) + samples((4, *scaled(2, FALLING[1:])), at=120),
        ex,
        auc_method="linear-log-down",
        fraction_unbound=0.2,
    )


def crossover():
    pc = samples(LATER) + samples(at=336) + samples(subject="2", at=336) + samples(scaled(2), subject="2")
    ex = (
        dose(**INFUSION)
        + dose(at=336, EXDOSE=20_000, EXDOSU="ug")
        + dose("2", **INFUSION)
        + dose("2", 336, **BOLUS)
    )
    return run(pc, ex, reference_treatment="infusion", units={"time": "min", "concentration": "ug/mL"})


def parallel_groups():
    pc = samples() + samples(scaled(4), subject="2") + samples(subject="3")
    return run(pc, dose(**INFUSION) + dose("2", **INFUSION) + dose("3"), reference_treatment="infusion")


def urine_with_a_gap():
    return run(
        samples() + collections([*URINE[:2], (10, 12, 260, 150), URINE[3]], PCSTRESU="ug/mL"),
        dose(),
        analyte={"DRUG": {"dose_fraction": 0.9}},
    )


def mass_balance():
    faeces = collections([(0, 24, 9000, 120)], PCSPEC="FECES", PCSTRESU="ng/g")
    faeces[1] |= {"PCTESTCD": "WEIGHT", "PCTEST": "WEIGHT", "PCSTRESU": "g"}
    pc = samples() + samples(scaled(0.7), PCSPEC="BLOOD") + collections(URINE) + faeces
    return run(pc, tau=24, fraction_unbound=0.2)


def batches():
    early = {f"a{n}": ([1, 4], conc) for n, conc in enumerate([(8, 5), (10, 6.5), (12, 7)])}
    late = {f"b{n}": ([2, 6], conc) for n, conc in enumerate([(15, 3), (20, "BLQ"), (25, 2)])}
    animals = early | late
    pc = [r for name, (times, conc) in animals.items() for r in samples(conc, times, name)]
    return run(pc, [record for name in animals for record in dose(name)], sparse=True)


def test_every_parameter_is_explained_by_arithmetic_that_ends_in_its_value():
    done = check_every_parameter(run(samples() + collections(URINE), dose()))
    for study in (repeated_with_metabolite, over_a_baseline, raised_bolus, crossover, batches, mass_balance):
        done |= check_every_parameter(study(), but=done)
    done |= check_every_parameter(parallel_groups(), but=set(parameters()) - {"FABS"})
    done |= check_every_parameter(urine_with_a_gap(), but=set(parameters()) - {"RENALCL", "RCPCINT"})
    assert done == {code for code, each in parameters().items() if each.regimens}


def untidy_study(seed):
    """Profiles with late and early samples, gaps and BLQ results, by each route and regimen."""
    chance, pc, ex = np.random.default_rng(seed), [], []
    for number in range(6):
        subject, days = str(number), 1 if number < 3 else 5
        ex += daily_doses(days + (days > 1), subject, **({}, BOLUS, INFUSION)[number % 3])
        conc = np.array((LATER, (3, *FALLING[1:]))[number % 3 > 0]) * chance.lognormal(0, 0.25, len(TIMES))
        for record, time in zip(samples(conc.round(2), subject=subject), TIMES, strict=True):
            off = chance.uniform(-0.3, 0.3) if time else -0.2
            record |= {"PCDTC": clock(24 * (days - 1) + time + off), "PCLLOQ": 1}
            fate = chance.random()
            pc += [] if fate < 0.1 else [record | {"PCSTRESC": "BLQ"} if fate < 0.22 else record]
    return pc, ex


@pytest.mark.parametrize(
    ("method", "exact"), [("linear", False), ("linear-log-down", True), ("log-after-tmax", False)]
)
@pytest.mark.parametrize("convention", ["qpnca", "winnonlin", "pkr", "pknca"])
def test_the_corrections_and_areas_of_untidy_profiles_add_up(convention, method, exact):
    seed = len(convention) + 10 * len(method) + exact
    plan = {"convention": convention, "auc_method": method, "exact": exact, "blq_rule": 1 + seed % 4}
    result = run(*untidy_study(seed), partial_areas=[[0, 4], [3, 30]], **plan)
    assert sum(check_arithmetic(text_of(result, str(number))) for number in range(6)) > 200


@pytest.mark.parametrize(
    "name",
    ["adnca", "cdisc-pilot", "food-effect", "infusion", "send-antibody", "send-repeat-dose", "send-sparse"],
)
def test_the_explanations_of_real_studies_add_up(name):
    result = sdtm_nca.run(public(f"studies/{name}"))
    subject = result.samples.query("PPGRPID != ''")["USUBJID"].iloc[-1]
    assert check_arithmetic(text_of(result, subject)) > 20


def test_the_calculator_notices_a_wrong_digit_and_a_wrong_symbol():
    text = text_of(run(), parameter="AUCIFO")
    for right, wrong in (("(40 + 90.509668)", "(40 + 90.5107)"), ("AUCLST + CLST", "AUCLST + TLST")):
        assert right in text
        with pytest.raises(AssertionError):
            check_arithmetic(text.replace(right, wrong))
