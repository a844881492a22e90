"""From shares to whole clusters."""

from dataclasses import dataclass

import numpy as np

from swcore.basics import maxima, require
from swcore.errors import InputError
from swcore.model import variances
from swcore.model.design import Design
from swcore.model.sequences import Sequences


@dataclass(frozen=True)
class Rounded:
    """A design in whole clusters, and its efficiency relative to the shares it came from."""

    design: Design
    efficiency: float


def round_design(
    design: Design, rho: float, decay: float = 1.0, *, clusters: int | None = None, cluster_periods: int | None = None
) -> Rounded:
    """Round a design to a number of clusters, or of cluster-periods, by largest remainders.

    Where no further cluster fits into `cluster_periods`, the result has fewer than that.

    >>> round_design(Design({"1X": 0.4, "01": 0.2, "X0": 0.4}), rho=0.75, clusters=21).design.clusters
    21
    """
    before = variances.scaled_variance(design, rho, decay)
    rounded = apportion(design, clusters, cluster_periods)
    return Rounded(rounded, before / variances.scaled_variance(rounded, rho, decay))


def apportion(design: Design, clusters: int | None = None, cluster_periods: int | None = None) -> Design:
    """The whole-cluster design nearest to the shares of `design` with the total given."""
    if (clusters is None) == (cluster_periods is None):
        raise InputError("Give either clusters or cluster_periods to round to, and not both.")
    sequences = Sequences.of(design.allocation)
    name = "cluster_periods" if clusters is None else "clusters"
    total = require.whole(name, cluster_periods if clusters is None else clusters, 2, maxima.CLUSTERS)
    sizes = sequences.sizes if clusters is None else np.ones(len(sequences), dtype=int)
    weights = np.array(list(design.allocation.values()))
    ideal = np.round(weights * total / (weights @ sizes), 9)
    counts = np.floor(ideal)
    while (fits := sizes <= total - counts @ sizes).any():
        counts[np.argmax(np.where(fits, ideal - counts, -np.inf))] += 1
    if not sequences.take(counts > 0).has_contrast:
        raise InputError(f"{name} = {total} is too few for this design: after rounding, no period has both conditions.")
    return Design(dict(zip(design.allocation, counts.tolist(), strict=True)))
