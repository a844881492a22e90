"""A trial beside the familiar designs and a tidy one, and under other assumptions and limits."""

from collections.abc import Mapping

import streamlit as st

from swapp.inputs import state
from swapp.toolkit import display, downloads
from swcore import plots
from swcore.basics import formats
from swcore.planning import trade_offs
from swcore.planning.comparison import THIS, TIDY, alternatives
from swcore.plots.trials import by_cluster_limit
from swcore.reporting import statements, tables
from swcore.trials.trial import Trial


def table(trial: Trial, others: Mapping[str, Trial]) -> None:
    """The alternatives' sizes and costs."""
    with st.container(key="comparison"):
        display.table(tables.comparison(trial, others))
    st.caption("  \n".join(tables.comparison_notes(trial, others)))


def pictures(others: Mapping[str, Trial]) -> None:
    """The alternatives on one scale, with the buttons for any of them."""
    designs = {name: other.design for name, other in others.items()}
    display.chart(plots.schematic(designs), "alternatives", "The designs side by side, on one scale")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        names = [name for name in others if name != THIS]
        if picked := st.selectbox("Design to take away", names, width=220, filter_mode=None):
            downloads.buttons(others[picked].design, "alternative", m=others[picked].m)


def table_and_pictures(trial: Trial) -> None:
    """Both views of a trial's alternatives."""
    others = alternatives(trial)
    table(trial, others)
    pictures(others)


def tidy(trial: Trial, others: Mapping[str, Trial]) -> None:
    """The tidy alternative and what it costs extra."""
    other = others.get(TIDY)
    if other is None:
        st.markdown("None of the regular shapes tried meets these limits.")
        return
    if (other.design, other.m) == (trial.design, trial.m):
        st.markdown("This design is already tidy: it has few sequences, with equal or symmetric numbers.")
        return
    if trial.scenario.limits.budget:
        price = f"gives up {100 * (trial.power - other.power):.1f} points of power"
    else:
        extra = other.cost - trial.cost
        price = (
            f"costs {statements.cost(trial, extra)} ({formats.percent(extra / trial.cost)}) more"
            if extra > 0
            else "costs no more"
        )
    st.markdown(f"A design with few sequences and equal or symmetric numbers **{price}**. {statements.answer(other)}")
    left, right = st.columns(2, gap="medium")
    with left:
        display.chart(plots.schematic(other.design, 300), "tidy-design", "Schematic of the tidy alternative")
    with right:
        display.table(tables.allocation(other.design))
        downloads.buttons(other.design, "tidy-design", m=other.m)


def power_by_correlation(trial: Trial) -> None:
    """Power against ICC and CAC."""
    display.chart(plots.power_sensitivity(trial), "power-sensitivity", "Power against the ICC, for several CACs")
    st.caption("The power of this design if the ICC and CAC are not as assumed.")


def sensitivities(trial: Trial, is_final: bool) -> None:
    """Power against the correlations and, once the search has ended, cost against the clusters allowed."""
    left, right = st.columns(2, gap="medium")
    with left:
        power_by_correlation(trial)
    with right:
        if is_final:
            _by_clusters(trial)
        else:
            st.caption("The chart for other numbers of clusters follows when the search ends.")


def _by_clusters(trial: Trial) -> None:
    """Cost, or power within a budget, against the number of clusters allowed."""
    slot = st.empty()

    def search() -> dict[int, Trial]:
        best: dict[int, Trial] = {}
        slot.progress(0.0, "Trying other limits on clusters")
        for limit, found in trade_offs.best_by_clusters(trial):
            best[limit] = found
            slot.progress(len(best) / trade_offs.CLUSTER_LIMITS, "Trying other limits on clusters")
        return best

    best = state.remembered(("clusters", trial), search)
    slot.empty()
    display.chart(by_cluster_limit(trial, best), "clusters-allowed", "The best design for each limit on clusters")
    st.caption("The best design that a short search found for each limit on clusters. These are not proven best.")
