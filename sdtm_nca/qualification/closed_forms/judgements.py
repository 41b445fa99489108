"""Values below the limit, values that cannot be computed, and what a plan decides."""

from collections.abc import Iterator
from math import log

from sdtm_nca.qualification.checks import Checks, fact
from sdtm_nca.qualification.closed_forms.shape import Shape
from sdtm_nca.qualification.closed_forms.studies import BLQ, NOT_DONE, SmallStudy, Values, held


def below_the_limit() -> Iterator[Checks]:
    """Hourly samples from 0, so a linear area is the sum of the results, less half of the last."""
    study = SmallStudy()
    study.dose("1", 10)
    study.sample("1", dict(enumerate([BLQ, BLQ, 20, BLQ, BLQ, 8, BLQ, BLQ])), PCLLOQ=2)
    by_rule: dict[int, Values] = {
        1: {"AUCLST": 20 / 2 + 3 * (20 + 8) / 2, "AUCALL": 52, "TLST": 5, "CLST": 8},
        2: {"AUCLST": 20 + 8 / 2, "AUCALL": 20 + 8, "TLST": 5, "CLST": 8},
        3: {
            "AUCLST": 20 / 2 + (20 + 1) / 2 + 2 * (1 + 8) / 2 + (8 + 1) / 2,
            "AUCALL": 34,
            "TLST": 6,
            "CLST": 1,
        },
        4: {"AUCLST": 20 + 1 + 8 + 1 / 2, "AUCALL": 20 + 1 + 8 + 1, "TLST": 6, "CLST": 1},
    }
    for rule, values in by_rule.items():
        yield from held(study.run({"blq_rule": rule}), f"rule {rule}", values | {"TLAG": 1, "CMAX": 20})


def not_done() -> Iterator[Checks]:
    """Each troubled profile loses what it must and no more, beside one that is sound."""
    no_fit = dict.fromkeys(("LAMZ", "LAMZHL", "AUCIFO", "CLFO", "VZFO"), NOT_DONE)
    profiles: dict[str, tuple[list[float | str], Values]] = {
        "sound": ([0, 16, 8, 4, 2], {"LAMZHL": 1, "AUCIFO": 29 + 2 / log(2)}),
        "rising tail": ([0, 16, 1, 9, 12, 15], no_fit | {"AUCLST": 45.5}),
        "two samples after the peak": ([0, 4, 9, 16, 8], no_fit | {"AUCLST": 33}),
        "nothing measurable": ([BLQ] * 5, no_fit | {"TMAX": NOT_DONE, "AUCLST": NOT_DONE}),
    }
    study = SmallStudy()
    for subject, (results, _) in profiles.items():
        study.dose(subject, 10)
        study.sample(subject, dict(enumerate(results)))
    # In exact mode qpNCA fits the rising tail; its negative half-life must still stay out of PP.
    for mode, result in (("default", study.run({})), ("exact", study.run({"exact": True}))):
        for subject, (_, values) in profiles.items():
            yield from held(result, f"{subject}, {mode} mode", values, USUBJID=subject)


def overrides() -> Iterator[Checks]:
    """Every subject halves each hour, but for a last sample that is too high."""
    actions: dict[str, tuple[dict[str, object], Values]] = {
        "1": ({"exclude_from_lambda_z": [5]}, {"LAMZHL": 1, "LAMZUL": 4, "AUCLST": 31.5}),
        "2": ({"lambda_z_samples": [3, 4]}, {"LAMZHL": 1, "LAMZNPT": 2, "R2ADJ": NOT_DONE, "AUCLST": 31.5}),
        "3": ({"lambda_z_range": [2, 4]}, {"LAMZHL": 1, "LAMZLL": 2, "LAMZNPT": 3, "AUCLST": 31.5}),
        "4": ({"refuse_lambda_z": True}, {"LAMZHL": NOT_DONE, "AUCLST": 31.5}),
        "5": ({"exclude_samples": [5]}, {"LAMZHL": 1, "TLST": 4, "AUCLST": 29}),
    }
    study = SmallStudy()
    for subject in actions:
        study.dose(subject, 10)
        study.sample(subject, dict(enumerate([0, 16, 8, 4, 2, 3])))
    stated = [
        {"subject": subject, "reason": "Qualification", **action} for subject, (action, _) in actions.items()
    ]
    result = study.run({"override": stated})
    for subject, (action, values) in actions.items():
        yield from held(result, " ".join(action), values, USUBJID=subject)


def acceptance_limits() -> Iterator[Checks]:
    """One profile just misses both limits: 19.1% is extrapolated, and its fit spans 2.34 half-lives."""
    shapes = {"inside": Shape(100, 1, 0.144), "outside": Shape(100, 1, 0.0705)}
    study = SmallStudy()
    for subject, shape in shapes.items():
        study.dose(subject, 10)
        study.sample(subject, shape.samples())
    for limit in ({"max_percent_extrapolated": 19}, {"min_span": 2.4}):
        result, name = study.run({"acceptance": limit, "auc_method": "linear-log-down"}), " ".join(limit)
        for subject, shape in shapes.items():
            yield from held(result, f"{subject} {name}", {"AUCIFO": shape.area()}, USUBJID=subject)
            flags = result.parameters[subject == result.parameters.USUBJID].set_index("PPTESTCD").flag
            yield fact(f"{subject} {name}", "AUCIFO is flagged", bool(flags["AUCIFO"]), subject == "outside")
            for code in ("CMAX", "TMAX", "CLST", "AUCLST"):
                yield fact(f"{subject} {name}", f"{code} is flagged", bool(flags[code]), False)
