"""The paper's closed-form optimum for two periods."""

import math
from dataclasses import dataclass

from swcore.basics import require
from swcore.model import variances
from swcore.model.design import Design, in_shares
from swcore.model.families import HOT_SPOTS, STAIRCASE
from swcore.model.rho import checked_rho

FLIP = math.sqrt(3) / 2


@dataclass(frozen=True)
class TwoPeriodOptimum:
    """The best two-period design of one form."""

    rho: float
    form: str
    design: Design
    scaled_variance: float
    tied_design: Design | None
    """At ρ = √3/2, the equally good design of the other form."""


def two_period_optimum(rho: float, form: str | None = None) -> TwoPeriodOptimum:
    """The two-period design of least variance for its cluster-periods (Hooper and Girling).

    Up to ρ = √3/2 it has the "staircase" form, the dog-leg 1X : 01 : X0 = 1 : √(1−ρ) : 1. Above, it has the
    "hot-spots" form, 11 : 01 : 00 = 1 : 2ρ : 1. Give `form` to get that form even where the other is better.

    >>> result = two_period_optimum(rho=0.75)
    >>> result.design, round(result.scaled_variance, 9)
    (Design({'1X': 0.4, '01': 0.2, 'X0': 0.4}), 2.25)
    """
    rho = checked_rho(rho)
    designs = {
        STAIRCASE: in_shares({"1X": 1, "01": math.sqrt(1 - rho), "X0": 1}),
        HOT_SPOTS: in_shares({"11": 1, "01": 2 * rho, "00": 1}),
    }
    if form is None:
        form = STAIRCASE if rho <= FLIP else HOT_SPOTS
    design = designs.pop(require.choice("form", form, list(designs)))
    (other,) = designs.values()
    tied = other if math.isclose(rho, FLIP, abs_tol=1e-12) else None
    return TwoPeriodOptimum(rho, form, design, variances.scaled_variance(design, rho), tied)


def wrong_form_cost(true_rho: float) -> float:
    """The extra variance, as a proportion, from using the worse of the two forms at this ρ."""
    better, worse = sorted(two_period_optimum(true_rho, form).scaled_variance for form in (STAIRCASE, HOT_SPOTS))
    return worse / better - 1


def extra_variance(design: Design, rho: float) -> float:
    """How far, as a proportion, a two-period design's variance lies above the optimum's."""
    return max(variances.scaled_variance(design, rho) / two_period_optimum(rho).scaled_variance - 1, 0.0)
