"""Why no design fits, and what would."""

import time

from swcore.basics import formats, maxima
from swcore.errors import Infeasible
from swcore.planning.problem import Candidates
from swcore.planning.search import Search
from swcore.trials import limits
from swcore.trials.scenario import Scenario, revised
from swcore.trials.scenario_tables import Limits

_SECONDS_FOR_A_FIGURE = 0.25
_SECONDS_IN_ALL = 1.0


def explain(scenario: Scenario, candidates: Candidates) -> Infeasible:
    """The error for a scenario in which no design of `candidates` meets the limits."""
    deadline = time.monotonic() + _SECONDS_IN_ALL
    rules, wanted = limits.in_force(scenario.limits), formats.target(scenario.test.power)
    stated = "these limits: " + formats.listed(f"{words} ({key})" for key, words in rules.items()) if rules else ""
    among = "" if candidates.complete else f" made of {candidates.scope}"
    strongest = most_powerful(scenario, _SECONDS_FOR_A_FIGURE)
    if strongest.goal.design is None or scenario.limits.budget is not None:
        parts = [
            f"No design{among} can estimate the effect in {scenario.trial.periods} periods within {stated}.",
            _what_estimation_needs(scenario),
        ]
    else:
        verdict = "The most power within them is" if strongest.settled else "The most power found within them is"
        parts = [
            f"No design{among} reaches {wanted} power within {stated or f'the limit of {maxima.CLUSTERS:,} clusters'}.",
            f"{verdict} {formats.power(1 - strongest.goal.miss)}.",
            _fewest_that_suffice(scenario),
        ]
    if len(rules) > 1:
        binding = [key for key in rules if time.monotonic() < deadline and _fits_without(scenario, key)]
        parts.append(f"It would be enough to lift {formats.listed(binding, 'or')}." if binding else "")
    return Infeasible(" ".join(part for part in parts if part))


def most_powerful(scenario: Scenario, seconds: float) -> Search:
    """Search for the most power within the limits, whatever it costs."""
    return _searched(_counting_clusters(scenario), seconds, budget=maxima.CLUSTERS)


def fewest_clusters(scenario: Scenario, seconds: float) -> Search:
    """Search for the fewest clusters that reach the power, under the other limits."""
    return _searched(revised(_counting_clusters(scenario), limits={"max_clusters": None}), seconds)


def _counting_clusters(scenario: Scenario) -> Scenario:
    """The scenario with a cluster as the only cost, and the largest m, which is the most precise."""
    return Scenario.from_dict(
        revised(scenario, trial={"m": max(scenario.sizes)}, limits={"budget": None}).to_dict()
        | {"costs": {"cluster": 1}}
    )


def _searched(scenario: Scenario, seconds: float, budget: float | None = None) -> Search:
    search = Search(scenario, Candidates(scenario.trial.periods, scenario.limits), budget)
    search.run(seconds)
    return search


def _fewest_that_suffice(scenario: Scenario) -> str:
    if not scenario.limits.max_clusters:
        return ""
    search = fewest_clusters(scenario, _SECONDS_FOR_A_FIGURE)
    if search.goal.design is None:
        return "More clusters alone would not help." if search.settled else ""
    clusters = formats.amount(search.goal.design.clusters)
    return f"The fewest clusters that suffice are {clusters}." if search.settled else f"{clusters} clusters suffice."


def _what_estimation_needs(scenario: Scenario) -> str:
    if scenario.limits.budget is not None:
        barely = {"power": scenario.test.alpha + 1e-13}
        capped = {"budget": None, "max_clusters": scenario.limits.max_clusters or maxima.CLUSTERS}
        goal = _searched(revised(scenario, test=barely, limits=capped), _SECONDS_FOR_A_FIGURE).goal
        if goal.design is not None:
            return f"A budget of {formats.amount(goal.cost)} would buy the smallest trial that can."
    with_t = ", and the t test needs 3 clusters" if scenario.test.distribution == "t" else ""
    return f"Some period must have one cluster in control and another under the intervention{with_t}."


def _fits_without(scenario: Scenario, key: str) -> bool:
    lifted = revised(scenario, limits={key: Limits.model_fields[key].default})
    if not Candidates(lifted.trial.periods, lifted.limits).sequences.has_contrast:
        return False
    budget = lifted.limits.budget
    if budget is not None:
        capped = revised(lifted, limits={"max_clusters": lifted.limits.max_clusters or maxima.CLUSTERS})
        return _searched(capped, 0, budget).goal.design is not None
    goal = most_powerful(lifted, 0).goal
    return goal.design is not None and (key == "budget" or 1 - goal.miss >= scenario.test.power)
