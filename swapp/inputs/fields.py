"""Every input of the app: its name in a link, its default, its label and its help.

A link leaves out inputs that are at their default. So keys, defaults and option values must never change.
"""

import re
from dataclasses import dataclass, field
from typing import Any

from swcore.basics import maxima


@dataclass(frozen=True)
class Field:
    """One input. `kind` is the type of its value; a default of None means that it may be left empty."""

    kind: type
    default: Any
    label: str
    help: str = ""
    step: float = 1
    options: dict[str, str] = field(default_factory=dict)


def _choice(label: str, help: str, options: dict[str, str]) -> Field:
    return Field(str, next(iter(options)), label, help, options=options)


def _cost(label: str, help: str, default: float = 0.0) -> Field:
    return Field(float, default, label, f"{help} Use any one currency throughout.", 10)


_CORRELATION = {
    "rho": Field(
        float,
        0.404,
        "Correlation between periods, ρ",
        "How closely a cluster's mean in one period follows its mean in the next. About 0.2 to 0.6 with small "
        "clusters or a low ICC; above 0.8 with large, stable clusters.",
        0.01,
    ),
    "rho_from": _choice(
        "Take ρ from",
        "Work ρ out from whichever figures an earlier study reports.",
        {
            "slider": "The slider",
            "trial": "Cluster size, ICC and CAC",
            "iccs": "Within- and between-period ICCs",
            "components": "Variance components",
        },
    ),
    "m": Field(
        int, 50, "Participants per cluster-period, m", "Measured each time a cluster is observed. Often 10 to 200."
    ),
    "icc": Field(
        float, 0.02, "Within-period ICC", "The intracluster correlation within one period. Often 0.01 to 0.1.", 0.01
    ),
    "cac": Field(
        float,
        0.8,
        "Cluster autocorrelation, CAC",
        "The between-period ICC divided by the within-period ICC. Often 0.6 to 0.95.",
        0.05,
    ),
    "icc_between": Field(
        float,
        0.016,
        "Between-period ICC",
        "For two people in one cluster in different periods. Often 0.005 to 0.08.",
        0.001,
    ),
    "var_cluster": Field(float, 0.016, "Cluster variance", "σ²ᵤ. Often 1% to 10% of the total variance.", 0.001),
    "var_period": Field(float, 0.004, "Cluster-period variance", "σ²ᵥ. Usually below the cluster variance.", 0.001),
    "var_individual": Field(float, 0.98, "Individual variance", "σ²ₑ. Usually over 90% of the total variance.", 0.01),
}

_SEARCHES = {
    "periods": Field(int, 5, "Periods", f"From 2 to {maxima.OPTIMAL_PERIODS}. Most trials have 4 to 12."),
    "decay": Field(
        float,
        1.0,
        "Decay",
        "The share of the correlation kept over each further period. 1 means no decay, as in the paper; "
        "0.9 to 0.99 is typical otherwise. It cannot be below ρ.",
        0.01,
    ),
    "rho_low": Field(float, 0.7, "Lowest plausible ρ", "From the lowest ICC and CAC that you would believe.", 0.01),
    "rho_high": Field(float, 0.95, "Highest plausible ρ", "From the highest ICC and CAC that you would believe.", 0.01),
    "true_rho": Field(
        float, 0.7, "True ρ", "What ρ might turn out to be. Try 0.1 or 0.2 either side of your guess.", 0.01
    ),
    "start": _choice(
        "Start from", "The authors use both starts.", {"staircase": "Staircase", "stepped-wedge": "Stepped wedge"}
    ),
    "fineness": Field(
        int, 1000, "Fineness", "A move shifts 1/fineness of a cluster-period. The authors use 1,000.", 100
    ),
    "round_to": _choice(
        "Give designs in",
        "Applies to the main schematic and to every download on this page.",
        {"shares": "Shares of clusters", "clusters": "Whole clusters", "cluster-periods": "Whole cluster-periods"},
    ),
    "total": Field(int, 60, "Total", "How many to round the shares to. Many trials have 10 to 100 clusters."),
    "chart_format": _choice("Save charts as", "SVG stays sharp at any size.", {"png": "PNG", "svg": "SVG"}),
}

