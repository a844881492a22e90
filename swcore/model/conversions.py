"""From the figures that earlier studies report to the ICC, CAC and total SD or to ρ, and back."""

import math
from typing import NamedTuple

from swcore.basics import require
from swcore.errors import InputError
from swcore.model.parameters import Model


class Figures(NamedTuple):
    """The within-period ICC, the cluster autocorrelation and the total SD."""

    icc: float
    cac: float
    sd: float


def cac_from_iccs(within: float, between: float) -> float:
    """The CAC: the between-period ICC over the within-period ICC. It is 1 if both are 0.

    >>> cac_from_iccs(within=0.02, between=0.016)
    0.8
    """
    within = require.number("The within-period ICC", within, at_least=0, below=1)
    between = require.number("The between-period ICC", between, at_least=0, below=1)
    if between > within:
        raise InputError(f"The between-period ICC must be at most the within-period ICC ({within:g}), not {between:g}.")
    return between / within if within else 1.0


def from_components(cluster: float, cluster_period: float, individual: float) -> Figures:
    """The figures that the variances σ_u², σ_v² and σ_e² of the mixed model imply.

    The ICC is (σ_u² + σ_v²) over the total variance, and the CAC is σ_u² / (σ_u² + σ_v²).

    >>> from_components(cluster=3, cluster_period=1, individual=96)
    Figures(icc=0.04, cac=0.75, sd=10.0)
    """
    cluster = require.number("The cluster variance", cluster, at_least=0)
    shared = cluster + require.number("The cluster-period variance", cluster_period, at_least=0)
    individual = require.number("The individual variance", individual, above=0)
    total = require.number("The total variance", shared + individual)
    if shared == total:
        raise InputError(
            f"The individual variance, {individual:g}, is too small beside the others: the ICC would be 1."
        )
    return Figures(shared / total, cluster / shared if shared else 1.0, math.sqrt(total))


def total_sd(within_sd: float, icc: float) -> float:
    """The total SD, σ_e / √(1 − ICC), from the SD among the participants of one cluster in one period.

    >>> total_sd(within_sd=4, icc=0.36)
    5.0
    """
    within_sd = require.number("The within-cluster SD", within_sd, above=0)
    return within_sd / math.sqrt(1 - require.number("The within-period ICC", icc, at_least=0, below=1))


def between_period_icc(icc: float, cac: float) -> float:
    """The ICC of two people in one cluster in different periods: the inverse of `cac_from_iccs`."""
    return require.number("icc", icc, at_least=0, below=1) * require.number("cac", cac, at_least=0, at_most=1)


def components(icc: float, cac: float, sd: float) -> tuple[float, float, float]:
    """The cluster, cluster-period and individual variances: the inverse of `from_components`."""
    between, total = between_period_icc(icc, cac), require.number("sd", sd, above=0) ** 2
    return between * total, (icc - between) * total, (1 - icc) * total


def rho_from_iccs(m: float, within: float, between: float) -> float:
    """ρ = m·ρ_b / (1 + (m − 1)·ρ_w), from the within-period and between-period ICCs.

    >>> round(rho_from_iccs(m=50, within=0.02, between=0.016), 4)
    0.404
    """
    cac = cac_from_iccs(within, between)
    return Model(m=m, icc=within, cac=cac).rho


def rho_from_components(m: float, cluster: float, cluster_period: float, individual: float) -> float:
    """ρ = σ_u² / (σ_u² + σ_v² + σ_e²/m), from the three variances of the paper's mixed model.

    >>> round(rho_from_components(m=50, cluster=0.016, cluster_period=0.004, individual=0.98), 4)
    0.404
    """
    figures = from_components(cluster, cluster_period, individual)
    return Model(m=m, icc=figures.icc, cac=figures.cac).rho
