import numpy as np
import pytest

from swcore import InputError, Model
from swcore.model.conversions import between_period_icc, cac_from_iccs, components, from_components, total_sd


def test_components_give_the_covariances_of_the_mixed_model():
    cluster, cluster_period, individual, m = 2.3, 0.7, 41.0, 12
    icc, cac, sd = from_components(cluster, cluster_period, individual)
    # Two people in one period, two in different periods, and one person with themselves.
    assert sd**2 * np.array([icc, icc * cac, 1]) == pytest.approx([3.0, 2.3, 44.0])
    assert Model(m, icc, cac, sd=sd).rho == pytest.approx(cluster / (cluster + cluster_period + individual / m))


def test_the_other_two_routes_reach_the_same_figures():
    assert cac_from_iccs(3 / 44, 2.3 / 44) == pytest.approx(2.3 / 3)
    assert total_sd(41**0.5, 3 / 44) == pytest.approx(44**0.5)


def test_the_way_back():
    assert between_period_icc(0.04, 0.75) == pytest.approx(0.03)
    assert components(0.04, 0.75, 10) == pytest.approx((3, 1, 96))


def test_no_clustering():
    assert from_components(0, 0, 4) == (0, 1, 2)
    assert (cac_from_iccs(0, 0), total_sd(2, 0)) == (1, 2)


@pytest.mark.parametrize(
    ("convert", "arguments", "message"),
    [
        (cac_from_iccs, (0.02, 0.03), "at most the within-period ICC"),
        (cac_from_iccs, (5, 0.03), "For 5%, write 0.05"),
        (from_components, (-1, 0, 1), "The cluster variance"),
        (from_components, (1, float("nan"), 1), "The cluster-period variance"),
        (from_components, (1, 1, 0), "The individual variance"),
        (from_components, (1, 1, 1e-20), "the ICC would be 1"),
        (from_components, (1e308, 1e308, 1), "The total variance"),
        (total_sd, (0, 0.1), "The within-cluster SD"),
        (total_sd, (1, 1), "below 1"),
    ],
)
def test_bad_figures_are_named(convert, arguments, message):
    with pytest.raises(InputError, match=message):
        convert(*arguments)
