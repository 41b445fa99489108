"""A run in a few lines, for the terminal and for a notebook: what was read, analysed, left out and found."""

from collections.abc import Sequence
from importlib.resources import files
from typing import Any

import numpy as np

from sdtm_nca.messages import Message, Severity, counted
from sdtm_nca.plan import DEFAULT_CONVENTION, changed_rules
from sdtm_nca.report.design import design_lines
from sdtm_nca.report.figures import shown
from sdtm_nca.report.inference_tables import inference_lines
from sdtm_nca.report.run import Run
from sdtm_nca.report.summaries import parameter_summary
from sdtm_nca.rows import representatives
from sdtm_nca.study import contents, examples, left_out


def overview(run: Run) -> list[tuple[str, str]]:
    """Pairs of a heading and a line."""
    data, rows, plan = run.estimates.data, run.submission.rows, run.plan
    owners = np.unique(data.profiles.subject)
    pools = int((data.subjects.pool[owners] != "").sum())
    of_whom = [
        counted(count, noun) for count, noun in ((len(owners) - pools, "subject"), (pools, "pool")) if count
    ]
    convention = f"the {plan.convention or DEFAULT_CONVENTION} convention" + (", exact" if plan.exact else "")
    if plan.guideline:
        convention += f" and {plan.guideline}"
    if changed := changed_rules(plan, plan.guideline):
        convention += f", with the plan's own {', '.join(changed)}"
    not_done, flagged = int((rows.reason != "").sum()), int((rows.flag != "").sum())
    return [
        (
            "Read",
            contents(run.study),
        ),
        *design_lines(data),
        ("Analysed", f"{counted(len(data), 'profile')} of {' and '.join(of_whom)}, by {convention}"),
        ("Analytes", examples(data.analyte_names, 6).replace('"', "")),
        *(
            ("Left out", f"{counted(records, 'record')} {reason} ({counted(subjects, 'subject')})")
            for reason, (records, subjects) in left_out(data).items()
        ),
        (
            "Interim" if plan.columns else "PP",
            (
                f"{counted(len(rows), 'value')} from a lab sheet, not for submission: "
                if plan.columns
                else f"{counted(len(rows), 'record')} ({run.submission.choice}): "
            )
            + f"{not_done:,} not done, {flagged:,} flagged",
        ),
        *_population(run),
        *inference_lines(run),
    ]


def _population(run: Run) -> list[tuple[str, str]]:
    covariates, data = run.estimates.covariates, run.estimates.data
    subjects = np.unique(data.profiles.subject)
    outside = data.subjects.name[subjects[~covariates.in_population[subjects]]]
    text = f"{len(subjects) - len(outside):,} of {len(subjects):,} subjects, by {covariates.population}"
    return [("Summaries", f"{text}; without {examples(outside, 6)}".replace('"', ""))] if len(outside) else []


_HEADLINE, _MOST_GROUPS = ("CMAX", "TMAX", "AUCLST", "LAMZHL"), 12


def notebook_html(run: Run, messages: Sequence[Message]) -> str:
    from jinja2 import Template

    summary, groups = parameter_summary(run), run.groups
    summary = summary[summary["PPTESTCD"].isin(_HEADLINE)]
    cells = {(row["group"], row["PPTESTCD"]): _median_and_range(row) for _, row in summary.iterrows()}
    firsts = representatives(groups.number)
    rows = [
        [
            *(names[first] for names in (groups.analyte, groups.specimen, groups.label, groups.day)),
            (groups.number == groups.number[first]).sum(),
            *(cells.get((groups.number[first], code), "") for code in _HEADLINE),
        ]
        for first in firsts[:_MOST_GROUPS]
    ]
    template = files(__package__).joinpath("notebook.html").read_text(encoding="utf-8")
    html: str = Template(template, autoescape=True).render(
        overview=overview(run),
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
