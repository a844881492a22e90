"""The certified optimum for any number of periods, and the authors' greedy search."""

import streamlit as st

from swapp import cached, display, downloads, rho_inputs, state
from swapp.sections import flip, greedy, robust
from swcore import formats, plots, statements, tables
from swcore.plots import paper

display.title("The best design for more periods")
rho = rho_inputs.rho_row("periods", "decay")
periods, decay = state.get("periods"), state.get("decay")
result = cached.optimal_design(periods, rho, decay)
design, rounding = downloads.rounded(result.design, rho, decay)
claim = "optimal design" if result.proven and result.complete else "best design found"
display.answer(
    f"With {periods} periods and ρ = {formats.rho(rho)}, the {claim} is a "
    f"{statements.form_name(result.form, periods)}, with a scaled variance of {formats.figure(result.scaled_variance)}."
)
display.guarantee(statements.optimum_guarantee(result))

left, right = st.columns(2, gap="medium")
with left:
    display.chart(plots.schematic(design), "optimal-design", "Schematic of the optimal design")
    downloads.buttons(design, "optimal-design", rho=rho)
    if rounding:
        st.caption(rounding)
with right:
    curves = paper.variance_by_form(periods, decay, cached.flip_threshold(periods, decay), rho, result.scaled_variance)
    display.chart(curves, "variance-against-rho", "The variance of both forms against ρ")
    st.caption(flip.summary(periods, rho, decay))

allocation, search, where, uncertain, conjecture = st.tabs(
    ["Allocation", "Greedy search", "Flip map and extra periods", "If ρ is uncertain", "The two forms"],
    key="multi-period-tab",
    on_change="rerun",
)
with allocation:
    display.table(tables.allocation(design))
if search.open:
    with search, display.errors_shown():
        greedy.show(periods, rho, decay)
if where.open:
    with where:
        flip.show(periods, rho, decay)
if uncertain.open:
    with uncertain:
        robust.show(periods, decay)
if conjecture.open:
    with conjecture:
        display.chart(paper.strip_figure(5), "five-period-forms", "The optimal five-period design at four values of ρ")
        st.caption(
            "The paper's conjecture, as in its Figure 1(b). Above the flip, the clusters that never switch are "
            "observed in both the first and the last period. Those corner cells are the hot-spots."
        )
        downloads.picker(paper.five_period_strip(), "five-period-design")
