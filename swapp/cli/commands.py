"""What `swcore optimal`, `plan` and `check` calculate, print and save."""

import json
import os
import sys
from argparse import Namespace

import swcore
from swcore import Design, InputError
from swcore.basics import formats, textfile
from swcore.model import families
from swcore.model.rho import correlation
from swcore.optimum.optimal import optimum_under
from swcore.optimum.rounding import apportion
from swcore.reading.designs import read_table
from swcore.reporting import statements, tables
from swcore.trials.assessment import Assessment
from swcore.trials.trial import Trial

Facts = dict[str, object]


def optimal(arguments: Namespace) -> None:
    """The optimal design."""
    result = swcore.optimal_design(arguments.periods, arguments.rho, arguments.decay)
    facts = {"rho": arguments.rho, "decay": arguments.decay} | _attributes(
        result, "scaled_variance", "lower_bound", "proven", "form", "scope", "complete"
    )
    lines = [
        f"Form: {families.form_name(result.form, arguments.periods)}",
        f"Scaled variance: {formats.figure(result.scaled_variance)}",
        statements.optimum_guarantee(result),
    ]
    design = result.design
    if arguments.clusters is not None:
        rounded = swcore.round_design(design, arguments.rho, arguments.decay, clusters=arguments.clusters)
        design, facts["efficiency"] = rounded.design, rounded.efficiency
        lines.append(
            f"That is in shares. Rounding to whole clusters keeps {formats.percent(rounded.efficiency)} efficiency."
        )
    _deliver(arguments, design, facts, lines)


def plan(arguments: Namespace) -> None:
    """The cheapest trial."""
    _protect(arguments, arguments.scenario)
    result = swcore.plan(swcore.Scenario.load(arguments.scenario), arguments.time_limit)
    facts = _attributes(result, "m", "cost", "power", "lower_bound", "proven", "power_bound", "scope", "complete")
    _deliver_trial(arguments, result, facts, [statements.plan_guarantee(result)])


def check(arguments: Namespace) -> None:
    """A planner's own design."""
    for option, needs in (("decay", "rho"), ("m", "scenario"), ("report", "scenario")):
        if getattr(arguments, option) is not None and getattr(arguments, needs) is None:
            raise InputError(f"--{option} goes with --{needs}.")
    if bad := [setting for setting in arguments.read_as if "=" not in setting]:
        raise InputError(f"--read-as must look like 2=no-data, not {bad[0]!r}.")
    _protect(arguments, arguments.design, arguments.scenario)
    answers = dict(setting.rsplit("=", 1) for setting in arguments.read_as)
    reading = read_table(textfile.read_bytes(arguments.design), answers)
    design = reading.design
    arguments.notes = [f"Read {len(design.allocation):,} sequences over {design.periods} periods.", *reading.notes]
    if arguments.clusters is not None:
        design = apportion(design, arguments.clusters)
    if arguments.scenario is None:
        _check_at_rho(arguments, design)
    else:
        _check_in_scenario(
            arguments, swcore.check_design(design, swcore.Scenario.load(arguments.scenario), arguments.m)
        )


def _check_at_rho(arguments: Namespace, design: Design) -> None:
    decay = 1.0 if arguments.decay is None else arguments.decay
    variance = swcore.scaled_variance(design, arguments.rho, decay)
    optimum = optimum_under(correlation(design.periods, arguments.rho, decay))
    efficiency = optimum.scaled_variance / variance
    facts: Facts = {"rho": arguments.rho, "decay": decay, "scaled_variance": variance}
    facts |= {"efficiency": efficiency, "scope": optimum.scope}
    lines = [f"Scaled variance: {formats.figure(variance)}", statements.efficiency(efficiency, optimum.scope)]
    _deliver(arguments, design, facts, lines)


def _check_in_scenario(arguments: Namespace, result: Assessment) -> None:
    names = ("m", "cost", "power", "variance", "scaled_variance", "detectable_difference", "efficiency")
    lines = [
        f"Variance of the estimated effect: {formats.figure(result.variance)}",
        statements.efficiency(result.efficiency, result.scope),
        statements.detectable(result),
    ]
    if (planned := result.scenario.trial.periods) != result.design.periods:
        lines.append(f"The scenario has {planned} periods; the design's {result.design.periods} are used.")
    if result.broken_limits:
        lines.append(statements.breach(result))
    _deliver_trial(arguments, result, _attributes(result, *names, "scope", "broken_limits"), lines)


def _deliver_trial(arguments: Namespace, trial: Trial, facts: Facts, lines: list[str]) -> None:
    if arguments.report is not None:
        swcore.write_report(trial, arguments.report)
    cautions = [f"Caution: {caution}" for caution in statements.cautions(trial)]
    _deliver(
        arguments,
        trial.design,
        facts,
        [statements.answer(trial), statements.assumptions(trial.scenario), *lines, *cautions],
    )


def _deliver(arguments: Namespace, design: Design, facts: Facts, lines: list[str]) -> None:
    if arguments.csv is not None:
        swcore.write_design(design, arguments.csv)
    if notes := getattr(arguments, "notes", None):
        print(*notes, end="\n" if arguments.json else "\n\n", file=sys.stderr if arguments.json else sys.stdout)
    if arguments.json:
        sizes = _attributes(design, "periods", "clusters", "cluster_periods")
        print(json.dumps({"design": design.allocation, **sizes, **facts}, indent=2))
    else:
        print(tables.allocation(design).to_string(index=False), "", *lines, sep="\n")


def _protect(arguments: Namespace, *inputs: str | None) -> None:
    """Refuse to write an output over an input, or over the other output."""
    taken = [os.path.realpath(path) for path in inputs if path]
    for option in ("csv", "report"):
        if target := getattr(arguments, option):
            if os.path.realpath(target) in taken:
                raise InputError(f"--{option} {target} would overwrite another of this command's files.")
            taken.append(os.path.realpath(target))


def _attributes(result: object, *names: str) -> Facts:
    return {name: getattr(result, name) for name in names}
