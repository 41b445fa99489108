"""The doses of EX: when, how much and by what route, or why a dose cannot be analysed."""

import numpy as np
import pandas as pd

from sdtm_nca.compat.pkr.clock_times import HOUR, clock_times
from sdtm_nca.compat.pkr.skips import Skip, first_skip
from sdtm_nca.formats import parse_durations
from sdtm_nca.nca import Route
from sdtm_nca.terms import dosing_interval, route_words

SUBJECT = ["STUDYID", "USUBJID"]


def read_doses(ex: pd.DataFrame, chosen: "pd.Series[bool]") -> pd.DataFrame:
    """A row per dose. A treatment that is not chosen stays, as it ends the profile before it."""
    ex = ex[ex["EXOCCUR"].str.upper() != "N"]
    doses = ex.join(clock_times(ex["EXSTDTC"])).assign(chosen=chosen)
    undated = doses["moment"].isna().groupby([doses[key] for key in SUBJECT]).transform("any")
    doses = doses.assign(undated=undated).dropna(subset="moment")

    # On one day, an active dose comes before a vehicle, and a chosen treatment before another.
    rank = 2 * doses["chosen"].astype(int) + (doses["EXDOSE"] != 0)
    doses = doses[rank == rank.groupby([doses[key] for key in [*SUBJECT, "day"]]).transform("max")]
    combined = doses.groupby([*SUBJECT, "day"])["EXTRT"].transform("nunique") > 1

    doses = doses.join(_administration(doses))
    doses["skip"] = first_skip(
        {
            Skip.UNDATED_DOSE: doses["undated"],
            Skip.NO_DRUG: doses["EXDOSE"] == 0,
            Skip.UNTIMED_DOSE: ~doses["timed"],
            Skip.SEVERAL_DOSES: combined | doses.duplicated([*SUBJECT, "moment"], keep=False),
            Skip.UNKNOWN_ROUTE: doses["route"].isna(),
        }
    )
    return doses.drop(columns=["day", "timed", "undated"]).rename(columns={"zoned": "dose_zoned"})


def _administration(doses: pd.DataFrame) -> pd.DataFrame:
    """The route, the hours that an infusion lasts, and the hours until the record implies another dose."""
    end = clock_times(doses["EXENDTC"])
    span = (end["moment"] - doses["moment"]) / HOUR
    interval = doses["EXDOSFRQ"].map(dosing_interval).astype(float)
    # An end without a clock time may lie anywhere in its day.
    repeats = span.where(end["timed"], span + 24) >= interval
    stated = pd.Series(parse_durations(doses["EXDUR"].to_numpy(dtype=object)), index=doses.index)
    duration = stated.mask(stated >= interval).fillna(span.where(end["timed"] & ~repeats))
    duration = duration.where(duration > 0)

    def says(word: str, texts: "pd.Series[str]") -> "pd.Series[bool]":
        return texts.isin([text for text in texts.unique() if word in route_words(text)])

    route, with_form = doses["EXROUTE"], doses["EXROUTE"] + " " + doses["EXDOSFRM"]
    outside = says("extravascular", route)
    in_vein = ~outside & (says("intravascular", route) | says("bolus", route) | says("infusion", route))
    bolus = says("bolus", with_form)
    infused = in_vein & ~bolus & (says("infusion", with_form) | duration.notna())
    columns = {
        "route": np.select(
            [outside, infused, in_vein], [Route.EXTRAVASCULAR, Route.INFUSION, Route.BOLUS], np.nan
        ),
        "bolus_assumed": in_vein & ~bolus & ~infused,
        "duration": duration.where(infused),
        "next_dose": interval.where(repeats),
    }
    return pd.DataFrame(columns, index=doses.index)
