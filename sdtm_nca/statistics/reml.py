"""Mixed models by REML, with Satterthwaite's degrees of freedom.

Each row is of a kind. A subject has a random effect for each kind, with the covariance matrix G = L·Lᵀ, and
each kind has a residual variance. One kind gives the usual random subject effect. The reference and the test
as two kinds give FDA's model for replicate designs.

A subject's covariance matrix is V = Σ θₖ·Vₖ, where θ holds the entries of G and the residual variances. The
search is over φ, the entries of L and the residual standard deviations, so that no variance is negative.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sdtm_nca.statistics.least_squares import (
    MOST_LEVELS,
    NEGLIGIBLE,
    LeastSquares,
    decomposed,
    least_squares,
    numbered,
    within_subjects,
)
from sdtm_nca.statistics.records import (
    Bools,
    Estimate,
    Failure,
    Floats,
    Ints,
    Model,
    Note,
    NotEstimableError,
)

# The likelihood of a small study can have two peaks. Each start is the share of the variance that lies
# between subjects, and the correlation of a subject's two effects.
STARTS = ((0.5, 0.5), (0.95, 0.9), (0.05, -0.5))
MOST_STEPS = 500
CONVERGED = 1e-8  # what one more Newton step may take off the deviance
SAME_DEVIANCE = 1e-6
ZERO_SD = 1e-5  # of the total standard deviation


@dataclass(frozen=True)
class MixedFit:
    ordinary: LeastSquares  # the fit without random effects, which knows what can be estimated
    coefficients: Floats
    covariance: Floats  # of the coefficients
    covariance_slopes: Floats  # its derivative in each of φ
    parameter_covariance: Floats  # of φ: twice the inverse of the deviance's Hessian
    between: Floats  # G
    within: Floats  # for each kind; NaN if no subject repeats it, and G then holds its whole variance
    notes: tuple[Note, ...]

    def is_estimable(self, weights: Floats) -> bool:
        return self.ordinary.is_estimable(weights)

    def estimate(self, weights: Floats, level: float) -> Estimate:
        """cᵀβ, with the variance v = cᵀ(XᵀV⁻¹X)⁻c and 2v²/(gᵀAg) degrees of freedom; g is v's gradient."""
        if not self.is_estimable(weights):
            raise NotEstimableError(Failure.CONFOUNDED)
        variance = float(weights @ self.covariance @ weights)
        gradient = self.covariance_slopes @ weights @ weights
        df = 2 * variance**2 / float(gradient @ self.parameter_covariance @ gradient)
        return Estimate.of(float(weights @ self.coefficients), variance, df, level)


def random_subjects(y: Floats, x: Floats, subject: Ints, fixed: str) -> tuple[MixedFit, Model]:
    """The model with one random effect for each subject. `fixed` names the columns of X in words."""
    fit = reml(y, x, subject, np.zeros(len(y), dtype=np.intp))
    words = f"ln(value) with {fixed} fixed and subject random, by REML with Satterthwaite's df"
    variances = {"between subjects": float(fit.between[0, 0]), "within subjects": float(fit.within[0])}
    return fit, Model(words, variances, notes=fit.notes)


def regression(y: Floats, x: Floats, subject: Ints, fixed: str) -> tuple[MixedFit | LeastSquares, Model]:
    """With a random subject effect if any subject has several values, and otherwise by least squares."""
    if np.bincount(subject).max() > 1:
        return random_subjects(y, x, subject, fixed)
    fit = least_squares(y, x)
    return fit, Model(f"ln(value) with {fixed} fixed, by least squares", {"residual": fit.variance})


def reml(y: Floats, x: Floats, subject: Ints, kind: Ints) -> MixedFit:
    """Subjects and kinds are numbered from 0 with no gap."""
    ordinary, within = least_squares(y, x), within_subjects(y, x, subject)
    if ordinary.variance < NEGLIGIBLE**2 or (within.df > 0 and within.variance < NEGLIGIBLE**2):
        raise NotEstimableError(Failure.NO_VARIATION)

    # The search is on orthonormal columns, and on the ordinary residuals scaled to a variance of 1.
    u, s, v = decomposed(x)
    sd = np.sqrt(ordinary.variance)
    counts = np.zeros((subject.max() + 1, kind.max() + 1), dtype=np.intp)
    np.add.at(counts, (subject, kind), 1)
    structure = _Structure.of(repeated=counts.max(axis=0) > 1)
    columns = np.column_stack([u, (y - x @ ordinary.coefficients) / sd])
    patterns = _patterns(columns[np.lexsort((kind, subject))], counts, structure)
    phi, best = _optimum(patterns, structure)

    to_x = sd * v / s
    between, residual = structure.variances(sd * phi)
    on_boundary = np.abs(phi[structure.is_sd]).min() < ZERO_SD
    return MixedFit(
        ordinary,
        coefficients=ordinary.coefficients + to_x @ best.coefficients,
        covariance=to_x @ best.covariance @ to_x.T,
        covariance_slopes=to_x @ best.covariance_slopes @ to_x.T,
        parameter_covariance=2 * np.linalg.pinv(best.hessian, hermitian=True),
        between=np.where(np.abs(between) < (ZERO_SD * sd) ** 2, 0.0, between),
        within=residual,
        notes=(Note.BOUNDARY,) * bool(on_boundary)
        + (Note.ONE_TREATMENT_NOT_REPEATED,) * (not structure.repeated.all()),
    )


