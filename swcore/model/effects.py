"""How the effect arrives: the part of the mean that depends on exposure.

Exposure is 0 under control, 1 in the period in which a cluster starts the intervention, and counts up from there.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from swcore.basics import formats
from swcore.model.arrays import Floats, Ints


class Effect(Protocol):
    """A model of the effect at each exposure."""

    def columns(self, periods: int) -> Floats:
        """A row for each exposure from 0, with θ's column last. The last row serves for all longer exposures."""

    def shares(self, exposures: Ints) -> Floats:
        """The share of θ that each cell is taken to have, where its covariance depends on that."""

    def lacks(self, exposures: Ints) -> str:
        """Why θ cannot be estimated from these exposures alone, or nothing if they would do."""


@dataclass(frozen=True)
class KnownRamp:
    """θ is the full effect, of which `ramp` gives the share at the first exposures. Empty, it is immediate."""

    ramp: tuple[float, ...] = ()

    def columns(self, periods: int) -> Floats:
        """See `Effect`."""
        shares = [0, *self.ramp, 1][: periods + 1]
        while len(shares) > 2 and shares[-2] == shares[-1]:
            shares.pop()
        return np.array(shares, dtype=float)[:, None]

    def shares(self, exposures: Ints) -> Floats:
        """See `Effect`."""
        return np.array([0.0, *self.ramp, 1.0]).take(exposures, mode="clip")

    def lacks(self, exposures: Ints) -> str:
        """See `Effect`."""
        return "" if self.shares(exposures).any() else "no cluster is measured once the effect has begun"


@dataclass(frozen=True)
class Settled:
    """θ is the effect after the first `delay` exposures, each of which has a free effect of its own."""

    delay: int

    def columns(self, periods: int) -> Floats:
        """See `Effect`."""
        return np.eye(min(self.delay, periods) + 2)[:, 1:]

    def shares(self, exposures: Ints) -> Floats:
        """See `Effect`."""
        return np.asarray(exposures > 0, dtype=float)

    def lacks(self, exposures: Ints) -> str:
        """See `Effect`."""
        first = "period" if self.delay == 1 else f"{self.delay} periods"
        return "" if exposures.max() > self.delay else f"no cluster is measured after its first {first} of intervention"


@dataclass(frozen=True)
class WeightedMean:
    """Every exposure has a free effect, and θ is their mean with these `weights`."""

    weights: tuple[float, ...]

    def columns(self, periods: int) -> Floats:
        """The effects are θ plus a vector orthogonal to the weights, whose basis pivots on the largest weight."""
        weights = np.pad(self.weights, (0, max(periods - len(self.weights), 0)))
        pivot = int(weights.argmax())
        basis = np.eye(len(weights))
        basis[pivot] -= weights / weights[pivot]
        return np.pad(np.column_stack([np.delete(basis, pivot, axis=1), np.ones(len(weights))]), ((1, 0), (0, 0)))

    def shares(self, exposures: Ints) -> Floats:
        """See `Effect`."""
        return np.asarray(exposures > 0, dtype=float)

    def lacks(self, exposures: Ints) -> str:
        """See `Effect`."""
        missing = [str(each) for each in np.setdiff1d(np.flatnonzero(self.weights) + 1, exposures)]
        if not missing:
            return ""
        which = formats.listed(missing if len(missing) <= 5 else [*missing[:4], "others"], "or")
        return f"no cluster is measured in period {which} of its intervention, which the mean effect includes"
