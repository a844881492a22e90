"""The paper's two-period results, against its closed forms."""

import math

import numpy as np
import pytest

import swcore
from swcore import Design, InputError
from swcore.optimum.simple import SIMPLE_DESIGNS, best_simple, cut_offs
from swcore.optimum.two_period import extra_variance, wrong_form_cost

FLIP = math.sqrt(3) / 2


@pytest.mark.parametrize("rho", [0, 0.1, 0.2, 0.3, 0.7, 0.8, 0.866])
def test_dog_leg_below_the_flip(rho):
    result, root = swcore.two_period_optimum(rho), math.sqrt(1 - rho)
    outer = 1 / (2 + root)
    assert result.design.allocation == pytest.approx({"1X": outer, "01": root * outer, "X0": outer})
    assert result.scaled_variance == pytest.approx((1 + root) ** 2)
    weights = list(swcore.coefficients(result.design, rho).values())
    assert np.array(weights) == pytest.approx(np.array([[0.5, 0], [-0.5, 0.5], [0, -0.5]]))
    assert result.tied_design is None


@pytest.mark.parametrize("rho", [0.8661, 0.9, 0.9999])
def test_complete_design_above_the_flip(rho):
    result, outer = swcore.two_period_optimum(rho), 1 / (2 + 2 * rho)
    assert result.design.allocation == pytest.approx({"11": outer, "01": 2 * rho * outer, "00": outer})
    assert result.scaled_variance == pytest.approx(4 * (1 + rho) ** 2 * (1 - rho))
    weights = list(swcore.coefficients(result.design, rho).values())
    assert np.array(weights) == pytest.approx(np.array([[0.5, 0.5 - rho], [-rho, rho], [rho - 0.5, -0.5]]))


def test_both_forms_at_the_tie():
    result = swcore.two_period_optimum(FLIP)
    assert set(result.design.allocation) == {"1X", "01", "X0"}
    assert set(result.tied_design.allocation) == {"11", "01", "00"}
    assert swcore.scaled_variance(result.tied_design, FLIP) == pytest.approx(result.scaled_variance, rel=1e-12)


def test_the_cost_of_a_wrong_guess_is_8_and_10_percent():
    assert [round(100 * wrong_form_cost(FLIP + error)) for error in (-0.02, 0.02)] == [8, 10]


@pytest.mark.parametrize("rho", [0, 0.3, 0.6, 0.95])
def test_simple_designs(rho):
    variances = [swcore.scaled_variance(design, rho) for design in SIMPLE_DESIGNS.values()]
    assert variances == pytest.approx([2 * (2 - rho), 4.5 - 3 * rho, 8 * (1 - rho**2)])


def test_cut_offs_and_the_worst_loss():
    assert cut_offs() == pytest.approx((0.5, 0.875), abs=1e-10)
    assert [best_simple(rho) for rho in (0.49, 0.51, 0.87, 0.88)] == [
        "Dog-leg 1:1:1",
        "Dog-leg 2:1:2",
        "Dog-leg 2:1:2",
        "Before-after",
    ]
    losses = {rho: extra_variance(SIMPLE_DESIGNS[best_simple(rho)], rho) for rho in np.arange(200) / 200}
    assert max(losses, key=losses.get) == 0.875
    assert losses[0.875] == pytest.approx(1 / 15)


def test_rounding_reports_the_efficiency_lost():
    shares = swcore.two_period_optimum(0.75).design
    assert swcore.round_design(shares, 0.75, clusters=10).design == Design({"1X": 4, "01": 2, "X0": 4})
    assert swcore.round_design(shares, 0.75, cluster_periods=12).efficiency == pytest.approx(1)
    three = swcore.round_design(shares, 0.75, clusters=3)
    assert three.design == Design({"1X": 1, "01": 1, "X0": 1})
    assert three.efficiency == pytest.approx(2.25 / (2 * (2 - 0.75)))


@pytest.mark.parametrize("total", [11, 12, 37, 84, 5000])
def test_rounding_meets_its_total(total):
    shares = swcore.optimal_design(4, 0.5).design
    assert swcore.round_design(shares, 0.5, clusters=total).design.clusters == total
    assert swcore.round_design(shares, 0.5, cluster_periods=total).design.cluster_periods == total
    pairs = swcore.two_period_optimum(0.9).design
    assert swcore.round_design(pairs, 0.9, cluster_periods=total).design.cluster_periods == total - total % 2


def test_rounding_to_too_few_clusters_is_refused():
    with pytest.raises(InputError, match="too few"):
        swcore.round_design(swcore.two_period_optimum(0.75).design, 0.75, clusters=2)
