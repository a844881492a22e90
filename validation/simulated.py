"""The formula beside `simulate`, and `simulate` beside statsmodels and lme4."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

import swcore
from swcore.simulation import Simulation, simulate
from swcore.simulation.result import TESTS, moment_errors
from validation.agreement import load
from validation.markdown import table
from validation.simulation import CASES, Case, fit_one

_SEED, _TRIALS = 2026, 10_000
_WEDGE = Case("", dict.fromkeys(["01111", "00111", "00011", "00001"], 3), 20, 0.05, 0.8, 0.3)
_BINARY, _COUNT = {"type": "binary"}, {"type": "count"}
# Each changes `_WEDGE`, with an effect that keeps the formula's power near 80%.
_SETTINGS: dict[str, tuple[float, dict[str, Any]]] = {
    "As it is": (0.3, {}),
    "Decay": (0.31, {"correlation": {"structure": "decay"}}),
    "Closed cohort, IAC 0.5": (0.24, {"correlation": {"iac": 0.5}}),
    "The same, with both correlations decaying by 0.8": (
        0.27,
        {"correlation": {"iac": 0.5, "structure": "decay", "individual_decay": 0.8}},
    ),
    "Ramp of 0.5, 0.8": (0.46, {"intervention": {"ramp": [0.5, 0.8]}}),
    "Delay of 1": (0.39, {"intervention": {"delay": 1}}),
    "Mean of three exposures": (0.36, {"intervention": {"exposure_weights": [1, 1, 1]}}),
    "Linear time trend": (0.29, {"trial": {"time_trend": "linear"}}),
    "Effect SD 0.15": (0.33, {"intervention": {"effect_sd": 0.15}}),
    "Size CV 0.5": (0.3, {"trial": {"size_cv": 0.5}}),
    "Size CV 1.2": (0.32, {"trial": {"size_cv": 1.2}}),
    "Risk 30% to 17%": (0, {"outcome": _BINARY | {"p0": 0.3, "p1": 0.17}}),
    "Risk 5% to 0.3%": (0, {"outcome": _BINARY | {"p0": 0.05, "p1": 0.003}}),
    "Risk 1% to 6.5%": (0, {"outcome": _BINARY | {"p0": 0.01, "p1": 0.065}}),
    "Risk 40% to 12%, m = 3": (0, {"outcome": _BINARY | {"p0": 0.4, "p1": 0.12}, "trial": {"m": 3}}),
    "Rate 2 to 1.45, overdispersion 2": (0, {"outcome": _COUNT | {"rate0": 2, "rate1": 1.45, "overdispersion": 2}}),
    "Rate 0.1 to 0.025": (0, {"outcome": _COUNT | {"rate0": 0.1, "rate1": 0.025}}),
}
_RATES = ["Power: z, t, Satterthwaite", "Type I error: z, t, Satterthwaite"]


def scenario_of(case: Case, changes: dict[str, Any] | None = None) -> swcore.Scenario:
    """A case's scenario, with some keys changed or another outcome."""
    changes = changes or {}
    plain = {
        "trial": {"periods": len(next(iter(case.allocation))), "m": case.m},
        "correlation": {"icc": case.icc, "cac": case.cac},
    }
    merged = {name: keys | changes.get(name, {}) for name, keys in plain.items()}
    return swcore.Scenario.from_dict({"outcome": {"difference": case.effect}} | changes | merged)


