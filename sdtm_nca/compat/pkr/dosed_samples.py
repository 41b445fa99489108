"""The samples of PC, each with its dose and its time since that dose, or why it is left out."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sdtm_nca.compat.pkr.clock_times import DAY, HOUR, clock_times
from sdtm_nca.compat.pkr.doses import SUBJECT
from sdtm_nca.compat.pkr.skips import Skip, first_skip
from sdtm_nca.nca import Route

PROFILE = [*SUBJECT, "PCTESTCD", "dose_moment"]

_PREDOSE = r"(?i)\bPRE[- ]?(?:DOS|INF)|^PRE$|\b(?:BEFORE|PRIOR TO) DOS"


def join_doses(
    pc: pd.DataFrame, doses: pd.DataFrame, blq_codes: Sequence[str], min_points: int
) -> pd.DataFrame:
    """Keeps the index of `pc`. `skip` is empty for a sample that is analysed."""
    samples = pc.join(clock_times(pc["PCDTC"])).join(_results(pc, blq_codes))
    samples = samples.join(_dose_of_each(samples, doses))
    samples = samples[samples["chosen"].ne(False)].copy()
    samples["hours"] = (samples["moment"] - samples["dose_moment"]) / HOUR
    samples["time"] = samples["hours"].clip(lower=0)
    samples["skip"] = _unusable(samples)

    # Each of these looks only at the samples that are still in.
    usable = samples[samples["skip"] == ""]
    latest = usable[usable["time"] == 0].groupby(PROFILE)["hours"].transform("max").reindex(usable.index)
    samples.loc[usable.index[usable["hours"] < latest], "skip"] = Skip.EARLIER_PREDOSE.name
    usable = samples[samples["skip"] == ""]
    samples.loc[usable.index, "skip"] = _in_unusable_profile(usable, min_points)
    return samples


def _results(pc: pd.DataFrame, blq_codes: Sequence[str]) -> pd.DataFrame:
    """A BLQ code, or a number under PCLLOQ, gives 0."""
    texts = pc[["PCSTRESN_TEXT", "PCSTRESC", "PCORRES"]]
    codes = {code.strip().upper() for code in blq_codes}
    coded = pd.concat([cells.str.upper().isin(codes) for _, cells in texts.items()], axis=1).any(axis=1)
    text = pc["PCORRES"]
    for name in ("PCSTRESC", "PCSTRESN_TEXT"):
        text = text.mask(pc[name] != "", pc[name])
    return pd.DataFrame(
        {"conc": pc["PCSTRESN"].mask(coded | (pc["PCSTRESN"] < pc["PCLLOQ"]), 0.0), "text": text}
    )


def _dose_of_each(samples: pd.DataFrame, doses: pd.DataFrame) -> pd.DataFrame:
    """The last dose by the sample's time. A predose sample belongs to a dose in the day after it."""
    doses = doses.rename(columns={"moment": "dose_moment", "skip": "dose_skip"}).sort_values("dose_moment")
    dated = samples[[*SUBJECT, "moment"]].dropna().sort_values("moment")
    numbered = doses[[*SUBJECT, "dose_moment"]].assign(dose=doses.index)
    keys = dict.fromkeys(SUBJECT, object)

    def nearest(**search: object) -> "pd.Series[float]":
        found = pd.merge_asof(
            dated.astype(keys),
            numbered.astype(keys),
            left_on="moment",
            right_on="dose_moment",
            by=SUBJECT,
            **search,  # type: ignore[arg-type]
        )
        return found["dose"].set_axis(dated.index).astype(float)

    last, coming = nearest(direction="backward"), nearest(direction="forward", tolerance=DAY)
    # One that is labelled predose but stamped just after its dose must not move on to the next dose.
    closest = nearest(direction="nearest")
    labelled = samples["PCTPT"].str.contains(_PREDOSE).loc[dated.index]
    dose = coming.where(last.isna() | (labelled & (coming == closest)), last)
    return doses.drop(columns=SUBJECT).reindex(dose).set_axis(dose.index)


def _unusable(samples: pd.DataFrame) -> NDArray[np.str_]:
    """What is wrong with the sample itself, or with its dose."""
    missing = samples["conc"].isna()
    of_the_dose = {
        Skip[name]: samples["dose_skip"] == name for name in samples["dose_skip"].dropna().unique() if name
    }
    return first_skip(
        {
            Skip.NOT_PLASMA: ~samples["PCSPEC"].str.upper().str.contains("PLASMA"),
            Skip.NO_RESULT: missing & (samples["text"] == ""),
            Skip.UNTIMED_SAMPLE: ~samples["timed"],
            Skip.NO_DOSE: samples["dose_moment"].isna(),
            **of_the_dose,
            Skip.UNKNOWN_TEXT: missing,
            Skip.NEGATIVE: samples["conc"] < 0,
            Skip.MIXED_ZONES: samples["zoned"] != samples["dose_zoned"],
            Skip.LATER_DOSE: samples["hours"] > samples["next_dose"],
            Skip.BEFORE_BOLUS: (samples["route"] == Route.BOLUS) & (samples["time"] == 0),
        }
    )


def _in_unusable_profile(samples: pd.DataFrame, min_points: int) -> NDArray[np.str_]:
    profiles = samples.assign(
        repeat=samples.duplicated([*PROFILE, "time"]),
        positive=samples["conc"] > 0,
        unit=samples["PCSTRESU"].mask((samples["PCSTRESU"] == "") | (samples["conc"] == 0)),
    ).groupby(PROFILE)
    return first_skip(
        {
            Skip.SAME_TIME: profiles["repeat"].transform("any"),
            Skip.MIXED_UNITS: profiles["unit"].transform("nunique") > 1,
            Skip.TOO_FEW: profiles["positive"].transform("sum") <= min_points,
        }
    )
