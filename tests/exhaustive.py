"""A scenario's best design, by trying them all. Nothing here shares code with the planner."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

import swcore
from tests import reference
from tests import wider_reference as plain


def _every_design(sequences, clusters, limits):
    """The counts of every design with this many clusters."""
    blocks = [np.zeros((0, len(sequences)))]
    for used in range(1, min(clusters, len(sequences), limits.get("max_sequences", clusters)) + 1):
        picks = np.array(list(itertools.combinations(range(len(sequences)), used)))
        for edges in itertools.combinations(range(1, clusters), used - 1):
            counts = np.zeros((len(picks), len(sequences)))
            np.put_along_axis(counts, picks, np.diff([0, *edges, clusters]), axis=1)
            blocks.append(counts[reference.counts_obey(sequences, counts, limits)])
    return np.concatenate(blocks)


def exact_cost(allocation, m, data):
    prices = data.get("costs") and {kind: Fraction(str(price)) for kind, price in data["costs"].items()}
    return sum(int(n) * reference.plain_cost(s, Fraction(str(m)), prices) for s, n in allocation.items())


def every_trial(data):
    """For each m and number of clusters: the sequences, and every design's counts, cost and least power on a grid."""
    limits, periods = data["limits"], data["trial"]["periods"]
    starts_matter = "max_starts_per_period" in limits or set(data.get("intervention", {})) - {"effect_sd"}
    listed = plain.sequences_with_starts(periods) if starts_matter else reference.one_way_sequences(periods)
    sequences = [s for s in listed if reference.sequence_obeys(s, limits)]
    fewest = 3 if data.get("test", {}).get("distribution") == "t" else 2
    for m in np.atleast_1d(data["trial"]["m"]).tolist() if sequences else ():
        cases = [np.array([plain.information(case, s, m) for s in sequences]) for case in plain.grid_of(data, 2)]
        prices = np.array([reference.plain_cost(s, m, data.get("costs")) for s in sequences], dtype=float)
        for clusters in range(fewest, limits["max_clusters"] + 1):
            counts = _every_design(sequences, clusters, limits)
            counts = counts[counts @ prices <= limits.get("budget", np.inf) * (1 + 1e-14)]
            variances = np.max([plain.variances_of(np.tensordot(counts, case, axes=1)) for case in cases], axis=0)
            counts, (values, back) = (
                counts[variances < np.inf],
                np.unique(variances[variances < np.inf], return_inverse=True),
            )
            yield m, sequences, counts, counts @ prices, plain.power_of(data, values, clusters)[back]


def assert_honest(result):
    """The plan's cost, power and limits, worked out again by the plain route."""
    data, allocation = result.scenario.to_dict(), result.design.allocation
    cost = float(exact_cost(allocation, result.m, data))
    assert result.cost == pytest.approx(cost, rel=1e-14)
    assert result.cost_table()["cost"].sum() == pytest.approx(cost)
    assert result.power == pytest.approx(plain.power(data, allocation, result.m))
    least = min(plain.power(case, allocation, result.m) for case in plain.grid_of(data, 3))
    assert result.worst_power <= least + 1e-7
    assert reference.design_obeys(allocation, data["limits"])
    assert result.broken_limits == ()
    assert result.lower_bound <= result.cost
    assert result.lower_bound == result.cost or not result.proven
    if "budget" in data["limits"]:
        assert result.cost <= data["limits"]["budget"] * (1 + 1e-14)
        assert result.power_bound >= result.worst_power
    else:
        assert result.worst_power >= data["test"]["power"]


def assert_matches_exhaustive_search(data, seconds=120):
    """The plan is proven and honest, or there is none; and no design does better."""
    scenario, has_budget = swcore.Scenario.from_dict(data), "budget" in data["limits"]
    try:
        result = swcore.plan(scenario, time_limit=seconds)
    except swcore.Infeasible:
        cost, power = np.inf, 0 if has_budget else 0.8
    else:
        assert result.proven
        assert_honest(result)
        cost, power = (np.inf, result.worst_power + 1e-6) if has_budget else (result.cost * (1 - 1e-14), 0.8)
    for m, sequences, counts, costs, powers in every_trial(data):
        rivals = counts[(costs < cost) & (powers >= power)]
        while len(rivals):
            # The first does better at the corners of the ranges, so it must do worse at some point inside them.
            design = swcore.Design(dict(zip(sequences, rivals[0].tolist(), strict=True)))
            inside = data | {"correlation": data["correlation"] | swcore.check_design(design, scenario, m).worst_case}
            informations = np.tensordot(rivals, [plain.information(inside, s, m) for s in sequences], axes=1)
            holds = plain.power_of(data, plain.variances_of(informations), design.clusters) >= power
            assert not holds[0], design
            rivals = rivals[holds]
