"""When a sample's dose was, by the sample's own date or time and its planned time."""

import numpy as np

from sdtm_nca.nca import Floats, Ints
from sdtm_nca.study.rows import by_group, group_numbers, known, representatives
from sdtm_nca.study.times.clocks import DAY, HALF_DAY, HOUR, Clock


def dose_times(drawn: Clock, nominal: Floats, usual: Floats) -> Floats:
    """For a sample with a date alone, the dose is put at the `usual` time of day."""
    days_later = np.floor((usual + np.maximum(nominal, 0) * HOUR) / DAY)
    return np.where(drawn.timed, drawn.seconds - nominal * HOUR, drawn.seconds - days_later * DAY + usual)


def usual_time_of_day(subject: Ints, drawn: Clock, nominal: Floats, assumed: Floats) -> Floats:
    """The hour that leads a subject's dated samples back to the fewest days, if not the assumed one.

    After a dose at bedtime the 4 h sample has tomorrow's date, and must not go to tomorrow's dose.
    """
    rows = np.flatnonzero(~drawn.timed & known(drawn.seconds) & (nominal > 0) & (nominal < 2 * HALF_DAY))
    rows = rows[representatives(group_numbers(subject[rows], drawn.seconds[rows], nominal[rows]))]
    if not len(rows):
        return assumed
    count, dates = subject.max() + 1, drawn.take(rows)

    def days(usual: Floats) -> Floats:
        return by_group(dose_times(dates, nominal[rows], usual) // DAY, subject[rows], count, "nunique")

    best, fewest = np.full(count, np.nan), days(assumed[rows])
    for hour in range(9, 24):
        found = days(np.full(len(rows), hour * HOUR))
        best, fewest = np.where(found < fewest, hour * HOUR, best), np.fmin(found, fewest)
    return np.where(known(best)[subject], best[subject], assumed)
