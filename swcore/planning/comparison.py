"""A trial beside the alternatives: the familiar designs and a tidy one, sized for the same aim."""

import pandas as pd

from swcore.basics import maxima, require
from swcore.errors import InputError
from swcore.model import families
from swcore.model.design import Design
from swcore.model.sequences import Sequences
from swcore.planning.tidy import tidy_design
from swcore.trials import costs, limits, sample_size
from swcore.trials.scenario import Scenario, revised
from swcore.trials.trial import Trial, trial_of

THIS = "This design"
TIDY = "Tidy alternative"


def compare_designs(trial: Trial) -> pd.DataFrame:
    """A result of `plan` or `check_design`, beside a tidy design and the familiar ones.

    Each alternative is sized for the scenario's power or, if it has one, its budget. `saving` is the
    alternative's cost less the trial's. A design that cannot estimate the effect in so few periods, or cannot
    be sized, is left out.
    """
    require.instance("trial", trial, Trial)
    return pd.DataFrame(
        {
            "name": name,
            "design": other.design,
            "m": other.m,
            "clusters": other.design.clusters,
            "cluster_periods": other.design.cluster_periods,
            "cost": other.cost,
            "power": other.power,
            "saving": other.cost - trial.cost,
            "broken_limits": other.broken_limits,
        }
        for name, other in alternatives(trial).items()
    )


def alternatives(trial: Trial) -> dict[str, Trial]:
    """The trial itself, the tidy design if one fits, and the familiar designs."""
    scenario = revised(trial.scenario, trial={"periods": max(trial.design.periods, 2)})
    tidy = tidy_design(scenario, trial.design if trial.design.periods > 1 else None)
    return {THIS: trial, **({TIDY: tidy} if tidy else {}), **familiar_designs(scenario)}


def familiar_designs(scenario: Scenario) -> dict[str, Trial]:
    """Each familiar design with equal numbers in its sequences and its best m, whatever the limits."""
    found = {}
    for name, sequences in families.familiar(scenario.trial.periods, scenario.limits.transition).items():
        if Sequences.of(sequences).has_contrast:
            sized = [trial for m in scenario.sizes if (trial := _sized(scenario, m, sequences))]
            if sized:
                found[name] = min(sized, key=lambda each: -each.power if scenario.limits.budget else each.cost)
    return found


def _sized(scenario: Scenario, m: float, sequences: list[str]) -> Trial | None:
    test, budget = scenario.test, scenario.limits.budget
    if budget is None:
        ratio, model = Design(dict.fromkeys(sequences, 1)), scenario.model(m)
        try:
            total = sample_size.clusters_needed(
                ratio, model, scenario.effect, test.power, test.alpha, test.distribution
            )
        except InputError:  # It would need more clusters than a design may have.
            return None
        each = total // len(sequences)
    else:
        cost = max(float(costs.sequence_costs(scenario, m, Sequences.of(sequences)).sum()), 1e-100)
        each = int(min(budget / cost * (1 + limits.COST_NOISE), maxima.CLUSTERS / len(sequences)))
    if each * len(sequences) < test.significance().fewest_clusters:
        return None
    return trial_of(scenario, m, Design(dict.fromkeys(sequences, each)))
