"""foreNCA"""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sdtm_nca.compat.notices import warn
from sdtm_nca.compat.pkr.arguments import bad_argument
from sdtm_nca.report import described
from sdtm_nca.report.figures import forest_figure
from sdtm_nca.study import examples
from sdtm_nca.study.rows import group_numbers, representatives
from sdtm_nca.table_analysis.columns import Column

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_GROUP = ["STUDYID", "EXTRT", "EXDOSE", "EXDOSU", "PCSTRESU"]


def foreNCA(
    NCAres: pd.DataFrame, PPTESTCD: str = "", PCTESTCD: str = "", title: str = "", **forestplot: object
) -> "Figure":
    """A forest plot of one parameter of `rNCA`'s result: mean ± SD by study, treatment and dose."""
    if not isinstance(NCAres, pd.DataFrame) or not {*_GROUP, "PCTESTCD"} <= set(NCAres.columns):
        raise bad_argument("NCAres", "It is not a result of rNCA.", "Give the table that rNCA returns.")
    analytes = NCAres["PCTESTCD"]
    analyte = analytes.iloc[0] if not PCTESTCD and analytes.nunique() == 1 else PCTESTCD
    rows = NCAres[analytes == analyte]
    if rows.empty:
        raise bad_argument("PCTESTCD", f'No row has "{analyte}".', f"Choose among {examples(analytes, 10)}.")
    if forestplot:
        text = "These are arguments of R's forestplot, and were not used."
        warn("pkr-argument-ignored", f"argument {', '.join(forestplot)}", text, "Change the returned figure.")

    values = Column.of(rows, PPTESTCD, "PPTESTCD").numbers()
    group = group_numbers(*(rows[name] for name in _GROUP))
    firsts = rows.iloc[representatives(group)]
    statistics, counts = described(values, group, len(firsts)), np.bincount(group, weights=~np.isnan(values))
    units_differ = rows["PCSTRESU"].nunique() > 1
    names = [
        " ".join(f"{study} {treatment} {dose:g} {dose_unit}".split())
        + (f", {conc_unit}" if units_differ else "")
        + f" (n = {count:g})"
        for (study, treatment, dose, dose_unit, conc_unit), count in zip(
            firsts[_GROUP].to_numpy(), counts, strict=True
        )
    ]
    label = f"{PPTESTCD}, mean ± SD"
    return forest_figure(
        names, statistics["mean"], statistics["sd"], title or f"{PPTESTCD} of {analyte}", label
    )
