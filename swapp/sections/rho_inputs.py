"""The row of inputs at the top of the pages that work in ρ."""

from collections.abc import Callable

import streamlit as st

import swcore
from swapp.inputs import state, widgets
from swapp.inputs.fields import FIELDS
from swcore.model.rho import checked_rho

_SLIDER_TOP = 0.99
_SOURCES: dict[str, tuple[Callable[..., float], tuple[str, ...]]] = {
    "trial": (lambda m, icc, cac: swcore.Model(m, icc, cac).rho, ("m", "icc", "cac")),
    "iccs": (swcore.rho_from_iccs, ("m", "icc", "icc_between")),
    "components": (swcore.rho_from_components, ("m", "var_cluster", "var_period", "var_individual")),
}


def rho_row(*extra: str) -> float:
    """Show ρ with the ways to set it, any `extra` inputs, and the rounding. Return ρ."""
    source, problem = _SOURCES.get(state.get("rho_from")), None
    if source:
        try:
            exact = source[0](*map(state.get, source[1]))
            state.put(rho=round(exact, 6 if exact < 0.999 else 10))
        except swcore.InputError as error:
            problem = error
    with st.container(horizontal=True, vertical_alignment="bottom", gap="small"):
        with st.container(key="rho-slider"):
            _slider()
        with st.container(width=130):
            widgets.field("rho", "Exact ρ", rho_from="slider")
        for key in extra:
            with st.container(width=130):
                widgets.field(key)
        with st.popover("ρ from your trial"):
            widgets.field("rho_from")
            for key in source[1] if source else ():
                widgets.field(key)
        with st.popover("Rounding"):
            if widgets.field("round_to") != "shares":
                widgets.field("total")
    if problem:
        raise problem
    return checked_rho(state.get("rho"), "ρ")


def _slider() -> None:
    rho, spec = state.get("rho"), FIELDS["rho"]
    if st.session_state.get("slider_shows") != rho:
        st.session_state.slider_shows = rho
        state.renew("slider")
    key = state.widget_key("slider")

    def moved() -> None:
        st.session_state.slider_shows = value = round(st.session_state[key], 6)
        state.put(rho=value, rho_from="slider")

    shown = min(max(rho, 0.0), _SLIDER_TOP)
    st.slider(spec.label, 0.0, _SLIDER_TOP, shown, spec.step, "%.3g", key, spec.help, moved)
