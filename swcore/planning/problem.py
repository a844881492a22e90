"""A planning problem for one value of m: the sequences to choose from, their costs and their worth."""

import math
from functools import lru_cache

import numpy as np

from swcore.basics import maxima
from swcore.errors import InputError
from swcore.model.arrays import Floats, Ints
from swcore.model.gls import Kernel, moments_of
from swcore.model.parameters import mean_variance
from swcore.model.sequences import CONTROL, INTERVENTION, Sequences, most_listable, one_way, scope_of
from swcore.trials import costs, limits
from swcore.trials.scenario import Scenario
from swcore.trials.scenario_tables import Limits

# Costs without a common step, and precisions, are told apart down to this proportion.
RESOLUTION = 1e-6

# The least and most of a design's totals: its clusters, its control cells and its intervention cells.
Ranges = tuple[tuple[int, int], ...]


class Candidates:
    """The sequences that a search may use, and whether they are all that the limits allow."""

    def __init__(self, periods: int, rules: Limits) -> None:
        most = min(most_listable(periods), rules.max_periods_per_cluster or periods)
        self.complete = rules.no_gaps or most >= min(periods, rules.max_periods_per_cluster or periods)
        listed = one_way(periods, most)
        if most < periods:
            longer = _unbroken(periods, rules.transition)
            listed = Sequences(np.concatenate([listed.cells, longer.cells[longer.sizes > most]]))
        self.sequences = listed.take(limits.allowed(rules, listed))
        self.scope = scope_of(periods, periods if self.complete else most)
        if not self.complete:
            self.scope += " or in one unbroken run of periods"
            self.scope += " (apart from the transition)" if rules.transition else ""


@lru_cache(maxsize=8)
def _unbroken(periods: int, transition: int) -> Sequences:
    runs = (
        "0" * controls + "X" * (transition if 0 < controls < size else 0) + "1" * (size - controls)
        for size in range(1, periods + 1)
        for controls in range(size + 1)
    )
    return Sequences.of(
        ("X" * start + run).ljust(periods, "X") for run in runs for start in range(periods - len(run) + 1)
    )


class Problem:
    """Minimise cost·n, or maximise precision(n), over whole numbers n of clusters within the limits."""

    def __init__(self, scenario: Scenario, m: float, sequences: Sequences) -> None:
        model = scenario.model(m)
        self.m = m
        self.sequences = sequences
        self.kernel = Kernel.of(sequences, moments_of(model))
        self.costs = costs.sequence_costs(scenario, m, sequences)
        cells = [(sequences.cells == condition).sum(axis=1) for condition in (CONTROL, INTERVENTION)]
        self.totals = np.array([np.ones(len(sequences)), *cells])
        """What one cluster in each sequence adds to each of the totals in `Ranges`."""
        cluster, cell, control, intervention = costs.prices(scenario)[:4]
        self.total_prices = np.array([cluster, cell + m * control, cell + m * intervention])
        self.step = _common_step(self.costs)
        # The effect in standard errors is √(signal · precision).
        self.signal = scenario.effect**2 / mean_variance(model)
        self.per_period = scenario.limits.max_clusters_per_period
        most = most_clusters(scenario)
        self._most_cells = most * sequences.periods
        fewest = scenario.test.significance().fewest_clusters
        self.ranges: Ranges = ((fewest, most), (0, self._most_cells), (0, self._most_cells))
        self.betas: list[Floats] = []
        """Values of β whose cuts have proved useful."""
        if self.costs.min() == 0 and not (scenario.limits.max_clusters or self.per_period):
            raise InputError(
                f"With these costs, clusters in sequence {sequences.names([int(self.costs.argmin())])[0]} are "
                "free, so the best design would have ever more of them. Set a cost for a cluster or a "
                "cluster-period, or set max_clusters."
            )

    def kernel_on(self, rows: Ints) -> Kernel:
        """The kernel of some of the sequences."""
        return self.kernel.take(rows)

    def rows(self, columns: Ints, ranges: Ranges, ceiling: float) -> tuple[Floats, Floats]:
        """A and b of the limits A·n ≤ b. The first two rows are the cost and the most clusters."""
        matrix, bounds = [self.costs[columns]], [ceiling]
        for total, (low, high) in zip(self.totals[:, columns], ranges, strict=True):
            if high < self._most_cells:
                matrix.append(total)
                bounds.append(high)
            if low:
                matrix.append(-total)
                bounds.append(-low)
        if self.per_period:
            matrix.extend(self.sequences.seen[columns].T)
            bounds.extend([self.per_period] * self.sequences.periods)
        return np.array(matrix, dtype=float), np.array(bounds, dtype=float)

    def below(self, cost: float) -> float:
        """The most that a design can cost and still be cheaper than `cost`."""
        if self.step:
            return self.step * (math.ceil(cost / self.step * (1 - limits.COST_NOISE)) - 1)
        return cost - RESOLUTION * float(self.costs.mean())

    def at_least(self, floor: float) -> float:
        """The least that a design can cost if it cannot cost less than `floor`."""
        floor *= 1 - 1e-9
        return self.step * math.ceil(floor / self.step) if self.step and math.isfinite(floor) else floor


def most_clusters(scenario: Scenario) -> int:
    """The most clusters that the limits allow."""
    rules = scenario.limits
    by_period = (rules.max_clusters_per_period or maxima.CLUSTERS) * scenario.trial.periods
    return min(rules.max_clusters or maxima.CLUSTERS, by_period)


def _common_step(amounts: Floats) -> float:
    """The largest amount that divides every cost, or 0 if it is too small to be of use."""
    scaled = np.unique(amounts) * 10_000
    if scaled.max() > 1e14 or not np.allclose(scaled, np.round(scaled), rtol=1e-14, atol=0):
        return 0.0
    step = float(np.gcd.reduce(np.round(scaled).astype(np.int64))) / 10_000
    return step if step >= RESOLUTION * amounts.mean() else 0.0
