"""Which profiles and samples an override selects."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools, Floats
from sdtm_nca.plan import Override
from sdtm_nca.rows import Texts, count_in_group, group_numbers, per_distinct
from sdtm_nca.study.parsing.analytes import no_match
from sdtm_nca.study.parsing.subjects import Subjects
from sdtm_nca.study.profiles.tables import NcaData


def profile_names(data: NcaData) -> dict[str, list[Texts]]:
    """For each key of an override, the names that each profile goes by."""
    profiles, subjects = data.profiles, data.subjects.take(data.profiles.subject)
    return {
        "study": [subjects.study],
        "subject": [subjects.name, subjects.subjid],
        "analyte": [data.analyte_codes, data.analyte_names],
        "specimen": [profiles.specimen],
        "dose": [
            per_distinct(profiles.dose_number, str, object),
            profiles.stamp,
            per_distinct(profiles.stamp, lambda text: text[:10], object),
            profiles.visit,
            profiles.epoch,
        ],
    }


def goes_by(names: list[Texts], wanted: str) -> Bools:
    found: Bools = np.any(
        [per_distinct(each, str.casefold, object) == wanted.casefold() for each in names], axis=0
    )
    return found


def narrowed(
    chosen: Bools,
    names: Mapping[str, list[Texts]],
    wanted: Mapping[str, Sequence[str]],
    refusal: Callable[[str, str, Texts], Exception],
) -> Bools:
    """To the profiles that go by one of the wanted names, under each key.

    For a name that none of the chosen goes by, `refusal` gets the key, the name and the names that there are.
    """
    for key, choices in wanted.items():
        found = {name: chosen & goes_by(names[key], name) for name in choices}
        if absent := [name for name, where in found.items() if not where.any()]:
            raise refusal(key, absent[0], names[key][0][chosen])
        chosen = np.asarray(np.any([*found.values()], axis=0))
    return chosen


def _is_subject(subjects: Subjects, wanted: tuple[str, ...]) -> Bools:
    found: Bools = np.any([goes_by([subjects.name, subjects.subjid], name) for name in wanted], axis=0)
    return found


def select(data: NcaData, override: Override) -> tuple[Bools, Bools]:
    """The profiles, and the samples: those of the profiles, and those of the named animals in a pool."""
    names = profile_names(data)
    matches = {
        key: np.any([goes_by(names[key], name) for name in wanted], axis=0)
        for key, wanted in override.selection.items()
    }
    everything = np.ones(len(data), dtype=bool)
    profiles = np.all([everything, *matches.values()], axis=0)
    if override.subject is None:
        return profiles, profiles[data.samples.profile]
    others = np.all([everything, *(found for key, found in matches.items() if key != "subject")], axis=0)
    member = others[data.samples.profile] & _is_subject(data.subjects, override.subject)[data.samples.subject]
    return profiles, profiles[data.samples.profile] | member


def require_match(data: NcaData, override: Override, place: str) -> None:
    names = profile_names(data)
    members = data.subjects.take(np.unique(data.samples.subject))
    names["subject"] += [members.name, members.subjid]
    for key, wanted in override.selection.items():
        present = sorted({name for each in names[key][:: 1 if key != "dose" else 5] for name in each} - {""})
        for name in wanted:
            if not goes_by([np.concatenate(names[key])], name).any():
                raise no_match(place, f"profile with {key}", name, present)
    if not select(data, override)[1].any():
        raise InputError(
            "plan-no-match",
            f"the plan, {place}",
            f"No profile has this {' and '.join(override.selection)} together.",
            "Look up the profile in samples.csv, and correct or remove the override.",
        )


def time_tolerance(time: Floats | float) -> Floats:
    return np.asarray(np.maximum(0.0051, 1e-4 * np.abs(time)))


def _close(times: Floats, time: float) -> Bools:
    return np.abs(times - time) <= time_tolerance(time)


def samples_at(data: NcaData, selected: Bools, times: tuple[float, ...], place: str) -> Bools:
    """The selected samples with these planned times; failing that in a profile, with these actual times."""
    samples, found = data.samples, np.zeros(len(selected), dtype=bool)
    owner = group_numbers(samples.profile, samples.subject)
    for time in times:
        planned = selected & (
            _close(samples.nominal, time) | _close((samples.nominal + samples.nominal_end) / 2, time)
        )
        at = planned | (selected & _close(samples.actual, time) & (count_in_group(planned, owner) == 0))
        if not at.any():
            present = np.unique(
                np.where(np.isnan(samples.nominal), samples.actual, samples.nominal)[selected]
            )
            raise InputError(
                "plan-no-match",
                f"the plan, {place}",
                f"No selected profile has a sample at {time:g} h.",
                "Give a nominal or actual time in hours: "
                f"{', '.join(f'{each:.4g}' for each in present[:30])}.",
            )
        found |= at
    return found


def samples_within(data: NcaData, selected: Bools, limits: tuple[float, ...]) -> Bools:
    def within(times: Floats) -> Bools:
        return (
            ((times >= limits[0]) & (times <= limits[1]))
            | _close(times, limits[0])
            | _close(times, limits[1])
        )

    samples = data.samples
    planned = np.where(
        np.isnan(samples.nominal_end), samples.nominal, (samples.nominal + samples.nominal_end) / 2
    )
    at_limit = _close(samples.actual, limits[0]) | _close(samples.actual, limits[1])
    return selected & (within(np.where(np.isnan(planned), samples.actual, planned)) | at_limit)
