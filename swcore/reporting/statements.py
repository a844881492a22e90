"""Results in plain sentences, shared by the pages, the report and the commands."""

import math

from swcore.basics import formats
from swcore.model.design import Design
from swcore.model.sequences import EVERY_SEQUENCE
from swcore.optimum.optimal import Optimum
from swcore.planning.planner import Plan
from swcore.trials import influence, limits
from swcore.trials.assessment import Assessment
from swcore.trials.scenario import Scenario
from swcore.trials.trial import Trial

# docs/validation.md shows the type I error at each size.
FEW_CLUSTERS = 30
VERY_FEW_CLUSTERS = 10


def size(design: Design) -> str:
    """ "63 clusters and 84 cluster-periods"."""
    return f"{formats.count(design.clusters, 'cluster')} and {formats.count(design.cluster_periods, 'cluster-period')}"


def cost(trial: Trial, value: float) -> str:
    """An amount in a trial's unit of cost."""
    return formats.amount(value) if trial.scenario.costs else formats.count(value, "cluster-period")


def answer(trial: Trial) -> str:
    """The trial in one sentence."""
    price = f", at a cost of {formats.amount(trial.cost)}" if trial.scenario.costs else ""
    return (
        f"{size(trial.design)} of {formats.count(trial.m, 'participant')} give "
        f"{formats.power(trial.power)} power to detect {_change(trial.scenario, trial.scenario.effect)}{price}."
    )


def detectable(result: Assessment) -> str:
    """The least effect that a design detects with the target power."""
    scenario, size = result.scenario, result.detectable_difference
    opening = f"With {formats.target(scenario.test.power)} power it detects"
    if size is None:
        return f"{opening} no {'rise' if scenario.effect > 0 else 'fall'}, however large."
    return f"{opening} {_change(scenario, math.copysign(size, scenario.effect))}."


def _change(scenario: Scenario, effect: float) -> str:
    risk, rate = scenario.outcome.p0, scenario.outcome.rate0
    if risk is not None:
        return f"a change in risk from {100 * risk:.4g}% to {100 * (risk + effect):.4g}%"
    if rate is not None:
        return f"a change in rate from {formats.figure(rate)} to {formats.figure(rate + effect)}"
    return f"a difference of {formats.figure(effect)}"


def optimum_guarantee(optimum: Optimum) -> str:
    """What the bound of an optimum shows, and over which designs."""
    designs = "no one-way design" if optimum.complete else f"no design made of {optimum.scope}"
    beyond = "" if optimum.complete else " The bound does not cover other sequences."
    if optimum.proven:
        return f"Certified: {designs} has a variance lower by even one part in a million.{beyond}"
    gap = 1 - optimum.lower_bound / optimum.scaled_variance
    return f"The search stopped short: {designs} has a variance more than {100 * gap:.2g}% lower.{beyond}"


def plan_guarantee(plan: Plan) -> str:
    """What the bound of a plan shows, and over which designs."""
    designs = "no one-way design" if plan.complete else f"no design made of {plan.scope}"
    within = " within your limits" if limits.in_force(plan.scenario.limits) else ""
    beyond = "" if plan.complete else " Other sequences were not considered."
    wanted = formats.target(plan.scenario.test.power)
    if plan.power_bound is not None and plan.proven:
        return f"Proven: {designs}{within} has more power.{beyond}"
    if plan.power_bound is not None:
        return (
            f"The most powerful found, not proven best: {designs}{within} exceeds {plan.power_bound:.2%} power.{beyond}"
        )
    if plan.proven:
        return f"Proven: {designs}{within} reaches {wanted} power for less.{beyond}"
    return (
        f"The cheapest found, not proven cheapest: {designs}{within} reaches {wanted} power for less than "
        f"{cost(plan, plan.lower_bound)}, so at most {formats.percent(1 - plan.lower_bound / plan.cost)} "
        f"more could be saved.{beyond}"
    )


