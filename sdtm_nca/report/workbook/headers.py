"""The words that head the columns of results.xlsx."""

import pandas as pd

_HEADERS = {
    "profile": "Profile (PPGRPID)",
    "PPTESTCD": "Code",
    "PPTEST": "Parameter",
    "PCSEQ": "PCSEQ",
    "start": "From (h)",
    "end": "To (h)",
    "n": "n",
    "n_not_done": "Not done",
    "n_flagged": "Flagged",
    "n_left_out": "Left out",
    "flags": "Flagged because",
    "n_blq": "Below LLOQ",
    "sd": "SD",
    "cv": "CV%",
    "geometric_cv": "Geometric CV%",
    "min": "Minimum",
    "max": "Maximum",
    "nominal_time": "Nominal time (h)",
    "nominal_end": "Nominal end (h)",
    "actual_time": "Actual time (h)",
    "time": "Time used (h)",
    "end_time": "End (h)",
    "volume_ml": "Volume (mL)",
    "weight_g": "Weight (g)",
    "conc": "Concentration",
    "lloq": "LLOQ",
    "blq": "Below LLOQ",
    "in_lambda_z": "In terminal fit",
    "copied": "Shared trough",
    "excluded": "Excluded because",
    "reason": "Not done because",
    "df": "df",
    "f": "F",
    "p": "p",
    "gm": "Geometric mean",
    "gm_test": "Geometric mean, test",
    "gm_reference": "Geometric mean, reference",
    "cv_within": "CV% within subjects",
    "cv_wr": "CVwR%",
    "cv_wt": "CVwT%",
    "sd_ratio_upper": "Upper limit of swT/swR",
    "time_before": "Time before (h)",
    "time_after": "Time after (h)",
    "conc_before": "Concentration before",
    "conc_after": "Concentration after",
}
# Only some studies have these.
_OPTIONAL = (
    "start",
    "end",
    "time_point",
    "nominal_end",
    "end_time",
    "volume_ml",
    "weight_g",
    "lloq",
    "analysed_as",
    "copied",
    "within",
    "scaling",
    "cv_wr",
    "cv_wt",
    "bound",
    "narrow_bound",
    "sd_ratio_upper",
)


def headed(table: pd.DataFrame) -> pd.DataFrame:
    """With words for names, and without the optional columns that are empty."""
    empty = [name for name in _OPTIONAL if name in table and (table[name].isna() | (table[name] == "")).all()]
    return table.drop(columns=empty).rename(
        columns=lambda name: _HEADERS.get(
            name, name if name.isupper() else name.replace("_", " ").capitalize()
        )
    )
