"""The study's design, and each subject's doses and samples on one clock, from the dose table."""

import numpy as np

from sdtm_nca.nca import Floats
from sdtm_nca.rows import (
    Array,
    by_group,
    first_number,
    group_numbers,
    per_group,
    representatives,
    taken,
)
from sdtm_nca.study import HOUR, NcaData, SampleRows, natural_order


def design_columns(data: NcaData) -> dict[str, Array]:
    """A row for each study, sequence, period, treatment and drug."""
    doses = data.doses
    study = data.subjects.study[doses.subject]
    cell = group_numbers(
        study, natural_order(doses.sequence), doses.period, natural_order(doses.treatment), doses.drug
    )
    first, samples = representatives(cell), data.samples.take(~data.samples.copied)
    sampled = samples.take(samples.dose_row >= 0)
    doses_each = per_group(doses.count, group_numbers(cell, doses.subject), "sum")

    def ranges(name: str, values: Array) -> dict[str, Array]:
        return {f"{name}_{end}": by_group(values, cell, len(first), end) for end in ("min", "max")}

    return {
        "study": study[first],
        **{name: getattr(doses, name)[first] for name in ("sequence", "period", "treatment", "drug")},
        "unit": _all_of(doses.dose_unit, cell),
        "route": _all_of(doses.route_text, cell),
        **ranges("amount", doses.dose),
        **ranges("tau", doses.tau),
        **ranges("doses", doses_each),
        "subjects": by_group(doses.subject, cell, len(first), "nunique"),
        "profiles": np.nan_to_num(by_group(sampled.profile, cell[sampled.dose_row], len(first), "nunique")),
    }


def _all_of(words: Array, cell: Array) -> Array:
    first = representatives(group_numbers(cell, words))
    parts = np.split(words[first], np.flatnonzero(np.diff(cell[first])) + 1) if len(first) else []
    return np.array([", ".join(filter(None, part)) for part in parts], dtype=object)


def dose_columns(data: NcaData) -> dict[str, Array]:
    """`at` is in hours from the subject's first dose of any drug."""
    doses = data.doses
    first = per_group(doses.clock, doses.subject, "min")
    return {
        "owner": doses.subject,
        "at": np.round((doses.clock - first) / HOUR, 3),
        "amount": doses.dose,
        "unit": doses.dose_unit,
        **{
            name: getattr(doses, name)
            for name in ("count", "interval", "drug", "treatment", "dose_number", "stamp")
        },
    }


def clock_columns(samples: SampleRows) -> dict[str, Array]:
    """Each sample's dose, and its hours from that dose: by the clock, even where the planned time is used."""
    hours: Floats = first_number(samples.actual, samples.time, samples.nominal)
    return {"dose": samples.dose_row, "drawn": np.round(hours, 2)}


def other_sample_columns(data: NcaData) -> dict[str, Array]:
    """Those that are in no profile, such as troughs."""
    samples, whole = data.other_samples, data.whole
    return clock_columns(samples) | {
        "analyte": taken(whole.analyte_names, samples.profile, ""),
        "specimen": taken(whole.profiles.specimen, samples.profile, ""),
    }
