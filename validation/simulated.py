"""The simulation's results beside swcore's."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy import stats

import swcore
from validation.markdown import table
from validation.simulation import CASES, Case, fit_one

_SEED = 2026


def simulate(replicates: int) -> list[np.ndarray]:
    """For each case, a row of (estimate, standard error, converged) for each replicate."""
    with ProcessPoolExecutor() as pool:
        return [
            np.array(list(pool.map(partial(fit_one, case), [(_SEED, at, n) for n in range(replicates)], chunksize=20)))
            for at, case in enumerate(CASES)
        ]


def section(fits: list[np.ndarray]) -> str:
    """The tables of variance, power and type I error."""
    variances, normal, student = zip(*map(_rows, CASES, fits), strict=True)
    unusable = sum(int((~np.isfinite(each[:, 1])).sum()) for each in fits)
    unconverged = sum(int((each[:, 2] == 0).sum()) for each in fits)
    tests = ["Design", "Clusters", "Power, ours", "Power, simulated", "Type I error"]
    return f"""Individual outcomes were drawn from the paper's mixed model, {len(fits[0]):,} trials for each design, and
fitted by REML with statsmodels. The variance components are estimated, as in a real analysis, and the simulation shares
no code with swcore. Each ± is one Monte Carlo standard error. Fits that did not converge ({unconverged}) are kept. Fits
without a standard error ({unusable}) are left out of the power and type I error.

{table(["Design", "Clusters", "m, ICC, CAC, effect", "Variance, ours", "Simulated over ours"], variances)}

With the normal test at the 5% level:

{table(tests, normal)}

With the t test on clusters − 2 degrees of freedom:

{table(tests, student)}"""


def _rows(case: Case, fits: np.ndarray) -> list[list[object]]:
    design, model = swcore.Design(case.allocation), swcore.Model(case.m, case.icc, case.cac)
    variance = swcore.variance(design, model)
    squares = fits[np.isfinite(fits[:, 0]), 0] ** 2 / variance
    ratio = f"{squares.mean():.2f} ± {stats.sem(squares):.2f}"
    inputs = f"{case.m}, {case.icc}, {case.cac}, {case.effect}"
    rows: list[list[object]] = [[case.name, design.clusters, inputs, f"{variance:.3g}", ratio]]
    estimates, errors, _ = fits[np.isfinite(fits[:, 1])].T
    for name, reference in (("normal", stats.norm()), ("t", stats.t(design.clusters - 2))):
        power = swcore.power(design, model, case.effect, distribution=name)
        rates = [_rate(np.abs(estimates + effect) > reference.ppf(0.975) * errors) for effect in (case.effect, 0)]
        rows.append([case.name, design.clusters, f"{power:.1%}", *rates])
    return rows


def _rate(rejected: np.ndarray) -> str:
    return f"{rejected.mean():.1%} ± {100 * stats.sem(rejected):.1f}"
