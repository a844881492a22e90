"""Power, and what follows from it: the detectable difference and the clusters needed."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special
from scipy.optimize import brentq

from swcore.basics import maxima, require
from swcore.errors import InputError
from swcore.model.design import Design, is_whole
from swcore.model.gls import variance
from swcore.model.parameters import Model

DISTRIBUTIONS = ("normal", "t")


def power(design: Design, model: Model, effect: float, alpha: float = 0.05, distribution: str = "normal") -> float:
    """The power of a two-sided test of the effect, counting both tails.

    With distribution="t" the statistic is noncentral t on clusters − 2 degrees of freedom.

    >>> design = Design({"1X": 21, "01": 21, "X0": 21})
    >>> round(power(design, Model(m=50, icc=0.02, cac=0.8), effect=0.11), 3)
    0.809
    """
    shift = abs(checked_effect("effect", effect)) / math.sqrt(variance(design, model))
    return 1 - miss_rate(shift, checked_alpha("alpha", alpha), _freedom_of(design, distribution))


def detectable_difference(
    design: Design, model: Model, power: float = 0.8, alpha: float = 0.05, distribution: str = "normal"
) -> float:
    """The smallest effect that a design detects with this power.

    >>> design = Design({"1X": 21, "01": 21, "X0": 21})
    >>> round(detectable_difference(design, Model(m=50, icc=0.02, cac=0.8)), 3)
    0.109
    """
    error = math.sqrt(variance(design, model))
    alpha = checked_alpha("alpha", alpha)
    return error * shift_for(1 - checked_power(power, alpha), alpha, _freedom_of(design, distribution))


def clusters_needed(
    design: Design, model: Model, effect: float, power: float = 0.8, alpha: float = 0.05, distribution: str = "normal"
) -> int:
    """The fewest clusters that reach the power when allocated in the ratio of `design`.

    A ratio in whole numbers is kept exactly, so 1:1:1 gives a multiple of 3. For shares, the total is just
    rounded up: check the power again after `round_design`.

    >>> clusters_needed(Design({"1X": 1, "01": 1, "X0": 1}), Model(m=50, icc=0.02, cac=0.8), effect=0.11)
    63
    """
    per_cluster = abs(checked_effect("effect", effect)) / math.sqrt(variance(design, model) * design.clusters)
    alpha = checked_alpha("alpha", alpha)
    miss = 1 - checked_power(power, alpha)
    require.choice("distribution", distribution, DISTRIBUTIONS)
    block = 1
    if is_whole(design):
        block = int(design.clusters) // math.gcd(*map(int, design.allocation.values()))

    def suffices(blocks: int) -> bool:
        clusters = blocks * block
        return (
            clusters >= fewest_clusters(distribution)
            and miss_rate(per_cluster * math.sqrt(clusters), alpha, freedom(clusters, distribution)) <= miss
        )

    blocks = first_true(suffices, maxima.CLUSTERS // block)
    if blocks is None:
        raise InputError(f"An effect of {effect:g} needs more than {maxima.CLUSTERS:,} clusters in this design.")
    return blocks * block


def first_true(test: Callable[[int], bool], most: int) -> int | None:
    """The least n in 1..most that passes a test which, once passed, stays passed."""
    if most < 1 or not test(most):
        return None
    low, high = 0, most
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if test(middle) else (middle, high)
    return high


def miss_rate(shift: float, alpha: float, freedom: float | None) -> float:
    """1 − power, when the effect is `shift` standard errors. `freedom` is None for the normal test."""
    if shift < 1e-5:  # The power is alpha to ten places, and SciPy's noncentral F is wrong near 0.
        return 1 - alpha
    if freedom is None:
        critical = -float(special.ndtri(alpha / 2))
        return float(special.ndtr(critical - shift) - special.ndtr(-critical - shift))
    critical = -float(special.stdtrit(freedom, alpha / 2))
    if shift > 100:
        # The noise in the numerator is negligible here, and the series for the noncentral F gives out.
        nodes, weights = special.roots_hermitenorm(16)
        tails = special.chdtrc(freedom, freedom * ((shift + nodes) / critical) ** 2)
        return float(np.average(tails, weights=weights))
    return float(np.nan_to_num(special.ncfdtr(1, freedom, shift**2, critical**2)))


@lru_cache(maxsize=4096)
def shift_for(miss: float, alpha: float, freedom: float | None) -> float:
    """The effect, in standard errors, at which 1 − power falls to `miss`."""
    if miss_rate(0, alpha, freedom) <= miss:
        return 0.0
    high = 4.0
    while miss_rate(high, alpha, freedom) > miss:
        high *= 2
    return float(brentq(lambda shift: miss_rate(shift, alpha, freedom) - miss, 0, high, xtol=1e-14))


def freedom(clusters: float, distribution: str) -> float | None:
    """The degrees of freedom of the test; None for the normal."""
    return clusters - 2 if distribution == "t" else None


def fewest_clusters(distribution: str) -> int:
    """The fewest clusters with which the test can be made."""
    return 3 if distribution == "t" else 2


def checked_effect(name: str, effect: object) -> float:
    """Return the effect if there is one."""
    value = require.number(name, effect, at_least=-1e12, at_most=1e12)
    if abs(value) < 1e-12:
        raise InputError(f"{name} must differ from 0, not be {value:g}: there is no effect to detect.")
    return value


def checked_alpha(name: str, alpha: object) -> float:
    """Return the significance level if it is usable."""
    value = require.number(name, alpha, above=0, below=1)
    return require.number(name, value, at_least=1e-10)


def checked_power(power: object, alpha: float) -> float:
    """Return the target power if a trial could have it."""
    value = require.number("power", power, above=0, below=1)
    if value <= alpha:
        raise InputError(f"power must be above alpha ({alpha:g}), not {value:g}.")
    return value


def _freedom_of(design: Design, distribution: str) -> float | None:
    fewest = fewest_clusters(require.choice("distribution", distribution, DISTRIBUTIONS))
    if design.clusters < fewest:
        advice = "" if is_whole(design) else " It seems to be in shares: round it to whole clusters first."
        raise InputError(
            f"The {distribution} test needs at least {fewest} clusters, and this design has "
            f"{design.clusters:.4g}.{advice}"
        )
    return freedom(design.clusters, distribution)
