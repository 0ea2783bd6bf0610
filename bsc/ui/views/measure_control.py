"""The Story page's choice of what to measure."""

from collections.abc import Iterator

import pyarrow as pa
import streamlit as st

from bsc.explanation.other_columns import FEW_VALUES, MOST_COLUMNS
from bsc.findings.measures import AUTO, EMPTY, OF_NUMBERS, SHARE, Measure
from bsc.reading.cells.numbers import parse_numbers
from bsc.stream.origin import Origin
from bsc.ui.story_view import StoryView
from bsc.ui.widgets.controls import described, including, mirror
from bsc.ui.widgets.value_words import VALUE_WORDS
from bsc.wording import capitalised, shortened

# The list is sent with every run, so a column of many values offers only its commonest.
_MOST_VALUES = 5
# A column with no more numbers than this may hold codes, such as a status.
_FEW_NUMBERS = 8
_LONGEST_EXAMPLE = 20


def measure_control(view: StoryView) -> str:
    """Gives a remark to show beside it, if there is one."""
    session, origin = view.session, view.session.loaded.origin
    # What one search has learned of the columns still holds while the next is under way.
    known = session.remember("examples", session.loaded.source, dict[str, list[str]])
    known.update(view.found.examples)
    scanned = session.remember("scanned", session.loaded.source, set[Measure])
    scanned.update(view.found.scanned)
    key = session.loaded, len(known), len(scanned)
    offers = session.remember("measures", key, lambda: dict(_offers(origin, known, scanned)))
    labels, chosen = {**VALUE_WORDS["measure"], **offers}, " and ".join(session.method.measures)

    def choose(new: str | None) -> None:
        session.tune(measure=None if new in (None, AUTO) else (new,))
        session.finding = None

    st.selectbox(
        options=including(list(labels), chosen),
        format_func=lambda each: labels.get(each, each),
        # A typed text is offered above its matches, so only where the list lacks some columns.
        accept_new_options=bool(origin and origin.other_columns[MOST_COLUMNS:]),
        filter_mode="contains",
        disabled=not offers and chosen == AUTO,
        label_visibility="collapsed",
        width=380,
        **described("measure"),
        **mirror("measure", chosen, choose),
    )
    if view.scanning:
        return "Scanning the other columns… These findings are the weight's."
    if not origin:
        return "The rows of a followed file are not kept, so it has no other columns to measure."
    return "" if origin.columns else "A matrix has no other columns to measure."


def _offers(
    origin: Origin | None, known: dict[str, list[str]], scanned: set[Measure]
) -> Iterator[tuple[str, str]]:
    """Each measure with its label, column by column. The scanned columns come first."""
    if not origin:
        return
    weight = [name for name in origin.columns if name == origin.events.guesses.weight]
    found, watched = sorted(scanned), {each.column for each in scanned}
    names = [*weight, *origin.other_columns[:MOST_COLUMNS]]
    for name in sorted(names, key=lambda each: each not in watched):
        first_rows = origin.events.preview[name].str.strip().unique()
        values = known.get(name) or [each for each in first_rows if each]
        example = f" (e.g. {shortened(values[0], _LONGEST_EXAMPLE)})" if values else ""
        listed = values if len(values) < FEW_VALUES else values[:_MOST_VALUES]
        measures = [Measure(SHARE, name, each) for each in listed]
        if parse_numbers(pa.array(values[:1], pa.string()))[1].all():
            codes = measures if name in known and len(values) <= _FEW_NUMBERS else []
            measures = [*(Measure(statistic, name) for statistic in OF_NUMBERS), *codes]
        for each in *measures, *(e for e in found if e.column == name), Measure(EMPTY, name):
            yield str(each), capitalised(each.words) + example * (each.statistic != SHARE)
