"""How a trial's power changes with its correlations."""

import numpy as np
import pandas as pd

from swcore.errors import InputError
from swcore.trials.scenario import revised
from swcore.trials.trial import Trial, power_in


def power_by_correlation(trial: Trial) -> pd.DataFrame:
    """The trial's power for ICCs from a quarter to three times the one assumed, and for nearby CACs."""
    assumed = trial.scenario.correlation
    iccs = assumed.icc * np.array([0.25, 0.5, 0.75, 1, 1.5, 2, 3]) if assumed.icc else np.linspace(0, 0.05, 6)
    cacs = {assumed.cac, *np.clip(assumed.cac + np.array([-0.2, -0.1, 0.1]), 0, 1).round(10).tolist()}
    rows = []
    for cac in sorted(cacs):
        for icc in iccs.tolist():
            try:
                varied = revised(trial.scenario, correlation={"icc": icc, "cac": cac})
            except InputError:  # An ICC of 1 or more, or perfectly correlated periods.
                continue
            rows.append({"icc": icc, "cac": cac, "power": power_in(varied, trial.m, trial.design)})
    return pd.DataFrame(rows)
