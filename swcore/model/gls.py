"""The one variance calculation: generalised least squares on cluster-period means.

With h = (β, 1), sequence s has Q_s(β) = hᵀ X_sᵀ V_s⁻¹ X_s h, and a design with n_s clusters in s has
precision 1/Var(θ̂) = min over β of Σ n_s Q_s(β). Everything here is in units of σ², the variance of one
cluster-period mean. See docs/methods.md.
"""

from dataclasses import dataclass

import numpy as np

from swcore.basics import require
from swcore.errors import InputError
from swcore.model.design import Design
from swcore.model.parameters import Floats, Model, correlation, mean_variance, model_correlation
from swcore.model.sequences import CONTROL, INTERVENTION, Sequences


@dataclass(frozen=True)
class Fit:
    """A design's precision, and the β at which Σ n_s Q_s(β) attains it."""

    precision: float
    beta: Floats


class Kernel:
    """A set of sequences under one correlation matrix: their V_s⁻¹ and all that follows from it."""

    def __init__(self, sequences: Sequences, corr: Floats) -> None:
        self.sequences = sequences
        self.corr = corr
        self.periods = sequences.periods
        # L⁻¹ for V = L Lᵀ, once for each pattern of observed periods.
        self._whiteners = [
            np.linalg.inv(np.linalg.cholesky(corr[group.patterns[:, :, None], group.patterns[:, None, :]]))
            for group in sequences.groups
        ]

    def quadratics(self, beta: Floats) -> Floats:
        """Q_s(β) for every sequence."""
        result = np.empty(len(self.sequences))
        for group, whitener in zip(self.sequences.groups, self._whiteners, strict=True):
            white = np.einsum("nij,nj->ni", whitener[group.pattern_of], beta[group.periods] + group.treated)
            result[group.rows] = np.einsum("ni,ni->n", white, white)
        return result

    def whitened(self) -> Floats:
        """L_s⁻¹ X_s for every sequence, stacked in order: one row for each observed cell."""
        starts = np.cumsum(self.sequences.sizes) - self.sequences.sizes
        result = np.zeros((self.sequences.sizes.sum(), self.periods + 1))
        for group, whitener in zip(self.sequences.groups, self._whiteners, strict=True):
            own = whitener[group.pattern_of]
            lines = starts[group.rows, None] + np.arange(group.periods.shape[1])
            result[lines[:, :, None], group.periods[:, None, :]] = own
            result[lines, -1] = np.einsum("nij,nj->ni", own, group.treated)
        return result

    def informations(self) -> Floats:
        """X_sᵀ V_s⁻¹ X_s for every sequence: the information of one cluster."""
        result = np.zeros((len(self.sequences), self.periods + 1, self.periods + 1))
        for group, whitener in zip(self.sequences.groups, self._whiteners, strict=True):
            inverse = (whitener.transpose(0, 2, 1) @ whitener)[group.pattern_of]
            mixed = np.einsum("nij,nj->ni", inverse, group.treated)
            rows = group.rows[:, None]
            result[rows[:, :, None], group.periods[:, :, None], group.periods[:, None, :]] = inverse
            result[rows, group.periods, -1] = result[rows, -1, group.periods] = mixed
            result[group.rows, -1, -1] = np.einsum("ni,ni->n", mixed, group.treated)
        return result

    def information(self, counts: Floats) -> Floats:
        """The information matrix of the design with `counts` clusters in the sequences."""
        white = self.whitened()
        white *= np.repeat(np.sqrt(counts), self.sequences.sizes)[:, None]
        return white.T @ white

    def fit(self, counts: Floats) -> Fit:
        """The precision of the design with `counts` clusters: 0 if it cannot estimate θ."""
        information = self.information(counts)
        seen = np.flatnonzero(self.sequences.seen[counts > 0].any(axis=0))
        beta = np.full(self.periods, -0.5)  # Any value serves in a period without data.
        beta[seen] = -np.linalg.solve(information[np.ix_(seen, seen)], information[seen, -1])
        # Summing squares at β avoids the cancellation in a Schur complement when ρ is near 1.
        estimable = has_contrast(self.sequences.take(counts > 0))
        return Fit(float(counts @ self.quadratics(beta)) if estimable else 0.0, beta)


