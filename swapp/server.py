"""The web server around the router: what it may reach, and how it ends."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import streamlit as st
from streamlit import net_util

from swapp.toolkit import background

ROUTER = Path(__file__).with_name("router.py")
_SECONDS_TO_END_WORK = 1.0


def forgo_address_lookups() -> None:
    """Keep Streamlit from finding out this computer's addresses. It has no setting for this.

    It would ask checkip.amazonaws.com before refusing a connection from another site's page.
    """
    for name in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, name, lambda: None)


@asynccontextmanager
async def lifespan(_: st.App) -> AsyncIterator[None]:
    """End every search before the server ends."""
    try:
        yield
    finally:
        await asyncio.to_thread(background.end_all, _SECONDS_TO_END_WORK)
