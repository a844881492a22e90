"""`plan`: from a scenario to the best trial, with its guarantee."""

from collections.abc import Callable
from dataclasses import dataclass

from swcore.basics import maxima, require
from swcore.errors import InputError
from swcore.planning.diagnosis import explain
from swcore.planning.problem import Candidates
from swcore.planning.search import Search
from swcore.planning.tidy import offer_tidy
from swcore.trials.scenario import Scenario
from swcore.trials.trial import Trial, trial_of


@dataclass(frozen=True)
class Plan(Trial):
    """The best trial found, and what is known of all the others made of `scope`."""

    lower_bound: float
    """No design that reaches the power costs less. With a budget: no design with more power costs less."""
    proven: bool
    """Whether no design is cheaper or, with a budget, more powerful. The bound then equals the cost."""
    power_bound: float | None
    """With a budget, a power that no design within it exceeds."""
    scope: str
    """The sequences that were considered, in words."""
    complete: bool
    """Whether those are all the one-way sequences that the limits allow."""


def plan(scenario: Scenario, time_limit: float = 30) -> Plan:
    """The cheapest design in whole clusters that reaches the power, or the most powerful within a budget.

    Returns the best design found within `time_limit` seconds; finding a first one may take a moment longer.
    Raises `Infeasible` if no design meets the limits.

    >>> scenario = Scenario.from_dict(
    ...     {
    ...         "trial": {"periods": 2, "m": 50},
    ...         "correlation": {"icc": 0.02, "cac": 0.8},
    ...         "outcome": {"difference": 0.11},
    ...     }
    ... )
    >>> result = plan(scenario)
    >>> result.cost, result.proven
    (81.0, True)
    """
    return watched_plan(scenario, time_limit, lambda _: None, lambda: False)


def watched_plan(
    scenario: Scenario, time_limit: float, show: Callable[[Plan], None], cancelled: Callable[[], bool]
) -> Plan:
    """`plan`, showing the best trial so far as it goes and ending early once `cancelled`."""
    require.instance("scenario", scenario, Scenario)
    seconds = require.number("time_limit", time_limit, at_least=0, at_most=maxima.PLAN_SECONDS)
    require.whole("periods", scenario.trial.periods, 2, maxima.PLAN_PERIODS)
    search = Search(scenario, Candidates(scenario.trial.periods, scenario.limits), scenario.limits.budget)

    def report() -> None:
        if (so_far := _plan_of(search)) is not None:
            show(so_far)

    search.run(seconds, report, cancelled)
    if not search.settled and not cancelled():
        offer_tidy(scenario, search.goal, search.goal.design)
    if (result := _plan_of(search)) is not None:
        return result
    if search.settled:
        raise explain(scenario, search.candidates)
    raise InputError(
        f"No design that meets the limits was found within the time limit of {seconds:g} s, though one may "
        "exist. Allow more time, or loosen a limit."
    )


def _plan_of(search: Search) -> Plan | None:
    goal = search.goal
    if goal.design is None:
        return None
    trial = trial_of(search.scenario, goal.m, goal.design)
    if search.settled:
        bound, most_power = trial.cost, trial.power
    elif goal.budget is None:
        bound, most_power = search.least_cost(), trial.power
    else:
        bound, most_power = search.least_cost_of_more_power(), max(1 - search.least_miss(), trial.power)
    return Plan(
        **vars(trial),
        lower_bound=min(bound, trial.cost),
        proven=search.settled,
        power_bound=None if goal.budget is None else most_power,
        scope=search.candidates.scope,
        complete=search.candidates.complete,
    )
