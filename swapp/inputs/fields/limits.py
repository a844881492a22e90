"""The inputs for costs and limits."""

from swapp.inputs.fields.field import Field


def _cost(label: str, help: str, default: float = 0.0) -> Field:
    return Field(float, default, label, f"{help} Use any one currency throughout.", 10)


COSTS = {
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

LIMITS = {
    "budget": Field(
        float,
        None,
        "Budget",
        "Set this to find the most power for the money. Without your own costs, it is a number of cluster-periods.",
        1000,
    ),
    "max_clusters": Field(int, None, "Most clusters", "How many you could recruit, such as 40."),
    "min_clusters": Field(
        int, None, "Fewest clusters", "If all 14 hospitals take part, give 14 here and as the most clusters."
    ),
    "max_starts_per_period": Field(
        int,
        None,
        "Most clusters starting in a period",
        "How many your team can start on the intervention at once, such as 3.",
    ),
    "max_clusters_per_period": Field(
        int, None, "Most clusters observed in a period", "What your field team can cover, such as 10."
    ),
    "max_periods_per_cluster": Field(
        int, None, "Most observed periods for a cluster", "The burden on one cluster, such as 3."
    ),
    "max_sequences": Field(int, None, "Most sequences", "Fewer are easier to run and to explain. Often 3 to 6."),
    "min_clusters_per_sequence": Field(
        int, None, "Fewest clusters in a sequence", "With 2 or more, no sequence rests on one cluster."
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
