"""The cheapest trial in whole clusters, or the most powerful within a budget."""

import streamlit as st

from swapp import display, downloads, plan_job, scenario_fields, scenario_inputs, state
from swapp.sections import alternatives, take_away
from swcore import InputError, plots, statements
from swcore.planning import comparison

display.title("Plan a trial")
scenario_inputs.sidebar(for_search=True)
scenario_inputs.examples()
try:
    scenario = scenario_fields.scenario_of(state.inputs())
except InputError:
    plan_job.cancel()
    raise
status = st.container(horizontal=True, vertical_alignment="bottom")
progress = status.empty()
plan, is_final = plan_job.best_so_far(scenario, state.get("time_limit"), progress)
if not is_final:
    status.button("Stop here", on_click=plan_job.stop)

display.answer(statements.answer(plan))
display.guarantee(statements.plan_guarantee(plan))
st.caption(statements.assumptions(scenario))
others = comparison.alternatives(plan)
left, right = st.columns([9, 11], gap="medium")
with left:
    display.chart(plots.schematic(plan.design), "planned-design", "Schematic of the planned design")
    downloads.buttons(plan.design, "planned-design", m=plan.m)
with right:
    alternatives.table(plan, others)
with st.container():
    for caution in statements.cautions(plan):
        st.warning(caution)

details, tidy, compared, sensitivity, protocol, randomise = st.tabs(
    [
        "Allocation and cost",
        "Tidy alternative",
        "Side by side",
        "Sensitivity",
        "Paragraph and report",
        "Randomise",
    ],
    key="plan-tab",
    on_change="rerun",
)
with details:
    take_away.allocation_and_cost(plan)
if tidy.open:
    with tidy:
        alternatives.tidy(plan, others)
if compared.open:
    with compared:
        alternatives.pictures(others)
if sensitivity.open:
    left, right = sensitivity.columns(2, gap="medium")
    with left:
        alternatives.power_by_correlation(plan)
    with right, display.errors_shown():
        if is_final:
            alternatives.by_clusters(plan)
        else:
            st.caption("The chart for other numbers of clusters follows when the search ends.")
if protocol.open:
    with protocol:
        take_away.protocol(plan)
if randomise.open:
    with randomise:
        take_away.randomisation(plan)

if not is_final:
    plan_job.follow(plan, progress)
