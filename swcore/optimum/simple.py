"""The paper's three simple two-period designs, and which to pick."""

from functools import cache
from itertools import pairwise

from scipy.optimize import brentq

from swcore.model.design import Design
from swcore.model.variances import scaled_variance

# In the order in which each is best as ρ grows.
SIMPLE_DESIGNS = {
    "Dog-leg 1:1:1": Design({"1X": 1, "01": 1, "X0": 1}),
    "Dog-leg 2:1:2": Design({"1X": 2, "01": 1, "X0": 2}),
    "Before-after": Design({"01": 1, "00": 1}),
}


@cache
def cut_offs() -> tuple[float, ...]:
    """The values of ρ at which each simple design gives way to the next."""

    def difference(rho: float, first: Design, second: Design) -> float:
        return scaled_variance(first, rho) - scaled_variance(second, rho)

    return tuple(
        float(brentq(difference, 0, 0.999, args=pair, xtol=1e-14)) for pair in pairwise(SIMPLE_DESIGNS.values())
    )


def best_simple(rho: float) -> str:
    """The name of the simple design with the least variance at this ρ."""
    return min(SIMPLE_DESIGNS, key=lambda name: round(scaled_variance(SIMPLE_DESIGNS[name], rho), 12))
