"""Runs the engine on one profile, written as a pharmacokineticist would."""

from dataclasses import dataclass, replace

import numpy as np

from sdtm_nca.nca import (
    CONVENTIONS,
    DOSING_INTERVAL,
    NUMBERED_BLQ_RULES,
    AucMethod,
    Dosing,
    Interval,
    Problem,
    Reason,
    Route,
    Samples,
    Solution,
    Step,
    solve,
)

BLQ, LOST = "BLQ", np.nan
BOLUS, INFUSION = Route.BOLUS, Route.INFUSION
REPEATED = {"repeated": True}
STEADY = {"repeated": True, "steady_state": True}


@dataclass(frozen=True)
class Run:
    """A parameter is an attribute, NaN where it is not reported."""

    solution: Solution
    repeated: bool

    def __getattr__(self, name):
        return self.solution.quantities[name].reportable[0]

    def printed(self, name):
        """The number that the other tool prints, even if it is not reported."""
        return self.solution.quantities[name].value[0]

    def why(self, name):
        return Reason(self.solution.quantities[name].reason[0])

    def area(self, number=0):
        return self.solution.partial_areas[number]["auc_interval"].reportable[0]

    @property
    def curve_at_tau(self):
        """The concentration that closes AUCtau."""
        made = self.solution.corrections
        return made.conc_after[made.area == DOSING_INTERVAL][-1]

    def rules_at(self, nominal):
        made = self.solution.corrections
        steps = map(Step, made.step[made.nominal == nominal])
        return [step.repeated if self.repeated else step.single for step in steps]


def analyse_one(
    nominal,
    conc,
    *,
    actual=None,
    areas=(),
    blq_rule=1,
    method="linear",
    defects=(),
    blq=None,
    predose=False,
    fit_role=0,
    **dosing,
):
    """Under the default convention, with an LLOQ of 1 and a dose of 100.

    The peak counts toward a fit, so that three samples are enough to show a rule's arithmetic.
    """
    samples = Samples.of(
        0,
        nominal if actual is None else actual,
        [np.nan if value is BLQ else value for value in conc],
        nominal=nominal,
        blq=[value is BLQ for value in conc] if blq is None else blq,
        lloq=1,
        predose=predose,
        fit_role=fit_role,
    )
    rules = replace(
        CONVENTIONS["qpnca"],
        blq=NUMBERED_BLQ_RULES[blq_rule],
        auc_method=AucMethod(method),
        defects=frozenset([*defects, "peak_counts_in_fit"]),
    )
    intervals = [Interval.of(1, *limits) for limits in areas]
    problem = Problem.of(samples, Dosing.of(1, **{"dose": 100, **dosing}), rules, intervals)
    return Run(solve(problem), dosing.get("repeated", False))
