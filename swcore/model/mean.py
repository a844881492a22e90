"""The mean of each cell: a time trend plus an effect, as the rows of X_s."""

from dataclasses import dataclass, field

import numpy as np

from swcore.model.arrays import Floats, Ints
from swcore.model.effects import Effect, KnownRamp
from swcore.model.sequences import Sequences
from swcore.model.trends import PeriodEffects, Trend


@dataclass(frozen=True)
class Mean:
    """A linear model for the cluster-period means. The last column belongs to θ, and all others to β."""

    trend: Trend = field(default_factory=PeriodEffects)
    effect: Effect = field(default_factory=KnownRamp)

    def rows(self, sequences: Sequences) -> tuple[Floats, Ints]:
        """A table of the distinct rows of X, and which of them each observed cell has, sequence by sequence.

        So `table[kinds]` is the design matrix with one cluster in each sequence.
        """
        owner, period = sequences.observed_cells
        times, time_of = self.trend.columns(sequences.periods, period, sequences.seen.argmax(axis=1)[owner])
        effects = self.effect.columns(sequences.periods)
        codes = time_of * len(effects) + np.minimum(sequences.exposures, len(effects) - 1)
        is_used = np.bincount(codes) > 0
        time_rows, effect_rows = np.divmod(np.flatnonzero(is_used), len(effects))
        return np.hstack([times[time_rows], effects[effect_rows]]), (np.cumsum(is_used) - 1)[codes]

    def memory(self, periods: int) -> int:
        """For how many periods after its start a cluster's effect may change: 0 if the start does not matter."""
        return len(self.effect.columns(periods)) - 2

    def why_not_estimable(self, sequences: Sequences) -> str:
        """The reason that these sequences cannot estimate θ, given that they cannot."""
        exposures = sequences.exposures
        if exposures.all() or not exposures.any():
            missing = "control" if exposures.all() else "the intervention"
            return f"no cluster is measured under {missing}, so {PeriodEffects.confounding}"
        if lack := self.effect.lacks(exposures):
            return lack
        if self.memory(sequences.periods) and sequences.has_contrast:
            return "at the exposures that matter, it cannot be told apart from changes over time"
        return self.trend.confounding
