"""Gives a table a record for time 0 and for each limit of an area, as correct.time first does."""

import numpy as np
import pandas as pd

from sdtm_nca.compat.notices import warn
from sdtm_nca.compat.qpnca.curve_copies import records_by_block
from sdtm_nca.compat.qpnca.grouped import Grouped
from sdtm_nca.compat.qpnca.rule_notes import last_of_row, of_steps, sentences
from sdtm_nca.compat.qpnca.settings import Settings
from sdtm_nca.messages import InputError, counted
from sdtm_nca.nca import Corrections, Floats, Ints, Samples, Step


def planned_rows(table: Grouped, nomtimevar: str) -> pd.DataFrame:
    """The rows that have a nominal time of 0 or more. The others are left out with a warning."""
    column = table.column(nomtimevar, "nomtimevar")
    planned = column.numbers() >= 0
    place, remedy = f'column "{nomtimevar}"', "Give each sample a nominal time; a predose sample has 0."
    if not planned.any():
        raise InputError("qpnca-no-nominal-time", place, "No sample has a nominal time of 0 or more.", remedy)
    if not planned.all():
        place += f", {counted(int((~planned).sum()), 'record')} (first: {column.row(int(planned.argmin()))})"
        fault = "The nominal time is missing or negative, so the sample is in no area."
        warn("qpnca-no-nominal-time", place, fault, remedy)
    return table.frame[planned]


def timed_samples(table: Grouped, nomtimevar: str, timevar: str, depvar: str) -> Samples:
    return Samples.of(
        table.profiles.of_row,
        table.numbers(timevar, "timevar"),
        table.numbers(depvar, "depvar"),
        nominal=table.numbers(nomtimevar, "nomtimevar"),
    )


def with_limit_records(
    table: Grouped, settings: Settings, nomtimevar: str, timevar: str, depvar: str
) -> pd.DataFrame:
    """In order of profile and nominal time. An added record is an empty copy of the nearest one."""
    samples = timed_samples(table, nomtimevar, timevar, depvar)
    made = Corrections.joined([part for *_, log in records_by_block(samples, settings) for part in log.parts])
    added, noted = of_steps(made, [Step.ADDED]), of_steps(made, [Step.UNTIMED, Step.TOO_EARLY])
    count, untimed = len(table.frame), np.isnan(samples.time)

    rows = np.concatenate([np.arange(count), _nearest_rows(samples, added.profile, added.nominal)])
    nominal = np.concatenate([samples.nominal, added.nominal])
    notes = np.concatenate([last_of_row(noted.sample, sentences(noted), count), sentences(added)])
    frame = table.frame.take(rows).reset_index(drop=True)
    frame[nomtimevar] = nominal
    frame[timevar] = np.concatenate([np.where(untimed, samples.nominal, samples.time), added.nominal])
    frame[depvar] = np.concatenate([np.where(untimed, np.nan, samples.conc), added.conc_after])
    frame.loc[count:, frame.columns.intersection(["loqrule.nr", "loqrule.txt"])] = ""
    frame["create.nr"], frame["create.txt"] = np.where(notes == "", "", "-"), notes
    order = np.lexsort((frame[timevar].to_numpy(), nominal, samples.profile[rows]))
    return frame.take(order).reset_index(drop=True)


def _nearest_rows(samples: Samples, profile: Ints, nominal: Floats) -> Ints:
    """The row of the same profile that is nearest in nominal time; the earlier of two."""
    wanted = pd.DataFrame({"profile": profile, "nominal": nominal}).sort_values("nominal")
    rows = pd.DataFrame({"profile": samples.profile, "nominal": samples.nominal}).reset_index(names="row")
    found = pd.merge_asof(
        wanted, rows.sort_values("nominal"), on="nominal", by="profile", direction="nearest"
    )
    return found["row"].to_numpy(dtype=np.intp)[np.argsort(wanted.index)]
