"""The one variance calculation: generalised least squares on cluster-period means.

With h = (β, 1), sequence s has Q_s(β) = hᵀ X_sᵀ V_s⁻¹ X_s h, and a design with n_s clusters in s has
precision 1/Var(θ̂) = min over β of Σ n_s Q_s(β). X_s comes from a `Mean` and V_s from a `Covariance`; nothing here
knows which. Precisions are in units of 1/σ². See docs/methods.md.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from scipy.linalg import lapack

from swcore.model.arrays import Flags, Floats, Ints
from swcore.model.covariance import ByPeriods, Covariance, TrialCovariance
from swcore.model.mean import Mean
from swcore.model.parameters import Model, mean_of
from swcore.model.sequences import Sequences

# A column this close to the span of others, for its length, counts as lying in it.
_COLLINEAR = 1e-9
# The most numbers that one batch of whitened rows may hold.
_BATCH = 2_000_000
# A search lists more sequences than this once, and uses them with many covariances.
_LONG_LIST = 1000


@dataclass(frozen=True)
class Moments:
    """The mean and the covariance of every sequence's data: all that GLS needs of a model."""

    covariance: Covariance
    mean: Mean = field(default_factory=Mean)


def paper_moments(corr: Floats) -> Moments:
    """Period effects, an immediate effect and this correlation matrix."""
    return Moments(ByPeriods(corr))


def moments_of(model: Model, at: Mapping[str, float | Floats] | None = None) -> Moments:
    """A trial's model, perhaps `at` other values of its icc, cac or iac."""
    return Moments(TrialCovariance(model, at), mean_of(model))


@dataclass(frozen=True)
class Fit:
    """A design's precision, and the β at which Σ n_s Q_s(β) attains it."""

    precision: float
    beta: Floats


@dataclass(frozen=True)
class _Block:
    """The sequences that are observed in k periods."""

    rows: Ints  # (n,) their positions in the kernel
    kinds: Ints  # (n, k) each cell's row in the kernel's table
    whiteners: Floats  # (..., p, k, k)
    which: Ints  # (n,) each sequence's whitener

    def whiten(self, cells: Floats) -> Floats:
        """R_s times a vector for each sequence."""
        return np.asarray(np.einsum("...nij,...nj->...ni", self.whiteners.take(self.which, axis=-3), cells))


