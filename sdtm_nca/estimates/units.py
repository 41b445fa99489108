"""Gives each value its unit, in the units of the data and in the plan's standard ones."""

import math
from dataclasses import replace

import numpy as np

from sdtm_nca.estimates.table import ParameterRows, listed_parameters
from sdtm_nca.estimates.trace import Conversion
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.rows import (
    Array,
    Texts,
    commonest,
    first_text,
    group_numbers,
    known,
    occurring,
    per_distinct,
    representatives,
)
from sdtm_nca.study import NcaData, Notes, examples
from sdtm_nca.terms import Dimension, UnitSystem, conversion, derive_unit, read_unit

Systems = tuple[UnitSystem, UnitSystem, float]  # the data's, the target, and the molecular weight

NO_UNITS = "The units of concentration and dose are missing, or do not convert to each other"
_COUNTED_DOSE = "For a dose in tablets or mL, give dose_amount in the plan, and its unit under [units]."


def with_units(rows: ParameterRows, data: NcaData, notes: Notes) -> tuple[ParameterRows, Conversion]:
    profiles, notes = data.profiles, data.profile_notes(notes)
    weight = data.molecular_weights
    usual = commonest(
        profiles.dose_unit, profiles.analyte, len(data.analytes), np.ones(len(data), dtype=bool)
    )
    wanted_dose = first_text(
        data.setting(lambda s: s.units.dose or "", object), profiles.dose_unit[usual][profiles.analyte]
    )
    kind = group_numbers(profiles.analyte, profiles.conc_unit, profiles.dose_unit)
    systems = [_systems(data, row, wanted_dose[row], weight[row]) for row in representatives(kind)]

    value, unit, factor = _converted(rows, data, kind, systems)
    original, original_unit, original_factor = _converted(
        rows, data, kind, [(given, given, mass) for given, _, mass in systems]
    )
    lost = known(rows.value) & np.isnan(value)
    converted = replace(rows, value=value, unit=unit, original=original, original_unit=original_unit)
    _note(data, occurring(rows.profile[lost & rows.in_pp], len(data)), notes)
    reached = np.array([(each.concentration.text, each.dose.text) for _, each, _ in systems], dtype=object)[
        kind
    ]
    _note_kept(data.setting(lambda s: s.units.concentration or "", object), reached[:, 0], notes)
    _note_kept(data.setting(lambda s: s.units.dose or "", object), reached[:, 1], notes)
    converted = converted.changed(lost, reason=NO_UNITS, flags=0) if lost.any() else converted
    return converted, Conversion(rows.value, factor, original_factor)


def _converted(
    rows: ParameterRows, data: NcaData, kind: Ints, systems: list[Systems]
) -> tuple[Floats, Texts, Floats]:
    """`kind` gives each profile's position in `systems`."""
    dimensions = list(Dimension)
    dimension = np.array([dimensions.index(each.dimension) for each in listed_parameters()])[rows.parameter]
    # The intercept of the fit is the logarithm of a concentration, or for urine of a rate.
    is_log = dimension == dimensions.index(Dimension.LOG_CONC)
    of_rate = data.profiles.collected[rows.profile[is_log]]
    dimension[is_log] = np.where(
        of_rate, dimensions.index(Dimension.AMOUNT_PER_TIME), dimensions.index(Dimension.CONC)
    )
    units = [[derive_unit(each, *system) for each in dimensions] for system in systems]
    factor = np.array([[unit.factor for unit in row] for row in units])[kind[rows.profile], dimension]
    text = np.array([[unit.text for unit in row] for row in units], dtype=object)[
        kind[rows.profile], dimension
    ]
    text[is_log] = per_distinct(text[is_log], logarithmic_unit, object)
    return in_unit(rows.value, factor, is_log), text, factor


def in_unit(value: Floats, factor: Floats | float, is_log: Bools | bool) -> Floats:
    return np.asarray(np.where(is_log, value + np.log(factor), value * factor))


def logarithmic_unit(unit: str) -> str:
    return f"ln({unit})" if unit else ""


def _systems(data: NcaData, row: int, wanted_dose: str, weight: float) -> Systems:
    """A standard unit that the data cannot be converted to gives way to the data's own."""
    planned = data.analytes[data.profiles.analyte[row]].settings.units
    given = UnitSystem(read_unit(data.profiles.conc_unit[row]), read_unit(data.profiles.dose_unit[row]))
    conc, dose = read_unit(planned.concentration or given.concentration.text), read_unit(wanted_dose)
    target = UnitSystem(
        given.concentration if math.isnan(conversion(given.concentration, conc, weight)) else conc,
        given.dose if math.isnan(conversion(given.dose, dose, weight)) else dose,
        planned.time or given.time,
        planned.volume or given.volume,
    )
    return given, target, weight


def _note(data: NcaData, lost: Array, notes: Notes) -> None:
    conc, dose = data.profiles.conc_unit, data.profiles.dose_unit
    missing = (conc == "") | ((dose == "") & known(data.profiles.dose))
    lacks = " and ".join(
        what for what, unit in (("concentration", conc), ("dose", dose)) if (unit == "").any()
    )
    notes.warn(
        "unit-missing",
        missing,
        f"The data give no unit of {lacks}. What needs one, as clearance and volume do, is NOT DONE.",
        'Under [units] in the plan, write for example concentration = "ng/mL" and dose = "mg".',
    )
    unknown = np.zeros(len(data), dtype=bool)
    for unit in (conc, dose):
        strange = per_distinct(unit, lambda text: bool(text) and read_unit(text).amount is None, bool)
        unknown |= strange
        notes.warn(
            "unit-unknown",
            strange,
            f"The unit {examples(unit[strange])} is not known. What needs it converted is NOT DONE.",
            "Write it as CDISC does, for example ng/mL, nmol/L, mg or mg/kg. " + _COUNTED_DOSE,
        )
    unmatched = lost & ~missing & ~unknown
    notes.warn(
        "unit-not-convertible",
        unmatched,
        f"Concentrations in {examples(conc[unmatched])} and doses in {examples(dose[unmatched])} do not give "
        "every parameter. Those are NOT DONE.",
        "Between moles and mass, give molecular_weight in the plan. "
        f"A percentage recovered needs the whole dose. {_COUNTED_DOSE}",
    )


def _note_kept(planned: Texts, reached: Texts, notes: Notes) -> None:
    kept = (planned != "") & (planned != reached)
    notes.warn(
        "unit-not-convertible",
        kept,
        f"{examples(reached[kept])} cannot be converted to the plan's {examples(planned[kept])}. "
        "Kept the data's unit.",
        "Between moles and mass, give molecular_weight in the plan.",
    )
