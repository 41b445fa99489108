"""The reverse of selection: what an override must say to select one profile, or one point of its curve."""

import itertools

import numpy as np

from sdtm_nca.nca import Floats, Ints, urine
from sdtm_nca.rows import (
    NONE,
    Texts,
    first_rows,
    group_numbers,
    known,
    match,
    per_distinct,
    repeated_rows,
    representatives,
    taken,
    texts,
)
from sdtm_nca.study.profiles.selection import profile_names, time_tolerance
from sdtm_nca.study.profiles.tables import NcaData

_DECIMALS = 4  # of an hour: far inside the tolerance, and short enough to read


def selectors_of(data: NcaData) -> dict[str, Texts]:
    """For each key of an override, the name that goes with the others to select each profile alone.

    A key that is not needed has no name. Nor has any key of a profile that no names tell from another.
    """
    names, count = profile_names(data), len(data)
    if len(set(names["study"][0])) == 1:
        del names["study"]
    names["analyte"] = [data.analyte_names, data.analyte_codes]
    if (data.profiles.specimen == "").any():  # to leave the key out selects every specimen
        names["specimen"] = [data.profiles.specimen, texts(count)]
    # The name of an animal also selects its samples in a pool.
    pooled = data.samples.take(data.profiles.sparse[data.samples.profile])
    members = pooled.take(representatives(group_numbers(pooled.profile, pooled.subject)))
    profile = np.concatenate([np.arange(count), members.profile])
    owners = data.subjects.take(np.concatenate([data.profiles.subject, members.subject]))
    names = {key: [each[profile] for each in found] for key, found in names.items()}
    names["subject"] = [owners.name, owners.subjid]

    # A row of each of these for each way of choosing one name for each key, the best way first.
    ways = np.array(list(itertools.product(*(range(len(each)) for each in names.values())))).T
    spelt = {key: np.array(each)[way] for (key, each), way in zip(names.items(), ways, strict=True)}
    folded = [
        group_numbers(per_distinct(np.concatenate(each), str.casefold, object)).reshape(len(each), -1)[way]
        for each, way in zip(names.values(), ways, strict=True)
    ]
    selector = group_numbers(*(each.ravel() for each in folded))
    distinct = representatives(group_numbers(selector, np.tile(profile, ways.shape[1])))
    alone = (np.bincount(selector[distinct])[selector] == 1).reshape(-1, len(profile))
    alone &= (spelt["subject"] != "") & (spelt["analyte"] != "") & (spelt["dose"] != "")
    way, found = alone.argmax(axis=0)[:count], alone.any(axis=0)[:count]
    return {key: np.where(found, each[way, np.arange(count)], "") for key, each in spelt.items()}


def times_naming(data: NcaData, point_of: Ints, wanted: Ints) -> tuple[Floats, Ints, Ints]:
    """The time by which an override names each wanted point; `point_of` gives the point of each sample.

    Where a point has no time of its own, as one of two samples planned for one time may not, its time names
    other points too. The last two results are those pairs: a point, and one that is named with it.
    """
    samples = data.samples
    planned = [urine.midpoint(samples.nominal_as_read, samples.nominal_end), samples.nominal_as_read]
    sample = first_rows(point_of, point_of.max(initial=NONE) + 1)[wanted]
    time = np.round(np.concatenate([each[sample] for each in (*planned, samples.actual_as_read)]), _DECIMALS)
    position = np.tile(np.arange(len(wanted)), 3)[known(time)]
    time, profile = time[known(time)], samples.profile[sample[position]]

    by_plan = np.hstack([_near(profile, time, samples.profile, each) for each in planned])
    by_clock = _near(profile, time, samples.profile, samples.actual_as_read)
    clocked, scheduled = ([trial, samples.subject[row]] for trial, row in (by_clock, by_plan))
    trial, row = np.hstack([by_plan, by_clock[:, match(clocked, scheduled) == NONE]])

    own = point_of[row] == wanted[position[trial]]
    other = ~own & np.isin(point_of[row], wanted)
    hits, strays = (np.bincount(trial[each], minlength=len(time)) for each in (own, other))
    best = first_rows(position, len(wanted), hits > 0, by=strays)
    stray = other & np.isin(trial, best)
    return taken(time, best), wanted[position[trial[stray]]], point_of[row[stray]]


def _near(profile: Ints, time: Floats, of_sample: Ints, times: Floats) -> Ints:
    """Pairs of a time and a sample of its profile that is within the tolerance of it, as two rows."""
    rows = np.flatnonzero(known(times))
    rows = rows[np.lexsort((times[rows], of_sample[rows]))]
    keys = of_sample[rows] + 1j * times[rows]  # complex numbers sort by their real part first
    start = np.searchsorted(keys, profile + 1j * (time - time_tolerance(time)))
    end = np.searchsorted(keys, profile + 1j * (time + time_tolerance(time)), side="right")
    trial, step = repeated_rows(end - start)
    return np.array([trial, rows[start[trial] + step]])
