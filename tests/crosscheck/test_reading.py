import math

import numpy as np
import pandas as pd
import pytest

import sdtm_nca
from sdtm_nca.crosscheck.reading import meaning_of, unit_ratio
from tests import small_studies as small
from tests.small_studies import AUC_INFINITY, AUC_LAST

CMAX, CLEARANCE = 64 * 2**0.5, 10_000 / AUC_INFINITY  # ng/mL, and L/h from 10 mg
WIDE = [["Subject", "Cmax", "AUClast", "Cl_F_obs"], [1, CMAX / 1000, AUC_LAST * 60, CLEARANCE * 1000]]
UNITS = ["", "ug/mL", "min*ng/mL", "mL/hr"]


@pytest.fixture(scope="module")
def run():
    return small.run()


def statuses(found):
    theirs = found.values[found.values.their_name != ""]
    return dict(zip(theirs.PPTESTCD, theirs.status, strict=True))


def saved(rows, path):
    table = pd.DataFrame(rows)
    (table.to_excel if path.suffix == ".xlsx" else table.to_csv)(path, index=False, header=False)
    return path


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    "rows",
    [
        [WIDE[0], UNITS, WIDE[1]],
        [["Final Parameters Pivoted", "", "", ""], WIDE[0], UNITS, WIDE[1]],
        [[f"{name} ({unit})" if unit else name for name, unit in zip(WIDE[0], UNITS, strict=True)], WIDE[1]],
        [WIDE[0], [1, CMAX, AUC_LAST, CLEARANCE]],
        [
            ["Subject", "Parameter", "Units", "Estimate"],
            *([1, *each] for each in list(zip(WIDE[0], UNITS, WIDE[1], strict=True))[1:]),
        ],
    ],
    ids=["row of units", "title", "units in the header", "no units", "long"],
)
def test_a_winnonlin_table_is_read_in_each_layout_and_its_units_are_converted(run, tmp_path, rows, suffix):
    found = sdtm_nca.compare(run, saved(rows, tmp_path / f"final{suffix}"))
    assert statuses(found) == {"CMAX": "match", "AUCLST": "match", "CLFO": "match"}
    assert found.agrees


def test_decimal_commas_are_read(run, tmp_path):
    (tmp_path / "final.csv").write_text("Subject;Cmax (ng/mL);HL_Lambda_z\n1;90,51;4,00\n", encoding="utf-8")
    assert statuses(sdtm_nca.compare(run, tmp_path / "final.csv")) == {"CMAX": "match", "LAMZHL": "match"}


@pytest.mark.parametrize(
    ("name", "limits"),
    [
        ("AUC0_24", (0, 24)),
        ("auc4_12", (4, 12)),
        ("auc18", (0, 18)),
        ("AUC[0-12h]", (0, 12)),
        ("AUC(0-0.5)", (0, 0.5)),
    ],
)
def test_a_partial_area_has_its_limits_in_its_name(name, limits):
    assert (meaning_of(name).start, meaning_of(name).end) == limits


def test_a_partial_area_that_the_run_lacks_is_worked_out_and_the_plan_lines_ask_for_it(run):
    found = sdtm_nca.compare(run, pd.DataFrame({"Subject": [1], "AUC8_12": [4 * (32 + 16) / 2]}))
    assert found.agrees
    assert found.plan_lines == "partial_areas = [[8, 12]]\n"


@pytest.mark.parametrize(
    ("source", "target", "ratio"),
    [
        ("h*ng/mL", "µg·hr/L", 1),
        ("h*ng/mL/(mg/kg)", "kg*min*ug/mL/mg", 0.06),
        ("h2*ng/mL", "day*day*ng/mL", 1 / 576),
        ("h2*ng/mL", "ng.h^2/mL", 1),
        ("/h", "1/min", 1 / 60),
        ("/h", "h-1", 1),
        ("(L/h)/kg", "mL/min/kg", 1000 / 60),
        ("L/h", "mg/(hr*ng/mL)", 0.001),
        ("h*nmol/L", "uM*h", 0.001),
        ("h*copies/mL", "day*copies/mL", 1 / 24),
        ("ng/mL", "nmol/L", math.nan),
        ("ng/mL", "ng/g", math.nan),
        ("nmol/L", "UM", 0.001),
        ("L", "L/kg", math.nan),
        ("L", "L)) #", math.nan),
    ],
)
def test_units_convert_however_they_are_spelt(source, target, ratio):
    assert unit_ratio(source, target) == pytest.approx(ratio, nan_ok=True)


def test_moles_convert_with_the_molecular_weight():
    assert unit_ratio("h*ng/mL", "h*nmol/L", 500) == pytest.approx(2)


def test_the_same_number_in_a_unit_that_does_not_convert_is_no_match(run):
    found = sdtm_nca.compare(run, pd.DataFrame({"Subject": [1], "Cmax (nmol/L)": [CMAX]}))
    assert statuses(found) == {"CMAX": "differs"}
    assert found.causes.what.tolist() == ["Their CMAX is labelled NMOL/L, but the numbers are in ng/mL."]


SIZES = np.array([0.0123, 0.77, 1.9, 13.7, 210.3])


@pytest.fixture(scope="module")
def five():
    pc = [each for n, size in enumerate(SIZES) for each in small.samples(small.scaled(size), subject=str(n))]
    return small.run(pc, [each for n in range(5) for each in small.dose(str(n))])


@pytest.mark.parametrize("style", [".3g", ".5g", ".0f", ".2f"])
def test_rounding_is_allowed_for_and_one_more_in_the_last_digit_is_not(five, style):
    table = pd.DataFrame(
        {"ID": range(5), "AUClast": [float(f"{value:{style}}") for value in SIZES * AUC_LAST]}
    )
    assert sdtm_nca.compare(five, table).agrees
    last_digit = {".3g": 10, ".5g": 0.1, ".0f": 1, ".2f": 0.01}[style]
    table.loc[3, "AUClast"] = round(table.AUClast[3] + last_digit, 2)  # 13.7 times AUC_LAST has four digits
    values = sdtm_nca.compare(five, table).values
    assert values.subject[values.status == "differs"].tolist() == ["3"]


def test_a_whole_tmax_is_not_taken_for_a_rounded_one():
    run = small.run(small.samples(times=(0, 1, 2.1, 4, 8, 12, 24)))
    assert statuses(sdtm_nca.compare(run, pd.DataFrame({"ID": [1], "Tmax": [2]}))) == {"TMAX": "differs"}


def test_a_tolerance_allows_for_more_than_rounding(run):
    table = pd.DataFrame({"ID": [1], "AUClast": [AUC_LAST * 1.004]})
    assert [sdtm_nca.compare(run, table, tolerance=each).agrees for each in (0, 0.3, 0.5)] == [
        False,
        False,
        True,
    ]


@pytest.mark.parametrize(
    "table", [pd.DataFrame({"ID": [1], "weight": [70]}), pd.DataFrame({"ID": [], "Cmax": []}), pd.DataFrame()]
)
def test_a_table_without_a_known_value_is_refused(run, table):
    with pytest.raises(sdtm_nca.InputError, match="compare-unrecognised"):
        sdtm_nca.compare(run, table)


def test_a_column_of_unknown_numbers_is_reported(run):
    found = sdtm_nca.compare(run, pd.DataFrame({"ID": [1], "Cmax": [CMAX], "Kel2": [0.17]}))
    assert "KEL2" in next(each.text for each in found.messages if each.code == "compare-column-unknown")
