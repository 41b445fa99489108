"""ADPP: the records of PP, with the subject, the treatment and the flags that an analysis needs."""

import numpy as np

from sdtm_nca.cdisc.adam.parameter_names import parameter_names
from sdtm_nca.cdisc.adam.subjects import covariate_columns, subject_columns
from sdtm_nca.cdisc.dataset import Dataset
from sdtm_nca.estimates import Estimates, ParameterRows
from sdtm_nca.formats import Column
from sdtm_nca.nca import Bools
from sdtm_nca.rows import spread
from sdtm_nca.study import Study
from sdtm_nca.terms import Guide

_COPIED = ("PPGRPID", "PPTESTCD", "PPTEST", "PPSPEC", "PPRFTDTC", "PPSTINT", "PPENINT", "PPSTAT", "PPREASND")
_FROM_PP = {name: name for name in _COPIED} | {
    "PARCAT1": "PPCAT",
    "AVAL": "PPSTRESN",
    "AVALU": "PPSTRESU",
    "ASEQ": "PPSEQ",
    "SRCSEQ": "PPSEQ",
}


def adpp_dataset(
    study: Study, estimates: Estimates, rows: ParameterRows, pp: Dataset, summarised: Bools
) -> Dataset:
    data = estimates.data
    profiles, profile = data.profiles, rows.profile
    done, flagged = rows.reason == "", rows.flag != ""
    columns = {
        # The visits that are no profile come after the profiles, and tell of further periods.
        **subject_columns(study, data.whole, profiles.subject[profile], profile),
        **{name: pp.columns[variable] for name, variable in _FROM_PP.items() if variable in pp.columns},
        **parameter_names(data, rows, pp.text("PPSTRESU").cells()),
        "DOSEA": profiles.dose[profile],
        "DOSEU": spread(profiles.dose_unit, profile),
        "ANL01FL": Column("", ["", "Y"], summarised.astype(np.intp)),
        "CRIT1": "The value is flagged in SUPPPP" if flagged.any() else "",
        "CRIT1FL": Column("", ["", "N", "Y"], done * (1 + flagged)) if flagged.any() else "",
        "SRCDOM": "PP",
    }
    covariates, extra = covariate_columns(estimates.covariates, profiles.subject[profile], "ADPP")
    return Dataset.of("ADPP", Guide.ADAMIG_1_3, columns | covariates, extra)
