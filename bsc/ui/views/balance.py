"""The Balance page's parts."""

from functools import partial

import streamlit as st

from bsc.figures.charts.balance import breakdown_figure, parts_figure, sweep_figure
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import number
from bsc.figures.drawing.markup import Tile
from bsc.figures.panels.lambda_advice import Balance, balance_of, range_words, recommendation
from bsc.ui.state.memory import MEMORY, Progress
from bsc.ui.state.settings import LAMBDAS
from bsc.ui.story_view import story_view
from bsc.ui.view import View
from bsc.ui.views.lambda_range import findings_across, lambda_range
from bsc.ui.widgets import text
from bsc.ui.widgets.components import show
from bsc.ui.widgets.controls import progress_bar, side_by_side

_LOWER_HEIGHT = "clamp(240px, 31vh, 420px)"
# More lines than the selected window's and these could not be told apart.
_INCIDENTS_DRAWN = 3
_SWEEP_HEIGHT = "clamp(100px, 15vh, 200px)"
# The first row is the detail that λ gives up, and the second is what gets detected.
_ROWS = (
    {
        "superedges": ("Superedges", "per snapshot", palette.BLUE),
        "code_length": ("Summary length", "nats", palette.BLUE),
        "findings": ("Findings", "in the story", palette.BLUE),
    },
    {
        "line": ("Alarm line", "nats, median", palette.THRESHOLD),
        "alarms": ("Alarms", "changes of groups", palette.ALARM),
        "incidents": ("Incidents", "of all kinds", palette.UNUSUAL),
    },
)


def trade_off(view: View) -> None:
    """The recommended λ, and six quantities across λ. A click on any of them sets λ."""
    lam, delta, sweep = view.result.settings.lam, view.result.settings.delta, _sweep(view)
    found = story_view(view.session, whole=True).found
    lambdas, matters = sorted({*sweep, lam}), lambda_range(view, found)
    counts = view.session.cached(findings_across, found, lambdas, delta)
    findings = dict(zip(lambdas, counts, strict=True))
    _recommend(view, *recommendation(sweep, findings))
    text.caption(range_words(matters) + (" That range is shaded." if matters else ""))
    sweep = sweep if lam in sweep else sweep | {lam: balance_of(view.result)}
    figures = {each: _figures(sweep[each], count) for each, count in findings.items()}
    set_lambda = partial(_set_lambda, view)
    with st.container(key="sweeps"):
        for row in _ROWS:
            for column, name in zip(st.columns(len(row)), row, strict=True):
                title, note, colour = row[name]
                values = [each[name] for each in figures.values()]
                figure = sweep_figure(lambdas, values, lam, colour, matters)
                with column:
                    text.tiles([Tile(title, number(figures[lam][name]), note)])
                    show(figure, f"sweep_{name}", f"{title} against λ", _SWEEP_HEIGHT, set_lambda)


def parts_kept(view: View) -> None:
    """The detail of the change summary across λ, here and in the strongest incidents."""
    leads = [each.lead for each in view.result.ranked_incidents() if each.rows][:_INCIDENTS_DRAWN]
    windows = {
        view.time.labels[row]: changes
        for row in (view.position, *leads)
        if (changes := view.result.changes_at(row)) is not None
    }
    text.heading("Detail of what changed", "bold: the selected snapshot")
    if not windows:
        text.caption("The first snapshot has nothing earlier to compare with. Select a later one.")
        return
    text.caption("A part is a set of nodes that rose or fell together. A higher λ keeps fewer.")
    lam = view.result.settings.lam
    figure = parts_figure(windows, sorted({*LAMBDAS, lam}), lam)
    description = "Parts kept against λ, in the selected snapshot and the strongest incidents"
    show(figure, "parts_kept", description, _LOWER_HEIGHT, partial(_set_lambda, view))


def breakdown(view: View) -> None:
    """The selected snapshot's code length for each number of supernodes."""
    chosen = view.result.steps[view.position].k
    text.heading(f"Why k = {chosen} at {view.label}")
    text.caption("More supernodes cost more to describe, but explain the edges better.")
    figure = breakdown_figure(view.result.lengths_by_k(view.position), chosen)
    show(figure, "breakdown", "Code length by number of supernodes", _LOWER_HEIGHT)


def _sweep(view: View) -> dict[float, Balance]:
    delta, threshold = view.result.settings.delta, view.result.settings.threshold
    # A dismissal changes the count of incidents. Notes stay out of what visitors share.
    verdicts = tuple(each._replace(note="") for each in view.result.verdicts.all)

    def work(progress: Progress) -> dict[float, Balance]:
        rows = {}
        for done, lam in enumerate(LAMBDAS, 1):
            rows[lam] = balance_of(view.result.at_lambda(lam))
            progress(done, len(LAMBDAS))
        return rows

    with progress_bar("Scoring the stream at every λ…") as waiting:
        return MEMORY.get(("balance", view.fit_key, delta, threshold, verdicts), work, waiting)


def _figures(balance: Balance, findings: int) -> dict[str, float]:
    counts = {"alarms": len(balance.alarms), "incidents": len(balance.incidents)}
    return balance._asdict() | counts | {"findings": findings}


def _recommend(view: View, lam: float, reason: str) -> None:
    with side_by_side(key="recommended", wrap=False):
        text.verdict(f"Recommended: λ = {number(lam)}", reason)
        in_use = view.result.settings.lam == lam
        label, use = "In use" if in_use else "Use it", partial(_set_lambda, view, lam)
        st.button(label, key="use_recommended", disabled=in_use, on_click=use)


def _set_lambda(view: View, lam: float) -> None:
    view.session.tune(lam=float(lam))
