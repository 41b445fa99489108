"""The dose table as users see it, and the design that it states in a few lines."""

from itertools import combinations

import numpy as np
import pandas as pd

from sdtm_nca.estimates import NOT_SHOWN, SHOWN
from sdtm_nca.messages import counted
from sdtm_nca.nca import Bools, Route
from sdtm_nca.rows import (
    Array,
    by_frequency,
    first_rows,
    frame_of,
    group_numbers,
    known,
    occurring,
    only,
    per_group,
)
from sdtm_nca.study import TABLE, Doses, NcaData, as_written, hours, keys_of
from sdtm_nca.terms import Regimen, regimen_names, route_names

_MOST_NAMED = 6


def doses_table(data: NcaData) -> pd.DataFrame:
    """A row for each dose with samples, and one for each stretch of like doses without."""
    doses = _as_settled(data)
    doses = doses.take(np.lexsort((doses.dose_number, group_numbers(doses.key_stem), doses.subject)))
    infused, repeated = doses.route == Route.INFUSION, known(doses.tau)
    facts: dict[str, Array] = {
        "drug": doses.drug,
        "treatment": doses.treatment,
        "period": doses.period,
        "sequence": doses.sequence,
        "amount": doses.dose,
        "unit": doses.dose_unit,
        "route": route_names(doses.route),
        "duration": only(infused, doses.duration),
        "regimen": regimen_names(doses.regimen),
        "tau": doses.tau,
        **{
            f"{fact}_from": getattr(doses, f"{fact}_from")
            for fact in ("start", "treatment", "period", "sequence", "amount", "route")
        },
        "duration_from": np.where(infused & known(doses.duration), doses.duration_from, ""),
        "regimen_from": doses.regimen_from,
        "tau_from": np.where(repeated, doses.tau_from, ""),
    }
    kind = group_numbers(doses.key_stem, doses.active, *facts.values())
    in_turn = doses.key_number == np.roll(doses.key_number + doses.count, 1)
    alone = doses.sampled | (doses.key_number == 0) | (doses.start_from == TABLE)
    first = np.flatnonzero(alone | np.roll(alone, 1) | ~in_turn | (np.diff(kind, prepend=-1) != 0))
    columns = {
        "STUDYID": data.subjects.study[doses.subject],
        "USUBJID": data.subjects.name[doses.subject],
        "dose_number": doses.dose_number,
        "start": doses.stamp,
        "count": doses.count,
        **facts,
    }
    columns = {name: values[first] for name, values in columns.items()}
    columns["count"] = np.add.reduceat(doses.count, first)
    return frame_of(columns | {"key": keys_of(doses.take(first)), "as_written": as_written(columns)})


def _as_settled(data: NcaData) -> Doses:
    """A steady state that was only thought possible holds where a profile of the dose bore it out."""
    doses, samples = data.doses, data.samples.take(~data.samples.copied)

    def doses_of(profiles: Bools) -> Bools:
        return occurring(samples.dose_row[profiles[samples.profile]], len(doses))

    possible = (doses.regimen == Regimen.STEADY) & ~doses.regimen_stated
    shown = doses_of((data.profiles.regimen == Regimen.STEADY) & ~data.profiles.collected)
    tested = doses_of(data.profiles.regimen_from == NOT_SHOWN)
    doses = doses.changed(possible & ~shown, regimen=Regimen.REPEATED)
    doses = doses.changed(possible & ~shown & tested, regimen_from=NOT_SHOWN)
    return doses.changed(possible & shown, regimen_from=SHOWN)


def design_lines(data: NcaData) -> list[tuple[str, str]]:
    """For each study, `2×2 crossover: Fasted, Fed; 20 subjects`, and how the doses were given."""
    doses = data.doses.take(np.unique(data.samples.dose_row[~data.samples.copied]))
    trial, lines = data.subjects.study[doses.subject], []
    for name in (names := sorted(set(trial))):
        ours, prefix = doses.take(trial == name), f"{name}: " if len(names) > 1 else ""
        treatments = list(
            dict.fromkeys(
                ours.treatment[
                    np.lexsort((group_numbers(ours.treatment), ours.dose, group_numbers(ours.drug)))
                ]
            )
        )
        subjects = counted(len(set(ours.subject)), "subject")
        lines += [
            ("Design", f"{prefix}{_layout(ours)}: {_listed(treatments)}; {subjects}"),
            ("Dosing", prefix + _dosing(ours)),
        ]
    return lines


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return (" | " if any("," in name for name in names) else ", ").join(names[:_MOST_NAMED]) + more


def _layout(doses: Doses) -> str:
    periods, sequences = len(set(doses.period)), set(doses.sequence) - {""}
    if not sequences:
        everyone = per_group(doses.subject, group_numbers(doses.treatment), "nunique") == len(
            set(doses.subject)
        )
        first = doses.take(first_rows(group_numbers(doses.subject), len(set(doses.subject))))
        return "one group" if everyone.all() or len(set(first.treatment)) == 1 else "parallel groups"
    if len(sequences) == 1:
        return f"one sequence of {periods} periods"
    steps = frame_of({"sequence": doses.sequence, "period": doses.period, "treatment": doses.treatment})
    orders = steps.drop_duplicates().sort_values("period").groupby("sequence")["treatment"].agg(tuple)
    followed = {pair for order in set(orders) for pair in combinations(order, 2) if pair[0] != pair[1]}
    if any(pair[::-1] in followed for pair in followed):
        return f"{len(sequences)}×{periods} crossover"
    return f"{len(sequences)} sequences of up to {periods} periods"


def _dosing(doses: Doses) -> str:
    single = doses.regimen == Regimen.SINGLE
    intervals = [hours(tau) for tau in by_frequency(doses.tau[~single & known(doses.tau)])]
    repeated = "repeated doses" + (f" every {' or '.join(intervals[:3])}" if intervals else "")
    kinds = [words for words, where in (("single doses", single), (repeated, ~single)) if where.any()]
    return f"{', '.join(by_frequency(route_names(doses.route)))}; {' and '.join(kinds)}"
