"""The reader's guesses, each with a control to overrule it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from bsc.options import OPTIONS, as_text
from bsc.reading import ReadOptions
from bsc.times.zones import UTC, zone_names
from bsc.ui.state.session import Session
from bsc.ui.state.settings import Options
from bsc.ui.state.sources import Loaded, Source, with_changes, with_role
from bsc.ui.widgets import text
from bsc.ui.widgets.column_picker import PREVIEW_ROWS_IN_VIEW, pick_columns
from bsc.ui.widgets.controls import described, including, mirror, table_height
from bsc.ui.widgets.value_words import VALUE_WORDS

_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1251", "cp1250", "shift_jis", "gb18030")
# A header follows at most a few lines of titles, and a longer list would be tedious to scroll.
_LAST_HEADER_LINE = 20
_FROM_THE_LIST = ("weight", "header", "until")


@dataclass(frozen=True)
class ReadingForm:
    """For the file that failed to open if there is one, and otherwise for the loaded one."""

    session: Session
    source: Source
    options: Options
    guesses: ReadOptions

    @classmethod
    def of(cls, session: Session) -> "ReadingForm":
        """The form for the file that the visitor last tried to open."""
        wanted = session.failure or session.loaded
        opened = wanted.source is session.loaded.source
        guesses = session.loaded.head.guesses if opened else ReadOptions()
        return cls(session, wanted.source, wanted.options, guesses)

    @property
    def opened(self) -> bool:
        """Whether its file is the loaded one."""
        return self.source is self.session.loaded.source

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

    def columns(self) -> None:
        """Controls for what the columns mean."""
        names = self._columns()
        self._row(source=names, target=names, time=names, weight=names)
        zones = {name: name for name in (UTC, *zone_names().values())}
        with self._row(time_format={}, timezone=zones, directed={})[-1]:
            self._minimum_weight()
        self.nodes()

    def nodes(self) -> None:
        """Controls for how cells become nodes, for duplicate rows, and for what a weight means."""
        self._row(two_sided={}, split={}, missing={}, unique=self._columns())
        self._row(keep_case={}, counters={}, spread={}, currency=self._columns())

    def direction(self) -> None:
        """The choice of directed or undirected edges."""
        self._pick("directed", {})

    def layout(self) -> None:
        """Controls for how the file is split into rows and columns."""
        sheets = self.session.loaded.head.sheets if self.opened else ()
        if not sheets and (failure := self.session.failure) and failure.error:
            sheets = failure.error.sheets
        lines = {line: f"line {line}" for line in range(1, _LAST_HEADER_LINE + 1)}
        encodings = {name: name for name in _ENCODINGS}
        with st.expander("File layout", expanded=self.source.preview.empty or len(sheets) > 1):
            self._row(separator={}, header=lines, encoding=encodings, comments={})
            self._row(sheet={name: name for name in sheets}, until=self._columns(), intervals={})

    def time_range(self) -> None:
        """Fields for the first and last times to keep."""
        stream = self.session.loaded.stream
        fields = (("start", "From", stream.first_time), ("end", "To", stream.last_time))
        for name, label, limit in fields:
            st.text_input(
                label,
                placeholder=str(limit),
                help="Only rows from the first time to the second are kept, including both ends.",
                **self._mirror(name, as_text(self.options.get(name))),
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

    def _columns(self) -> dict[str, str]:
        return {name: name for name in self.source.preview.columns}

    def _row(self, **choices: Mapping[Any, str]) -> Sequence[Any]:
        """Up to four options, each with the values that `VALUE_WORDS` lacks. Returns the cells."""
        cells = st.columns(4)
        for cell, (name, words) in zip(cells, choices.items(), strict=False):
            with cell:
                self._pick(name, words)
        return cells

    def _minimum_weight(self) -> None:
        least = self.options.get("min_weight")
        st.number_input(
            value=None,
            step=1.0,
            format="%g",
            placeholder="any",
            **described("min_weight"),
            **self._mirror("min_weight", None if least is None else float(least)),
        )

    def _pick(self, name: str, further: Mapping[Any, str]) -> None:
        words = {**VALUE_WORDS.get(name, {}), **further}
        guess = getattr(self.guesses, name, None)
        if name == "directed" and self.opened:
            guess = self.session.loaded.stream.directed
        if name == "timezone" and self.opened:
            guess = _zone_in_use(self.session.loaded)
        automatic = "Automatic"
        if guess is not None and name not in self.options:
            automatic = f"Auto: {words.get(guess, guess)}"
        # A widget tells its options apart by their text, so here the text is the option.
        values = {automatic: None} | {shown: value for value, shown in words.items()}
        chosen = self.options.get(name)
        current = automatic if chosen is None else words.get(chosen, str(chosen))
        st.selectbox(
            options=including(list(values), current),
            accept_new_options=not (OPTIONS[name].switches or name in _FROM_THE_LIST),
            **described(name),
            **mirror(f"read_{name}", current, lambda s: self.change(**{name: values.get(s, s)})),
        )

    def _mirror(self, name: str, value: object) -> dict[str, Any]:
        return mirror(f"read_{name}", value, lambda new: self.change(**{name: new}))


def _zone_in_use(loaded: Loaded) -> str | None:
    stream = loaded.stream
    if not stream.dated:
        return None
    return stream.window.zone or ("as written" if stream.as_written else UTC)
