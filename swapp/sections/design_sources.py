"""The other ways to bring a design to the Check page: a familiar shape, pasted text or a file."""

import streamlit as st

from swapp.inputs import links, state
from swapp.toolkit import display
from swcore import AmbiguousTable, Design, InputError, Scenario
from swcore.basics import formats, maxima, require
from swcore.model import families
from swcore.model.covariance import model_correlation
from swcore.reading.designs import read_table


def familiar() -> None:
    """A familiar design, by name and size."""
    with st.container(horizontal=True):
        periods = st.number_input("Periods", value=5, step=1, width=130, help="Most trials have 4 to 12.")
        each = st.number_input("Clusters per sequence", value=5, step=1, width=180, help="Often 2 to 10.")
    with display.errors_shown():
        shapes = families.familiar(require.whole("Periods", periods, 2, maxima.DESIGN_PERIODS))
        require.whole("Clusters per sequence", each, 1, maxima.CLUSTERS // (periods + 1))
        with st.container(horizontal=True):
            for name, sequences in shapes.items():
                if len(sequences) > 1:
                    st.button(name, on_click=_use, args=(Design(dict.fromkeys(sequences, each)), []))


def paste() -> None:
    """A table copied from a spreadsheet or a document."""
    with st.form("paste", border=False):
        st.text_area(
            "Paste a table",
            key="pasted",
            height=140,
            placeholder="Clusters  P1  P2  P3\n5  0  1  1\n7  0  0  1",
            help="A row for each sequence or cluster, and a column for each period.",
        )
        st.form_submit_button(
            "Read the table", on_click=lambda: _read(st.session_state.pasted.encode(errors="replace"), {})
        )


def upload() -> None:
    """A file."""
    key = state.widget_key("design_file")

    def uploaded() -> None:
        if (file := st.session_state[key]) is not None:
            state.renew("design_file")
            _read(file.getvalue(), {})

    st.file_uploader(
        "Upload a CSV, TSV, text or xlsx file", key=key, on_change=uploaded, help="A row for each sequence or cluster."
    )


def outcome() -> None:
    """What came of the last table: a question, a refusal, or how it was read."""
    if problem := st.session_state.pop("reading_problem", None):
        st.error(display.plain(f"Not read, so your design is unchanged. {problem}"))
    if pending := st.session_state.get("reading_question"):
        content, answers, question = pending
        st.warning(display.plain(f"{question.question} How should it be read?"))
        with st.container(horizontal=True):
            for index, reading in enumerate(question.readings):
                label = display.plain(f"Read as {reading.replace('-', ' ')}")
                st.button(
                    label, key=f"reading-{index}", on_click=_read, args=(content, answers | {question.key: reading})
                )
            st.button("Cancel", type="tertiary", on_click=st.session_state.pop, args=("reading_question", None))
    elif not problem and (notes := st.session_state.get("reading_notes")):
        st.success(display.plain(" ".join(notes)))


def origin(scenario: Scenario) -> None:
    """A notice if the design came from a page that assumed other correlations than the trial's."""
    opened, chosen_for = st.session_state.get("chosen_for", (None, None))
    if opened != state.get("design") or chosen_for is None:
        return
    _, rho, further = model_correlation(scenario.model(), 3)[0]
    own = (rho, further / rho if rho else 1.0)
    if any(abs(here - there) > 0.005 for here, there in zip(own, chosen_for, strict=True)):
        shown, given = (
            f"ρ = {formats.rho(rho)}" + f" with decay {decay:.3g}" * bool(decay < 1) for rho, decay in (chosen_for, own)
        )
        st.info(f"This design was shown for {shown}, but the trial in the sidebar has {given}.")


def _read(content: bytes, answers: dict[str, str]) -> None:
    st.session_state.reading_question = None
    try:
        reading = read_table(content, answers)
    except AmbiguousTable as question:
        st.session_state.reading_question = (content, answers, question.with_traceback(None))
    except InputError as error:
        st.session_state.reading_problem = str(error)
    else:
        design = reading.design
        summary = f"Read {len(design.allocation):,} sequences over {design.periods} periods."
        _use(design, [summary, *reading.notes])


def _use(design: Design, notes: list[str]) -> None:
    state.put(design=links.design_text(design))
    state.renew("design")  # The grid may hold an invalid edit even though the design is the same.
    st.session_state.reading_notes, st.session_state.reading_question = notes, None
