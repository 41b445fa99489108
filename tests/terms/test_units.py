import math
import random
from itertools import product

import pint
import pytest

from sdtm_nca.terms import Dimension, UnitSystem, conversion, derive_unit, dimensions_of, mapping, read_unit

PINT = pint.UnitRegistry()
PINT.define("IU = [biological_activity]")
PINT.define("dpm = becquerel / 60")
BASES = {"mass": "g", "mole": "mol", "volume": "L", "time": "hour", "area": "m**2", "radioactivity": "Bq"}
BASES |= {"equivalents": "g", "mole-equivalents": "mol", "international-units": "IU", "units": "U"}
WEIGHT = 250.0  # g/mol


def quantity(unit):
    """A mole counts as its mass, which pint cannot know."""
    text = unit.replace("Eq", "").replace("m2", "m**2").replace("h2", "h**2").replace("min2", "min**2")
    value = PINT.Quantity(1, f"1{text}" if text.startswith("/") else text.replace("day2", "day**2"))
    return value * PINT.Quantity(WEIGHT, "g/mol") ** value.dimensionality.get("[substance]", 0)


def ratio(source, target):
    return pytest.approx((source / target).to("dimensionless").magnitude, rel=1e-12)


@pytest.mark.parametrize("row", mapping("units"), ids=lambda row: row["unit"])
def test_each_factor_is_pints_and_each_synonym_reads_as_its_unit(row):
    assert float(row["factor"]) == ratio(quantity(row["unit"]), quantity(BASES[row["kind"]]))
    for synonym in filter(None, row["synonyms"].split(";")):
        assert read_unit(synonym).text == row["unit"]


def test_concentrations_convert_as_pint_does():
    units = [f"{a}/{v}" for a, v in product(["pg", "ng", "mg", "nmol", "umol"], ["uL", "mL", "dL", "L"])]
    for source, target in product(units, ["ng/mL", "mg/dL", "nmol/L"]):
        assert conversion(read_unit(source), read_unit(target), WEIGHT) == ratio(
            quantity(source), quantity(target)
        )


@pytest.mark.parametrize("concentration", ["ng/mL", "mg/dL", "umol/L"])
@pytest.mark.parametrize(
    ("dose", "target_dose"), [("mg", "ug"), ("ug/kg", "mg/kg"), ("mg/m2", "mg/m2"), ("umol", "mg")]
)
@pytest.mark.parametrize(("time", "target_time", "volume"), [("h", "h", "L"), ("min", "day", "mL")])
def test_each_derived_unit_has_pints_factor(concentration, dose, target_dose, time, target_time, volume):
    data = UnitSystem(read_unit(concentration), read_unit(dose), time)
    target = UnitSystem(read_unit("ug/mL"), read_unit(target_dose), target_time, volume)
    c, d, t, litre = map(quantity, (concentration, dose, time, "L"))
    in_engine = {
        Dimension.TIME: t,
        Dimension.RATE: 1 / t,
        Dimension.CONC: c,
        Dimension.AUC: t * c,
        Dimension.AUMC: t * t * c,
        Dimension.CONC_PER_DOSE: c / d,
        Dimension.AUC_PER_DOSE: t * c / d,
        Dimension.CLEARANCE: d / (t * c),
        Dimension.VOLUME: d / c,
        Dimension.URINE_VOLUME: litre,
        Dimension.AMOUNT: c * litre,
        Dimension.AMOUNT_PER_TIME: c * litre / t,
        Dimension.AMOUNT_PER_DOSE: c * litre / d,
        Dimension.RENAL_CLEARANCE: litre / t,
    } | ({} if "/" in dose else {Dimension.RECOVERED: c * litre / d})
    for dimension, engine_unit in in_engine.items():
        derived = derive_unit(dimension, data, target, WEIGHT)
        assert derived.factor == ratio(engine_unit, quantity(derived.text)), dimension


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("NG/ML", "ng/mL"),
        ("\N{MICRO SIGN}g/l", "ng/mL"),
        ("\N{GREEK SMALL LETTER MU}g / mL", "ug/mL"),
        ("mg per L", "ug/mL"),
        ("nM", "nmol/L"),
        ("pmol/mL", "nmol/L"),
        ("ng-eq/mL", "ngEq/mL"),
        ("mg/kg/day", "mg/kg"),
        ("mg/m\N{SUPERSCRIPT TWO}", "mg/m2"),
        ("mg/animal", "mg"),
    ],
)
def test_a_unit_is_read_as_people_write_it(written, read):
    assert read_unit(written).text == read


@pytest.mark.parametrize("written", ["", "TABLET", "mBq", "ng/", "mg/kg/h", "ng/10mL", "mEq/L"])
def test_what_is_not_understood_keeps_its_text_and_converts_to_nothing(written):
    assert (read_unit(written).text, read_unit(written).amount) == (written, None)
    assert math.isnan(conversion(read_unit(written), read_unit("ng/mL")))


def test_moles_and_masses_give_no_clearance_without_a_molecular_weight():
    system = UnitSystem(read_unit("nmol/L"), read_unit("mg"))
    derived = derive_unit(Dimension.CLEARANCE, system, system)
    assert derived.text == ""
    assert math.isnan(derived.factor)


@pytest.mark.parametrize(
    ("unit", "fits", "misfit"),
    [
        ("ng/g", Dimension.CONC, Dimension.RATIO),
        ("nM", Dimension.CONC, Dimension.AMOUNT),
        ("h*DNA copies/ug", Dimension.AUC, Dimension.TIME),
        ("h2*ng/mL", Dimension.AUMC, Dimension.AUC),
        ("ng/mL/(mg/kg)", Dimension.CONC_PER_DOSE, Dimension.CONC),
        ("(h*Bq/g)/(kBq/kg)", Dimension.AUC_PER_DOSE, Dimension.AUC),
        ("(mL/min)/kg", Dimension.CLEARANCE, Dimension.VOLUME),
        ("1/h", Dimension.RATE, Dimension.TIME),
        ("%", Dimension.PERCENT, Dimension.CONC),
    ],
)
def test_a_units_shape_says_what_it_can_measure(unit, fits, misfit):
    assert dimensions_of(unit) & {fits, misfit} == {fits}


def test_any_text_gives_a_unit_that_reads_back_as_itself():
    pieces = [
        *(row["unit"] for row in mapping("units")),
        *"///**()^ .-2M%\0\n\u00b5\u0130",
        " per ",
        "eq",
        "/day",
    ]
    seeded = random.Random(5)
    for _ in range(20_000):
        text = "".join(seeded.choices(pieces, k=seeded.randint(0, 5)))
        text = seeded.choice([text, text.upper(), text.lower()])
        unit = read_unit(text)
        again = read_unit(unit.text)
        assert (again.amount, again.per) == (unit.amount, unit.per), text
        assert not conversion(unit, read_unit("ng/mL"), WEIGHT) <= 0
        dimensions_of(text)
