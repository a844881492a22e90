"""The worked examples, and keeping their titles off a planner's own trial."""

from functools import cache
from typing import Any

import streamlit as st

from swapp import paths
from swapp.inputs import scenario_fields, state
from swapp.inputs.fields import FIELDS
from swcore import Scenario

FILES = {
    "School breakfasts": "school-breakfasts",
    "ALLIANCE": "alliance",
    "Binary outcome": "ward-infections",
    "Slow start": "care-home-exercise",
}


@cache
def example(label: str) -> Scenario:
    """The example with this label."""
    return Scenario.load(paths.ROOT / "examples" / f"{FILES[label]}.toml")


def load(scenario: Scenario) -> None:
    """Set every input of a scenario, so that nothing of the last one stays behind."""
    state.put(**scenario_fields.values_of(scenario))
    st.session_state.titled = _trial(state.inputs())


def keep_title() -> None:
    """The planner typed the title, so it stays whatever else changes."""
    st.session_state.titled = None


def keep_title_with_design() -> None:
    """The design was planned for this trial, so it does not make the trial another one."""
    if titled := _titled():
        titled["design"] = state.get("design")


def drop_borrowed_title() -> None:
    """Empty an example's title once the trial is not the one that came with it."""
    is_borrowed = state.get("title") in {example(label).title for label in FILES}
    if is_borrowed and _titled() not in (None, _trial(state.inputs())):
        state.put(title="")


def _titled() -> dict[str, Any] | None:
    """The trial that the title came with. The default title belongs to the default trial, whatever the link holds."""
    if "titled" not in st.session_state:
        linked, defaults = state.linked(), {key: field.default for key, field in FIELDS.items()}
        st.session_state.titled = _trial(defaults if linked["title"] == defaults["title"] else linked)
    titled: dict[str, Any] | None = st.session_state.titled
    return titled


def _trial(values: dict[str, Any]) -> dict[str, Any]:
    return {key: values[key] for key in _trial_keys()}


@cache
def _trial_keys() -> tuple[str, ...]:
    return (*scenario_fields.values_of(example("School breakfasts")), "design")
