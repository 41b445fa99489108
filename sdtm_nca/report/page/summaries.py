"""The tables of the page that are about groups of profiles."""

from sdtm_nca.report.outcome import Outcome
from sdtm_nca.report.page.columns import Packed, packed
from sdtm_nca.report.statistics import concentration_summary, parameter_summary


def summary_tables(outcome: Outcome) -> dict[str, Packed]:
    frames = {
        "parameter_summary": parameter_summary(outcome),
        "concentration_summary": concentration_summary(outcome),
    }
    return {"groups": packed(outcome.visit_groups.columns(outcome.visit_groups.first_profiles))} | {
        name: packed({column: frame[column].to_numpy() for column in frame.columns})
        for name, frame in frames.items()
    }
