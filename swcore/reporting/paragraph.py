"""The sample-size paragraph for a protocol."""

from swcore.basics import formats, require
from swcore.model.design import is_one_way
from swcore.planning.planner import Plan
from swcore.reporting.statements import unused_periods
from swcore.trials import limits
from swcore.trials.sensitivity import power_by_correlation
from swcore.trials.trial import Trial
from swcore.version import __version__


def protocol_paragraph(trial: Trial) -> str:
    """A plain-text paragraph for a result of `plan` or `check_design`.

    It states what the CONSORT extension for stepped wedge trials asks of a sample size calculation: the
    design, the cluster size, the test, the target difference and its variation, the correlations, the method,
    the allowances made, and a sensitivity analysis.
    """
    require.instance("trial", trial, Trial)
    parts = (_design, _unused, _sampling, _power, _correlation, _method, _sensitivity, _choice)
    return " ".join(filter(None, (part(trial) for part in parts)))


def _design(trial: Trial) -> str:
    design = trial.design
    rows = formats.listed(
        f"{sequence} ({formats.count(count, 'cluster')})" for sequence, count in design.allocation.items()
    )
    returns = "" if all(map(is_one_way, design.allocation)) else " Some sequences return to control."
    return (
        f"The trial will randomise {formats.count(design.clusters, 'cluster')} to "
        f"{formats.count(len(design.allocation), 'sequence')} over {formats.count(design.periods, 'period')}: "
        f"{rows}, where each character is a period, 0 is control, 1 is intervention and X is no data "
        f"collection.{returns}"
    )


def _sampling(trial: Trial) -> str:
    design, people = trial.design, formats.count(trial.m, "participant")
    cells = formats.count(design.cluster_periods, "cluster-period")
    total = formats.amount(trial.m * design.cluster_periods)
    if trial.scenario.correlation.iac:
        return (
            f"A closed cohort of {people} in each cluster ({formats.amount(trial.m * design.clusters)} in all) "
            f"will be measured in {cells}, giving {total} measurements."
        )
    return f"A new cross-sectional sample of {people} will be measured in each of {cells} ({total} in all)."


def _power(trial: Trial) -> str:
    outcome, test = trial.scenario.outcome, trial.scenario.test
    if outcome.type == "binary":
        effect = (
            f"a change in risk from {formats.target(outcome.p0 or 0)} under control to "
            f"{formats.target(outcome.p1 or 0)} under the intervention, taking the total variance as the mean "
            "of the two binomial variances"
        )
    elif outcome.type == "count":
        effect = (
            f"a change in rate from {outcome.rate0:.10g} to {outcome.rate1:.10g} events per participant in a period, "
            f"taking the total variance as the mean rate times an overdispersion of {outcome.overdispersion:.10g}"
        )
    else:
        effect = (
            f"a difference in means of {outcome.difference:.10g}, with a total standard deviation of {outcome.sd:.10g}"
        )
    return (
        f"This gives {formats.power(trial.power)} power (target {formats.target(test.power)}), at the two-sided "
        f"{formats.target(test.alpha)} significance level, to detect {effect}."
    )


def _correlation(trial: Trial) -> str:
    assumed = trial.scenario.correlation
    structure = (
        "per period, so that correlation decays with the time between periods (discrete time decay)"
        if assumed.structure == "decay"
        else "between any two periods (block-exchangeable structure)"
    )
    individual = f" The individual autocorrelation is taken as {assumed.iac:.10g}." if assumed.iac else ""
    return (
        f"We assume a within-period intracluster correlation (ICC) of {assumed.icc:.10g} and a cluster "
        f"autocorrelation (CAC) of {assumed.cac:.10g} {structure}.{individual}"
    )


def _method(trial: Trial) -> str:
    reference = (
        f"the t distribution on {formats.amount(trial.design.clusters - 2)} degrees of freedom"
        if trial.scenario.test.distribution == "t"
        else "the normal approximation, with no small-sample correction"
    )
    return (
        f"Power was calculated with swcore {__version__}, by generalised least squares for a linear mixed model "
        f"with a fixed effect for each period and an immediate, constant intervention effect, using {reference}. "
        "Cluster-period sizes are taken as equal, and no allowance is made for loss of clusters or participants."
    )


def _sensitivity(trial: Trial) -> str:
    table = power_by_correlation(trial)
    low, high = table.min(), table.max()
    return (
        f"For ICCs from {formats.figure(low['icc'])} to {formats.figure(high['icc'])} and CACs from "
        f"{formats.figure(low['cac'])} to {formats.figure(high['cac'])}, power ranges from "
        f"{formats.power(low['power'])} to {formats.power(high['power'])}."
    )


def _unused(trial: Trial) -> str:
    return unused_periods(trial.design)


def _choice(trial: Trial) -> str:
    if not isinstance(trial, Plan):
        return ""
    rules = limits.in_force(trial.scenario.limits).values()
    measure, prices = "the fewest cluster-periods", ""
    if trial.scenario.costs:
        items = (f"{item.lower()} at {formats.amount(price)}" for item, _, price, _ in trial.cost_table().to_numpy())
        measure, prices = "the least cost", f" Its cost is {formats.amount(trial.cost)}, from {formats.listed(items)}."
    aim = "the most power" if trial.power_bound is not None else f"{measure} for the target power"
    return (
        f"Among designs in which no cluster returns to control{'' if trial.complete else f', made of {trial.scope}'}"
        f"{', with ' + formats.listed(rules) if rules else ''}, this one has {aim}"
        f"{', as a numerical bound confirms' if trial.proven else ' that our search found'}.{prices}"
    )
