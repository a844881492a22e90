"""What other limits would cost: short searches beside a plan."""

from collections.abc import Iterator

import numpy as np

from swcore.basics import maxima
from swcore.planning.diagnosis import fewest_clusters
from swcore.planning.problem import Candidates
from swcore.planning.search import Search
from swcore.trials.scenario import revised
from swcore.trials.trial import Trial, trial_of

CLUSTER_LIMITS = 8
_SECONDS_FOR_A_POINT = 0.25


def best_by_clusters(trial: Trial) -> Iterator[tuple[int, Trial]]:
    """The best trial that a short search finds under each of several limits on the number of clusters."""
    scenario, own = trial.scenario, int(trial.design.clusters)
    budget = scenario.limits.budget
    fewest = None if budget else fewest_clusters(scenario, _SECONDS_FOR_A_POINT).goal.design
    low = min(int(fewest.clusters), own) if fewest else max(own // 2, 3)
    high = min(max(round(own * 1.25), own + 3), maxima.CLUSTERS)
    candidates = Candidates(scenario.trial.periods, scenario.limits)
    known = [trial]
    for limit in sorted({own, *np.linspace(low, high, CLUSTER_LIMITS - 1).round().astype(int).tolist()}):
        search = Search(revised(scenario, limits={"max_clusters": limit}), candidates, budget)
        search.run(_SECONDS_FOR_A_POINT)
        if search.goal.design:
            known.append(trial_of(scenario, search.goal.m, search.goal.design))
        if within := [each for each in known if each.design.clusters <= limit]:
            yield limit, min(within, key=lambda each: -each.power if budget else each.cost)
