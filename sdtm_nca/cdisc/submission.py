"""All the datasets of one run. Each is made when it is first asked for; ADaM's are too large to keep."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sdtm_nca.cdisc.adam import adnca_dataset, adpp_dataset
from sdtm_nca.cdisc.conformance import Finding, check_datasets
from sdtm_nca.cdisc.dataset import Dataset
from sdtm_nca.cdisc.define import Methods, define_xml, methods_of
from sdtm_nca.cdisc.guide_choice import GuideChoice, guide_of_run
from sdtm_nca.cdisc.pp import DEFAULT_DIGITS, MOST_DECIMALS, pp_dataset
from sdtm_nca.cdisc.related import pooldef_dataset, relrec_dataset, supppp_dataset
from sdtm_nca.cdisc.transport_text import fit_for_transport
from sdtm_nca.estimates import Estimates, ParameterRows
from sdtm_nca.messages import InputError, Message, Severity, counted
from sdtm_nca.nca import Bools, Ints
from sdtm_nca.plan import Plan
from sdtm_nca.rows import occurring
from sdtm_nca.study import Study, domain_of, overrides_in_force
from sdtm_nca.terms import ROUTES, Guide, Standard, Terminology, shipped_terminology


class WarningOnPp(Message):
    """A finding of the check that remembers the profiles of its records."""

    profiles: Ints  # not a field, which a user's table of the messages would show


@dataclass(frozen=True)
class Submission:
    study: Study
    estimates: Estimates
    plan: Plan
    _changed_text: dict[str, list[Message]] = field(default_factory=dict)

    @cached_property
    def choice(self) -> GuideChoice:
        return guide_of_run(self.study, self.plan, has_pools=bool(self.pools))

    @property
    def guide(self) -> Guide:
        return self.choice.guide

    @property
    def terminology(self) -> Terminology:
        return shipped_terminology(self.guide.standard)

    @cached_property
    def pools(self) -> list[str]:
        """Those that have parameters in PP."""
        data = self.estimates.data
        owners = np.unique(data.profiles.subject[occurring(self.rows.profile, len(data))])
        return list(filter(None, data.subjects.pool[owners]))

    def require_valid_pools(self) -> None:
        """SDTMIG's PP, SUPPPP and RELREC have no POOLID, and a pool is no subject."""
        if self.pools and self.guide.standard is Standard.SDTM:
            raise InputError(
                "pools-in-sdtm",
                f"PP, {counted(len(self.pools), 'pool')} (first: {self.pools[0]})",
                f"The guide is {self.choice}. It has no POOLID and requires USUBJID, so it cannot hold the "
                "parameters of a pool. Nothing was written.",
                'In the plan, write guide = "SENDIG 3.1" and no other standard, or sparse = false. '
                "For the results without the datasets, add --only parameters,results,report.",
            )

    @property
    def digits(self) -> int:
        return self.plan.significant_digits or DEFAULT_DIGITS

    @cached_property
    def rows(self) -> ParameterRows:
        """Those of PP, in its order."""
        return self.estimates.rows.take(self.estimates.rows.in_pp)

    @cached_property
    def summarised(self) -> Bools:
        """Of those rows, the ones that enter summary statistics."""
        used: Bools = self.estimates.analysed.values[self.estimates.rows.in_pp] == ""
        return used

    @cached_property
    def pp(self) -> Dataset:
        return self._fitted(pp_dataset(self.estimates, self.rows, self.guide, self.digits))

    @cached_property
    def supppp(self) -> Dataset:
        return self._fitted(supppp_dataset(self.estimates, self.rows, self.guide, self.digits))

    @cached_property
    def relrec(self) -> Dataset:
        profiles = self.estimates.data
        reported = occurring(self.rows.profile, len(profiles))
        return self._fitted(relrec_dataset(profiles, reported, self.guide))

    @cached_property
    def pooldef(self) -> Dataset:
        return self._fitted(
            pooldef_dataset(self.estimates.data, domain_of(self.study, "pooldef"), self.guide)
        )

    @property
    def adnca(self) -> Dataset:
        return self._fitted(adnca_dataset(self.study, self.estimates))

    @property
    def adpp(self) -> Dataset:
        return self._fitted(adpp_dataset(self.study, self.estimates, self.rows, self.pp, self.summarised))

    def datasets(self, names: Iterable[str]) -> list[Dataset]:
        """Those of the named ones that have records: a submission has no empty dataset."""
        return [dataset for name in names if len(dataset := getattr(self, name))]

    def _fitted(self, dataset: Dataset) -> Dataset:
        fitted, self._changed_text[dataset.name] = fit_for_transport(dataset)
        return fitted

    @cached_property
    def methods(self) -> Methods:
        data = self.estimates.data
        in_force = tuple(self.plan.override[number - 1] for number in overrides_in_force(self.estimates.data))
        return methods_of(
            self.plan.model_copy(update={"override": in_force}),
            [(analyte.name, analyte.code) for analyte in data.analytes],
            routes=[ROUTES[route] for route in np.unique(data.profiles.route)],
            closing=f"Results are rounded half away from zero to {self.digits} significant digits, "
            f"and to at most {MOST_DECIMALS} decimals.",
        )

    def define(self, datasets: Sequence[Dataset]) -> bytes:
        study = ", ".join(dict.fromkeys(self.pp.text("STUDYID").cells()))
        return define_xml(datasets, study=study, methods=self.methods, terminology=self.terminology)

    def review(self, datasets: Sequence[Dataset]) -> list[Message]:
        """What is in doubt about the guide, what had to be changed, and what the conformance check finds."""
        dm, pc, ex, pooldef = (
            domain.frame if len(domain := domain_of(self.study, name)) else None
            for name in ("dm", "pc", "ex", "pooldef")
        )
        findings = check_datasets(datasets, self.terminology, dm=dm, pc=pc, ex=ex, pooldef=pooldef)
        # A subject that DM lacks fails a submission, but is no reason to withhold the results.
        found = [self._as_warning(finding) for finding in findings]
        changed = {
            message.text: message
            for dataset in reversed(datasets)
            for message in self._changed_text[dataset.name]
        }
        return [*self.choice.messages, *reversed(changed.values()), *found]

    def _as_warning(self, finding: Finding) -> Message:
        said = (Severity.WARNING, finding.code, finding.place, finding.text, finding.remedy)
        if finding.dataset != "PP":
            return Message(*said)
        warning = WarningOnPp(*said)
        warning.profiles = self.rows.profile[np.array(finding.records, dtype=np.intp) - 1]
        return warning