def has_contrast(sequences: Sequences) -> bool:
    """Whether some period has both a control and an intervention cell, so that θ can be estimated."""
    cells = sequences.cells
    return bool(((cells == CONTROL).any(axis=0) & (cells == INTERVENTION).any(axis=0)).any())


def regularised(information: Floats) -> Floats:
    """An information matrix with a trace added to its period effects, so that it can always be solved.

    Searches use this to score many neighbouring designs in one batch, some with an empty period.
    Reported figures come from `Kernel.fit`.
    """
    ridge = np.full(information.shape[-1], 1e-13 * np.abs(information).max() + 1e-100)
    ridge[-1] = 0
    return information + np.diag(ridge)


def batch_fit(informations: Floats) -> tuple[Floats, Floats]:
    """The precision and β of each regularised information matrix in a stack."""
    mixed = informations[:, :-1, -1:]
    solved = np.asarray(np.linalg.solve(informations[:, :-1, :-1], mixed), dtype=float)
    return informations[:, -1, -1] - (solved * mixed).sum(axis=(1, 2)), -solved[:, :, 0]


def kernel_of(design: Design, corr: Floats) -> tuple[Kernel, Floats]:
    """A design as a kernel and its counts."""
    allocation = design.allocation
    return Kernel(Sequences.of(allocation), corr), np.array(list(allocation.values()), dtype=float)


def fit(design: Design, corr: Floats) -> Fit:
    """The precision of a design, which must be able to estimate the effect."""
    kernel, counts = kernel_of(design, corr)
    if not has_contrast(kernel.sequences):
        raise InputError(
            "This design cannot estimate the effect: no period has both a control and an intervention cell."
        )
    return kernel.fit(counts)


def variance(design: Design, model: Model) -> float:
    """The variance of the estimated effect in a trial with this design.

    >>> design = Design({"1X": 21, "01": 21, "X0": 21})
    >>> round(variance(design, Model(m=50, icc=0.02, cac=0.8)), 6)
    0.001505
    """
    require.instance("design", design, Design)
    require.instance("model", model, Model)
    return mean_variance(model) / fit(design, model_correlation(model, design.periods)).precision


def scaled_variance(design: Design, rho: float, decay: float = 1.0) -> float:
    """N·Var(θ̂)/σ² for a design with N cluster-periods: the axis of the paper's Figure 2.

    >>> round(scaled_variance(Design({"1X": 1, "01": 1, "X0": 1}), rho=0.5), 9)
    3.0
    """
    require.instance("design", design, Design)
    return scaled_variance_under(design, correlation(design.periods, rho, decay))


def scaled_variance_under(design: Design, corr: Floats) -> float:
    """N·Var(θ̂)/σ² under any correlation matrix."""
    return design.cluster_periods / fit(design, corr).precision


def coefficients(design: Design, rho: float, decay: float = 1.0) -> dict[str, list[float]]:
    """The weight of each sequence-period mean in the best linear unbiased estimate; 0 where X.

    >>> weights = coefficients(Design({"1X": 1, "01": 1, "X0": 1}), rho=0.5)
    >>> [round(weight, 9) for weight in weights["01"]]
    [-0.5, 0.5]
    """
    require.instance("design", design, Design)
    weights = cell_weights(design, correlation(design.periods, rho, decay))
    return dict(zip(design.allocation, weights.tolist(), strict=True))


def cell_weights(design: Design, corr: Floats) -> Floats:
    """The coefficients under any correlation matrix: a row for each sequence, a column for each period."""
    best = fit(design, corr)
    kernel, counts = kernel_of(design, corr)
    white = kernel.whitened()
    # The period columns of X_sᵀ V_s⁻¹ X_s h hold V_s⁻¹ X_s h, cell by cell.
    scores = white[:, :-1] * (white @ np.append(best.beta, 1))[:, None]
    sizes = kernel.sequences.sizes
    return np.add.reduceat(scores, np.cumsum(sizes) - sizes) * counts[:, None] / best.precision
