"""Branch and bound over m and a design's totals, with an integer programme at each leaf."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from swcore.model import gls
from swcore.model.arrays import Floats
from swcore.planning import cuts
from swcore.planning.exchange import exchange
from swcore.planning.goal import Goal
from swcore.planning.problem import Candidates, Problem, Ranges
from swcore.planning.relaxation import Relaxation, relax
from swcore.trials.scenario import Scenario

_MOST_COLUMNS = 2500
_MOST_CUTS = 400
_PATIENCE = 50


@dataclass(eq=False)
class Branch:
    """The designs with one m and totals within `ranges`, and bounds on those of them that could win."""

    problem: Problem
    ranges: Ranges
    relaxation: Relaxation
    least_cost: float = 0.0
    most_precision: float = math.inf
    rounds: int = 0

    @property
    def most_clusters(self) -> int:
        """The most clusters of a design in this branch."""
        return self.ranges[0][1]


class Search:
    """The state of a search. `goal` holds the best design, and the open branches hold the bound."""

    def __init__(self, scenario: Scenario, candidates: Candidates, budget: float | None) -> None:
        self.scenario, self.candidates = scenario, candidates
        self.goal = Goal(scenario, budget)
        self.bounded = False
        """Whether every m has its branch yet, so that the bounds hold."""
        self._branches: list[Branch] = []
        self._random = np.random.default_rng(0)
        self._deadline = math.inf
        self._cancelled: Callable[[], bool] = lambda: False

    def run(
        self, seconds: float, report: Callable[[], None] = lambda: None, cancelled: Callable[[], bool] = lambda: False
    ) -> None:
        """Search until the best design is proven or the time is up. A first design is always sought."""
        self._deadline, self._cancelled = time.monotonic() + seconds, cancelled
        for m in self.scenario.sizes if self.candidates.sequences.has_contrast else ():
            problem = Problem(self.scenario, m, self.candidates.sequences)
            if problem.ranges[0][0] <= problem.ranges[0][1]:
                self._branches.append(self._branch(problem, problem.ranges))
                self._exchange(self._branches[-1])
                report()
        self.bounded = True
        while self.open_branches() and not self._stopped():
            report()
            branch = min(self._branches, key=lambda each: (each.rounds // 3, self._promise(each)))
            if split := self._split_point(branch):
                self._split(branch, *split)
            else:
                self._work_on(branch)

    def open_branches(self) -> list[Branch]:
        """The branches that might still hold a better design."""
        self._branches = [branch for branch in self._branches if self._is_open(branch)]
        return self._branches

    @property
    def settled(self) -> bool:
        """Whether nothing better than the goal's design exists, or nothing at all if it has none."""
        return self.bounded and not self.open_branches()

    def least_cost(self) -> float:
        """A lower bound on the cost of any design that reaches the power."""
        floors = [branch.least_cost for branch in self.open_branches()]
        return min([self.goal.cost, *floors]) if self.bounded else 0.0

    def least_miss(self) -> float:
        """A lower bound on 1 − power within the budget."""
        return min([self.goal.miss, *map(self._promise, self.open_branches())]) if self.bounded else 0.0

    def least_cost_of_more_power(self) -> float:
        """Within a budget: a cost, at most the best design's, below which no design has more power."""
        floors = [branch.relaxation.least_cost(self._needed(branch)) * (1 - 1e-9) for branch in self.open_branches()]
        return min([self.goal.cost, *floors]) if self.bounded else 0.0

    def _stopped(self) -> bool:
        return time.monotonic() > self._deadline or self._cancelled()

    def _hurried(self) -> bool:
        return self._cancelled() or (self.goal.design is not None and self._stopped())

    def _needed(self, branch: Branch) -> float:
        return self.goal.needed(branch.problem, branch.most_clusters)

    def _ceiling(self, problem: Problem, ranges: Ranges) -> float:
        return min(self.goal.ceiling(problem), ranges[0][1] * float(problem.costs.max()))

    def _is_open(self, branch: Branch) -> bool:
        ceiling = self._ceiling(branch.problem, branch.ranges)
        affordable = branch.least_cost <= ceiling * (1 + 1e-12)
        precise = branch.most_precision >= self._needed(branch) and self._slack(branch) >= 0
        return affordable and precise and not self.goal.unbeatable

    def _promise(self, branch: Branch) -> float:
        """The branch's bound, such that less is better."""
        if self.goal.budget is None:
            return branch.least_cost
        return self.goal.miss_at(branch.problem, branch.most_precision, branch.most_clusters)

    def _branch(self, problem: Problem, ranges: Ranges, parent: Branch | None = None) -> Branch:
        ceiling = self._ceiling(problem, ranges)
        needed = self.goal.needed(problem, ranges[0][1]) if self.goal.budget is None else None
        start = parent.relaxation if parent else None
        relaxation = relax(problem, ranges, needed=needed, ceiling=max(ceiling, 0), start=start, hurried=self._hurried)
        branch = Branch(problem, ranges, relaxation, ranges[0][0] * float(problem.costs.min()))
        if needed is None:
            branch.most_precision = relaxation.most_precision(ceiling) * (1 + 1e-9)
        else:
            branch.least_cost = problem.at_least(max(branch.least_cost, relaxation.least_cost(needed)))
        if parent:
            branch.least_cost = max(branch.least_cost, parent.least_cost)
            branch.most_precision = min(branch.most_precision, parent.most_precision)
        return branch

    def _split_point(self, branch: Branch) -> tuple[int, int] | None:
        """Which total to divide the branch by, and where, if that should tighten the bounds."""
        problem, relaxation = branch.problem, branch.relaxation
        totals = problem.totals[:, relaxation.columns] @ relaxation.counts
        low, high = np.array(branch.ranges).T
        middles = np.clip(np.floor(totals + 1e-4), low, high - 1).astype(int)
        # Under the t test, the precision needed is understated for all but the top of the range of clusters.
        understated = self.goal.needed(problem, middles[0]) / self._needed(branch) - 1
        if low[0] < high[0] and understated * middles[0] > 0.02:
            return 0, int(middles[0])
        # Otherwise take a fractional total whose price is large beside what could still be saved.
        saving = self._slack(branch) / relaxation.rate
        lumps = np.where((low < high) & (np.abs(totals - np.round(totals)) > 1e-3), problem.total_prices, 0)
        total = int(lumps.argmax())
        return (total, int(middles[total])) if lumps[total] > max(saving, problem.step) else None

    def _split(self, branch: Branch, total: int, middle: int) -> None:
        low, high = branch.ranges[total]
        self._branches.remove(branch)
        for part in ((low, middle), (middle + 1, high)):
            ranges = (*branch.ranges[:total], part, *branch.ranges[total + 1 :])
            self._branches.append(self._branch(branch.problem, ranges, branch))

    def _slack(self, branch: Branch) -> float:
        """The most precision that a better design can lose, in all, to sequences of poor value."""
        ceiling = self._ceiling(branch.problem, branch.ranges)
        return branch.relaxation.most_precision(ceiling) * (1 + 1e-9) - self._needed(branch)

    def _exchange(self, branch: Branch, keep_cuts: bool = True) -> None:
        def done() -> bool:
            return not self._is_open(branch) or self._hurried()

        if not done():
            betas = exchange(branch.problem, self.goal, branch.relaxation, self._random, _PATIENCE, done)
            if keep_cuts:
                branch.problem.betas += betas

    def _work_on(self, branch: Branch) -> None:
        """Look for a better design in a branch, then try to show that there is none."""
        self._exchange(branch)
        # With many periods a proof is unlikely, so more of the time goes on finding designs.
        for _ in range(min(branch.rounds, 8) * (branch.problem.sequences.periods // 7) * 3):
            self._exchange(branch, keep_cuts=False)
        branch.rounds += 1
        if not self._is_open(branch) or self._stopped():
            return
        question, covers_all = self._question(branch)
        if not len(question.columns):
            self._branches.remove(branch)
            return
        seconds = min(self._deadline - time.monotonic(), 0.5 * 1.5**branch.rounds)
        answer = cuts.ask(branch.problem, question, seconds, self._cancelled)
        if covers_all and answer.none_exists:
            self._branches.remove(branch)
            return
        if covers_all and question.cheapest:
            bound = branch.problem.at_least(min(answer.bound, question.ceiling))
            branch.least_cost = max(branch.least_cost, bound)
        elif covers_all:
            branch.most_precision = min(branch.most_precision, max(answer.bound, question.needed))
        kernel = branch.problem.kernel_on(question.columns)
        misjudged = None
        for counts in answer.finds:
            fit = kernel.fit(counts)
            branch.problem.betas.append(fit.beta)
            self.goal.offer(branch.problem, question.columns, counts)
            clusters = int(counts.sum())
            if self._needed(branch) <= fit.precision < self.goal.needed(branch.problem, clusters):
                misjudged = clusters
        # Under the t test a design can pass every cut and still fail, for having too few clusters.
        if misjudged is not None and misjudged < branch.most_clusters:
            self._split(branch, 0, misjudged)

    def _question(self, branch: Branch) -> tuple[cuts.Question, bool]:
        """The integer programme for a branch, and whether it holds every sequence that could be of use."""
        problem, relaxation = branch.problem, branch.relaxation
        needed, ceiling = self._needed(branch), self._ceiling(problem, branch.ranges)
        slack = self._slack(branch)
        useful = np.flatnonzero((relaxation.losses <= slack) & (problem.costs <= ceiling * (1 + 1e-12)))
        columns = useful[np.argsort(relaxation.losses[useful])]
        if len(columns) > _MOST_COLUMNS or (len(columns) > 300 and branch.rounds % 2):
            columns = columns[: 100 + 50 * min(branch.rounds, 20)]
        most = np.minimum(np.floor(slack / np.maximum(relaxation.losses[columns], 1e-100)), branch.most_clusters)
        betas = [relaxation.beta, *self._around(branch, slack), *problem.betas[-_MOST_CUTS:]]
        question = cuts.Question(columns, most, branch.ranges, needed, ceiling, betas, self.goal.budget is None)
        return question, len(columns) == len(useful)

    def _around(self, branch: Branch, slack: float) -> Floats:
        """Values of β about as far from the relaxation's as a better design's could be."""
        relaxation = branch.relaxation
        kernel = branch.problem.kernel_on(relaxation.columns)
        information = gls.regularised(kernel.information(relaxation.counts))[:-1, :-1]
        values, vectors = np.linalg.eigh(information)
        offsets = (vectors * np.sqrt(0.5 * slack / np.maximum(values, max(slack, 0.1)))).T
        return np.vstack([relaxation.beta + offsets, relaxation.beta - offsets])
