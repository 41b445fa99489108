import math

import numpy as np
import pyreadstat
import pytest

import sdtm_nca
from tests.small_studies import daily_doses, dose, row, rows, run, samples, value

# Three animals at each time, each sampled once. The means are 10, 20 and 6; the variances 4, 25 and 1.
SERIAL = {1: (8, 10, 12), 2: (15, 20, 25), 4: (5, 6, 7)}


def study(animals, at=0, days=1):
    """From each animal's times and concentrations."""
    pc = [r for name, (times, conc) in animals.items() for r in samples(conc, times, name, at)]
    return pc, [record for name in animals for record in daily_doses(days, name, EXROUTE="ORAL GAVAGE")]


def once_each(by_time, prefix=""):
    return {
        f"{prefix}{time}-{n}": ([time], [conc])
        for time, values in by_time.items()
        for n, conc in enumerate(values)
    }


def test_the_area_of_the_mean_profile_has_bailers_standard_error():
    result = run(*study(once_each(SERIAL)))
    # The trapezoids give the three means the weights 1, 1.5 and 1.
    assert value(result, "AUCLST") == pytest.approx(10 + 1.5 * 20 + 6)
    assert value(result, "AUCLSTSE") == pytest.approx(math.sqrt((4 + 1.5**2 * 25 + 1) / 3))
    assert (value(result, "CMAX"), value(result, "CMAXSE")) == (20, pytest.approx(5 / math.sqrt(3)))


def test_animals_with_several_samples_add_their_covariance():
    early = {f"a{n}": ([1, 4], conc) for n, conc in enumerate([(8, 5), (10, 6), (12, 7)])}
    late = {f"b{n}": ([2, 6], conc) for n, conc in enumerate([(15, 3), (20, 1), (25, 2)])}
    # With the weights 1, 1.5, 2 and 1, each batch adds the variance of its animals' weighted sums over 3.
    variance = (np.var([18, 22, 26], ddof=1) + np.var([25.5, 31, 39.5], ddof=1)) / 3
    assert value(run(*study(early | late)), "AUCLSTSE") == pytest.approx(math.sqrt(variance))


def test_the_standard_error_is_the_spread_of_the_area_over_simulated_studies():
    """400 groups of a design in which pairs of times share one or two of their four animals."""
    chance, times = np.random.default_rng(7), np.array([1, 2, 4, 8])
    design = [(0, 1), (0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3), (2, 3)]
    animals = {}
    for group in range(400):
        for number, chosen in enumerate(design):
            conc = np.array([60, 100, 70, 40]) * (1 + 0.12 * chance.normal()) + 3 * chance.normal(size=4)
            animals[f"{group}-{number}"] = (times[list(chosen)], conc[list(chosen)])
    dm = [{"USUBJID": name, "SETCD": name.split("-")[0]} for name in animals]
    result = run(*study(animals), dm)
    areas, errors = rows(result, "AUCLST")["value"], rows(result, "AUCLSTSE")["value"]
    assert len(areas) == 400
    # A standard deviation from 400 values has a standard error of 3.5%.
    assert math.sqrt((errors.fillna(0) ** 2).mean()) == pytest.approx(areas.std(), rel=0.08)


def test_a_trough_that_stands_for_both_ends_has_both_weights():
    result = run(*study(once_each({1: (8, 10, 12), 12: (5, 5, 5), 24: (1, 2, 3)}), at=48, days=3))
    assert value(result, "AUCLSTSE") == pytest.approx(math.sqrt((6**2 * 4 + (0.5 + 6) ** 2 * 1) / 3))


def test_a_time_with_one_sample_gives_an_area_and_no_standard_error():
    result = run(*study(once_each(SERIAL | {4: (6,)})))
    assert (value(result, "AUCLST"), "only one sample" in row(result, "AUCLSTSE").reason) == (
        pytest.approx(46),
        True,
    )


def test_blq_counts_as_zero_in_a_mean():
    assert value(run(*study(once_each(SERIAL | {4: ("BLQ", "BLQ", 9)}))), "CLST") == 3


