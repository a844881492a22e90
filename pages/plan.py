"""The cheapest trial in whole clusters, or the most powerful within a budget."""

from functools import partial

import streamlit as st

from swapp.inputs import scenario_fields, state
from swapp.sections import alternatives, scenario_inputs, take_away
from swapp.toolkit import display, downloads, plan_job
from swcore import InputError, plots
from swcore.planning import comparison
from swcore.reporting import statements

display.title("Plan a trial")
scenario_inputs.sidebar({})
scenario_inputs.example_buttons()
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

display.tabs(
    "plan-tab",
    {
        "Allocation and cost": partial(take_away.allocation_and_cost, plan),
        "Tidy alternative": partial(alternatives.tidy, plan, others),
        "Side by side": partial(alternatives.pictures, others),
        "Sensitivity": partial(alternatives.sensitivities, plan, is_final),
        **take_away.tabs(plan),
    },
)

if not is_final:
    plan_job.follow(plan, progress)
