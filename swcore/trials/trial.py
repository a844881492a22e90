"""A design in whole clusters, set in a scenario: its power, its cost and the limits it breaks."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from swcore.model.design import Design
from swcore.model.sequences import Sequences
from swcore.trials import costs, limits, sample_size
from swcore.trials.scenario import Scenario


@dataclass(frozen=True)
class Trial:
    """A design with `m` participants in each observed cluster-period, and what it gives and costs."""

    scenario: Scenario = field(repr=False)
    design: Design
    m: int
    cost: float
    power: float
    broken_limits: tuple[str, ...]
    """The keys of the scenario's limits that the design breaks."""

    def cost_table(self) -> pd.DataFrame:
        """The cost by kind: item, quantity, price and cost."""
        allocation = self.design.allocation
        quantity = list(allocation.values()) @ costs.quantities(Sequences.of(allocation), self.m)
        price = costs.prices(self.scenario)
        table = pd.DataFrame(
            {"item": costs.KINDS.values(), "quantity": quantity, "price": price, "cost": quantity * price}
        )
        return table[price > 0].reset_index(drop=True)


def trial_of(scenario: Scenario, m: int, design: Design) -> Trial:
    """Work out the power and cost of a design in a scenario."""
    sequences = Sequences.of(design.allocation)
    counts = np.array(list(design.allocation.values()), dtype=float)
    cost = float(f"{counts @ costs.sequence_costs(scenario, m, sequences):.14g}")
    broken = limits.broken(scenario.limits, sequences, counts, cost)
    return Trial(scenario, design, m, cost, power_in(scenario, m, design), tuple(broken))


def power_in(scenario: Scenario, m: int, design: Design) -> float:
    """The power of a design under a scenario's model and test."""
    test = scenario.test
    return sample_size.power(design, scenario.model(m), scenario.effect, test.alpha, test.distribution)
