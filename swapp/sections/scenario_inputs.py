"""The sidebar in which a planner describes the trial, on the Plan and Check pages."""

import streamlit as st

from swapp import paths
from swapp.inputs import scenario_fields, state, widgets
from swapp.inputs.fields import LIMIT_KEYS
from swapp.toolkit import display
from swcore import InputError, Scenario
from swcore.trials.costs import KINDS
from swcore.trials.scenario import parse_scenario, scenario_toml
from swcore.trials.scenario_tables import OUTCOME_KEYS

_EXAMPLES = {
    "School breakfasts": "school-breakfasts",
    "ALLIANCE": "alliance",
    "Binary outcome with a transition": "ward-infections",
}


def examples() -> None:
    """A button for each example."""

    def load(name: str) -> None:
        state.put(**scenario_fields.values_of(Scenario.load(paths.ROOT / "examples" / f"{name}.toml")))

    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Describe your trial in the sidebar, or try:", width="content")
        for label, name in _EXAMPLES.items():
            st.button(label, on_click=load, args=(name,))


def sidebar(fixed: dict[str, object]) -> None:
    """Show the inputs, less those that the page has `fixed` itself."""
    with st.sidebar:
        widgets.field("title")
        if "trial_periods" not in fixed:
            widgets.field("trial_periods")
        widgets.field("m")
        widgets.field("icc")
        widgets.field("cac")
        for key in OUTCOME_KEYS[widgets.field("outcome")]:
            widgets.field(key)
        with st.expander("Power and test"):
            for key in ("power", "alpha", "distribution"):
                widgets.field(key)
        with st.expander("Cohort and decay"):
            widgets.field("iac")
            widgets.field("structure")
        with st.expander("Costs"):
            for kind in KINDS if widgets.field("costs") else ():
                widgets.field(f"cost_{kind}")
        with st.expander("Budget and limits"):
            for key in LIMIT_KEYS:
                widgets.field(key)
        if "other_m" not in fixed:
            with st.expander("Search"):
                widgets.field("other_m")
                widgets.field("time_limit")
        with st.expander("Save or load"):
            _save_and_load(fixed)


def _save_and_load(fixed: dict[str, object]) -> None:
    try:
        text = scenario_toml(scenario_fields.scenario_of(state.inputs() | fixed))
    except InputError:  # The page itself says what is wrong.
        text = ""
    st.download_button(
        "Save scenario (TOML)", text, "scenario.toml", "application/toml", on_click="ignore", disabled=not text
    )
    key = state.widget_key("scenario_file")
    st.file_uploader("Load a scenario", key=key, on_change=_load, args=(key,), help="A .toml file saved here.")
    if problem := st.session_state.pop("load_problem", None):
        st.error(display.plain(f"Not loaded, so your inputs are unchanged. {problem}"))
    st.caption("A scenario holds no design: download the allocation too. The page's address also holds every input.")


def _load(key: str) -> None:
    if (upload := st.session_state[key]) is None:
        return
    state.renew("scenario_file")
    try:
        state.put(**scenario_fields.values_of(parse_scenario(upload.getvalue())))
    except InputError as error:
        st.session_state.load_problem = str(error)
