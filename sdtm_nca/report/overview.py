"""A run in a few lines: what was read, analysed, left out and found."""

import numpy as np

from sdtm_nca.messages import counted
from sdtm_nca.plan import DEFAULT_CONVENTION, changed_rules
from sdtm_nca.report.design import design_lines
from sdtm_nca.report.outcome import Outcome
from sdtm_nca.study import contents, examples, left_out


def overview(outcome: Outcome) -> list[tuple[str, str]]:
    """Pairs of a heading and a line."""
    study, rows, plan = outcome.estimates.study, outcome.submission.rows, outcome.plan
    owners = np.unique(study.profiles.subject)
    pools = int((study.subjects.pool[owners] != "").sum())
    of_whom = [
        counted(count, noun) for count, noun in ((len(owners) - pools, "subject"), (pools, "pool")) if count
    ]
    convention = f"the {plan.convention or DEFAULT_CONVENTION} convention" + (", exact" if plan.exact else "")
    if changed := changed_rules(plan):
        convention += f", with the plan's own {', '.join(changed)}"
    not_done, flagged = int((rows.reason != "").sum()), int((rows.flag != "").sum())
    return [
        (
            "Read",
            contents(outcome.study),
        ),
        *design_lines(study),
        ("Analysed", f"{counted(len(study), 'profile')} of {' and '.join(of_whom)}, by {convention}"),
        ("Analytes", examples(study.analyte_names, 6).replace('"', "")),
        *(
            ("Left out", f"{counted(records, 'record')} {reason} ({counted(subjects, 'subject')})")
            for reason, (records, subjects) in left_out(study).items()
        ),
        (
            "PP",
            f"{counted(len(rows), 'record')} ({outcome.submission.standard.upper()}): "
            f"{not_done:,} not done, {flagged:,} flagged",
        ),
    ]
