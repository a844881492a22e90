"""Moving to a page after a button has changed the inputs, and saying what changed."""

import time
from collections.abc import Mapping
from typing import Any, NoReturn

import streamlit as st

from swapp import paths
from swapp.inputs import links, state
from swapp.inputs.fields import FIELDS
from swcore.basics import formats

# The browser runs a script again only if its text has changed.
_TO_TOP = "<script>document.querySelector('[data-testid=stMain]').scrollTo(0, 0) // {unique}</script>"


def go_to(page: str) -> NoReturn:
    """Show a page with the inputs as they stand."""
    st.switch_page(paths.page(page), query_params=links.to_query(state.inputs()))


def announce_changes(values: Mapping[str, Any]) -> None:
    """Have the next drawing of a page name the inputs that a button set, since they may be folded away."""
    settings = [
        f"“{FIELDS[key].label}” to {value if isinstance(value, str) else formats.figure(value)}"
        for key, value in values.items()
    ]
    st.session_state.announcement = f"Set {formats.listed(settings)} in the sidebar."


def show_announcement() -> None:
    """Show what the last button changed, once, and scroll up to the answer that follows from it."""
    if sentence := st.session_state.pop("announcement", None):
        st.toast(sentence, duration="long")
        st.sidebar.html(_TO_TOP.format(unique=time.monotonic_ns()), unsafe_allow_javascript=True)
