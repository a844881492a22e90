"""The power, cost and weak points of a planner's own design."""

import streamlit as st

import swcore
from swapp import display, downloads, links, scenario_fields, scenario_inputs, state
from swapp.sections import alternatives, design_grid, design_sources, influence, take_away
from swcore import formats, plots, statements
from swcore.planning import comparison

display.title("Check a design")
scenario_inputs.sidebar(for_search=False)
verdict = st.container()
picture, source = st.columns([9, 11], gap="medium")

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
    own = {"other_m": "", "trial_periods": max(design.periods, 2)}
    scenario = scenario_fields.scenario_of(state.inputs() | own)
    result = swcore.check_design(design, scenario)
if result is None:
    st.stop()

with verdict:
    display.answer(statements.answer(result))
    rho = scenario.model().rho
    st.markdown(
        f"{statements.efficiency(result.efficiency, result.scope)} With {formats.target(scenario.test.power)} power it "
        f"detects a difference of {formats.figure(result.detectable_difference)}. The trial in the sidebar has "
        f"ρ = {formats.rho(rho)}."
    )
    st.caption(statements.assumptions(scenario))
    opened, chosen_for = st.session_state.get("chosen_for", (None, None))
    if opened == state.get("design") and chosen_for is not None and abs(chosen_for - rho) > 0.005:
        st.info(
            f"This design was shown for ρ = {formats.rho(chosen_for)}. Set m, the ICC and the CAC to match your trial."
        )

with st.container():
    if result.broken_limits:
        st.warning(f"The design breaks these limits: {statements.broken_limits(result)}.")
    for caution in statements.cautions(result):
        st.warning(caution)

matters, details, compared, sensitivity, protocol, randomise = st.tabs(
    [
        "What matters most",
        "Allocation and cost",
        "Side by side",
        "Sensitivity",
        "Paragraph and report",
        "Randomise",
    ],
    key="check-tab",
    on_change="rerun",
)
if matters.open:
    with matters:
        influence.show(result)
with details:
    take_away.allocation_and_cost(result)
if compared.open:
    with compared:
        others = comparison.alternatives(result)
        alternatives.table(result, others)
        alternatives.pictures(others)
if sensitivity.open:
    with sensitivity:
        alternatives.power_by_correlation(result)
if protocol.open:
    with protocol:
        take_away.protocol(result)
if randomise.open:
    with randomise:
        take_away.randomisation(result)