def test_an_override_takes_one_animal_out_of_its_pool():
    override = {"subject": "2-2", "exclude_profile": True, "reason": "Misdosed"}
    assert value(run(*study(once_each(SERIAL)), override=[override]), "CMAX") == 17.5


def test_pools_are_made_by_group_and_sex_and_listed_in_pooldef(tmp_path):
    animals = once_each(SERIAL, "F") | once_each(SERIAL, "M")
    result = run(*study(animals), [{"USUBJID": name, "SETCD": "2", "SEX": name[0]} for name in animals])
    assert {message.severity for message in result.write(tmp_path)} == {"assumption"}
    assert (set(result.pp["POOLID"]), set(result.pp["USUBJID"])) == ({"2-F-D1", "2-M-D1"}, {""})
    pooldef = pyreadstat.read_xport(tmp_path / "pooldef.xpt")[0]
    assert set(pooldef["USUBJID"][pooldef["POOLID"] == "2-F-D1"]) == set(once_each(SERIAL, "F"))
    errors = pyreadstat.read_xport(tmp_path / "supppp.xpt")[0].query("QNAM == 'PPSE'")
    assert float(errors["QVAL"].iloc[0]) == pytest.approx(5 / math.sqrt(3))


def test_adnca_has_each_animals_own_dose_and_pp_the_pools(tmp_path):
    pc, ex = [], []
    for number, (name, (times, conc)) in enumerate(once_each(SERIAL).items()):
        pc += samples(conc, times, name, at=number / 10)
        ex += dose(name, at=number / 10, EXDOSE=6 + number)
    result = run(pc, ex, [{"USUBJID": record["USUBJID"], "SETCD": "1"} for record in ex])
    result.write(tmp_path, only=["adnca"])
    adnca = pyreadstat.read_xport(tmp_path / "adam" / "adnca.xpt")[0]
    assert adnca[["DOSEA", "PCRFTDTC"]].to_numpy().tolist() == [
        [each["EXDOSE"], each["EXSTDTC"]] for each in ex
    ]
    assert value(result, "CMAXD") == value(sdtm_nca.run(tmp_path / "adam"), "CMAXD") == 20 / 10


@pytest.mark.parametrize(("sparse", "profiles"), [(True, 1), (None, 2)])
def test_whole_profiles_are_pooled_only_on_request(sparse, profiles):
    assert (
        len(rows(run(samples() + samples(subject="2"), dose() + dose("2"), sparse=sparse), "CMAX"))
        == profiles
    )


def test_a_peak_in_the_predose_sample_has_that_samples_standard_error():
    pc, ex = study(once_each({-0.5: (28, 30, 35), **SERIAL}), at=96, days=5)
    result = run([record | {"PCELTM": record["PCELTM"].replace("PT-", "-PT")} for record in pc], ex)
    assert (value(result, "CMAX"), value(result, "CMAXSE")) == (31, pytest.approx(math.sqrt(13 / 3)))


@pytest.mark.parametrize("names", [("A", "B"), ("9", "10")])
def test_the_accumulation_of_a_group_does_not_depend_on_the_names_of_its_pools(names):
    first, ex = study(once_each(SERIAL), days=5)
    later, _ = study(once_each({time: np.multiply(2, conc) for time, conc in SERIAL.items()}), at=96)
    pc = [
        record | {"POOLID": name} for name, day in zip(names, (first, later), strict=True) for record in day
    ]
    assert value(run(pc, ex), "ARCMAX", POOLID=names[1]) == pytest.approx(2)


def test_a_pool_has_in_adpp_only_what_its_members_share(tmp_path):
    animals = once_each(SERIAL)
    pc, ex = study(animals)
    dm = [{"USUBJID": name, "SEX": "MF"[n % 2], "ARM": "Low"} for n, name in enumerate(animals)]
    run([record | {"POOLID": "P"} for record in pc], ex, dm).write(tmp_path, only=["adpp"])
    adpp = pyreadstat.read_xport(tmp_path / "adam" / "adpp.xpt")[0]
    assert (set(adpp["ARM"]), "SEX" in adpp) == ({"Low"}, False)
