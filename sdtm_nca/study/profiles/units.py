"""Brings the concentrations of each analyte and specimen to one unit."""

from dataclasses import replace

import numpy as np

from sdtm_nca.nca import Bools
from sdtm_nca.rows import (
    commonest,
    first_text,
    group_numbers,
    known,
    only,
    per_distinct,
    per_group,
    taken,
)
from sdtm_nca.study.notes import Notes, examples
from sdtm_nca.study.profiles.tables import NcaData, unit_factors
from sdtm_nca.terms import read_unit

_MIXED = "The concentrations are in units that cannot be converted to one"


def unify_units(data: NcaData, notes: Notes) -> NcaData:
    """The unit is the one that most results have; where none has any, the plan's."""
    profiles, samples, notes = data.profiles, data.samples, data.sample_notes(notes)
    unit = per_distinct(samples.unit, lambda text: read_unit(text).text, object)
    kind = group_numbers(profiles.analyte, profiles.specimen)
    of_sample, count = kind[samples.profile], kind.max() + 1
    measured, stated = known(samples.conc), unit != ""
    in_profile = (profiles.outside == "")[samples.profile]
    order = np.argsort(group_numbers(unit), kind="stable")  # so that a tie does not depend on the rows' order
    usual = first_text(
        *(
            taken(unit[order], commonest(unit[order], of_sample[order], count, where[order]), "")
            for where in (stated & measured & in_profile, stated & in_profile, stated)
        )
    )
    planned = data.setting(lambda settings: settings.units.concentration or "", object)
    conc_unit = first_text(usual[kind], planned)

    target, weight = conc_unit[samples.profile], data.setting(lambda s: s.molecular_weight)[samples.profile]
    own = first_text(
        unit, taken(unit, commonest(unit, samples.profile, len(data), stated), "")[samples.profile], target
    )
    factor = unit_factors(own, target, weight)
    several = per_group(only(stated & measured & in_profile, group_numbers(unit)), of_sample, "nunique") > 1
    lost: Bools = samples.has_result & measured & (np.isnan(factor) | (~stated & several))

    converted = measured & ~lost & (own != target)
    notes.assume(
        "unit-converted",
        converted,
        "The analyte's results are in more than one unit. "
        f"Converted {examples(own[converted])} to {examples(target[converted])}.",
        "To report in another unit, set concentration under [units] in the plan.",
    )
    notes.warn(
        "unit-conflict",
        lost,
        f"The unit {examples(unit[lost])} cannot be converted to the analyte's {examples(target[lost])}. "
        "The profile's values are NOT DONE.",
        "Correct the unit; between moles and mass, give molecular_weight in the plan.",
    )
    notes.warn(
        "unit-absent",
        measured & ~stated & ~lost & (usual[of_sample] != ""),
        "The result has no unit. Took that of the analyte's other results.",
        "Fill in the unit.",
    )
    samples = samples.changed(
        ~lost, conc=samples.conc * np.nan_to_num(factor, nan=1), lloq=samples.lloq * factor, unit=target
    )
    dose_unit = first_text(profiles.dose_unit, data.setting(lambda s: s.units.dose or "", object))
    profiles = replace(profiles, conc_unit=conc_unit, dose_unit=dose_unit)
    return data.with_rows(profiles, samples).not_done(data.any_sample(lost), _MIXED)
