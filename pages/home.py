"""What the tool answers, and where to start."""

import streamlit as st

import swcore
from swapp import paths
from swapp.toolkit import display, downloads
from swcore import plots
from swcore.basics import formats
from swcore.model import families

display.title("Find the best stepped wedge design")
periods, rho = 5, 0.5
wedge = swcore.Design(dict.fromkeys(families.stepped_wedge(periods), 1 / (periods - 1)))
designs = {"Classic stepped wedge": wedge, "Optimal design": swcore.optimal_design(periods, rho).design}
display.answer(
    f"The best designs leave most cluster-periods empty. With {periods} periods and a correlation of {rho} between "
    f"them, the optimal one-way design needs only {formats.percent(swcore.efficiency(wedge, rho))} of the data that a "
    "classic stepped wedge needs for the same power."
)
left, right = st.columns(2, gap="large")
with left:
    display.chart(plots.schematic(designs), "wedge-and-optimum", "A stepped wedge beside the optimal design")
    st.caption(
        "Columns are periods, rows are clusters, and empty cells have no data. Drawn here with equal data, the "
        "optimal design spreads it over more clusters. In a one-way design, no cluster returns to control."
    )
with right, st.container(key="guide"):
    for page, label, text in (
        ("plan", "Plan a trial", "Start here for a grant: the cheapest trial for your power, costs and limits."),
        ("check", "Check a design", "The power of a design that you already have, and the size that it needs."),
        ("two_period", "Two periods", "See the best design change, and flip, as the correlation grows."),
        ("multi_period", "More periods", "The optimum for up to 60 periods, with a bound that certifies it."),
        ("simple_designs", "Simple designs", "Dog-leg or controlled before-after? Which to pick, and what it loses."),
        ("validation", "Validation", "How these numbers were checked, and where the approximations fail."),
    ):
        with st.container(gap=None):
            st.page_link(paths.page(page), label=f"**{label} →**")
            st.markdown(text)
downloads.picker(designs, "design", first="Optimal design", rho=rho)
st.caption(
    f"swcore {swcore.__version__}, after Richard Hooper and Alan Girling, "
    "“Optimal designs for incomplete stepped wedge trials”."
)
