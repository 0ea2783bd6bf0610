"""The loaded stream as the pages show it: fitted, scored, and with one snapshot selected."""

from bisect import bisect_right
from collections.abc import Callable, Hashable, Sequence
from dataclasses import asdict, dataclass, replace

import streamlit as st

from bsc.blocks import is_compiled
from bsc.engine.batch import Fit, fit_onward
from bsc.engine.fit_memory import memory_errors_explained
from bsc.engine.result import Result
from bsc.explanation.incidents import Incident
from bsc.figures.axis.calendar_periods import Span
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.networks.ring import Ring
from bsc.figures.panels.headlines import strongest, top_incident
from bsc.figures.presentation import Presentation
from bsc.jit import compile_progress
from bsc.stream.stream import Stream
from bsc.summary.groups import Groups, groups_of, steady_groups
from bsc.times.values import Time
from bsc.ui.state.first_launch import share_compiling
from bsc.ui.state.followed_file import has_grown
from bsc.ui.state.memory import MEMORY, Progress
from bsc.ui.state.session import KEY, Session
from bsc.ui.story_view import quiet_story_view, searched, stopping_on_refusal
from bsc.ui.widgets.controls import progress_bar

_ONLY_ONCE = "This is needed only at the first launch, and later ones are quick."


@dataclass(frozen=True, eq=False)
class View:
    """The loaded stream, scored at the sidebar's settings, with one snapshot selected."""

    session: Session
    stream: Stream
    """This visitor's own. `result.fit.stream` has equal snapshots, but may be another's."""
    shown: Presentation
    position: int
    """The selected snapshot's row."""
    fit_key: Hashable
    """Changes when the fit does; for `Session.remember` and `MEMORY.get`."""
    silence: Incident | None = None
    """Set if the selected time lies in one. `position` is then the last snapshot before it."""

    @property
    def incident(self) -> Incident | None:
        """The incident at the selected time, if there is one."""
        return self.silence or self.result.incident_at(self.position)

    @property
    def result(self) -> Result:
        """The scores and incidents, with this visitor's verdicts."""
        return self.shown.result

    @property
    def time(self) -> TimeAxis:
        """The time axis that every chart shares."""
        return self.shown.time

    @property
    def label(self) -> str:
        """The selected snapshot's time, in words."""
        return self.time.labels[self.position]

    @property
    def stretch(self) -> Sequence[object]:
        """Where the selected snapshot begins and ends on a chart."""
        return self.time.ends(self.position, self.position)

    def node_label(self, node: str) -> str:
        """Two nodes may share a display name, so the node's own follows it."""
        name = self.shown.naming.node(node)
        return node if name == node else f"{name} ({node})"

    def select(self, position: int) -> None:
        """For callbacks: the snapshot that every page shows from the next run on."""
        last = len(self.time.times) - 1
        keeps_up = self.session.loaded.live and position >= last
        self.session.select(None if keeps_up else self.time.times[min(max(position, 0), last)])

    def select_incident(self, number: int) -> None:
        """For callbacks: select an incident's leading window, or the start of a silence."""
        for incident in self.result.incidents:
            if incident.number == number and incident.silence:
                self.session.select(incident.start)
            elif incident.number == number:
                self.select(incident.lead)

    def now(self) -> "View":
        """For callbacks: with the latest selection, which a quick click may have moved since."""
        moment = self.session.selected_time()
        return self if moment is None else self.at(moment)

    def at(self, moment: Time) -> "View":
        """The same with another time selected, for this run only."""
        position = max(bisect_right(self.time.times, moment) - 1, 0)
        return replace(self, position=position, silence=self.result.silence_at(moment))


def view_of(session: Session, meanwhile: Callable[[], object] | None = None) -> View:
    """Fit and score the loaded stream, if that is not done yet.

    `meanwhile` draws what stands in for the page if the fit takes time.
    """
    keep_fit_going(session, 0)
    # The first selection needs the story, but a followed file opens on its newest window.
    if not session.loaded.live:
        searched(session)
    bars, stand_in, drawn = st.container(key="fitting"), st.empty(), False
    with stopping_on_refusal(), bars, progress_bar(fit_status) as update:

        def waiting(done: int, total: int) -> None:
            nonlocal drawn
            if meanwhile and not drawn:
                drawn = True
                with stand_in.container():
                    meanwhile()
            update(done, total)

        _fit(session, waiting)
    with bars:
        view = _scored(session, _groups(session))
    if drawn:
        stand_in.empty()
    return view


def view_on_demand(session: Session) -> View:
    """For a page that needs the fit only now and then. If it fails, the page can go on."""
    with progress_bar(fit_status) as waiting, memory_errors_explained():
        _fit(session, waiting)
    return _scored(session, _groups(session))


def keep_fit_going(session: Session, seconds: float) -> None:
    """A fit that is under way goes on while the visitor reads a page that does not wait for it."""
    key = _fit_key(session)
    MEMORY.want_for(session.recall("kept going"), 0)
    MEMORY.want_for(session.remember("kept going", key, lambda: key), seconds)


