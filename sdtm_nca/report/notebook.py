"""The short summary by which a notebook shows a result."""

from collections.abc import Sequence
from importlib.resources import files
from typing import Any

import numpy as np

from sdtm_nca.messages import Message, Severity, counted
from sdtm_nca.report.figures import shown
from sdtm_nca.report.outcome import Outcome
from sdtm_nca.report.overview import overview
from sdtm_nca.report.statistics import parameter_summary

_HEADLINE, _MOST_GROUPS = ("CMAX", "TMAX", "AUCLST", "LAMZHL"), 12


def notebook_html(outcome: Outcome, messages: Sequence[Message]) -> str:
    from jinja2 import Template

    summary, groups = parameter_summary(outcome), outcome.groups
    summary = summary[summary["PPTESTCD"].isin(_HEADLINE)]
    cells = {(row["group"], row["PPTESTCD"]): _median_and_range(row) for _, row in summary.iterrows()}
    firsts = groups.first_profiles[np.unique(groups.number)]
    rows = [
        [
            *groups.columns(first).values(),
            (groups.number == groups.number[first]).sum(),
            *(cells.get((groups.number[first], code), "") for code in _HEADLINE),
        ]
        for first in firsts[:_MOST_GROUPS]
    ]
    template = files(__package__).joinpath("notebook.html").read_text(encoding="utf-8")
    html: str = Template(template, autoescape=True).render(
        overview=overview(outcome),
        warnings=[message for message in messages if message.severity is Severity.WARNING],
        header=["Analyte", "Specimen", "Treatment", "Day", "Profiles", *_HEADLINE],
        rows=rows,
        more=counted(len(firsts) - len(rows), "group") if len(firsts) > len(rows) else "",
    )
    return html


def _median_and_range(row: Any) -> str:
    spread = f" ({shown(row['min'])} to {shown(row['max'])})" if row["n"] > 1 else ""
    text = f"{shown(row['median'])}{spread} {row['unit']}".strip() if row["n"] else "no value"
    return text + (f"; {row['n_flagged']} flagged, {row['n_left_out']} left out" if row["n_flagged"] else "")
