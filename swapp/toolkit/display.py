"""The pieces that every page is laid out with."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

import pandas as pd
import streamlit as st
from plotly import graph_objects as go
from streamlit.delta_generator import DeltaGenerator

from swapp.inputs import state, widgets
from swapp.inputs.messages import in_page_words
from swcore import InputError

_LONG_TABLE = 30


def plain(text: str) -> str:
    """Text that Markdown shows as it is. The word joiner keeps addresses from turning into links."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)
    return re.sub(r"(?i)(www|\\:(?=\\/|\w+\\[:/\[])|\\@)", "\\1\u2060", escaped)


def title(text: str) -> None:
    """The page's heading, with the setting for saved charts."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(text, anchor=False)
        with st.popover("Save charts", type="tertiary"):
            widgets.field("chart_format")
            st.caption("Then press the camera button at the top right of any chart.")


def section(text: str) -> None:
    """A heading within a page."""
    st.header(text, anchor=False)


def answer(sentence: str) -> None:
    """The page's answer."""
    with st.container(key="answer"):
        st.markdown(sentence)


def guarantee(sentence: str) -> None:
    """What a bound shows."""
    st.markdown(sentence, help="In a one-way design, no cluster returns to control after the intervention.")


def chart(figure: go.Figure, name: str, description: str) -> None:
    """A chart whose one button saves it under `name`."""
    image = {
        "format": state.get("chart_format"),
        "filename": name,
        "scale": 3 if state.get("chart_format") == "png" else 1,
    }
    config = {
        "displayModeBar": True,
        "displaylogo": False,
        "modeBarButtons": [["toImage"]],
        "toImageButtonOptions": image,
    }
    st.plotly_chart(figure, key=f"chart-{name}", config=config, alt=description)


def table(frame: pd.DataFrame) -> None:
    """A table of text. A long one scrolls."""
    if len(frame) > _LONG_TABLE:
        st.dataframe(frame, hide_index=True)
    else:
        st.html(
            frame.to_html(index=False, border=0, classes="plain", justify="left").join(
                ('<div class="scrolls" tabindex="0">', "</div>")
            )
        )


def tabs(key: str, contents: Mapping[str, Callable[[], None]]) -> None:
    """Tabs of which only the open one is worked out."""
    for tab, show in zip(st.tabs(list(contents), key=key, on_change="rerun"), contents.values(), strict=True):
        if tab.open:
            with tab, errors_shown():
                show()


@contextmanager
def errors_shown(place: DeltaGenerator | None = None) -> Iterator[None]:
    """Show bad input as a sentence, here or in `place`, and go on with the rest of the page."""
    try:
        yield
    except InputError as error:
        (place or st).error(plain(in_page_words(str(error))))
