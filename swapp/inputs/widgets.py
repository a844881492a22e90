"""The widget for each input."""

from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import streamlit as st

from swapp.inputs import links, state
from swapp.inputs.fields import FIELDS
from swcore.basics import maxima

_LONGEST_LIST = 4000
_NUMBER_GUARD = st.components.v2.component(
    "number_guard", js=Path(__file__).with_name("number_guard.js").read_text(encoding="utf-8")
)


def guard_numbers() -> None:
    """Make every number field on the page read 0,3 as 0.3, and refuse what the browser would misread."""
    _NUMBER_GUARD(key="number-guard")


def field(
    key: str,
    label: str | None = None,
    then: Callable[[], None] | None = None,
    without: Collection[str] = (),
    **also_set: Any,
) -> Any:
    """Show an input and return its value. Changing it sets the inputs in `also_set` too, and calls `then`.

    The options in `without` are not offered, unless one is already chosen.
    """
    spec, value, widget = FIELDS[key], state.get(key), state.widget_key(key)

    def changed() -> None:
        new = st.session_state[widget]
        if isinstance(new, int | float) and not abs(new) < 1e15:
            st.session_state.link_problems = [f"{spec.label} cannot be as large as {new:.3g}, and is unchanged."]
            state.renew(key)
            return
        state.record(key, links.typed(key, new) if new is not None and spec.kind in (int, float) else new)
        state.put(**also_set)
        if then:
            then()

    shared: dict[str, Any] = {"label": label or spec.label, "key": widget, "help": spec.help, "on_change": changed}
    if spec.options:
        options = [option for option in spec.options if option == value or option not in without]
        st.selectbox(
            options=options,
            index=options.index(value),
            format_func=spec.options.__getitem__,
            filter_mode=None,
            **shared,
        )
    elif spec.kind is bool:
        st.checkbox(value=value, **shared)
    elif spec.kind is str:
        longest = maxima.TITLE_CHARACTERS if key == "title" else _LONGEST_LIST
        st.text_input(value=value, max_chars=max(longest, len(value)), placeholder=spec.placeholder, **shared)
    else:
        # No minimum or maximum: a value out of range stays in its field, beside a sentence that gives the rule.
        shared |= {"step": float(spec.step), "format": "%.12g"}
        value = None if value is None else float(value)
        if spec.default is None:
            # Only a field whose default is empty can be emptied again.
            if widget not in st.session_state:
                st.session_state[widget] = value
            st.number_input(value=None, placeholder="None", **shared)
        else:
            st.number_input(value=value, **shared)
    return state.get(key)


def row(*keys: str) -> list[Any]:
    """Show inputs side by side and return their values."""
    values = []
    for column, key in zip(st.columns(len(keys), vertical_alignment="bottom"), keys, strict=True):
        with column:
            values.append(field(key))
    return values
