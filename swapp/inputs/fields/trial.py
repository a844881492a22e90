"""The inputs that every trial has."""

from swapp.inputs.fields.field import Field, choice
from swcore.basics import maxima

TRIAL = {
    "title": Field(str, "School breakfasts", "Title", "Heads the report.", placeholder="Your trial's name"),
    "trial_periods": Field(int, 2, "Periods", f"From 2 to {maxima.PLAN_PERIODS}. Most trials have 4 to 12."),
    "period_labels": Field(
        str,
        "",
        "Names of the periods",
        "For charts, the schedule and the report. One for each period, with commas between.",
        placeholder="Jan, Feb, Mar",
    ),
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
    "structure": choice(
        "Correlation over time",
        "With decay, the CAC applies once for each period between two measurements.",
        {"exchangeable": "Constant (exchangeable)", "decay": "Decaying"},
    ),
    "outcome": choice(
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
    "alpha": Field(float, 0.05, "Significance level", "Usually 0.05, or 0.025 for a one-sided test.", 0.01),
    "power": Field(float, 0.8, "Target power", "Usually 0.8 or 0.9.", 0.05),
    "distribution": choice(
        "Test distribution",
        "Use t, on clusters − 2 degrees of freedom, with fewer than about 30 clusters.",
        {"normal": "Normal", "t": "t"},
    ),
    "time_limit": Field(
        float, 10.0, "Search time (seconds)", "10 is enough for most trials. A proof ends the search early.", 5
    ),
    "design": Field(str, "1X:21,01:21,X0:21", "Design"),
    "sizes": Field(str, "", "Known sizes"),
    "use_sizes": Field(
        bool, True, "Use the table's sizes in place of m", "Untick to give every cluster the m in the sidebar."
    ),
    "seed": Field(int, None, "Seed", "Any whole number, such as today's date, chosen before you see the list."),
}