_TRIAL = {
    "title": Field(str, "School breakfasts", "Title", "Heads the report."),
    "trial_periods": Field(int, 2, "Periods", f"From 2 to {maxima.PLAN_PERIODS}. Most trials have 4 to 12."),
    "other_m": Field(
        str,
        "",
        "Other values of m to try",
        "Such as 20, 30, 1000. The best is chosen. Give a cost for each measurement, or the largest always wins.",
    ),
    "iac": Field(
        float,
        0.0,
        "Individual autocorrelation, IAC",
        "0 if each period has new participants. Often 0.3 to 0.8 if the same people are measured again.",
        0.05,
    ),
    "structure": _choice(
        "Correlation over time",
        "With decay, the CAC applies once for each period between two measurements.",
        {"exchangeable": "Constant (exchangeable)", "decay": "Decaying"},
    ),
    "outcome": _choice(
        "Outcome",
        "Binary and count outcomes use the usual normal approximations.",
        {"continuous": "Continuous", "binary": "Binary", "count": "Count"},
    ),
    "difference": Field(float, 0.11, "Difference in means", "The effect to detect. Often 0.1 to 0.5 SD.", 0.01),
    "sd": Field(
        float,
        1.0,
        "Total SD",
        "Between and within clusters together, not the within-cluster SD. 1 for a standardised effect.",
        0.1,
    ),
    "p0": Field(float, 0.2, "Risk under control", "A proportion: 0.2 for 20%.", 0.01),
    "p1": Field(float, 0.15, "Risk under intervention", "A proportion: 0.15 for 15%.", 0.01),
    "rate0": Field(float, 1.0, "Rate under control", "Events per participant in a period, such as 1.", 0.1),
    "rate1": Field(float, 0.85, "Rate under intervention", "Events per participant in a period, such as 0.85.", 0.1),
    "overdispersion": Field(
        float, 1.0, "Overdispersion", "The variance over the mean: 1 for Poisson, often up to 3.", 0.1
    ),
    "alpha": Field(float, 0.05, "Two-sided significance level", "Usually 0.05.", 0.01),
    "power": Field(float, 0.8, "Target power", "Usually 0.8 or 0.9.", 0.05),
    "distribution": _choice(
        "Test distribution",
        "Use t, on clusters − 2 degrees of freedom, with fewer than about 30 clusters.",
        {"normal": "Normal", "t": "t"},
    ),
    "time_limit": Field(
        float, 10.0, "Search time (seconds)", "10 is enough for most trials. A proof ends the search early.", 5
    ),
    "design": Field(str, "1X:21,01:21,X0:21", "Design"),
    "seed": Field(int, None, "Seed", "Any whole number, such as today's date, chosen before you see the list."),
}

_COSTS = {
    "costs": Field(bool, False, "Use my own costs", "Otherwise each cluster-period costs 1, as in the paper."),
    "cost_cluster": _cost("Each cluster", "Recruiting and setting up a cluster, such as 2,500."),
    "cost_cluster_period": _cost("Each cluster-period", "Collecting data from a cluster once, such as 400.", 1.0),
    "cost_participant_control": _cost("Each measurement, control", "One participant measured once, such as 80."),
    "cost_participant_intervention": _cost(
        "Each measurement, intervention", "One participant measured once, such as 140."
    ),
    "cost_restart_control": _cost("Each restart, control", "Resuming after a pause between control periods; often 0."),
    "cost_restart_intervention": _cost(
        "Each restart, intervention", "Resuming after a pause between intervention periods, such as 230."
    ),
}

_LIMITS = {
    "budget": Field(
        float,
        None,
        "Budget",
        "Set this to find the most power for the money. Without your own costs, it is a number of cluster-periods.",
        1000,
    ),
    "max_clusters": Field(int, None, "Most clusters", "How many you could recruit, such as 40."),
    "max_clusters_per_period": Field(
        int, None, "Most clusters observed in a period", "What your field team can cover, such as 10."
    ),
    "max_periods_per_cluster": Field(
        int, None, "Most observed periods for a cluster", "The burden on one cluster, such as 3."
    ),
    "transition": Field(
        int, 0, "Transition periods", "Unobserved periods between control and intervention. Usually 0 or 1."
    ),
    "start_in_control": Field(
        bool,
        False,
        "No intervention data in the first period",
        "A cluster may still be first observed later, after it has switched.",
    ),
    "end_in_intervention": Field(
        bool,
        False,
        "No control data in the last period",
        "A cluster may still be last observed earlier, before it has switched.",
    ),
    "before_and_after": Field(
        bool, False, "Observe every cluster before and after", "Every cluster gives data under both conditions."
    ),
    "no_gaps": Field(bool, False, "No pauses in data collection", "Apart from the transition."),
}

FIELDS = _CORRELATION | _SEARCHES | _TRIAL | _COSTS | _LIMITS
LIMIT_KEYS = tuple(_LIMITS)


def in_page_words(message: str) -> str:
    """An error message with the inputs named by their labels, not by their keys in a file or a function."""

    def label(match: re.Match[str]) -> str:
        known = FIELDS.get(f"cost_{match['key']}") or FIELDS.get(match["key"])
        return f"“{known.label}”" if known else match["key"]

    limits = "|".join(LIMIT_KEYS)
    message = re.sub(rf" \(({limits})\)", "", message).replace("[costs] must", "The costs must")
    message = re.sub(r"^(\[\w+\] )?(?P<key>[a-z]\w*)(?= )", label, message)
    return re.sub(rf"\b(?P<key>rho_high|(?=\w+_)({limits}))\b", label, message)
