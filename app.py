"""The entry point: `streamlit run app.py`.

The router lives in swapp/, away from pages/. With both in one folder, Streamlit skips the router when the first
request after a start is a deep link.
"""

from pathlib import Path

import streamlit as st

import swapp

app = st.App(Path(swapp.__file__).with_name("router.py"))
