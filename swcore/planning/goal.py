"""The best design so far, and what another must do to beat it.

Both goals ask the same question: is there a design with at least some precision at no more than some cost?
Seeking the least cost, each find lowers the cost. Within a budget, each find raises the precision.
"""

import math

import numpy as np

from swcore.model.arrays import Floats, Ints
from swcore.model.design import Design, in_step_order
from swcore.planning.problem import RESOLUTION, Problem
from swcore.trials.limits import COST_NOISE
from swcore.trials.scenario import Scenario

# One control and one intervention cell in the same period already give a precision of 1/2.
LEAST_PRECISION = 0.499
# A miss rate below this is a power of 1 to twelve places, which nothing can improve.
_CERTAIN = 1e-12


class Goal:
    """Keeps the best design offered. `budget` is None when the aim is the least cost for the power."""

    def __init__(self, scenario: Scenario, budget: float | None) -> None:
        self.test = scenario.test
        self.budget = budget
        self.fewest = self.test.significance().fewest_clusters
        self.design: Design | None = None
        self.m: float = 0
        self.cost = math.inf
        self.miss = 1.0
        self._shift = 0.0

    @property
    def unbeatable(self) -> bool:
        """Whether the aim is power, and the power is already 1."""
        return self.budget is not None and self.miss < _CERTAIN

    def ceiling(self, problem: Problem) -> float:
        """The most that a better design can cost."""
        if self.budget is not None:
            whole = problem.step and problem.step * math.floor(self.budget / problem.step * (1 + COST_NOISE))
            return whole if problem.step else self.budget
        return math.inf if self.design is None else problem.below(self.cost)

    def needed(self, problem: Problem, clusters: float) -> float:
        """The least precision of a better design with this many clusters. It falls as they grow."""
        freedom = self.test.significance().freedom(max(clusters, self.fewest))
        if self.budget is None:
            shift, margin = self.test.significance().shift_for(1 - self.test.power, clusters), 1e-12
        elif self.design is None or freedom is None or clusters == self.design.clusters:
            shift, margin = self._shift, RESOLUTION
        else:
            shift, margin = (self.test.significance().shift_for(max(self.miss, _CERTAIN), clusters), RESOLUTION)
            if clusters < self.design.clusters:
                shift = max(shift, self._shift)
        return max(shift**2 / problem.signal * (1 + margin), LEAST_PRECISION)

    def miss_at(self, problem: Problem, precision: float, clusters: float) -> float:
        """1 − power at this precision."""
        return self.test.significance().miss_rate(math.sqrt(problem.signal * max(precision, 0)), clusters)

    def offer(self, problem: Problem, columns: Ints, counts: Floats) -> bool:
        """Keep a design if it meets every limit and beats the best so far."""
        columns, counts = columns[counts > 0], counts[counts > 0]
        matrix, bounds = problem.rows(columns, problem.ranges, self.ceiling(problem))
        if not len(columns) or (matrix @ counts > bounds + np.abs(bounds) * COST_NOISE).any():
            return False
        precision = problem.kernel_on(columns).fit(counts).precision
        if precision < self.needed(problem, counts.sum()):
            return False
        self.design = in_step_order(dict(zip(problem.sequences.names(columns), counts.tolist(), strict=True)))
        self.m, self.cost = problem.m, float(matrix[0] @ counts)
        self.miss = self.miss_at(problem, precision, counts.sum())
        self._shift = math.sqrt(problem.signal * precision)
        return True
