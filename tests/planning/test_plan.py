import random

import pytest

import swcore
from swcore import Infeasible, InputError, Scenario
from swcore.planning import search
from swcore.planning.planner import watched_plan
from swcore.planning.trade_offs import best_by_clusters
from swcore.reporting import statements
from swcore.trials.scenario import revised
from swcore.trials.sensitivity import power_by_correlation
from tests import reference

PLANS = reference.load("plans.json")
SCHOOLS = Scenario.from_dict(reference.SCHOOLS)
ALLIANCE = Scenario.load(reference.ROOT / "examples" / "alliance.toml")


def assert_honest(result):
    """The plan's cost, power and limits, worked out again by the plain route."""
    data, allocation = result.scenario.to_dict(), result.design.allocation
    cost = sum(n * reference.plain_cost(s, result.m, data.get("costs")) for s, n in allocation.items())
    covariance = reference.trial_covariance(result.m, **data["correlation"], sd=data["outcome"]["sd"])
    shift = data["outcome"]["difference"] / reference.dense_gls(allocation, covariance)[0] ** 0.5
    freedom = result.design.clusters - 2 if data["test"]["distribution"] == "t" else None
    assert result.cost == pytest.approx(cost)
    assert result.cost_table()["cost"].sum() == pytest.approx(cost)
    assert result.power == pytest.approx(reference.plain_power(shift, data["test"]["alpha"], freedom))
    assert reference.design_obeys(allocation, data["limits"])
    assert result.lower_bound <= result.cost
    assert result.lower_bound == result.cost or not result.proven
    if "budget" in data["limits"]:
        assert result.cost <= data["limits"]["budget"]
    else:
        assert result.power >= data["test"]["power"]


@pytest.mark.parametrize("case", [c for c in PLANS if c["least_cost"]], ids=lambda case: case["scenario"]["title"])
def test_reaches_and_proves_every_reference_cost(case):
    result = swcore.plan(Scenario.from_dict(case["scenario"]), time_limit=120)
    assert (result.cost, result.proven, result.complete) == (case["least_cost"], True, True)
    assert_honest(result)


def small_scenario(seed):
    pick = random.Random(seed).choice
    periods = pick([2, 2, 3, 3, 4])
    costs = {
        "cluster": pick([0, 3, 7.5, 10 / 3]),
        "cluster_period": pick([0, 1, 2]),
        "participant_control": pick([0, 0.05]),
        "participant_intervention": pick([0.02, 0.11]),
        "restart_control": pick([0, 4]),
        "restart_intervention": pick([0, 2]),
    }
    limits = {"max_clusters": {2: 11, 3: 5, 4: 3}[periods]}
    for key, value in (
        ("start_in_control", True),
        ("end_in_intervention", True),
        ("before_and_after", True),
        ("no_gaps", True),
        ("transition", 1),
        ("max_clusters_per_period", pick([2, 3, 5])),
        ("max_periods_per_cluster", pick([1, 2])),
    ):
        if pick(range(7)) == 0:
            limits[key] = value
    data = {
        "trial": {"periods": periods, "m": pick([10, 40, [15, 60]])},
        "correlation": {
            "icc": pick([0, 0.02, 0.2]),
            "cac": pick([0.6, 0.97]),
            "iac": pick([0, 0, 0.6]),
            "structure": pick(["exchangeable", "decay"]),
        },
        "outcome": {"difference": pick([0.4, 0.6, 0.9])},
        "test": {"distribution": pick(["normal", "t"])},
        "limits": limits,
    }
    if pick([True, True, False]):
        data["costs"] = costs
    if seed % 2:
        limits["budget"] = pick([20, 33.3, 60] if "costs" in data else [5, 8, 11])
    return data


def assert_matches_exhaustive_search(data):
    costs, powers = reference.every_trial(data)
    budget = data["limits"].get("budget")
    fits = powers >= 0.8 if budget is None else costs <= budget + 1e-9
    if not fits.any():
        with pytest.raises(Infeasible):
            swcore.plan(Scenario.from_dict(data))
        return
    result = swcore.plan(Scenario.from_dict(data), time_limit=120)
    assert result.proven
    assert_honest(result)
    if budget is None:
        assert result.cost == pytest.approx(costs[fits].min())
    else:
        assert result.power == pytest.approx(powers[fits].max(), abs=1e-7)


@pytest.mark.parametrize("seed", range(60))
def test_small_cases_match_exhaustive_search(seed):
    assert_matches_exhaustive_search(small_scenario(seed))


@pytest.mark.parametrize("seed", range(60, 90))
def test_the_proof_finds_the_optimum_without_the_exchange_search(seed, monkeypatch):
    monkeypatch.setattr(search, "exchange", lambda *_: [])
    assert_matches_exhaustive_search(small_scenario(seed))