def view_at_hand(page: str) -> View | None:
    """The view that a page is about to get, if only scoring is due, as after a slider's move.

    With it, a page that is already on screen can send its main chart before everything else.
    """
    session = st.session_state.get(KEY)
    if not session or session.page != page or session.stream_may_change:
        return None
    if not session.remembers("fit", _fit_key(session)):
        return None
    shown = session.recall("presentation")
    return _scored(session, shown.groups) if shown and shown.time is session.loaded.time else None


def _fit_key(session: Session) -> Hashable:
    return "fit", session.loaded.stream.digest, session.fit_settings


def _scored(session: Session, groups: Groups) -> View:
    fitted, ring = session.recall("fit")
    key, scoring, time = _fit_key(session), session.method.for_score, session.loaded.time
    scores = session.remember("scores", (key, scoring), lambda: fitted.score(**asdict(scoring)))
    verdicts = session.verdicts
    result = session.remember("result", (scores, verdicts), lambda: scores.with_verdicts(verdicts))
    if (moment := session.selected_time()) is None:
        moment = _first_selection(session, result)
    parts = result, time, ring, groups, session.work.nodes.names
    shown = session.remember("presentation", parts, lambda: Presentation(*parts))
    return View(session, session.loaded.stream, shown, 0, key).at(moment)


def _groups(session: Session) -> Groups:
    """A node table's if it has any, and otherwise the steady ones of the chosen period."""
    stream, nodes, seed = session.loaded.stream, session.work.nodes, session.method["seed"]
    is_limited = session.periods.get("groups") and not nodes.groups
    rows = period_rows(session, "groups") if is_limited else range(len(stream))
    first, end = rows[0], rows[-1] + 1

    def find() -> Groups:
        key = "groups", stream.digest, seed, first, end, frozenset(nodes.names.items())
        chosen = slice(first, end)
        return MEMORY.get(key, lambda _: steady_groups(stream, seed, nodes.names, chosen), waiting)

    # The bar's place is made in every run, or all that follows it would shift and be redrawn.
    with progress_bar("Finding steady groups…") as waiting:
        key = stream, nodes, seed, first, end
        return session.remember("groups", key, lambda: groups_of(stream, nodes, find))


def period_rows(session: Session, name: str) -> list[int]:
    """The rows of a chosen period. An end left open keeps up as the stream grows."""
    ends, time = session.periods.get(name), session.loaded.time
    return (ends and Span(*ends).rows(time)) or time.usual


def _first_selection(session: Session, result: Result) -> Time:
    """Where the first finding starts. It is kept for the fit, or λ and δ would move it about.

    No page waits for the scan of the other columns, which may change the first finding. Only the
    Overview then moves on to the new one: elsewhere the visitor may be explaining the earlier one.
    """
    if session.loaded.live:
        return session.loaded.time.times[-1]
    name, fit = "first selection", _fit_key(session)
    is_final, is_provisional = (session.remembers(name, (fit, scan)) for scan in (False, True))
    if is_final or (is_provisional and session.page != "Overview"):
        return session.recall(name)
    told = quiet_story_view(session)
    moment = told.finding.start if told.finding else _first_event(session, result)
    return session.remember(name, (fit, told.scanning), lambda: moment)


def _first_event(session: Session, result: Result) -> Time:
    """A demo's first known event, or else the top incident."""
    time = session.loaded.time
    events = time.in_view(session.known_events) if session.loaded.source.demo else []
    return events[0][0] if events else strongest_time(result, time)


def strongest_time(result: Result, time: TimeAxis) -> Time:
    top = top_incident(result, time)
    return top.start if top and top.silence else time.times[strongest(result, time)]


def _fit(session: Session, waiting: Progress) -> None:
    """Remembers it as "fit". Visitors share it, and a followed stream fits only new windows."""
    if session.remembers("fit", key := _fit_key(session)):
        return
    stream, settings = session.loaded.stream, session.fit_settings
    running = session.launch.given("workers", "scheduler", "cache")
    earlier, _ = session.recall("fit") or (None, None)
    done = ()
    if earlier and earlier.settings == settings and has_grown(earlier.stream, stream):
        done = earlier.windows
        MEMORY.forget(("fit", earlier.stream.digest, settings))

    def work(progress: Progress) -> tuple[Fit, Ring]:
        is_same_stream = earlier and earlier.stream.digest == stream.digest
        if earlier and is_same_stream and earlier.settings.has_same_partitions(settings):
            fitted = earlier.with_signals_for(settings)
        else:
            share_compiling()
            fitted = fit_onward(stream, settings, done, **running, progress=progress)
        return fitted, Ring(fitted.identities.numbers)

    session.remember("fit", key, lambda: MEMORY.get(key, work, waiting))


def fit_status(done: int, total: int) -> tuple[float, str]:
    """How full a fit's bar is, and its words. Compiling comes first, as snapshots wait for it."""
    if (share := compile_progress()) is not None:
        return share, f"Compiling BSC for this computer: {share:.0%} done. {_ONLY_ONCE}"
    if total:
        return done / total, f"Finding supernodes: snapshot {done:,} of {total:,}"
    if is_compiled():
        return 0, "Finding supernodes…"
    return 0, f"Compiling BSC for this computer. {_ONLY_ONCE}"