@dataclass(frozen=True)
class _Structure:
    """θ and φ both list a lower triangle, of G or of L, and then the residuals of the repeated kinds."""

    repeated: Bools  # for each kind
    row: Ints
    column: Ints
    forms: Floats  # θₖ = φᵀ·forms[k]·φ

    @staticmethod
    def of(repeated: Bools) -> "_Structure":
        row, column = np.tril_indices(len(repeated))
        size = len(row) + int(repeated.sum())
        forms = np.zeros((size, size, size))
        for k, (a, b) in enumerate(zip(row, column, strict=True)):  # G[a, b] = Σ L[a, c]·L[b, c]
            forms[k, : len(row), : len(row)] = np.outer(row == a, row == b) & (column[:, None] == column)
        for k in range(len(row), size):
            forms[k, k, k] = 1
        return _Structure(repeated, row, column, (forms + forms.transpose(0, 2, 1)) / 2)

    @property
    def is_sd(self) -> Bools:
        """The entries of φ that put the fit on a boundary if they are 0."""
        return np.concatenate([self.row == self.column, np.ones(self.repeated.sum(), dtype=bool)])

    def start(self, share_between: float, correlation: float) -> Floats:
        lower = np.array([[1, 0], [correlation, np.sqrt(1 - correlation**2)]])[self.row, self.column]
        residuals = np.full(self.repeated.sum(), np.sqrt(1 - share_between))
        return np.concatenate([np.sqrt(share_between) * lower, residuals])

    def variances(self, phi: Floats) -> tuple[Floats, Floats]:
        """G, and each kind's residual variance."""
        theta = self.forms @ phi @ phi
        between, within = np.zeros((len(self.repeated),) * 2), np.full(len(self.repeated), np.nan)
        between[self.row, self.column] = between[self.column, self.row] = theta[: len(self.row)]
        within[self.repeated] = theta[len(self.row) :]
        return between, within

    def matrices(self, kind: Ints) -> Floats:
        """Each Vₖ of a subject whose rows are of these kinds."""
        halves = [np.outer(kind == a, kind == b) for a, b in zip(self.row, self.column, strict=True)]
        residuals = [np.diag(kind == a) for a in np.flatnonzero(self.repeated)]
        return np.array([half | half.T for half in halves] + residuals, dtype=float)


@dataclass(frozen=True)
class _Pattern:
    """The subjects who have the same number of rows of each kind, and so the same V."""

    subjects: int
    matrices: Floats  # Vₖ
    z: Floats  # blocks of [X y] that have the same sums of products as these subjects' rows


def _patterns(columns: Floats, counts: Ints, structure: _Structure) -> list[_Pattern]:
    """`columns` is sorted by subject and kind, and `counts` has each subject's rows of each kind."""
    sizes, pattern = counts.sum(axis=1), numbered(*counts.T)
    if sizes.max() > MOST_LEVELS:
        raise NotEstimableError(Failure.TOO_LARGE)
    first_row, patterns = np.cumsum(sizes) - sizes, []
    for number in range(pattern.max() + 1):
        members = np.flatnonzero(pattern == number)
        kind = np.repeat(np.arange(counts.shape[1]), counts[members[0]])
        z = columns[first_row[members, None] + np.arange(len(kind))]
        # R of the QR decomposition keeps all sums of products, so the search costs no more for more subjects.
        short = np.reshape(np.linalg.qr(z.reshape(len(members), -1), mode="r"), (-1, *z.shape[1:]))
        patterns.append(_Pattern(len(members), structure.matrices(kind), short))
    return patterns


@dataclass(frozen=True)
class _Point:
    """The fit at one φ. The derivatives are in φ."""

    deviance: float
    gradient: Floats
    hessian: Floats
    information: Floats  # tr(P·Vₖ·P·Vₗ), which is singular if the data cannot tell the θ apart
    coefficients: Floats
    covariance: Floats
    covariance_slopes: Floats

    @property
    def newton_step(self) -> Floats:
        return -np.linalg.pinv(self.hessian, hermitian=True) @ self.gradient

    @property
    def is_minimum(self) -> bool:
        curvatures = np.linalg.eigvalsh(self.hessian)
        gain = abs(self.gradient @ self.newton_step)
        return bool(gain < CONVERGED and curvatures[0] > -NEGLIGIBLE * curvatures[-1])


