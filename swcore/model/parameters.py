"""How the cluster-period means of one cluster vary together."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from swcore.basics import maxima, require
from swcore.errors import InputError

Floats = NDArray[np.float64]
STRUCTURES = ("exchangeable", "decay")


@dataclass(frozen=True)
class Model:
    """A trial's correlation model.

    m: participants measured in a cluster-period.
    icc: within-period intracluster correlation.
    cac: cluster autocorrelation, the between-period ICC over the within-period ICC.
    iac: individual autocorrelation; above 0 for a closed cohort.
    structure: "exchangeable", or "decay" for cac**d between periods d apart.
    sd: the total standard deviation of the outcome, not the within-cluster one.

    >>> round(Model(m=50, icc=0.02, cac=0.8).rho, 4)
    0.404
    """

    m: float
    icc: float
    cac: float = 1.0
    iac: float = 0.0
    structure: str = "exchangeable"
    sd: float = 1.0

    def __post_init__(self) -> None:
        require.number("m", self.m, at_least=1, at_most=maxima.PARTICIPANTS)
        require.number("icc", self.icc, at_least=0, below=1)
        require.number("cac", self.cac, at_least=0, at_most=1)
        require.number("iac", self.iac, at_least=0, at_most=1)
        require.choice("structure", self.structure, STRUCTURES)
        require.number("sd", self.sd, above=0)
        require.number("sd", self.sd, at_least=1e-12, at_most=1e12)
        if 1 - self.rho < maxima.LEAST_ONE_MINUS_RHO:
            raise InputError(
                f"m = {self.m:g}, icc = {self.icc:g}, cac = {self.cac:g} and iac = {self.iac:g} make a "
                "cluster's means in different periods perfectly correlated. Lower cac or iac."
            )

    @property
    def rho(self) -> float:
        """The correlation between a cluster's means in adjacent periods."""
        return float(model_correlation(self, 2)[0, 1])


def mean_variance(model: Model) -> float:
    """σ², the variance of one cluster-period mean."""
    return model.sd**2 * (model.icc + (1 - model.icc) / model.m)


def model_correlation(model: Model, periods: int) -> Floats:
    """The correlation matrix of a cluster's means under a trial's model."""
    lags = _lags(periods)
    cac = float(model.cac) ** lags if model.structure == "decay" else model.cac
    individual = (1 - model.icc) / model.m
    return np.where(lags == 0, 1.0, (model.icc * cac + individual * model.iac) / (model.icc + individual))


def correlation(periods: int, rho: float, decay: float = 1.0) -> Floats:
    """The paper's correlation matrix, extended: ρ·decay^(d−1) for means d periods apart."""
    rho, decay = checked_rho(rho), checked_decay(decay)
    if rho > decay:
        raise InputError(f"decay must be at least rho ({rho:g}), not {decay:g}: no cluster's means correlate that way.")
    lags = _lags(periods)
    return np.where(lags == 0, 1.0, rho * decay ** np.maximum(lags - 1, 0))


def checked_rho(rho: object, name: str = "rho") -> float:
    """Return ρ if it lies in [0, 1)."""
    value = require.number(name, rho, at_least=0, below=1)
    if 1 - value < maxima.LEAST_ONE_MINUS_RHO * 0.999:
        raise InputError(f"{name} must be at most {1 - maxima.LEAST_ONE_MINUS_RHO}, not {value}.")
    return value


def checked_decay(decay: object) -> float:
    """Return the decay if it lies in [0, 1]."""
    return require.number("decay", decay, at_least=0, at_most=1)


def rho_from_iccs(m: float, within: float, between: float) -> float:
    """ρ = m·ρ_b / (1 + (m − 1)·ρ_w), from the within-period and between-period ICCs.

    >>> round(rho_from_iccs(m=50, within=0.02, between=0.016), 4)
    0.404
    """
    within = require.number("The within-period ICC", within, at_least=0, below=1)
    between = require.number("The between-period ICC", between, at_least=0, below=1)
    if between > within:
        raise InputError(f"The between-period ICC must be at most the within-period ICC ({within:g}), not {between:g}.")
    return Model(m=m, icc=within, cac=between / within if within else 1.0).rho


def rho_from_components(m: float, cluster: float, cluster_period: float, individual: float) -> float:
    """ρ = σ_u² / (σ_u² + σ_v² + σ_e²/m), from the three variances of the paper's mixed model.

    >>> round(rho_from_components(m=50, cluster=0.016, cluster_period=0.004, individual=0.98), 4)
    0.404
    """
    cluster = require.number("The cluster variance", cluster, at_least=0)
    cluster_period = require.number("The cluster-period variance", cluster_period, at_least=0)
    total = cluster + cluster_period + require.number("The individual variance", individual, above=0)
    return rho_from_iccs(m, (cluster + cluster_period) / total, cluster / total)


def _lags(periods: int) -> NDArray[np.int64]:
    index = np.arange(periods)
    return np.asarray(np.abs(index[:, None] - index))
