"""The overrides that a new transfer calls into question."""

from collections.abc import Iterator

import numpy as np

from sdtm_nca.messages import InputError
from sdtm_nca.plan import Override, Plan
from sdtm_nca.report import Run
from sdtm_nca.revisions.changes import Transfers
from sdtm_nca.revisions.settings import override_text
from sdtm_nca.study import build_profiles, select


def doubtful_overrides(transfers: Transfers, old: Run, new: Run) -> Iterator[tuple[str, str]]:
    """Each in words, with what is wrong."""
    plain = Plan.model_validate(dict(new.plan) | {"override": ()})
    for override in transfers.plans.removed:
        try:
            build_profiles(new.study, plain.model_copy(update={"override": (override,)}))
        except InputError as error:
            yield override_text(override), f"It no longer fits the data. {error.message.text}"
    for override in new.plan.override:
        if override not in transfers.plans.added and _touches_edits(override, transfers, old, new):
            yield (
                override_text(override),
                "It still applies, but its samples have changed since it was written.",
            )


def _touches_edits(override: Override, transfers: Transfers, old: Run, new: Run) -> bool:
    source = next(each for each in transfers.domains if each.name == new.estimates.data.source.name)
    for run, records in ((old, source.old_record), (new, source.new_record)):
        data = run.estimates.data
        if np.isin(data.samples.record[select(data, override)[1]], records[source.edited]).any():
            return True
    return False
