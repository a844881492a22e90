"""The baseline for a redraw: a Streamlit page with the live slider and two charts, and nothing else."""

import streamlit as st
from plotly import graph_objects as go

from swapp.inputs import slider, state

st.set_page_config(layout="wide")
st.title("Bare page")
state.begin()
slider.show()
for index, column in enumerate(st.columns(2)):
    steps = list(range(40))
    column.plotly_chart(go.Figure(go.Scatter(x=steps, y=[state.get("rho") ** step for step in steps])), key=str(index))
slider.drawn()
