"""The best design if clusters could be split, which bounds every design in whole clusters."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from swcore.model.arrays import Floats, Ints
from swcore.model.sequences import CONTROL, INTERVENTION
from swcore.optimum import cone
from swcore.planning.problem import Problem, Ranges

_MOST_ROUNDS = 60
_GAP = 1e-6


@dataclass(frozen=True)
class Relaxation:
    """A fractional design, and an inequality that holds for every design n within the same limits:

    precision(n) ≤ base + rate·cost(n) − losses·n, with losses ≥ 0.
    """

    columns: Ints
    counts: Floats
    beta: Floats
    base: float
    rate: float
    losses: Floats

    def most_precision(self, cost: float) -> float:
        """A bound on the precision of any design that costs no more than this."""
        return self.base + self.rate * cost

    def least_cost(self, precision: float) -> float:
        """A bound on the cost of any design with at least this precision."""
        return max((precision - self.base) / self.rate, 0.0)


def relax(
    problem: Problem,
    ranges: Ranges,
    *,
    needed: float | None = None,
    ceiling: float = np.inf,
    start: Relaxation | None = None,
    hurried: Callable[[], bool] = lambda: False,
) -> Relaxation:
    """Find the least cost that gives the `needed` precision or, without one, the most within `ceiling`.

    Each round maximises precision at a given cost over a few sequences, then adds the sequences that the
    solution undervalues. Precision is concave in cost, so Newton's steps in the cost never overshoot.
    The inequality holds after any round, so being `hurried` only makes it weaker.
    """
    everything = np.arange(len(problem.costs))
    matrix, _ = problem.rows(everything, ranges, 0)
    beta = np.full(problem.sequences.periods, -0.5) if start is None else start.beta
    worth = problem.kernel.quadratics(beta)
    value = worth / np.maximum(problem.costs, 1e-6 * problem.costs.mean() + 1e-300)
    columns = _leaders(problem, value, everything) if start is None else start.columns
    dearest = max(ranges[0][1] * problem.costs.max(), 1e-300)
    cost = min(ceiling, dearest)
    if needed is not None:
        least = needed / (value.max() + 1e-300) if start is None else start.least_cost(needed)
        cost = min(cost, max(least, ranges[0][0] * problem.costs.min(), 1e-6 * problem.costs.mean()))
    best, best_score = None, -np.inf
    for _ in range(_MOST_ROUNDS):
        bounds = problem.rows(columns, ranges, cost)[1]
        beta, prices, counts = _solve(problem, columns, matrix[:, columns], bounds)
        worth = problem.kernel.quadratics(beta)
        excess = worth - prices @ matrix
        reached, prices = float(prices @ bounds), _repaired(prices, excess, problem.costs, bounds)
        losses = np.maximum(prices @ matrix - worth, 0)
        found = Relaxation(columns, counts, beta, float(prices[1:] @ bounds[1:]), float(prices[0]), losses)
        score = -found.most_precision(cost) if needed is None else found.least_cost(needed)
        settled = found.most_precision(cost) - reached <= _GAP * abs(reached)
        if best is None or score > best_score or (settled and score >= best_score - _GAP * abs(best_score)):
            best, best_score = found, score
        if hurried() or (needed is not None and score > min(ceiling, dearest)):
            break
        entering = np.setdiff1d(_leaders(problem, excess / (worth + 1e-300), np.flatnonzero(excess > 0)), columns)
        if (settled or not len(entering)) and (needed is None or score <= cost * (1 + _GAP)):
            break
        if needed is not None:
            cost = max(cost, score)
        kept = np.argsort(-excess[columns])[: 4 * problem.sequences.periods + 20]
        columns = np.union1d(np.union1d(columns[kept], columns[counts > 1e-6]), entering)
    assert best is not None
    return best


def _leaders(problem: Problem, score: Floats, among: Ints) -> Ints:
    """The top sequences overall, and the top one for each first intervention and last control period."""
    ranked = among[np.argsort(-score[among])]
    cells = problem.sequences.cells[ranked]
    firsts = [
        np.unique(np.where(marks.any(axis=1), marks.argmax(axis=1), -1), return_index=True)[1]
        for marks in (cells == INTERVENTION, cells[:, ::-1] == CONTROL)
    ]
    return np.union1d(ranked[:12], ranked[np.concatenate(firsts)])


def _solve(problem: Problem, columns: Ints, matrix: Floats, bounds: Floats) -> tuple[Floats, Floats, Floats]:
    """Minimise b·μ over β and μ ≥ 0 subject to Q_s(β) ≤ a_s·μ. Returns β, μ and the design."""
    periods, count = problem.sequences.periods, len(bounds)
    white, heads, sizes = cone.cone_rows(problem.kernel_on(columns), spare=2)
    unit = np.abs(white).max()
    row_scale = np.maximum(np.abs(matrix).max(axis=1), 1e-300)
    row_scale[row_scale < 1e-299] = 1
    priced = np.zeros((len(white), count))
    priced[heads] = priced[heads + 1] = matrix.T / row_scale
    constants = white[:, -1] * 2 / unit
    constants[heads], constants[heads + 1] = 1, -1
    # Capping the prices of the "at least" rows keeps this bounded when the cost cannot buy that much.
    linear = np.hstack([np.zeros((count + 1, periods)), np.vstack([np.eye(count), -1.0 * (bounds < 0)])])
    size = max(min(bounds[0] / row_scale[0], bounds[1]), 1)
    solution = cone.solve(
        np.concatenate([np.zeros(periods), bounds / row_scale / size]),
        np.vstack([linear, np.hstack([white[:, :-1] * 2 / unit, priced])]),
        np.concatenate([np.zeros(count), [100.0], constants]),
        sizes,
    )
    prices = np.maximum(solution.x[periods:], 0) * unit**2 / row_scale
    return solution.x[:periods], prices, np.maximum(solution.heads + solution.seconds, 0) * size


def _repaired(prices: Floats, excess: Floats, costs: Floats, bounds: Floats) -> Floats:
    """Raise the price of cost, or of clusters, until no sequence at all is worth more than its price."""
    by_cost, by_clusters = prices.copy(), prices.copy()
    by_clusters[1] += max(excess.max(), 0)
    by_cost[0] += (excess[costs > 0] / costs[costs > 0]).max(initial=0)
    by_cost[1] += excess[costs == 0].max(initial=0)
    cheaper = min(by_cost, by_clusters, key=lambda option: float(option @ bounds))
    cheaper[0] = max(cheaper[0], 1e-100)
    return cheaper
