"""The reader's guesses, each with a control to overrule it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import streamlit as st

from bsc.options import OPTIONS, as_text
from bsc.reading import BLANKS, NONE, TIME_FORMATS, ReadOptions
from bsc.reading.row_keys import WHOLE_ROWS
from bsc.times.zones import UTC, zone_names
from bsc.ui.state.session import Session
from bsc.ui.state.settings import Options
from bsc.ui.state.sources import Loaded, Source, with_changes, with_role
from bsc.ui.widgets import text
from bsc.ui.widgets.column_picker import PREVIEW_ROWS_IN_VIEW, pick_columns
from bsc.ui.widgets.controls import including, mirror, table_height

_SEPARATORS = {",": "comma", ";": "semicolon", "tab": "tab", "|": "bar", BLANKS: "spaces or tabs"}
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1251", "cp1250", "shift_jis", "gb18030")
_DIRECTIONS = {True: "directed", False: "undirected"}
_SIDES = {True: "two-sided", False: "one-sided"}
_SPLITS = {";": "semicolon", ",": "comma", "|": "bar", BLANKS: "spaces", NONE: "(never)"}
_MISSING = {"NA": "NA", "null": "null", "0": "0", NONE: "(every name is a node)"}
_COPIES = {NONE: "(every row counts)", WHOLE_ROWS: "(whole rows)"}
_MEANINGS = {
    "keep_case": {True: "different nodes", False: "the same node"},
    "counters": {True: "yes", False: "no"},
    "spread": {True: "spread over it", False: "repeated in each window"},
}
# A header follows at most a few lines of titles, and a longer list would be tedious to scroll.
_LAST_HEADER_LINE = 20
_TIME_SETS = {True: "one interval", False: "separate instants"}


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
        self.session.open(self.source, with_changes(self.options, changes))

    def columns(self) -> None:
        """Controls for what the columns mean."""
        names = {name: name for name in self.source.preview.columns}
        or_none = names | {NONE: "(none)"}
        source, target, time, weight = st.columns(4)
        with source:
            self._pick("source", "Source", names, OPTIONS["source"].help, True)
        with target:
            self._pick("target", "Target", names, OPTIONS["target"].help, True)
        with time:
            hint = "The column that holds each row's time. With none, each file is one snapshot."
            self._pick("time", "Time", or_none, hint, True)
        with weight:
            hint = "A column of amounts to add up, such as bytes. With none, each row counts as 1."
            self._pick("weight", "Weight", or_none, hint)
        form, zone, direction, least = st.columns(4)
        with form:
            hint = "Choose one, or type a pattern such as `%d.%m.%Y %H:%M`."
            self._pick("time_format", "Time format", TIME_FORMATS, hint, True)
        with zone:
            self._time_zone()
        with direction:
            self.direction()
        with least:
            self._minimum_weight()
        self.nodes()

    def nodes(self) -> None:
        """Controls for how cells become nodes, for duplicate rows, and for what a weight means."""
        choices: dict[str, Mapping[Any, str]]
        choices = {"two_sided": _SIDES, "split": _SPLITS, "missing": _MISSING}
        choices["unique"] = _COPIES | {name: name for name in self.source.preview.columns}
        choices |= _MEANINGS
        cells = [*st.columns(4), *st.columns(4)]
        for cell, (name, words) in zip(cells, choices.items(), strict=False):
            with cell:
                option = OPTIONS[name]
                self._pick(name, option.label, words, option.help, typed=not option.switches)

    def direction(self) -> None:
        """The choice of directed or undirected edges."""
        hint = (
            "Whether A → B differs from B → A. Unless the file says so itself, edges are taken "
            "as directed if some pair of nodes appears in both orders."
        )
        self._pick("directed", "Direction", _DIRECTIONS, hint)

    def layout(self) -> None:
        """Controls for how the file is split into rows and columns."""
        loaded = self.session.loaded
        sheets = {name: name for name in loaded.head.sheets} if self.opened else {}
        ends = {name: name for name in self.source.preview.columns} | {NONE: "(none)"}
        lines = {0: "(none)"} | {line: f"line {line}" for line in range(1, _LAST_HEADER_LINE + 1)}
        encodings, marks = {name: name for name in _ENCODINGS}, {"#": "#", "%": "%", NONE: "(none)"}
        picks: list[tuple[Any, ...]] = [
            ("separator", "Separator", _SEPARATORS, "The character between the columns.", True),
            ("header", "Header line", lines, "The line that names the columns."),
            ("encoding", "Encoding", encodings, "Change it if names look garbled.", True),
            ("comments", "Comment marks", marks, "Lines that start with it are skipped.", True),
            ("sheet", "Sheet", sheets, OPTIONS["sheet"].help, True),
            ("until", "Interval end", ends, "The column that says when an edge stops."),
            (
                "intervals",
                "Gephi time sets",
                _TIME_SETS,
                "Whether `<[1, 5]>` is 1 to 5, or 1 and 5.",
            ),
        ]
        with st.expander("File layout", expanded=self.source.preview.empty):
            for cell, pick in zip([*st.columns(4), *st.columns(4)], picks, strict=False):
                with cell:
                    self._pick(*pick)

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
        self.session.open(self.source, with_role(self.options, role, column))

    def _time_zone(self) -> None:
        zones = {name: name for name in (UTC, *zone_names().values())}
        hint = f"{OPTIONS['timezone'].help} Times without an offset are read in this zone."
        self._pick("timezone", OPTIONS["timezone"].label, zones, hint, True)

    def _minimum_weight(self) -> None:
        least = self.options.get("min_weight")
        st.number_input(
            "Minimum weight",
            value=None,
            step=1.0,
            format="%g",
            placeholder="any",
            help="Two nodes are linked in a window only if their weights add up to at least this. "
            "Without a weight column, each row counts as 1.",
            **self._mirror("min_weight", None if least is None else float(least)),
        )

    def _pick(
        self, name: str, label: str, words: Mapping[Any, str], hint: str, typed: bool = False
    ) -> None:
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
            label,
            including(list(values), current),
            help=hint,
            accept_new_options=typed,
            **mirror(f"read_{name}", current, lambda s: self.change(**{name: values.get(s, s)})),
        )

    def _mirror(self, name: str, value: object) -> dict[str, Any]:
        return mirror(f"read_{name}", value, lambda new: self.change(**{name: new}))


def _zone_in_use(loaded: Loaded) -> str | None:
    stream = loaded.stream
    if not stream.dated:
        return None
    return stream.window.zone or ("as written" if stream.as_written else UTC)
