"""The inputs that take a trial beyond the simplest model. At their defaults they change nothing."""

from swapp.inputs.fields.field import Field, choice
from swcore.basics import maxima

EFFECT = {
    "ramp": Field(
        str,
        "",
        "Share of the effect in the first periods",
        "0.5, 0.8 means half the effect in a cluster's first period of intervention, 80% in its second, and then all.",
    ),
    "delay": Field(
        int, 0, "Periods until the effect settles", "Usually 1 or 2. The trial estimates the effect after these."
    ),
    "exposure_weights": Field(
        str,
        "",
        "Weight of each period of intervention",
        "1, 1, 1 averages a cluster's first three periods of intervention. 0, 1, 1 leaves out the first.",
    ),
    "effect_sd": Field(
        float,
        0.0,
        "SD of the effect between clusters",
        "In the units of the effect, or of its logarithm for a ratio. 0 if it is the same everywhere; often up to "
        "half the effect.",
        0.01,
    ),
}

CLUSTERS = {
    "size_cv": Field(
        float,
        0.0,
        "Variation in size, CV",
        f"The SD of the clusters' sizes over their mean, m. 0 if all are equal; often 0.4 to 0.8, and at most "
        f"{maxima.SIZE_CV:g}.",
        0.1,
    ),
    "churn": Field(
        float,
        0.0,
        "Share of participants replaced",
        "Between any two periods. 0 for a closed cohort; often 0.1 to 0.5 in an open one, such as a care home.",
        0.1,
    ),
    "individual_decay": Field(
        float,
        1.0,
        "Share of the IAC kept each period",
        "1 if a person's measurements stay as closely correlated however far apart; otherwise often 0.8 to 0.95.",
        0.05,
    ),
}

ANALYSIS = {
    "sides": choice(
        "Sides",
        "Most trials use two. One side looks only in the direction of your effect.",
        {"2": "Two-sided", "1": "One-sided"},
    ),
    "link": choice(
        "Effect measured as",
        "Choose the scale of the planned analysis: logistic regression gives an odds ratio, and Poisson a rate ratio.",
        {"identity": "A difference", "logit": "An odds ratio", "log": "A rate ratio"},
    ),
    "time_trend": choice(
        "Allow for time with",
        "An effect for each period is usual, and the safest. A simpler trend gains power, but biases the result if "
        "it is wrong. A batch is the clusters first observed in the same period.",
        {
            "categorical": "An effect for each period",
            "linear": "A straight line",
            "quadratic": "A quadratic curve",
            "by-batch": "Period effects by batch",
            "none": "Nothing: no trend",
        },
    ),
}

_TYPICAL = {"icc": "half to twice the ICC", "cac": "0.7 to 1", "iac": "0.3 to 0.6"}
RANGED = tuple(_TYPICAL)
RANGES = {
    f"{name}_{end}": Field(
        float,
        None,
        f"{word} {name.upper()}",
        f"The {word.lower()} that you would believe. A range is often {typical}. An empty end is your assumed value.",
        0.01 if name == "icc" else 0.05,
    )
    for name, typical in _TYPICAL.items()
    for end, word in (("low", "Lowest"), ("high", "Highest"))
}
