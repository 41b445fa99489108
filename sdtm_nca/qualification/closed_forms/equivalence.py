"""Studies whose statistics follow from arithmetic: limits, ANOVA, dosing in groups, ranks, and no number."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, combinations_with_replacement, product
from math import exp, log, nan, sqrt
from statistics import mean, median

import pandas as pd

from sdtm_nca.qualification.checks import REML_TOLERANCE, TOLERANCE, Checks, fact, tables
from sdtm_nca.statistics import Failure, Observations, treatment_ratio, treatment_shift
from sdtm_nca.table_statistics import (
    anova_rows,
    bioequivalence,
    dose_proportionality,
    shift_rows,
    time_to_steady_state,
)

# The 95th percentile of Student's t, by degrees of freedom.
STUDENT_95 = {9: 1.833112932656237, 14: 1.761310135774891, 44: 1.6802299765721167}
_COLUMNS = ["subject", "sequence", "period", "treatment", "value"]


def _held(
    item: str, ours: pd.DataFrame, expected: Mapping[str, object], tolerance: float = TOLERANCE
) -> list[Checks]:
    return tables(ours, pd.DataFrame(expected, index=[""]), item, tolerance)


def _interval(difference: float, standard_error: float, df: int) -> dict[str, float]:
    lower, upper = (100 * exp(difference + side * STUDENT_95[df] * standard_error) for side in (-1, 1))
    return {"ratio": 100 * exp(difference), "lower": lower, "upper": upper, "df": df}


def replicate_study(ratio: float, sd_reference: float, sd_test: float, sd_difference: float) -> pd.DataFrame:
    """TRTR and RTRT with 8 subjects each, in which the ratio, swR, swT and the SD of T − R are exactly these.

    The subjects of a sequence have every combination of three signs, so each variance has 14 df.
    """
    rows, spread = [], sqrt(14 / 16)
    for sequence in ("TRTR", "RTRT"):
        for number, (a, b, c) in enumerate(product((-1, 1), repeat=3)):
            level = 5 + 0.9 * a * b
            half = (log(ratio / 100) + c * sd_difference * spread) / 2
            means = {"T": level + half, "R": level - half}
            swings = {"T": a * sd_test * spread / sqrt(2), "R": b * sd_reference * spread / sqrt(2)}
            for period, treatment in enumerate(sequence, 1):
                y = means[treatment] + swings[treatment] * (1 if period > 2 else -1) + 0.03 * period**2
                rows.append((f"{sequence}-{number}", sequence, period, treatment, exp(y)))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _sd(cv: float) -> float:
    return sqrt(log(1 + (cv / 100) ** 2))


def scaled_limits() -> Iterator[Checks]:
    widened = {cv: 100 * exp(0.760 * _sd(cv)) for cv in (31, 50, 55, 57.382)}
    for scaling, cv, ratio, upper_limit, passes in [
        (None, 31, 95, 125, True),
        (None, 55, 112, 125, False),
        ("ema", 29, 100, 125, True),
        ("ema", 31, 100, widened[31], True),
        ("ema", 55, 120, widened[50], True),
        ("ema", 55, 125.1, widened[50], False),  # the interval is within its limits, but the ratio is not
        ("health-canada", 55, 120, widened[55], True),
        ("health-canada", 70, 120, widened[57.382], True),
        ("gcc", 29, 100, 125, True),
        ("gcc", 31, 120, 400 / 3, True),
        ("gcc", 55, 120, 400 / 3, False),
    ]:
        ours = bioequivalence(replicate_study(ratio, _sd(cv), 0.1, 0.05), scaling=scaling)
        method = "mixed" if scaling == "health-canada" else "fixed"
        residual = 14 * (_sd(cv) ** 2 + 0.1**2 + 0.05**2) / 44
        interval = _interval(log(ratio / 100), sqrt(residual / 16), 44)
        item = f"{scaling or 'unscaled'}, CVwR {cv}, ratio {ratio}"
        yield from _held(item, ours, interval, REML_TOLERANCE if method == "mixed" else TOLERANCE)
        limits = {"lower_limit": 100**2 / upper_limit, "upper_limit": upper_limit}
        yield from _held(item, ours, {"method": method, "cv_wr": cv, "passes": passes} | limits)

    # With complete data and no variance on a boundary, FDA's model gives the interval of the contrasts.
    for scaling, ratio, sd_reference, sd_test, sd_difference, method, passes in [
        ("fda", 112, 0.295, 0.2, 0.3, "contrasts", True),
        ("fda", 112, 0.293, 0.2, 0.3, "fda-mixed", False),
        ("fda", 122, 0.295, 0.2, 0.3, "contrasts", False),  # by the bound
        ("fda", 126, 0.7, 0.2, 0.3, "contrasts", False),  # by the ratio
        ("fda-narrow", 100, 0.1, 0.15, 0.13, "fda-mixed", True),
        ("fda-narrow", 100, 0.1, 0.16, 0.14, "fda-mixed", False),  # 1.6/√F(0.05, 14, 14) is 2.52
        ("fda-narrow", 110, 0.1, 0.1, 0.13, "fda-mixed", False),  # by the bound
        ("fda-narrow", 110, 0.4, 0.2, 0.35, "fda-mixed", False),  # by the usual limits
    ]:
        ours = bioequivalence(replicate_study(ratio, sd_reference, sd_test, sd_difference), scaling=scaling)
        item = f"{scaling}, swR {sd_reference}, swT {sd_test}, ratio {ratio}"
        interval = _interval(log(ratio / 100), sd_difference / 4, 14)
        yield from _held(item, ours, interval, REML_TOLERANCE if method == "fda-mixed" else TOLERANCE)
        yield from _held(item, ours, {"method": method, "passes": passes, "on_boundary": False})

    # FDA's model has two more df within subjects, which the treatments share in proportion to their
    # variances v. So REML's v is the sum of squares over 14 + 2·v/(vR + vT).
    variances = _sd(40) ** 2, _sd(20) ** 2
    sd_reference, sd_test = (sqrt(v * (14 + 2 * v / sum(variances)) / 14) for v in variances)
    ours = bioequivalence(replicate_study(100, sd_reference, sd_test, 0.4), method="fda-mixed")
    yield from _held("fda-mixed", ours, {"cv_wr": 40, "cv_wt": 20}, REML_TOLERANCE)

    # The upper limit is 125.004 and then 125.006, and only the first rounds to 125.00.
    for upper, passes in ((125.004, True), (125.006, False)):
        study = replicate_study(upper / exp(STUDENT_95[14] * 0.2 / 4), 0.1, 0.1, 0.2)
        yield from _held(
            "rounding", bioequivalence(study, method="contrasts"), {"upper": upper, "passes": passes}
        )


# ln(value) in the two periods, for the subjects of each group and sequence.
_CROSSOVER = {
    ("A", "RT"): [(4.1, 4.3), (4.8, 4.7), (5.2, 5.5)],
    ("A", "TR"): [(4.6, 4.5), (5.3, 5.0), (4.0, 4.1)],
    ("B", "RT"): [(5.0, 5.6), (4.4, 4.8), (5.7, 6.4)],
    ("B", "TR"): [(4.9, 5.2), (5.5, 6.0), (4.2, 4.4)],
}


def _crossover(cells: Mapping[tuple[str, str], Sequence[Sequence[float]]]) -> pd.DataFrame:
    rows = [
        (group, f"{group}-{sequence}-{number}", sequence, period + 1, treatment, values[period])
        for (group, sequence), subjects in cells.items()
        for number, values in enumerate(subjects)
        for period, treatment in enumerate(sequence)
    ]
    return pd.DataFrame(rows, columns=["group", *_COLUMNS])


def _observations(table: pd.DataFrame) -> Observations:
    return Observations.of(
        table.value, table.subject, table.treatment, table.period, table.sequence, table.group
    )


def _squares(values: Sequence[float]) -> float:
    return sum((value - mean(values)) ** 2 for value in values)


def groups_and_anova() -> Iterator[Checks]:
    """Each subject's sum of the two periods gives the terms between subjects, and T − R those within."""
    sums = {cell: [first + second for first, second in each] for cell, each in _CROSSOVER.items()}
    gains = {
        cell: [y[cell[1].index("T")] - y[cell[1].index("R")] for y in each]
        for cell, each in _CROSSOVER.items()
    }
    a_rt, a_tr, b_rt, b_tr = map(mean, sums.values())
    d_a_rt, d_a_tr, d_b_rt, d_b_tr = map(mean, gains.values())
    difference = (d_a_rt + d_a_tr + d_b_rt + d_b_tr) / 4
    subjects = sum(map(_squares, sums.values())) / 2
    # The model has no term for group × treatment, so that sum of squares is part of the residual.
    residual = sum(map(_squares, gains.values())) / 2 + 3 / 8 * (d_a_rt + d_a_tr - d_b_rt - d_b_tr) ** 2
    rows = [
        ("group", 1, 3 / 8 * (a_rt + a_tr - b_rt - b_tr) ** 2, subjects / 8),
        ("sequence", 1, 3 / 8 * (a_rt - a_tr + b_rt - b_tr) ** 2, subjects / 8),
        ("group × sequence", 1, 3 / 8 * (a_rt - a_tr - b_rt + b_tr) ** 2, subjects / 8),
        ("subject within group × sequence", 8, subjects, residual / 9),
        ("period within group", 2, 3 / 4 * ((d_a_rt - d_a_tr) ** 2 + (d_b_rt - d_b_tr) ** 2), residual / 9),
        ("treatment", 1, 6 * difference**2, residual / 9),
        ("residual", 9, residual, nan),
    ]
    expected = pd.DataFrame(
        [(source, df, squares, squares / df / error) for source, df, squares, error in rows],
        columns=["source", "df", "sum_of_squares", "f"],
    )
    table = _crossover(_CROSSOVER).assign(value=lambda rows: rows.value.map(exp))
    yield from tables(anova_rows(treatment_ratio(_observations(table), "T", "R")), expected, "ANOVA row")
    interval = _interval(difference, sqrt(residual / 9 / 6), 9)
    yield from _held("fixed", bioequivalence(table, group="group"), interval)
    yield from _held("mixed", bioequivalence(table, group="group", method="mixed"), interval, REML_TOLERANCE)