def _point(patterns: list[_Pattern], structure: _Structure, phi: Floats) -> _Point:
    """The deviance ln|V| + ln|XᵀWX| + yᵀPy, where W = V⁻¹ and P = W − WX(XᵀWX)⁻¹XᵀW.

    In θ its gradient is tr(PVₖ) − yᵀPVₖPy, and its Hessian is 2·yᵀPVₖPVₗPy − tr(PVₖPVₗ).
    """
    theta = structure.forms @ phi @ phi
    sums = zip(*(_sums(pattern, theta) for pattern in patterns), strict=True)
    log_det, tr_wv, tr_wvwv, zwz, zwvwz, zwvwvwz = (np.sum(each, axis=0) for each in sums)

    c = np.linalg.inv(zwz[:-1, :-1])
    beta = c @ zwz[:-1, -1]
    e = np.append(-beta, 1)  # [X y]·e gives the residuals, and Py is W times them
    deviance = log_det + np.linalg.slogdet(zwz[:-1, :-1])[1] + e @ zwz @ e

    cb, xwvpy = c @ zwvwz[:, :-1, :-1], zwvwz[:, :-1] @ e
    gradient = tr_wv - np.einsum("kii->k", cb) - zwvwz @ e @ e
    information = (
        tr_wvwv - 2 * np.einsum("ij,klji->kl", c, zwvwvwz[:, :, :-1, :-1]) + np.einsum("kij,lji->kl", cb, cb)
    )
    hessian = 2 * (zwvwvwz @ e @ e - xwvpy @ c @ xwvpy.T) - information

    jacobian = 2 * structure.forms @ phi  # of θ in φ
    return _Point(
        float(deviance),
        gradient @ jacobian,
        jacobian.T @ hessian @ jacobian + 2 * np.tensordot(gradient, structure.forms, 1),
        information,
        beta,
        c,
        np.tensordot(jacobian.T, cb @ c, 1),
    )


def _sums(pattern: _Pattern, theta: Floats) -> tuple[Floats, ...]:
    """Over the subjects: ln|V|, tr(WVₖ), tr(WVₖWVₗ), ZᵀWZ, ZᵀWVₖWZ and ZᵀWVₖWVₗWZ, where Z = [X y]."""
    root = np.linalg.cholesky(np.tensordot(theta, pattern.matrices, 1))
    whiten = np.linalg.inv(root)  # W = whitenᵀ·whiten
    z, v = whiten @ pattern.z, whiten @ pattern.matrices @ whiten.T
    vz = (v[:, None] @ z).reshape(len(theta), -1, z.shape[-1])
    z = z.reshape(-1, z.shape[-1])
    return (
        pattern.subjects * 2 * np.log(np.diag(root)).sum(),
        pattern.subjects * np.einsum("kii->k", v),
        pattern.subjects * np.einsum("kij,lji->kl", v, v),
        z.T @ z,
        z.T @ vz,
        vz.transpose(0, 2, 1)[:, None] @ vz,
    )


def _optimum(patterns: list[_Pattern], structure: _Structure) -> tuple[Floats, _Point]:
    """The lowest point that any start leads to, which must be a minimum."""
    starts = [structure.start(*each) for each in STARTS]
    information = np.linalg.eigvalsh(_point(patterns, structure, starts[0]).information)
    if not structure.repeated.any() or information[0] < NEGLIGIBLE * information[-1]:
        raise NotEstimableError(Failure.NOT_IDENTIFIED)
    ends = [end for start in starts if (end := _descend(patterns, structure, start))]
    lowest = min((point.deviance for _, point in ends), default=np.nan)
    for phi, point in ends:
        if point.is_minimum and point.deviance < lowest + SAME_DEVIANCE:
            return phi, point
    raise NotEstimableError(Failure.NOT_CONVERGED)


def _descend(patterns: list[_Pattern], structure: _Structure, start: Floats) -> tuple[Floats, _Point] | None:
    from scipy.optimize import minimize

    @lru_cache(maxsize=2)
    def at(*phi: float) -> _Point:
        return _point(patterns, structure, np.array(phi))

    try:
        phi = minimize(
            lambda phi: at(*phi).deviance,
            start,
            jac=lambda phi: at(*phi).gradient,
            hess=lambda phi: at(*phi).hessian,
            method="trust-exact",
            options={"maxiter": MOST_STEPS, "initial_trust_radius": 0.2, "gtol": 1e-7},
        ).x
        # The deviance is too flat to show the last digits of φ, but its gradient is not.
        if at(*phi).is_minimum:
            phi = phi + at(*phi).newton_step
        return phi, at(*phi)
    except (np.linalg.LinAlgError, UnboundLocalError):
        # V has no inverse there. SciPy raises the second error when it can factorise no Hessian on the way.
        return None
