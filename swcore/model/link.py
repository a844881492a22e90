"""Odds ratios and rate ratios: the scale of the effect, and each cell's working variance on it."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from swcore.model.arrays import Floats

# The outcome that each link suits.
LINKS = {"logit": "binary", "log": "count"}


@dataclass(frozen=True)
class Link:
    """A risk on the logit scale or a rate on the log scale, which the intervention moves by `effect`."""

    name: str
    baseline: float
    effect: float
    overdispersion: float = 1.0

    def natural(self, share: float | Floats) -> float | Floats:
        """The risk or rate of a cell that has this share of the effect."""
        predictor = on_scale(self.name, self.baseline) + share * self.effect
        return special.expit(predictor) if self.name == "logit" else np.exp(predictor)

    def working_variance(self, share: float | Floats) -> float | Floats:
        """The variance of one outcome in that cell, on the link's scale: 1/(p(1−p)), or overdispersion/rate."""
        predictor = on_scale(self.name, self.baseline) + share * self.effect
        return 2 + 2 * np.cosh(predictor) if self.name == "logit" else self.overdispersion * np.exp(-predictor)


def on_scale(name: str, value: float) -> float:
    """The log odds of a risk, or the log of a rate."""
    return math.log(value) - (math.log1p(-value) if name == "logit" else 0)