def ranks() -> Iterator[Checks]:
    """The rank of the limits is found by counting every ordering, or every choice of signs."""
    first, second = [0.5, 1.1, 1.7, 2.0, 3.4, 4.2], [0.0, 0.75, 1.0, 1.55, 2.3, 2.9]
    third, fourth = [1.0, 1.3, 0.6, 2.5, 1.9, 3.0], [1.45, 0.5, 2.05, 4.0, 2.6, 2.2]
    two_samples = sorted(sum(chosen) - 15 for chosen in combinations(range(12), 6))
    signed = sorted(
        sum(rank * sign for rank, sign in enumerate(signs, 1)) for signs in product((0, 1), repeat=6)
    )
    rt, tr = list(zip(second, first, strict=True)), list(zip(third, fourth, strict=True))
    gains, mirrored = [t - r for r, t in rt], [t - r for t, r in tr]
    designs: list[tuple[str, dict[tuple[str, str], Sequence[Sequence[float]]], list[float], list[int]]] = [
        (
            "parallel",
            {("", "T"): [[t] for t in first], ("", "R"): [[r] for r in second]},
            [t - r for t, r in product(first, second)],
            two_samples,
        ),
        (
            "fixed-sequence",
            {("", "RT"): rt},
            list(map(mean, combinations_with_replacement(gains, 2))),
            signed,
        ),
        (
            "crossover",
            {("", "RT"): rt, ("", "TR"): tr},
            list(map(mean, product(gains, mirrored))),
            two_samples,
        ),
    ]
    for design, cells, pairs, statistics in designs:
        k, ordered = statistics[len(statistics) // 20], sorted(pairs)
        expected = {
            "design": design,
            "difference": median(pairs),
            "lower": ordered[k - 1],
            "upper": ordered[-k],
        }
        expected["confidence"] = 1 - 2 * sum(each < k for each in statistics) / len(statistics)
        yield from _held(
            design, shift_rows([treatment_shift(_observations(_crossover(cells)), "T", "R")]), expected
        )


def verdicts() -> Iterator[Checks]:
    """Proportionality, steady state, who is left out, and models that give no number."""
    rows = [(f"{dose}-{n}", dose, dose**1.2 * exp(0.01 * n)) for dose in (10, 20, 80) for n in (-1, 0, 1)]
    doses = pd.DataFrame(rows, columns=["subject", "dose", "value"])
    smith = {"lower_limit": 1 + log(0.8) / log(8), "upper_limit": 1 + log(1.25) / log(8), "passes": False}
    yield from _held("Smith's limits", dose_proportionality(doses), {"slope": 1.2} | smith)
    hummel = {"lower_limit": 2 / 3, "upper_limit": 4 / 3, "passes": True}
    yield from _held("Hummel's limits", dose_proportionality(doses, limits=(0.5, 2)), hummel)

    # Each day's errors are a rotation of the same four, so the days' means are these exactly. The p-value
    # of day 2 is about 0.02, and that of day 3 about 0.07.
    means, errors = {1: 2.0, 2: 2.81, 3: 2.9, 4: 3.03}, [-0.09, 0.03, 0.09, -0.03]
    troughs = pd.DataFrame(
        [(n, day, exp(y + n + errors[(n + day) % 4])) for day, y in means.items() for n in range(4)],
        columns=["subject", "day", "value"],
    )
    yield fact("troughs", "steady", time_to_steady_state(troughs).steady.tolist(), [False, False, True])

    table = _crossover(_CROSSOVER)
    lost = table.assign(value=table.value.mask(table.index == 0, 0).mask(table.index == 3))
    left_out = (
        "no value: A-RT-1; a value of 0 or less: A-RT-0; no value for the other treatment: A-RT-0, A-RT-1"
    )
    yield from _held("dropouts", bioequivalence(lost), {"subjects": 10, "df": 8, "left_out": left_out})
    no_number = {"ratio": nan, "lower": nan, "upper": nan, "passes": False}
    one_sequence = table[(table.sequence == "RT") | (table.period == 1)]
    for item, ours, failure in [
        ("a sequence drops out", bioequivalence(one_sequence), Failure.CONFOUNDED),
        ("two subjects", bioequivalence(table[table.subject.isin(["A-RT-0", "A-TR-0"])]), Failure.TOO_FEW),
        ("scaled, not replicated", bioequivalence(table, scaling="ema"), Failure.NO_REFERENCE_VARIANCE),
    ]:
        yield from _held(item, ours, no_number | {"reason": failure.value})
    alike = bioequivalence(replicate_study(100, 0.3, 0.3, 0.1), method="fda-mixed")
    yield from _held("no interaction of subject and treatment", alike, {"on_boundary": True})
