"""How a trial fares when its assumptions or limits change."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from swcore.basics import maxima
from swcore.errors import InputError
from swcore.planning.diagnosis import fewest_clusters
from swcore.planning.problem import Candidates
from swcore.planning.search import Search
from swcore.trials.scenario import revised
from swcore.trials.trial import Trial, power_in, trial_of

CLUSTER_LIMITS = 8
_SECONDS_FOR_A_POINT = 0.25


def power_by_correlation(trial: Trial) -> pd.DataFrame:
    """The trial's power for ICCs from a quarter to three times the one assumed, and for nearby CACs."""
    assumed = trial.scenario.correlation
    iccs = assumed.icc * np.array([0.25, 0.5, 0.75, 1, 1.5, 2, 3]) if assumed.icc else np.linspace(0, 0.05, 6)
    cacs = {assumed.cac, *np.clip(assumed.cac + np.array([-0.2, -0.1, 0.1]), 0, 1).round(10).tolist()}
    rows = []
    for cac in sorted(cacs):
        for icc in iccs.tolist():
            try:
                varied = revised(trial.scenario, correlation={"icc": icc, "cac": cac})
            except InputError:  # An ICC of 1 or more, or perfectly correlated periods.
                continue
            rows.append({"icc": icc, "cac": cac, "power": power_in(varied, trial.m, trial.design)})
    return pd.DataFrame(rows)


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
