"""The evidence in docs/validation.md."""

import streamlit as st

from swapp import paths

with st.container(width=900):
    st.markdown((paths.ROOT / "docs" / "validation.md").read_text(encoding="utf-8"), anchors=False)