def broken_limits(trial: Trial) -> str:
    """The limits that a trial breaks, in words."""
    words = limits.in_force(trial.scenario.limits)
    return formats.listed(f"“{words[key]}”" for key in trial.broken_limits) if trial.broken_limits else ""


def breach(trial: Trial) -> str:
    """A sentence on the limits that a trial breaks, if there are any."""
    return f"The design breaks these limits: {broken_limits(trial)}." if trial.broken_limits else ""


def assumptions(scenario: Scenario) -> str:
    """The settings that are easiest to overlook, in one line."""
    assumed, test = scenario.correlation, scenario.test
    parts = [
        f"a two-sided {formats.target(test.alpha)} {'t' if test.distribution == 't' else 'z'} test",
        f"a closed cohort (IAC {assumed.iac:g})" if assumed.iac else "new participants each period",
        "correlation that decays over time" if assumed.structure == "decay" else "no decay in correlation",
    ]
    if len(scenario.sizes) > 1:
        parts.append(f"m of {formats.listed(map(str, scenario.sizes), 'or')}")
    if scenario.costs is None:
        parts.append("a cost of 1 for each cluster-period, whatever its size")
    rules = limits.in_force(scenario.limits).values()
    return f"Assumes {formats.listed(parts)}." + (f" Limits: {'; '.join(rules)}." if rules else "")


def cautions(trial: Trial) -> list[str]:
    """Reasons to doubt the power."""
    found = []
    clusters, test = trial.design.clusters, trial.scenario.test
    if trial.power < test.power:
        found.append(f"The power is below the target of {formats.target(test.power)}.")
    if test.distribution == "normal" and clusters < FEW_CLUSTERS:
        found.append(
            f"With only {formats.count(clusters, 'cluster')}, the normal approximation overstates power and an "
            "uncorrected analysis rejects too often. Choose the t distribution."
        )
    elif clusters < VERY_FEW_CLUSTERS:
        found.append(
            f"With only {formats.count(clusters, 'cluster')}, even the t distribution is a rough guide. "
            "Confirm the power by simulating the planned analysis."
        )
    if influence.weight_on_first_exposure(trial) > 0.5 and (slow := influence.power_if_slow(trial)) < test.power:
        found.append(
            "This design leans on the effect being immediate and constant. If the effect is only half its size "
            f"when a cluster is first measured under the intervention, power falls to "
            f"{formats.power(slow)}."
        )
    if unused := unused_periods(trial.design):
        rules = trial.scenario.limits
        note = " Your limits on the first and last periods apply only to cells that are observed."
        found.append(unused + note * (rules.start_in_control or rules.end_in_intervention))
    return found


def unused_periods(design: Design) -> str:
    """A sentence on the periods in which no cluster is observed, if there are any."""
    unused = [str(at) for at, cells in enumerate(zip(*design.allocation, strict=True), start=1) if set(cells) == {"X"}]
    return f"No data are collected in period{'s' * (len(unused) > 1)} {formats.listed(unused)}." if unused else ""


def efficiency(ratio: float, scope: str) -> str:
    """A design's efficiency, and what it is measured against."""
    against = "the one-way optimum" if scope == EVERY_SEQUENCE else f"the best design made of {scope}"
    crossing = " That is over 100% because it uses sequences outside that set." if ratio > 1.0005 else ""
    return (
        f"For each cluster-period, the design has {formats.percent(ratio)} of the efficiency of {against}"
        f" (chosen without limits).{crossing}"
    )


def two_period_shares(design: Design) -> str:
    """Who is observed when in a two-period optimum."""
    (first, outer), (_, middle), _ = design.allocation.items()
    if first == "1X":
        top, bottom = ("are seen only in period 1, under the intervention", "are seen only in period 2, under control")
    else:
        top, bottom = "have the intervention throughout", "stay in control"
    share = formats.percent(outer)
    return (
        f"{share} of clusters {top}, {formats.percent(middle)} are seen before and after switching, "
        f"and {share} {bottom}"
    )
