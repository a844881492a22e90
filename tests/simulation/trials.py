"""Trials to simulate."""

import swcore

WEDGE = {"0111": 2, "0011": 2, "0001": 2}
LARGE = {"0111": 14, "0W11": 12, "X001": 14, "00XX": 10}


def trial_of(design=WEDGE, sizes=None, **tables):
    """A trial whose scenario has these keys changed."""
    periods = max(len(next(iter(design))), 2)
    plain = {"trial": {"periods": periods, "m": 20}, "correlation": {"icc": 0.05, "cac": 0.8}}
    data = {"outcome": {"difference": 0.48}} | tables | {name: plain[name] | tables.get(name, {}) for name in plain}
    return swcore.check_design(swcore.Design(design), swcore.Scenario.from_dict(data), sizes=sizes)
