"""The wider model worked out plainly from a scenario's dict, sharing no code with swcore."""

import itertools
import re

import numpy as np
from scipy import integrate, linalg, special, stats

from tests import reference
from tests.reference import start_of


def sequences_with_starts(periods):
    every = map("".join, itertools.product("01XW", repeat=periods))
    return [s for s in every if re.fullmatch("[0X]*(W*1[1X]*)?", s) and s != "X" * periods]


def effect_of(data):
    outcome = data["outcome"]
    if "difference" in outcome:
        return outcome["difference"]
    control, treated = (outcome[key] for key in (("p0", "p1") if "p0" in outcome else ("rate0", "rate1")))
    scale = {"identity": float, "logit": special.logit, "log": np.log}[outcome.get("link", "identity")]
    return scale(treated) - scale(control)


def _cells(sequence):
    """Each observed period, with its exposure."""
    return [(t, t - start_of(sequence) + 1 if c == "1" else 0) for t, c in enumerate(sequence) if c in "01"]


def _share(data, exposure):
    ramp = data.get("intervention", {}).get("ramp", [])
    return 0.0 if not exposure else ramp[exposure - 1] if exposure <= len(ramp) else 1.0


def design_matrix(data, sequence):
    periods, trend = len(sequence), data["trial"].get("time_trend", "categorical")
    arrival, first = data.get("intervention", {}), _cells(sequence)[0][0]
    rows = []
    for period, exposure in _cells(sequence):
        if trend == "categorical":
            time = np.eye(periods)[period]
        elif trend == "by-batch":
            time = np.eye(periods**2)[first * periods + period]
        else:
            time = [(period / periods) ** power for power in range(["none", "linear", "quadratic"].index(trend) + 1)]
        if delay := arrival.get("delay"):
            effect = [*(exposure == each for each in range(1, delay + 1)), exposure > delay]
        elif weights := arrival.get("exposure_weights"):
            weights = np.array([*weights, *[0] * periods], dtype=float)
            indicators = np.arange(1, len(weights) + 1) == exposure
            effect = [*(indicators @ linalg.null_space(weights[None])), exposure > 0]
        else:
            effect = [_share(data, exposure)]
        rows.append([*time, *effect])
    return np.array(rows, dtype=float)


def covariance_matrix(data, sequence, sizes):
    """`sizes` has one entry for each period."""
    given, outcome = data["correlation"], data["outcome"]
    icc, link = given["icc"], outcome.get("link", "identity")

    def within(share):
        if link == "logit":
            risk = special.expit(special.logit(outcome["p0"]) + share * effect_of(data))
            return 1 / (risk * (1 - risk))
        if link == "log":
            return outcome.get("overdispersion", 1) / (outcome["rate0"] * np.exp(share * effect_of(data)))
        if "p0" in outcome:
            return (1 - icc) * sum(outcome[key] * (1 - outcome[key]) for key in ("p0", "p1")) / 2
        if "rate0" in outcome:
            return (1 - icc) * outcome.get("overdispersion", 1) * (outcome["rate0"] + outcome["rate1"]) / 2
        return (1 - icc) * outcome.get("sd", 1) ** 2

    def entry(one, other):
        lag, x, y = abs(one[0] - other[0]), _share(data, one[1]), _share(data, other[1])
        cac = given.get("cac", 1) ** (lag if given.get("structure") == "decay" else min(lag, 1))
        iac = given.get("iac", 0) * (1 - given.get("churn", 0)) * given.get("individual_decay", 1) ** lag if lag else 1
        people = iac * np.sqrt(within(x) * within(y) / (sizes[one[0]] * sizes[other[0]]))
        return (
            within(0) * icc / (1 - icc) * cac + people + data.get("intervention", {}).get("effect_sd", 0) ** 2 * x * y
        )

    return np.array([[entry(one, other) for other in _cells(sequence)] for one in _cells(sequence)])


def information(data, sequence, m):
    """One cluster's information. `m` is its size, or a size for each period."""
    x, sizes = design_matrix(data, sequence), np.broadcast_to(m, len(sequence))
    if not (cv := data["trial"].get("size_cv")):
        return x.T @ np.linalg.solve(covariance_matrix(data, sequence, sizes), x)
    fixed = covariance_matrix(data, sequence, sizes * np.inf)
    shrinking = covariance_matrix(data, sequence, sizes) - fixed
    shape = cv**-2

    def integrand(log_size):
        size = np.exp(log_size)
        density = np.exp(shape * (np.log(shape) + log_size - size) - special.gammaln(shape))
        return density * size * np.linalg.inv(size * fixed + shrinking)

    ends = np.log(stats.gamma.ppf([1e-12, 1 - 1e-12], shape, scale=1 / shape))
    return x.T @ integrate.quad_vec(integrand, *ends, epsrel=1e-10)[0] @ x


def variances_of(informations):
    """The variance for each information matrix in a stack; infinite where the effect cannot be estimated."""
    values, vectors = np.linalg.eigh(informations)
    is_null, loadings = values < 1e-12 * values[..., -1:], vectors[..., -1, :] ** 2
    variances = (loadings / np.where(is_null, np.inf, values)).sum(axis=-1)
    return np.where((loadings * is_null).sum(axis=-1) > 1e-9, np.inf, variances)


def variance(data, allocation, m=None):
    m = m or data["trial"]["m"]
    return float(variances_of(sum(n * information(data, s, m) for s, n in allocation.items())))


def power_of(data, variances, clusters):
    test, shift = data.get("test", {}), abs(effect_of(data)) / np.sqrt(variances)
    alpha, freedom = test.get("alpha", 0.05), clusters - 2 if test.get("distribution") == "t" else None
    if test.get("sides", 2) == 2:
        return reference.plain_power(shift, alpha, freedom)
    if freedom is None:
        return stats.norm.sf(stats.norm.isf(alpha) - shift)
    return stats.nct.sf(stats.t.isf(alpha, freedom), freedom, shift)


def power(data, allocation, m=None):
    return float(power_of(data, variance(data, allocation, m), sum(allocation.values())))


def grid_of(data, points):
    """The scenario at each point of a grid over its ranges of correlation."""
    ranges = data.get("uncertainty", {})
    for values in itertools.product(*(np.linspace(*ends, points) for ends in ranges.values())):
        yield data | {"correlation": data["correlation"] | dict(zip(ranges, values, strict=True))}
