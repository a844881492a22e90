"""What a planner leaves with: the tables, the paragraph, the report and the randomisation list."""

from collections.abc import Callable
from functools import partial

import streamlit as st

import swcore
from swapp.inputs import widgets
from swapp.toolkit import display, downloads
from swcore.reporting import tables
from swcore.reporting.report import report_html
from swcore.reporting.spreadsheets import csv_bytes, xlsx_bytes
from swcore.trials.trial import Trial


def tabs(trial: Trial) -> dict[str, Callable[[], None]]:
    """The last two tabs of the Plan and Check pages."""
    return {"Paragraph and report": partial(_protocol, trial), "Randomise": partial(_randomisation, trial)}


def allocation_and_cost(trial: Trial) -> None:
    """The allocation table and the cost by kind."""
    left, right = st.columns(2, gap="medium")
    with left:
        display.table(tables.allocation(trial.design))
    with right:
        display.table(tables.cost_by_kind(trial))


def _protocol(trial: Trial) -> None:
    """The sample-size paragraph and the report."""
    st.download_button(
        "Download report (HTML)", lambda: report_html(trial), "report.html", "text/html", on_click="ignore"
    )
    st.code(swcore.protocol_paragraph(trial), language=None, wrap_lines=True)
    st.caption("Copy it with the button at its top right. Add where your ICC, CAC and target difference come from.")


def _randomisation(trial: Trial) -> None:
    """Names and a seed in, a list out."""
    left, right = st.columns([2, 3], gap="medium")
    with left:
        text = st.text_area(
            f"Names of the {trial.design.clusters:,} clusters, one on each line",
            key="cluster_names",
            height=200,
            persist_state="session",
            help="Paste a column from a spreadsheet. The names are not put in the page's address.",
        )
        seed = widgets.field("seed")
    names = [line for line in text.splitlines() if line.strip()]
    with right, display.errors_shown():
        if not names or seed is None:
            st.markdown("Paste the names and give a seed. The same names, seed and design always give the same list.")
            return
        table = swcore.randomise(trial.design, names, seed)
        st.dataframe(table, hide_index=True, height=250, alt="The randomisation list")
        name = f"randomisation-seed-{seed}"
        with st.container(horizontal=True):
            st.download_button("Download list (CSV)", csv_bytes(table), f"{name}.csv", "text/csv", on_click="ignore")
            st.download_button(
                "Download list (Excel)",
                lambda: xlsx_bytes(table, "Randomisation"),
                f"{name}.xlsx",
                downloads.XLSX,
                on_click="ignore",
            )
