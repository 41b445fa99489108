"""Names the treatments of a lab sheet, whose results are reported by cohort."""

import numpy as np

from sdtm_nca.rows import Texts, per_distinct
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.doses.table import TABLE, Doses
from sdtm_nca.study.lab.headers import dose_in


def with_cohorts(doses: Doses, sheet: Domain) -> Doses:
    """`Cohort 2, Fed, 30 mg`. Those on placebo are one group, whatever their cohort."""
    cohort = per_distinct(sheet.text("COHORT")[doses.record], _cohort_name, object)
    stated = np.where(
        doses.stated_treatment == sheet.text("COHORT")[doses.record], "", doses.stated_treatment
    )
    has_amount = per_distinct(cohort + " " + stated, dose_in, object).reshape(-1, 2)[:, 0]
    level = np.where((has_amount == doses.dose) | np.isnan(doses.dose), "", doses.level)
    name: Texts = per_distinct(cohort + "\n" + stated + "\n" + level, _joined, object)
    doses = doses.changed(doses.active & (name != ""), treatment=name, treatment_from=sheet.name)
    # What came from a list of doses stays stated in doses.csv, which then stands for that list.
    listed = doses.active & (sheet.text("DOSE_LISTED")[doses.record] == "Y")
    return doses.changed(listed, amount_from=TABLE, treatment_from=TABLE)


def _cohort_name(text: str) -> str:
    return f"Cohort {text}" if 0 < len(text) <= len("12A") else text


def _joined(lines: str) -> str:
    return ", ".join(filter(None, lines.split("\n")))
