"""Every input of the app: its name in a link, its default, its label and its help.

A link leaves out inputs that are at their default. So keys, defaults and option values must never change.
"""

from swapp.inputs.fields import limits, model, paper, trial

FIELDS = (
    paper.CORRELATION
    | paper.SEARCHES
    | trial.TRIAL
    | model.EFFECT
    | model.CLUSTERS
    | model.ANALYSIS
    | model.RANGES
    | limits.COSTS
    | limits.LIMITS
)
LIMIT_KEYS = tuple(limits.LIMITS)
