"""The dashboard's server. Start it with `bsc dashboard` or `streamlit run dashboard.py`."""

from functools import partial
from pathlib import Path

import streamlit as st
from starlette.middleware import Middleware

from bsc.ui.greeting import greeting
from bsc.ui.no_lookups import prevent_address_lookups
from bsc.ui.token_gate import TokenGate, token_for_launch

prevent_address_lookups()
token = token_for_launch()
# `streamlit run` looks for this assignment, and then imports the file before it answers anyone.
app = st.App(
    Path(__file__).with_name("Overview.py"),
    middleware=[Middleware(TokenGate, token=token)] if token else [],
    lifespan=partial(greeting, token=token),
)
