"""Regular designs: few sequences, with at most two different numbers of clusters placed symmetrically."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from swcore.basics import maxima
from swcore.model import families, gls
from swcore.model.arrays import Floats, Ints
from swcore.model.design import Design, mirror
from swcore.model.sequences import Sequences
from swcore.planning.goal import Goal
from swcore.planning.problem import Problem
from swcore.trials import limits
from swcore.trials.scenario import Scenario, revised
from swcore.trials.trial import Trial, trial_of

_RATIOS = np.geomspace(1 / 4, 4, 17)
_NUDGES = np.array(list(product((0, 1, 2), repeat=2)))


def tidy_design(scenario: Scenario, like: Design | None) -> Trial | None:
    """The best of a list of regular designs that meets every limit, if any does."""
    goal = Goal(scenario, scenario.limits.budget)
    capped = revised(scenario, limits={"max_clusters": scenario.limits.max_clusters or maxima.CLUSTERS})
    offer_tidy(capped, goal, like)
    return trial_of(scenario, goal.m, goal.design) if goal.design else None


def offer_tidy(scenario: Scenario, goal: Goal, like: Design | None) -> None:
    """Offer `goal` each regular shape at its best size. `like` suggests further shapes."""
    shapes = list(_shapes(scenario, like))
    every = Sequences.of(sorted({sequence for shape in shapes for sequence in shape}))
    usable = every.take(limits.allowed(scenario.limits, every))
    if not usable.has_contrast:
        return
    row_of = {name: row for row, name in enumerate(usable.names())}
    kept = dict.fromkeys(tuple(s for s in dict.fromkeys(shape) if s in row_of) for shape in shapes)
    for m in scenario.sizes:
        problem = Problem(scenario, m, usable)
        informations = problem.kernel.informations()
        if like is not None and _is_tidy(like) and set(like.allocation) <= set(row_of):
            own = np.array([row_of[sequence] for sequence in like.allocation], dtype=np.intp)
            goal.offer(problem, own, np.array(list(like.allocation.values()), dtype=float))
        for shape in sorted(kept, key=len):
            columns = np.array([row_of[sequence] for sequence in shape], dtype=np.intp)
            if len(shape) <= scenario.trial.periods + 1 and usable.take(columns).has_contrast:
                _offer_sizes(problem, goal, columns, informations[columns], _groups(shape))


def _shapes(scenario: Scenario, like: Design | None) -> Iterator[list[str]]:
    periods, transition = scenario.trial.periods, scenario.limits.transition
    yield from families.familiar(periods, transition).values()
    widths = sorted({min(width, periods) for width in (1, 2, 3, periods)})
    ends = [[], families.hot_spot_ends(periods)]
    for width, delay in product(widths, (0, 1)):
        first = ("X" * delay + "1" * width).ljust(periods, "X")[:periods]
        ends.append([first, mirror(first)])
    for before, after, pair in product(widths, widths, ends):
        steps = families.steps(periods, before, after, transition)
        yield [*steps, *pair]
        if pair and before == after:
            yield [*steps[1:-1], *pair]
    if like is not None:
        allocation = like.allocation
        largest = sorted(allocation, key=lambda sequence: -allocation[sequence])
        for size in range(1, len(largest) + 1):
            yield largest[:size]
            yield [*largest[:size], *map(mirror, largest[:size])]


def _groups(shape: tuple[str, ...]) -> Floats:
    """Two rows that mark which sequences share a number: those that switch, and those that do not."""
    switches = np.array(["0" in sequence and "1" in sequence for sequence in shape])
    if switches.all() or not switches.any() or set(shape) != set(map(mirror, shape)):
        return np.ones((1, len(shape)))
    return np.array([switches, ~switches], dtype=float)


def _is_tidy(design: Design) -> bool:
    counts = np.array(list(design.allocation.values()))
    has_equal_groups = all(np.ptp(counts[group > 0]) == 0 for group in _groups(tuple(design.allocation)))
    return has_equal_groups and len(counts) <= design.periods + 1


def _offer_sizes(problem: Problem, goal: Goal, columns: Ints, informations: Floats, groups: Floats) -> None:
    blocks = np.tensordot(groups, informations, axes=1)
    blocks[0] = gls.regularised(blocks[0])
    matrix, bounds = problem.rows(columns, problem.ranges, goal.ceiling(problem))
    uses = groups @ matrix.T
    ratios = np.column_stack([np.ones_like(_RATIOS), _RATIOS]) if len(groups) == 2 else np.ones((1, 1))
    if goal.budget is None:
        unit = gls.batch_fit(np.tensordot(ratios, blocks, axes=1))[0]
        scales = goal.needed(problem, problem.ranges[0][1]) / unit
        # Under the t test the precision needed depends on the size, so try the next size it implies too.
        again = [goal.needed(problem, np.ceil(clusters)) for clusters in scales * (ratios @ uses[:, 1])] / unit
        scales, ratios = np.concatenate([scales, again]), np.vstack([ratios, ratios])
    else:
        upper = bounds >= 0
        scales = (bounds[upper] / np.maximum(ratios @ uses[:, upper], 1e-100)).min(axis=1)
    sizes = np.floor(ratios * scales[:, None])[:, None] + _NUDGES[:, : len(groups)]
    sizes = np.unique(np.maximum(sizes, 1).reshape(-1, len(groups)), axis=0)
    sizes = sizes[(sizes @ uses <= bounds + np.abs(bounds) * limits.COST_NOISE).all(axis=1)]
    precisions = gls.batch_fit(np.tensordot(sizes, blocks, axes=1))[0]
    for index in np.argsort(sizes @ uses[:, 0] if goal.budget is None else -precisions):
        if precisions[index] >= goal.needed(problem, sizes[index] @ uses[:, 1]):
            goal.offer(problem, columns, sizes[index] @ groups)