@pytest.mark.parametrize("case", [c for c in PLANS if c["least_cost"]], ids=lambda case: case["scenario"]["title"])
def test_with_no_time_there_is_still_a_design_and_a_true_bound(case):
    result = swcore.plan(Scenario.from_dict(case["scenario"]), time_limit=0)
    assert result.lower_bound <= case["least_cost"] <= result.cost
    assert_honest(result)


def test_a_budget_of_the_least_cost_buys_the_power_and_its_bound_is_true():
    rushed = swcore.plan(revised(ALLIANCE, limits={"budget": 145_800}), time_limit=0)
    assert rushed.power_bound >= 0.801175  # The power of the reference design at this cost.
    assert not rushed.proven
    assert "not proven" in statements.plan_guarantee(rushed)
    assert swcore.plan(revised(SCHOOLS, limits={"budget": 81})).power >= 0.801474
    assert swcore.plan(revised(SCHOOLS, limits={"budget": 80})).power < 0.8


def test_twenty_four_periods_say_which_sequences_were_considered():
    result = swcore.plan(revised(ALLIANCE, trial={"periods": 24}), time_limit=1)
    assert not result.complete
    assert "at most 3 periods or in one unbroken run" in statements.plan_guarantee(result)
    assert_honest(result)
    assert swcore.plan(revised(SCHOOLS, trial={"periods": 24}, limits={"no_gaps": True}), time_limit=0).complete


def test_thousands_of_clusters():
    result = swcore.plan(revised(SCHOOLS, outcome={"difference": 0.0123}))
    rho = 0.8 / 1.98
    fractional = (1 + (1 - rho) ** 0.5) ** 2 * 0.0396 * (2.80158179 / 0.0123) ** 2
    assert result.design.clusters >= 5000
    assert fractional <= result.cost <= fractional + 2
    assert result.proven


@pytest.mark.parametrize(
    "changes",
    [
        {"correlation": {"icc": 0}},
        {"trial": {"m": 1}},
        {"trial": {"m": 100_000}, "correlation": {"icc": 0.5, "cac": 1}},
        {"outcome": {"difference": 50}},
        {"outcome": {"difference": 50}, "test": {"distribution": "t"}},
        {"limits": {"budget": 1e9}},
    ],
)
def test_legal_extremes(changes):
    result = swcore.plan(revised(SCHOOLS, **changes))
    assert result.proven
    assert result.power >= 0.8
    assert_honest(result)


def test_cancelling_keeps_the_best_design_so_far():
    shown = []
    result = watched_plan(revised(ALLIANCE, trial={"periods": 12}), 600, shown.append, lambda: bool(shown))
    assert result.design == shown[-1].design
    assert not result.proven


def test_too_few_clusters_names_the_limit_and_what_would_do():
    (case,) = (c for c in PLANS if c["least_cost"] is None)
    scenario = Scenario.from_dict(case["scenario"])
    with pytest.raises(Infeasible, match=r"36 \(max_clusters\).*most power.*%.*suffice") as caught:
        swcore.plan(scenario)
    fewest = int(str(caught.value).rstrip(".").split()[-1])
    assert swcore.plan(revised(scenario, limits={"max_clusters": fewest})).design.clusters == fewest
    with pytest.raises(Infeasible):
        swcore.plan(revised(scenario, limits={"max_clusters": fewest - 1}))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"limits": {"before_and_after": True, "no_gaps": True}}, "enough to lift before_and_after"),
        ({"limits": {"start_in_control": True, "end_in_intervention": True}}, "start_in_control or end_in"),
        ({"limits": {"before_and_after": True, "transition": 5}}, "estimate the effect"),
        ({"limits": {"max_clusters_per_period": 1}}, "max_clusters_per_period"),
        ({"limits": {"max_clusters": 2}, "test": {"distribution": "t"}}, "needs 3 clusters"),
        ({"limits": {"budget": 1.5}}, "A budget of 2 would"),
        ({"outcome": {"difference": 1e-6}}, "100,000 clusters"),
    ],
)
def test_limits_that_nothing_meets(changes, message):
    with pytest.raises(Infeasible, match=message):
        swcore.plan(revised(SCHOOLS, **changes))


def test_free_sequences_need_a_limit_on_clusters():
    with pytest.raises(InputError, match="free"):
        swcore.plan(revised(SCHOOLS, costs={"participant_intervention": 1}))


def test_sensitivity_to_correlations_and_to_clusters():
    result = swcore.plan(SCHOOLS)
    for row in power_by_correlation(result).itertuples():
        variance = reference.dense_gls(result.design.allocation, reference.trial_covariance(50, row.icc, row.cac))[0]
        assert row.power == pytest.approx(reference.plain_power(0.11 / variance**0.5))
    best = dict(best_by_clusters(result))
    costs = [trial.cost for trial in best.values()]
    assert all(trial.design.clusters <= limit and trial.power >= 0.8 for limit, trial in best.items())
    assert costs == sorted(costs, reverse=True)
    assert costs[0] > costs[-1] == 81
