"""The reader's guesses, each with a control to overrule it."""

from typing import Any

import streamlit as st

from bsc.options import OPTIONS, as_text
from bsc.reading import ReadOptions
from bsc.times.zones import UTC, zone_names
from bsc.ui.state.session import Session
from bsc.ui.state.settings import Options
from bsc.ui.state.sources import with_changes, with_role
from bsc.ui.widgets import text
from bsc.ui.widgets.column_picker import PREVIEW_ROWS_IN_VIEW, pick_columns
from bsc.ui.widgets.controls import described, including, mirror, table_height
from bsc.ui.widgets.value_words import VALUE_WORDS

_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1251", "cp1250", "shift_jis", "gb18030")
# A header follows at most a few lines of titles, and a longer list would be tedious to scroll.
_LAST_HEADER_LINE = 20
_FROM_THE_LIST = ("weight", "header", "until")
# The options, in rows as the form has them.
_MEANING = (
    ("source", "target", "time", "weight"),
    ("time_format", "timezone", "directed", "min_weight"),
    ("two_sided", "split", "missing", "unique"),
    ("keep_case", "counters", "spread", "currency"),
)
_LAYOUT = (("separator", "header", "encoding", "comments"), ("sheet", "until", "intervals"))


class ReadingForm:
    """For the file that failed to open if there is one, and otherwise for the loaded one."""

    def __init__(self, session: Session) -> None:
        wanted = session.failure or session.loaded
        self.session, self.source, self.options = session, wanted.source, wanted.options
        self.opened = self.source is session.loaded.source
        self.guesses = session.loaded.head.guesses if self.opened else ReadOptions()
        self.sheets = session.loaded.head.sheets if self.opened else ()
        if not self.sheets and session.failure and session.failure.error:
            self.sheets = session.failure.error.sheets

    def change(self, **changes: Any) -> None:
        """Read the file again with some options changed, by their names in `bsc.options`."""
        self._open(with_changes(self.options, changes))

    def _open(self, options: Options) -> None:
        """If one end has just been chosen, the other stays as it was guessed."""
        for end, other in (("source", "target"), ("target", "source")):
            chosen, guess = options.get(end), getattr(self.guesses, other)
            is_new = chosen not in (None, self.options.get(end))
            if is_new and not options.get(other) and guess not in options.values():
                options = options | {other: guess}
        self.session.open(self.source, options)

    def controls(self) -> None:
        """What the columns and cells mean, and how the file is split into them."""
        self._rows(_MEANING)
        with st.expander("File layout", expanded=self.source.preview.empty or len(self.sheets) > 1):
            self._rows(_LAYOUT)

    def time_range(self) -> None:
        """Fields for the first and last times to keep."""
        stream = self.session.loaded.stream
        for name, limit in ("start", stream.first_time), ("end", stream.last_time):
            st.text_input(
                placeholder=str(limit), **self._tied(name, as_text(self.options.get(name)))
            )

    def preview(self) -> None:
        """The data's first rows. In a file, a click on a column gives it a role."""
        if not self.source.preview.empty:
            text.heading("Preview", "the first rows, as they are written in the data")
            if self.source.demo:
                height = table_height(len(self.source.preview), PREVIEW_ROWS_IN_VIEW)
                st.dataframe(self.source.preview, hide_index=True, height=height)
            else:
                pick_columns(self.source.preview, "preview", self._give_role)

    def _give_role(self, role: str, column: str) -> None:
        self._open(with_role(self.options, role, column))

    def _rows(self, rows: tuple[tuple[str, ...], ...]) -> None:
        for names in rows:
            for cell, name in zip(st.columns(4), names, strict=False):
                with cell:
                    self._control(name)

    def _control(self, name: str) -> None:
        chosen = self.options.get(name)
        if OPTIONS[name].type is float:
            tied = self._tied(name, None if chosen is None else float(chosen))
            st.number_input(value=None, step=1.0, format="%g", placeholder="any", **tied)
            return
        words, guess = {**VALUE_WORDS.get(name, {}), **self._listed(name)}, self._guess(name)
        is_guessed = guess is not None and name not in self.options
        automatic = f"Auto: {words.get(guess, guess)}" if is_guessed else "Automatic"
        # A widget tells its options apart by their text, so here the text is the option.
        values = {automatic: None} | {shown: value for value, shown in words.items()}
        current = automatic if chosen is None else words.get(chosen, str(chosen))
        st.selectbox(
            options=including(list(values), current),
            accept_new_options=not (OPTIONS[name].switches or name in _FROM_THE_LIST),
            **described(name),
            **mirror(f"read_{name}", current, lambda s: self.change(**{name: values.get(s, s)})),
        )

    def _listed(self, name: str) -> dict[Any, str]:
        """The values on offer that `VALUE_WORDS` lacks, with their words."""
        if name == "header":
            return {line: f"line {line}" for line in range(1, _LAST_HEADER_LINE + 1)}
        if OPTIONS[name].metavar == "COLUMN":
            return {column: column for column in self.source.preview.columns}
        zones = (UTC, *zone_names().values())
        known = {"timezone": zones, "encoding": _ENCODINGS, "sheet": self.sheets}
        return {value: value for value in known.get(name, ())}

    def _guess(self, name: str) -> Any:
        stream = self.session.loaded.stream
        if name == "directed" and self.opened:
            return stream.directed
        if name == "timezone" and self.opened:
            zone = stream.window.zone or ("as written" if stream.as_written else UTC)
            return zone if stream.dated else None
        return getattr(self.guesses, name, None)

    def _tied(self, name: str, value: object) -> dict[str, Any]:
        tied = mirror(f"read_{name}", value, lambda new: self.change(**{name: new}))
        return described(name) | tied
