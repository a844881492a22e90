"""The baseline for a redraw: a Streamlit page with a slider and two charts, and nothing else."""

import streamlit as st
from plotly import graph_objects as go

st.set_page_config(layout="wide")
st.title("Bare page")
rho = st.slider("ρ", 0.0, 0.99, 0.4, 0.01)
for index, column in enumerate(st.columns(2)):
    steps = list(range(40))
    column.plotly_chart(go.Figure(go.Scatter(x=steps, y=[rho**step for step in steps])), key=str(index))
