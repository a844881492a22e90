"""A trial's design as arrays: its sequences, in bands that are observed for the same number of periods."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from swcore.simulation.components import Floats, Integers
from swcore.trials.trial import Trial

_RANK_TOLERANCE = 1e-10


@dataclass(frozen=True)
class Band:
    """Sequences (s) with the same number of observed periods (k), and their clusters (c) in the same order."""

    clusters: Integers
    """(s,): the clusters in each sequence."""
    periods: Integers
    """(s, k)"""
    shares: Floats
    """(s, k): each cell's share of the effect."""
    columns: Floats
    """(s, k, p), with the effect last."""
    sizes: Floats | None
    """(c, k), if they are known."""

    @cached_property
    def lags(self) -> Integers:
        """(s, k, k): the distance between two periods."""
        return np.asarray(np.abs(self.periods[:, :, None] - self.periods[:, None, :]))

    @cached_property
    def sequence(self) -> Integers:
        """(c,): each cluster's sequence."""
        return np.repeat(np.arange(len(self.clusters)), self.clusters)

    def by_sequence(self, array: Floats) -> Floats:
        """Sum an array whose second axis is the cluster."""
        return np.add.reduceat(array, np.cumsum(self.clusters) - self.clusters, axis=1)


def bands_of(trial: Trial) -> list[Band]:
    """The trial's bands. The order in which a design lists its sequences makes no difference."""
    allocation = trial.design.allocation
    seen = {s: [at for at, cell in enumerate(s) if cell in "01"] for s in sorted(allocation)}
    bands = []
    for length in sorted({len(periods) for periods in seen.values()}):
        sequences = [s for s, periods in seen.items() if len(periods) == length]
        periods = np.array([seen[s] for s in sequences])
        shares = np.array([[float(s[at]) for at in seen[s]] for s in sequences])
        columns = np.concatenate([np.eye(trial.design.periods)[periods], shares[..., None]], axis=-1)
        bands.append(Band(np.array([int(allocation[s]) for s in sequences]), periods, shares, columns, None))
    return _of_full_rank(bands)


def _of_full_rank(bands: list[Band]) -> list[Band]:
    """Replace the columns before the effect's with an orthonormal basis, which leaves its estimate as it is."""
    rows = np.concatenate([band.columns[..., :-1].reshape(band.periods.size, -1) for band in bands])
    _, lengths, directions = np.linalg.svd(rows, full_matrices=False)
    kept = lengths > _RANK_TOLERANCE * lengths[0]
    basis = directions[kept].T / lengths[kept]
    return [
        replace(band, columns=np.concatenate([band.columns[..., :-1] @ basis, band.columns[..., -1:]], axis=-1))
        for band in bands
    ]
