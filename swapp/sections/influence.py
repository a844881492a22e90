"""What matters most in a checked design."""

import pandas as pd
import streamlit as st

from swapp.toolkit import display
from swcore import plots
from swcore.basics import formats
from swcore.trials.influence import Change, Influence
from swcore.trials.trial import Trial

_CELLS_RUN_UNASKED = 20_000


def show(trial: Trial) -> None:
    """The heat map, the worst drop-out, and the best single changes."""
    is_large = len(trial.design.allocation) * trial.design.periods > _CELLS_RUN_UNASKED
    if is_large and not st.button("Work it out (this design is large, so it can take a minute)"):
        return
    influence = Influence(trial)
    left, right = st.columns(2, gap="medium")
    with left:
        display.chart(plots.cell_contributions(trial), "cell-contributions", "How much each cell contributes")
        st.caption("The share of precision lost if one cluster of a sequence misses that period.")
        row, power = influence.worst_dropout()
        outcome = (
            "the effect can no longer be tested" if power is None else f"power falls to **{formats.power(power)}**"
        )
        st.markdown(f"If the most important cluster (one in sequence {row + 1}) drops out, {outcome}.")
    with right:
        gains, savings = influence.best_changes()
        _changes(trial, "Gains most for its cost", gains)
        _changes(trial, "Saves most for the power lost", savings)


def _changes(trial: Trial, heading: str, changes: list[Change]) -> None:
    rows = [
        (
            change.description,
            f"{formats.power(change.trial.power)} ({100 * (change.trial.power - trial.power):+.1f})",
            f"{'+' * (change.trial.cost > trial.cost)}{formats.amount(change.trial.cost - trial.cost)}",
        )
        for change in changes
    ]
    display.table(
        pd.DataFrame(rows or [("No single change within the limits", "", "")], columns=[heading, "Power", "Cost"])
    )
