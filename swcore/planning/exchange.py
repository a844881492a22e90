"""Good designs quickly: round the fractional optimum, then add, drop and move single clusters."""

from collections.abc import Callable

import numpy as np

from swcore.model import gls
from swcore.model.arrays import Floats, Ints
from swcore.planning.goal import Goal
from swcore.planning.problem import Problem
from swcore.planning.relaxation import Relaxation

_SCORED_EXACTLY = 40
_MOST_STEPS = 3000
_NEAR_MISSES = 12


def rounded(counts: Floats, random: np.random.Generator) -> Floats:
    """Whole numbers, each within 1 of its fraction, whose running totals stay within 1 too."""
    return np.diff(np.floor(np.cumsum(counts) + random.uniform(0.05, 0.95)), prepend=0)


def exchange(
    problem: Problem,
    goal: Goal,
    relaxation: Relaxation,
    random: np.random.Generator,
    patience: int,
    done: Callable[[], bool],
) -> list[Floats]:
    """Walk from a rounding of the relaxation, offering `goal` each design that would beat its best.

    Every step makes the move that leaves the least shortfall from a better design, never returning to a design
    already seen. The walk ends after `patience` steps without a find, or when `done`. Returns the β of
    the designs that came nearest, which are the cuts an integer programme is most likely to need.
    """
    walk = _Walk(problem, goal, relaxation, random)
    goal.offer(problem, walk.pool, walk.counts[:-1])
    idle = 0
    for _ in range(_MOST_STEPS):
        if idle >= patience or done():
            break
        closest = walk.closest
        if walk.step() and goal.offer(problem, walk.pool, walk.counts[:-1]):
            idle, walk.closest = 0, np.inf
        elif goal.design is not None or walk.closest >= closest:
            idle += 1
    return [walk.near_misses[margin] for margin in sorted(walk.near_misses)[:_NEAR_MISSES]]


class _Walk:
    """A design on a pool of promising sequences. A last, empty sequence makes adding and dropping moves too."""

    def __init__(self, problem: Problem, goal: Goal, relaxation: Relaxation, random: np.random.Generator) -> None:
        self.problem, self.goal, self.rate, self.random = problem, goal, relaxation.rate, random
        order = random.permutation(len(relaxation.columns))
        start = rounded(relaxation.counts[order], random)
        support = relaxation.columns[order][start > 0]
        promising = np.argsort(relaxation.losses)[: 60 + 6 * problem.sequences.periods]
        self.pool: Ints = np.concatenate([support, np.setdiff1d(promising, support)])
        self.counts = np.zeros(len(self.pool) + 1)
        self.counts[: len(support)], self.counts[-1] = start[start > 0], 1
        self.informations = np.pad(problem.kernel_on(self.pool).informations(), ((0, 1), (0, 0), (0, 0)))
        matrix, self.bounds = problem.rows(self.pool, problem.ranges, np.inf)
        self.uses = np.pad(matrix.T, ((0, 1), (0, 0)))
        self.codes = np.append(random.integers(2**40, size=len(self.pool)), 0)
        self.code, self.seen = 0, [0]
        self.damping = np.eye(problem.sequences.periods) * 0.25
        self.closest = np.inf
        self.near_misses: dict[float, Floats] = {}

    def step(self) -> bool:
        """Make the best move, and say whether it seems to have reached a better design."""
        givers = np.flatnonzero(self.counts)
        information = gls.regularised(np.tensordot(self.counts, self.informations, axes=1))
        estimates = self._estimates(information, givers)
        used = self.counts @ self.uses + self.uses - self.uses[givers, None]
        clusters = self.counts[:-1].sum()
        by_change = np.array([self.goal.needed(self.problem, clusters + change) for change in (-1, 0, 1)])
        needed = by_change[(used[..., 1] - clusters + 1).astype(int)]
        # Varying what an overspend counts for makes the walk cross the cost ceiling in both directions.
        cost = max(float(self.counts @ self.uses[:, 0]), self.uses[:, 0].mean(), 1e-300)
        rate = max(self.rate, 0.2 * by_change[1] / cost) * self.random.uniform(0.6, 1.6)
        over = np.maximum(used[..., 0] * (1 - 1e-12) - self.goal.ceiling(self.problem), 0) * rate
        over += np.maximum(used[..., 1:] - self.bounds[1:], 0).sum(axis=2) * by_change[1] / max(clusters, 1)
        codes = self.code + self.codes - self.codes[givers, None]
        over[np.isin(codes, self.seen[-200:])] = np.inf
        rough = np.maximum(needed - estimates, 0) + over + 1e-3 * (rate * used[..., 0] - estimates)
        moves = np.unravel_index(np.argsort(rough, axis=None)[:_SCORED_EXACTLY], rough.shape)
        trials = information + self.informations[moves[1]] - self.informations[givers[moves[0]]]
        precisions, betas = gls.batch_fit(trials)
        shortfall = np.maximum(needed[moves] - precisions, 0) + over[moves]
        for move in np.flatnonzero(over[moves] == 0)[:3]:
            self.near_misses[round(-precisions[move], 9)] = betas[move]
        best = np.argmin(shortfall + 1e-3 * (rate * used[..., 0][moves] - precisions) - 1e9 * (shortfall == 0))
        self.counts[givers[moves[0][best]]] -= 1
        self.counts[moves[1][best]] += 1
        self.counts[-1] = 1
        self.code = int(codes[moves][best])
        self.seen.append(self.code)
        self.closest = min(self.closest, shortfall[best])
        return bool(shortfall[best] == 0)

    def _estimates(self, information: Floats, givers: Ints) -> Floats:
        """The precision after each move, to second order."""
        (precision,), (beta,) = gls.batch_fit(information[None])
        h = np.append(beta, 1)
        slopes = self.informations @ h
        worth, slopes = slopes @ h, slopes[:, :-1]
        bent = slopes @ np.linalg.inv(information[:-1, :-1] + self.damping)
        own = (bent * slopes).sum(axis=1)
        curvature = own + own[givers, None] - 2 * bent[givers] @ slopes.T
        return np.asarray(precision + worth - worth[givers, None] - curvature)