class Kernel:
    """A set of sequences under one model: their X_s and V_s⁻¹, and all that follows from them."""

    def __init__(self, sequences: Sequences, table: Floats, blocks: list[_Block]) -> None:
        self.sequences, self._table, self._blocks = sequences, table, blocks
        self.nuisance: int = table.shape[1] - 1
        """The length of β."""

    @classmethod
    def of(cls, sequences: Sequences, moments: Moments) -> Kernel:
        """The kernel of these sequences."""
        is_long = len(sequences) > _LONG_LIST
        table, kinds = (_remembered_rows if is_long else _rows)(sequences, moments.mean)
        blocks = [
            _Block(group.rows, own, *moments.covariance.whiteners(sequences, group))
            for group, own in zip(sequences.groups, kinds, strict=True)
        ]
        return cls(sequences, table, blocks)

    def take(self, rows: Ints) -> Kernel:
        """The kernel of some of the sequences, with the same β."""
        subset, blocks = self.sequences.take(rows), []
        for block in self._blocks:
            if len(own := np.flatnonzero(subset.sizes == block.kinds.shape[1])):
                places = np.searchsorted(block.rows, rows[own])
                blocks.append(_Block(own, block.kinds[places], block.whiteners, block.which[places]))
        return Kernel(subset, self._table, blocks)

    @cached_property
    def neutral_beta(self) -> Floats:
        """The β that puts control and intervention either side of 0: a start for searches."""
        return np.asarray(np.linalg.lstsq(self._table[:, :-1], -self._table[:, -1])[0], dtype=float)

    def quadratics(self, beta: Floats) -> Floats:
        """Q_s(β) for every sequence. A stack of β gives a stack of results."""
        residuals = beta @ self._table[:, :-1].T + self._table[:, -1]
        result = np.empty((*beta.shape[:-1], len(self.sequences)))
        for block in self._blocks:
            white = block.whiten(residuals.take(block.kinds, axis=-1))
            result[..., block.rows] = np.einsum("...i,...i->...", white, white)
        return result

    def whitened(self) -> Floats:
        """R_s X_s for every sequence, stacked in order: one row for each observed cell."""
        starts = np.cumsum(self.sequences.sizes) - self.sequences.sizes
        result = np.empty((self.sequences.sizes.sum(), self.nuisance + 1))
        for rows, white in self._whitened_batches():
            result[starts[rows, None] + np.arange(white.shape[1])] = white
        return result

    def informations(self) -> Floats:
        """X_sᵀ V_s⁻¹ X_s for every sequence: the information of one cluster."""
        result = np.empty((len(self.sequences), self.nuisance + 1, self.nuisance + 1))
        for rows, white in self._whitened_batches():
            result[rows] = white.transpose(0, 2, 1) @ white
        return result

    def information(self, counts: Floats) -> Floats:
        """The information matrix of the design with `counts` clusters in the sequences."""
        total = np.zeros((self.nuisance + 1, self.nuisance + 1))
        for rows, white in self._whitened_batches():
            flat = (white * np.sqrt(counts[rows])[:, None, None]).reshape(*white.shape[:-3], -1, white.shape[-1])
            total = total + flat.swapaxes(-1, -2) @ flat
        return total

    def can_estimate(self, used: Flags | None = None) -> bool:
        """Whether θ's column lies outside the span of the others, in these sequences or the `used` ones."""
        return self._span(used)[1]

    def fit(self, counts: Floats) -> Fit:
        """The precision of the design with `counts` clusters: 0 if it cannot estimate θ."""
        precision, beta = self.fits(counts)
        return Fit(float(precision), beta)

    def fits(self, counts: Floats) -> tuple[Floats, Floats]:
        """The precision and β under each of a stack of covariances."""
        information = self.information(counts)
        kept, estimable = self._span(counts > 0)
        beta = np.zeros((*information.shape[:-2], self.nuisance))
        if len(kept) < self.nuisance:  # Any value serves for an effect that the data do not reach.
            beta += self.neutral_beta
        own = information[..., kept, :]
        slope = own[..., :-1] @ beta[..., None] + own[..., -1:]
        beta[..., kept] -= np.linalg.solve(own[..., kept], slope)[..., 0]
        # Summing squares at β avoids the cancellation in a Schur complement when ρ is near 1.
        return self.quadratics(beta) @ counts * estimable, beta

    def cell_weights(self, counts: Floats) -> Floats:
        """The estimate's weight on the mean of each sequence and period; 0 where there are no data."""
        best = self.fit(counts)
        residuals = self._table @ np.append(best.beta, 1)
        weights = np.zeros(self.sequences.cells.shape)
        for block in self._blocks:
            own = block.whiteners[block.which]
            scores = own.transpose(0, 2, 1) @ (own @ residuals[block.kinds][:, :, None])
            periods = np.nonzero(self.sequences.seen[block.rows])[1].reshape(block.kinds.shape)
            weights[block.rows[:, None], periods] = scores[:, :, 0]
        return weights * counts[:, None] / best.precision

    def _whitened_batches(self) -> Iterator[tuple[Ints, Floats]]:
        for block in self._blocks:
            size = max(_BATCH // (block.kinds.shape[1] * (self.nuisance + 1)), 1)
            for first in range(0, len(block.rows), size):
                part = slice(first, first + size)
                own = block.whiteners.take(block.which[part], axis=-3)
                yield block.rows[part], own @ self._table[block.kinds[part]]

    def _span(self, used: Flags | None) -> tuple[Ints, bool]:
        """Columns of β that span all of them in the rows that occur, and whether θ's column adds to that span."""
        occurs = np.zeros(len(self._table), dtype=bool)
        for block in self._blocks:
            occurs[block.kinds if used is None else block.kinds[used[block.rows]]] = True
        return independent_columns(self._table[occurs])


def _rows(sequences: Sequences, mean: Mean) -> tuple[Floats, list[Ints]]:
    """The distinct rows of X, and for each group the row of each cell."""
    table, kinds = mean.rows(sequences)
    return table, [kinds[group.cells] for group in sequences.groups]


_remembered_rows = lru_cache(maxsize=2)(_rows)


def independent_columns(rows: Floats) -> tuple[Ints, bool]:
    """A largest independent set among all columns but the last, and whether the last is independent of them."""
    if not len(rows):
        return np.zeros(0, dtype=np.intp), False
    factors, order, reflectors, *_ = lapack.dgeqp3(rows[:, :-1])
    rank = int((np.abs(factors.diagonal()) > _COLLINEAR).sum())
    last = rows[:, -1:]
    rotated = lapack.dormqr("L", "T", factors[:, : len(reflectors)], reflectors, last, lwork=1)[0]
    return order[:rank] - 1, bool(np.abs(rotated[rank:]).max(initial=0) > _COLLINEAR * np.abs(last).max())


def regularised(information: Floats, added: float = 0.0) -> Floats:
    """An information matrix with a trace added to its β part, so that it can always be solved.

    Searches use this to score many neighbouring designs in one batch, some with an empty period. `added` is the
    largest entry of anything that they go on to add. Reported figures come from `Kernel.fit`.
    """
    ridge = np.full(information.shape[-1], 1e-13 * max(np.abs(information).max(), added) + 1e-100)
    ridge[-1] = 0
    return information + np.diag(ridge)


def batch_fit(informations: Floats) -> tuple[Floats, Floats]:
    """The precision and β of each regularised information matrix in a stack."""
    mixed = informations[..., :-1, -1:]
    solved = np.asarray(np.linalg.solve(informations[..., :-1, :-1], mixed), dtype=float)
    return informations[..., -1, -1] - (solved * mixed).sum(axis=(-1, -2)), -solved[..., 0]
