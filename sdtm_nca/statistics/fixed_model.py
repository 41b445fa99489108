"""The crossover model with subject, period and treatment all fixed: its means and its ANOVA table."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.statistics.designs import Effects, Observations
from sdtm_nca.statistics.least_squares import (
    LeastSquares,
    anova_row,
    decomposed,
    indicators,
    least_squares,
    means_by,
    residual_row,
    term_row,
    within_subjects,
)
from sdtm_nca.statistics.records import AnovaRow, Estimate, Floats


@dataclass(frozen=True)
class FixedModel:
    """The subjects are absorbed, so the coefficients β are those of period and treatment alone.

    A subject's effect is ȳ − x̄ᵀβ, and a cell's effect is the mean of its subjects' effects.
    """

    data: Observations
    effects: Effects
    fit: LeastSquares
    cell_y: Floats  # the mean of the subjects' ȳ
    cell_x: Floats  # the mean of the subjects' x̄
    cell_variance: Floats  # of cell_y, in units of the residual variance

    @staticmethod
    def of(data: Observations, effects: Effects) -> "FixedModel":
        x, weights = np.hstack([effects.period, effects.treatment]), effects.subjects_of_cell(data.subject)
        return FixedModel(
            data,
            effects,
            within_subjects(data.y, x, data.subject),
            weights @ means_by(data.subject, data.y),
            weights @ means_by(data.subject, x),
            weights**2 @ (1 / np.bincount(data.subject)),
        )

    def difference(self, test: str, reference: str, level: float) -> Estimate:
        weights = self.effects.mean_of(test) - self.effects.mean_of(reference)
        return self.fit.estimate(weights[len(self.cell_y) :], level)

    def mean(self, treatment: str) -> float:
        """The least-squares mean, or NaN if the periods that have values do not determine it."""
        of_cells, of_others = np.split(self.effects.mean_of(treatment), [len(self.cell_y)])
        weights = of_others - of_cells @ self.cell_x
        if not self.fit.is_estimable(weights):
            return np.nan
        return float(of_cells @ self.cell_y + weights @ self.fit.coefficients)

    @property
    def subject_term(self) -> str:
        between = " × ".join(self.effects.between)
        return f"subject within {between}" if between else "subject"

    def anova(self) -> tuple[AnovaRow, ...]:
        """Sequence and group are tested against the subjects within them; the rest against the residual."""
        y, subject, effects = self.data.y, self.data.subject, self.effects
        subjects = term_row(self.subject_term, least_squares(y, effects.columns), self.fit)
        between = zip(effects.between_terms, self._cell_contrasts(), strict=True)
        return (
            *(anova_row(name, *self._hypothesis(contrasts), subjects) for name, contrasts in between),
            subjects,
            *(
                term_row(name, within_subjects(y, effects.treatment, subject), self.fit)
                for name in effects.period_terms
            ),
            term_row("treatment", within_subjects(y, effects.period, subject), self.fit),
            residual_row(self.fit),
        )

    def _cell_contrasts(self) -> list[Floats]:
        """For each term between subjects, the contrasts of the cells that it adds to the others."""
        mean, each_cell = np.ones((len(self.cell_y), 1)), np.eye(len(self.cell_y))
        factors = [indicators(levels) for levels in self.effects.between.values()]
        if len(factors) < 2:
            return [_beyond(mean, factor) for factor in factors]
        group, sequence = factors
        return [_beyond(sequence, group), _beyond(group, sequence), _beyond(np.hstack(factors), each_cell)]

    def _hypothesis(self, contrasts: Floats) -> tuple[int, float]:
        """The df and the sum of squares (Lm)ᵀ(L·C·Lᵀ)⁻¹(Lm) for contrasts L of the cells' means m."""
        periods = self.effects.periods_of_cell
        weights = np.pad(periods, [(0, 0), (0, len(self.effects.treatments))]) - self.cell_x
        means = self.cell_y + weights @ self.fit.coefficients
        covariance = np.diag(self.cell_variance) + weights @ self.fit.inverse @ weights.T
        # Only the contrasts that the data determine can be tested.
        testable = _beyond(contrasts @ self.fit.undetermined(weights), np.eye(len(contrasts))) @ contrasts
        found = testable @ means
        return len(testable), float(found @ np.linalg.solve(testable @ covariance @ testable.T, found))


def _beyond(known: Floats, columns: Floats) -> Floats:
    """Orthonormal rows that span what `columns` add to the `known` columns."""
    basis = decomposed(known)[0]
    return decomposed(columns - basis @ (basis.T @ columns))[0].T