def section(replicates: int) -> str:
    """The tables of power, type I error and variance."""
    designs = {case.name: _simulated(case) for case in CASES}
    settings = {name: _simulated(replace(_WEDGE, effect=effect), keys) for name, (effect, keys) in _SETTINGS.items()}
    results = [*designs.values(), *settings.values()]
    failed, unconverged = (sum(getattr(each, name) for each in results) for name in ("failed", "unconverged"))
    error = max(moment_errors(each)[1] / each.trial.variance for each in results)
    columns = ["Formula: z, t", *_RATES, "Variance over formula's"]
    by_design = [
        [case.name, sum(case.allocation.values()), f"{case.m}, {case.icc}, {case.cac}, {case.effect}", *_row(result)]
        for case, result in zip(CASES, designs.values(), strict=True)
    ]
    return f"""Each row is {_TRIALS:,} trials from `swcore.simulate`, tested two-sided at the 5% level. Rates
are percentages. Monte Carlo standard errors are at most 0.5 for a power, 0.3 for a type I error and {error:.2f} for a
variance ratio. Of all these trials, {failed:,} had a fit that failed and {unconverged:,} one that did not converge.

{table(["Design", "Clusters", "m, ICC, CAC, effect", *columns], by_design)}

A stepped wedge of 12 clusters over 5 periods, with m = 20, ICC 0.05 and CAC 0.8. Each effect gives about 80%
power by the formula.

{table(["Setting", *columns], [[name, *_row(result)] for name, result in settings.items()])}

The simulation itself, against fits to individual outcomes that share no code with it. lme4 1.1-31 was run with
lmerTest 3.1-3. statsmodels has no Satterthwaite test, and only its fits that converged are counted. Each ± is
the largest Monte Carlo standard error in its cell.

{table(["Design", "Fitted by", "Trials", *_RATES], [*_beside_lme4(), *_beside_statsmodels(replicates)])}"""


def _simulated(case: Case, changes: dict[str, Any] | None = None) -> Simulation:
    return simulate(swcore.check_design(swcore.Design(case.allocation), scenario_of(case, changes)), _TRIALS, _SEED)


def _row(result: Simulation) -> list[str]:
    trial = result.trial
    with_t = swcore.power(trial.design, trial.scenario.model(), trial.scenario.effect, distribution="t")
    rates = ([trial.power, with_t], result.power.values(), result.type_i_error.values())
    return [*map(_percents, rates), f"{result.variance / trial.variance:.2f}"]


def _beside_lme4() -> list[list[str]]:
    rows = []
    for case in load("simulation.json")["cases"]:
        trial = swcore.check_design(swcore.Design(case["design"]), swcore.Scenario.from_dict(case["scenario"]))
        theirs = [[case[measure][test] for test in TESTS] for measure in ("power", "type_i_error")]
        name = ", ".join(f"{sequence} × {count}" for sequence, count in case["design"].items())
        rows += _pair(name, "lme4", case["trials"], theirs, simulate(trial, _TRIALS, _SEED))
    return rows


def _beside_statsmodels(replicates: int) -> list[list[str]]:
    rows = []
    for at, case in enumerate(CASES[-2:]):
        with ProcessPoolExecutor() as pool:
            seeds = [(_SEED, at, n) for n in range(replicates)]
            estimates, errors, converged = np.array(list(pool.map(partial(fit_one, case), seeds, chunksize=20))).T
        is_usable = np.isfinite(errors) & (converged == 1)
        criticals = (stats.norm.isf(0.025), stats.t.isf(0.025, sum(case.allocation.values()) - 2))
        theirs = [
            [np.mean(np.abs(estimates + effect)[is_usable] > critical * errors[is_usable]) for critical in criticals]
            for effect in (case.effect, 0)
        ]
        rows += _pair(case.name, "statsmodels", int(is_usable.sum()), theirs, _simulated(case))
    return rows


def _pair(name: str, tool: str, trials: int, theirs: list[list[float]], ours: Simulation) -> list[list[str]]:
    def row(label: str, fitter: str, count: int, cells: list[list[float]]) -> list[str]:
        errors = [max(100 * (rate * (1 - rate) / count) ** 0.5 for rate in cell) for cell in cells]
        shown = (f"{_percents(cell)} ± {error:.1f}" for cell, error in zip(cells, errors, strict=True))
        return [label, fitter, f"{count:,}", *shown]

    own = [list(rates.values()) for rates in (ours.power, ours.type_i_error)]
    return [row(name, tool, trials, theirs), row("", "swcore", ours.trials, own)]


def _percents(rates: Any) -> str:
    return ", ".join(f"{100 * rate:.1f}" for rate in rates)
