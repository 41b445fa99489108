"""Why rNCA leaves a sample out."""

from enum import Enum

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sdtm_nca.compat.notices import warn
from sdtm_nca.messages import counted


class Skip(Enum):
    """The fact, and the way out."""

    NOT_PLASMA = "PCSPEC is not PLASMA.", "To analyse another fluid the same way, set its PCSPEC to PLASMA."
    NO_RESULT = "There is no result.", ""
    UNKNOWN_TEXT = (
        "PCSTRESN is empty, and codeBQL does not list the result.",
        "If it means BLQ, add it to codeBQL.",
    )
    NEGATIVE = "PCSTRESN is negative.", "Correct it, or give PCLLOQ."
    UNTIMED_SAMPLE = "PCDTC has no clock time.", "sdtm_nca.run can use nominal times."
    NO_DOSE = "EX has no dated dose before the sample.", "Check USUBJID and EXSTDTC."
    UNDATED_DOSE = "A dose of the subject has no whole date in EXSTDTC.", "Complete it, or drop the record."
    NO_DRUG = "The dose is 0.", ""
    UNTIMED_DOSE = "EXSTDTC has no clock time.", "sdtm_nca.run can use nominal times."
    SEVERAL_DOSES = (
        "Two doses at one time, or two treatments on one day.",
        "Choose with trt, or merge the records.",
    )
    UNKNOWN_ROUTE = "EXROUTE is not a known route.", "Use a term of CDISC, such as ORAL."
    MIXED_ZONES = "Only one of PCDTC and EXSTDTC states a time zone.", "State it in both or in neither."
    LATER_DOSE = (
        "EXDOSFRQ and EXENDTC imply another dose before the sample.",
        "Give each dose its own record.",
    )
    BEFORE_BOLUS = "The sample precedes a bolus, whose C0 is extrapolated.", ""
    EARLIER_PREDOSE = "Another predose sample is nearer to the dose.", ""
    SAME_TIME = (
        "Samples of the profile have the same time.",
        "Check PCDTC. sdtm_nca.run can use nominal times.",
    )
    MIXED_UNITS = "Samples of the profile differ in PCSTRESU.", "Convert them to one unit."
    TOO_FEW = "The profile has no more than MinPoints positive samples.", "Lower MinPoints to analyse it."


def first_skip(conditions: "dict[Skip, pd.Series[bool]]") -> NDArray[np.str_]:
    """For each row the name of the first reason that holds, or an empty text."""
    holds = [condition.to_numpy(dtype=bool) for condition in conditions.values()]
    return np.select(holds, [skip.name for skip in conditions], "")


def report_skips(samples: pd.DataFrame) -> None:
    """One warning for each reason."""
    for skip in Skip:
        skipped = samples[samples["skip"] == skip.name]
        if skipped.empty:
            continue
        first, (fact, remedy) = skipped.iloc[0], skip.value
        if skip is Skip.UNKNOWN_TEXT:
            fact += " Found: " + ", ".join(f'"{text}"' for text in skipped["text"].unique()[:10]) + "."
        warn(
            f"pkr-{skip.name.lower().replace('_', '-')}",
            f"PC, {counted(len(skipped), 'record')} of {counted(skipped['USUBJID'].nunique(), 'subject')} "
            f"(first: USUBJID {first['USUBJID']}, PCTESTCD {first['PCTESTCD']}, PCDTC {first['PCDTC']})",
            f"{fact} Skipped.",
            remedy,
        )
