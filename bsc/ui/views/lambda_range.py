"""The range in which λ matters for the loaded stream, and its mark on the sidebar's slider."""

from collections.abc import Sequence

import streamlit as st

from bsc.figures.panels.lambda_advice import range_that_matters, superedges_across
from bsc.findings.ranking import kept
from bsc.findings.search import Search
from bsc.options import OPTIONS
from bsc.ui.state.settings import LAMBDAS
from bsc.ui.story_view import quiet_story_view
from bsc.ui.view import View
from bsc.ui.widgets.controls import including


def findings_across(found: Search, lambdas: Sequence[float], delta: float) -> list[int]:
    """How many findings the story has at each λ."""
    return list(map(len, kept(found, lambdas, delta)))


def lambda_range(view: View, found: Search) -> tuple[float, float] | None:
    """Where λ changes the superedges or the findings, if it does anywhere.

    It is found at the default δ, so that moving a slider neither shifts it nor waits for it.
    """
    session, fit, delta = view.session, view.result.fit, OPTIONS["delta"].default

    def find() -> tuple[float, float] | None:
        superedges = superedges_across(fit, LAMBDAS)
        return range_that_matters(LAMBDAS, superedges, findings_across(found, LAMBDAS, delta))

    return session.remember("λ range", (fit, found), find)


def mark_slider(view: View) -> None:
    """The sidebar is drawn before the fit, so the mark is added by a style; see style.css."""
    stops = sorted(including(LAMBDAS, view.result.settings.lam))
    if matters := lambda_range(view, quiet_story_view(view.session).found):
        low, high = (stops.index(lam) / (len(stops) - 1) for lam in matters)
        mark = f'--words: "λ matters here"; --from: {low}; --to: {high}; --colour: #009e73'
    else:
        mark = '--words: "λ hardly matters for this stream"'
    st.html(f"<style>.st-key-lam {{ {mark}; }}</style>")
