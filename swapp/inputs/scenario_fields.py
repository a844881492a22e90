"""The app's inputs as a scenario, and back."""

import re
from collections.abc import Mapping
from typing import Any

from swapp.inputs.fields import LIMIT_KEYS
from swapp.inputs.links import number_in
from swcore import InputError, Scenario
from swcore.basics import formats
from swcore.trials.costs import KINDS
from swcore.trials.scenario_tables import OUTCOME_KEYS

_PLAIN_TABLES = {
    "correlation": ("icc", "cac", "iac", "structure"),
    "test": ("alpha", "power", "distribution"),
    "limits": LIMIT_KEYS,
}


def sizes(values: Mapping[str, Any]) -> list[float]:
    """m, then the other values to try."""
    if re.search(r"\d,0|\d,\d{3}", values["other_m"]) and re.search(r"\d,0|\s", values["other_m"].strip()):
        raise InputError(f"other_m must have no thousands separators, unlike {formats.shown(values['other_m'])}.")
    others = values["other_m"].replace(",", " ").replace(";", " ").split()
    return [values["m"], *(number_in("Each other value of m", text) for text in others)]


def scenario_of(values: Mapping[str, Any]) -> Scenario:
    """The scenario that the inputs describe."""
    m = sizes(values)
    data: dict[str, Any] = {table: {key: values[key] for key in keys} for table, keys in _PLAIN_TABLES.items()}
    data["title"] = values["title"]
    data["trial"] = {"periods": values["trial_periods"], "m": m if len(m) > 1 else m[0]}
    data["outcome"] = {"type": values["outcome"]} | {key: values[key] for key in OUTCOME_KEYS[values["outcome"]]}
    if values["costs"]:
        data["costs"] = {kind: values[f"cost_{kind}"] for kind in KINDS}
    return Scenario.from_dict(data)


def values_of(scenario: Scenario) -> dict[str, Any]:
    """The inputs that describe a scenario. Those that it does not use are left out."""
    data = scenario.to_dict()
    values = {key: data[table].get(key) for table, keys in _PLAIN_TABLES.items() for key in keys}
    values["outcome"] = data["outcome"].pop("type")
    values |= data["outcome"] | {f"cost_{kind}": price for kind, price in data.get("costs", {}).items()}
    m, *others = scenario.sizes
    return values | {
        "title": scenario.title,
        "trial_periods": scenario.trial.periods,
        "m": m,
        "other_m": ", ".join(map(str, others)),
        "costs": scenario.costs is not None,
    }
