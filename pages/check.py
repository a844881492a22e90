"""The power, cost and weak points of a planner's own design."""

import streamlit as st

import swcore
from swapp import display, downloads, links, scenario_fields, scenario_inputs, state, widgets
from swapp.sections import alternatives, design_grid, design_sources, influence, take_away
from swcore import formats, plots, statements, tables
from swcore.design import is_whole
from swcore.planning import comparison
from swcore.rounding import apportion

display.title("Check a design")
scenario_inputs.sidebar(for_search=False)
verdict = st.container()
picture, source = st.columns([9, 11], gap="medium")
design = links.parse_design(state.get("design"))

with source:
    grid, familiar, paste, upload = st.tabs(["Edit", "Familiar design", "Paste", "Upload"])
    with familiar:
        design_sources.familiar()
    with paste:
        design_sources.paste()
    with upload:
        design_sources.upload()
    design_sources.outcome()
    if not is_whole(design):
        with st.container(width=320):
            total = widgets.field("total", "This design is in shares. Clusters in all:")
        design = apportion(design, total)
        if st.session_state.get("grid_total") != total:
            st.session_state.grid_total = total
            state.renew("design")
    with grid:
        design_grid.show(design)

with picture:
    display.chart(plots.schematic(design), "checked-design", "Schematic of the design")
    downloads.buttons(design, "checked-design", check=False)
    if len(state.get("design")) > links.LONGEST_DESIGN:
        st.caption("This design is too large for a link. Download its allocation to keep it.")

with verdict:
    try:
        scenario = scenario_fields.scenario_of(
            state.inputs() | {"other_m": "", "trial_periods": max(design.periods, 2)}
        )
        result = swcore.check_design(design, scenario)
    except swcore.InputError as error:
        st.error(display.plain(str(error)))
        st.stop()
    display.answer(statements.answer(result))
    rho = scenario.model().rho
    st.markdown(
        f"{statements.efficiency(result.efficiency, result.scope)} With {formats.target(scenario.test.power)} power it "
        f"detects a difference of {formats.figure(result.detectable_difference)}. The trial in the sidebar has "
        f"ρ = {formats.rho(rho)}."
    )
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
left, right = details.columns(2, gap="medium")
with left:
    display.table(tables.allocation(design))
with right:
    display.table(tables.cost_by_kind(result))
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
