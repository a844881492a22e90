"""`Model`: all that is assumed of a trial's data and their analysis."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from swcore.basics import formats, maxima, require
from swcore.errors import InputError
from swcore.model.arrays import Floats
from swcore.model.effects import Effect, KnownRamp, Settled, WeightedMean
from swcore.model.link import Link
from swcore.model.mean import Mean
from swcore.model.trends import TRENDS

STRUCTURES = ("exchangeable", "decay")
# A smaller weight, beside the largest, cannot be told from 0 when deciding what a design can estimate.
_LEAST_WEIGHT = 1e-6


@dataclass(frozen=True)
class Model:
    """A trial's model.

    m: participants measured in a cluster-period.
    icc: within-period intracluster correlation.
    cac: cluster autocorrelation, the between-period ICC over the within-period ICC.
    iac: individual autocorrelation; above 0 for a cohort.
    structure: "exchangeable", or "decay" for cac**d between periods d apart.
    sd: the total standard deviation of the outcome, not the within-cluster one.

    `Scenario.model` sets the other fields from the scenario's keys of the same names.

    >>> round(Model(m=50, icc=0.02, cac=0.8).rho, 4)
    0.404
    """

    m: float
    icc: float
    cac: float = 1.0
    iac: float = 0.0
    structure: str = "exchangeable"
    sd: float = 1.0
    _: KW_ONLY
    churn: float = 0.0
    individual_decay: float = 1.0
    size_cv: float = 0.0
    time_trend: str = "categorical"
    ramp: tuple[float, ...] = ()
    delay: int = 0
    exposure_weights: tuple[float, ...] = ()
    effect_sd: float = 0.0
    link: Link | None = None
    sides: int = 2

    def __post_init__(self) -> None:
        require.number("m", self.m, at_least=1, at_most=maxima.PARTICIPANTS)
        require.number("icc", self.icc, at_least=0, below=1)
        for name in ("cac", "iac", "churn", "individual_decay"):
            require.number(name, getattr(self, name), at_least=0, at_most=1)
        require.choice("structure", self.structure, STRUCTURES)
        require.number("sd", self.sd, above=0)
        require.number("sd", self.sd, at_least=1e-12, at_most=1e12)
        require.number("size_cv", self.size_cv, at_least=0, at_most=maxima.SIZE_CV)
        require.choice("time_trend", self.time_trend, list(TRENDS))
        require.number("effect_sd", self.effect_sd, at_least=0, at_most=1e12)
        require.whole("sides", self.sides, 1, 2)
        if self.link is not None:
            require.instance("link", self.link, Link)
        object.__setattr__(self, "ramp", checked_ramp("ramp", self.ramp))
        object.__setattr__(self, "delay", require.whole("delay", self.delay, 0, maxima.DESIGN_PERIODS))
        object.__setattr__(self, "exposure_weights", checked_weights("exposure_weights", self.exposure_weights))
        require_one_arrival(self)
        self._require_invertible()

    def _require_invertible(self) -> None:
        if 1 - self.rho < maxima.LEAST_ONE_MINUS_RHO:
            raise InputError(
                f"m = {self.m:g}, icc = {self.icc:g}, cac = {self.cac:g} and iac = {self.iac:g} make a "
                "cluster's means in different periods perfectly correlated. Lower cac or iac."
            )
        # The same again under the intervention, where a link may shrink the individual part and the effect may vary.
        cluster, individual = total_variance(self, self.icc) * np.array([self.icc, (1 - self.icc) / self.m])
        if self.link:
            individual *= np.min(self.link.working_variance(np.linspace(0, 1, 11))) / self.link.working_variance(0.0)
        unshared = cluster * (1 - self.cac) + individual * (1 - self._carried)
        if unshared < 0.999 * maxima.LEAST_ONE_MINUS_RHO * (cluster + individual + self.effect_sd**2):
            cause = f"effect_sd = {self.effect_sd:g}" if self.effect_sd**2 > cluster else "So large a ratio"
            raise InputError(
                f"{cause} swamps all other variation, so that a cluster's means under the intervention are perfectly "
                "correlated. Check its units."
            )

    @property
    def _carried(self) -> float:
        return self.iac * (1 - self.churn) * self.individual_decay

    @property
    def rho(self) -> float:
        """The correlation between a cluster's means in adjacent periods, under control."""
        individual = (1 - self.icc) / self.m
        return float((self.icc * self.cac + individual * self._carried) / (self.icc + individual))


def mean_of(model: Model) -> Mean:
    """The mean that a model's settings describe."""
    effect: Effect = KnownRamp(model.ramp)
    if model.delay:
        effect = Settled(model.delay)
    elif model.exposure_weights:
        effect = WeightedMean(model.exposure_weights)
    return Mean(TRENDS[model.time_trend], effect)


def total_variance(model: Model, icc: float | Floats) -> float | Floats:
    """The variance of one outcome under control at this ICC. A link fixes the part within clusters instead."""
    return model.link.working_variance(0.0) / (1 - icc) if model.link else model.sd**2


def mean_variance(model: Model) -> float:
    """σ², the variance of one cluster-period mean under control."""
    return float(total_variance(model, model.icc) * (model.icc + (1 - model.icc) / model.m))


def require_one_arrival(settings: object) -> None:
    """Refuse more than one account of how the effect arrives."""
    if len(given := [name for name in ("ramp", "delay", "exposure_weights") if getattr(settings, name)]) > 1:
        raise InputError(f"{formats.listed(given)} each say how the effect arrives: give only one of them.")


def checked_ramp(name: str, ramp: object) -> tuple[float, ...]:
    """Return the shares of the full effect at the first exposures."""
    return require.numbers(name, ramp, maxima.DESIGN_PERIODS, at_least=0, at_most=1)


def checked_weights(name: str, weights: object) -> tuple[float, ...]:
    """Return weights for the exposures if they can be scaled to sum to 1."""
    values = require.numbers(name, weights, maxima.DESIGN_PERIODS, at_least=0, at_most=1e12)
    if values and not any(values):
        raise InputError(f"{name} must have a weight above 0, or there is no effect to estimate.")
    if values and np.min([value for value in values if value]) < _LEAST_WEIGHT * max(values):
        raise InputError(f"{name} must each be 0, or at least a millionth of the largest.")
    return values
