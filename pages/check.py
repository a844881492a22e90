"""The power, cost and weak points of a planner's own design."""

from functools import partial

import streamlit as st

import swcore
from swapp.inputs import links, scenario_fields, state
from swapp.sections import alternatives, design_grid, design_sources, influence, scenario_inputs, take_away
from swapp.toolkit import display, downloads
from swcore import plots
from swcore.reporting import statements

display.title("Check a design")
verdict = st.container()
picture, source = st.columns([9, 11], gap="medium")
periods = max(links.parse_design(state.get("design")).periods, 2)
own = {"other_m": "", "trial_periods": periods}
scenario_inputs.sidebar(own)

with source:
    grid, familiar, paste, upload = st.tabs(["Edit", "Familiar design", "Paste", "Upload"])
    with familiar:
        design_sources.familiar()
    with paste:
        design_sources.paste()
    with upload:
        design_sources.upload()
    design_sources.outcome()
design = None
with display.errors_shown(verdict), grid:
    design = design_grid.current_design()
if design is None:
    st.stop()

with picture:
    display.chart(plots.schematic(design), "checked-design", "Schematic of the design")
    downloads.buttons(design, "checked-design", check=False)
    if len(state.get("design")) > links.LONGEST_DESIGN:
        st.caption("This design is too large for a link. Download its allocation to keep it.")

result = None
with display.errors_shown(verdict):
    scenario = scenario_fields.scenario_of(state.inputs() | own)
    result = swcore.check_design(design, scenario)
if result is None:
    st.stop()

with verdict:
    display.answer(statements.answer(result))
    st.markdown(f"{statements.efficiency(result.efficiency, result.scope)} {statements.detectable(result)}")
    st.caption(statements.assumptions(scenario))
    design_sources.origin(scenario)

with st.container():
    if result.broken_limits:
        st.warning(statements.breach(result))
    for caution in statements.cautions(result):
        st.warning(caution)

display.tabs(
    "check-tab",
    {
        "What matters most": partial(influence.show, result),
        "Allocation and cost": partial(take_away.allocation_and_cost, result),
        "Side by side": partial(alternatives.table_and_pictures, result),
        "Sensitivity": partial(alternatives.power_by_correlation, result),
        **take_away.tabs(result),
    },
)
