"""The loaded stream as the pages show it: fitted, scored, and with one snapshot selected."""

from bisect import bisect_right
from collections.abc import Callable, Hashable
from dataclasses import asdict, dataclass, replace

import streamlit as st

from bsc.blocks import is_compiled
from bsc.engine.batch import Fit, fit_onward
from bsc.engine.fit_memory import memory_errors_explained
from bsc.engine.result import Result
from bsc.engine.settings import FitSettings
from bsc.errors import InputError
from bsc.explanation.incidents import Incident
from bsc.figures.axis.calendar_periods import Span
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.networks.ring import Ring
from bsc.figures.panels.headlines import strongest, top_incident
from bsc.figures.presentation import Presentation
from bsc.jit import compile_progress
from bsc.stream.build import Stream
from bsc.summary.groups import Groups, groups_of, steady_groups
from bsc.times.values import Time
from bsc.ui.state.first_launch import share_compiling
from bsc.ui.state.followed_file import has_grown
from bsc.ui.state.memory import MEMORY, Progress
from bsc.ui.state.session import Session
from bsc.ui.story_view import quiet_story_view, searched, time_axis
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import progress_bar, share_done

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
    key, refusal = _fit_key(session), None
    keep_fit_going(session, 0)
    # The first selection needs the story, but a followed file opens on its newest window.
    if not session.loaded.live:
        searched(session)
    bars, stand_in, drawn = st.container(key="fitting"), st.empty(), False
    with bars, progress_bar(fit_status, fit_share) as update:

        def waiting(done: int, total: int) -> None:
            nonlocal drawn
            if meanwhile and not drawn:
                drawn = True
                with stand_in.container():
                    meanwhile()
            update(done, total)

        # Caught in here, so that the bar is taken away as usual.
        try:
            with memory_errors_explained():
                fitted, ring = session.remember("fit", key, lambda: _fit(session, waiting))
        except InputError as error:
            refusal = error.message
    if refusal:
        text.notice("error", refusal, "The stream could not be analysed.")
        st.stop()
    with bars:
        view = _scored(session, fitted, ring, _groups(session, time_axis(session)))
    if drawn:
        stand_in.empty()
    return view


def view_on_demand(session: Session) -> View:
    """For a page that needs the fit only now and then. If it fails, the page can go on."""
    with progress_bar(fit_status, fit_share) as waiting, memory_errors_explained():
        fitted, ring = session.remember("fit", _fit_key(session), lambda: _fit(session, waiting))
    return _scored(session, fitted, ring, _groups(session, time_axis(session)))


def keep_fit_going(session: Session, seconds: float) -> None:
    """A fit that is under way goes on while the visitor reads a page that does not wait for it."""
    key = "fit", session.loaded.stream.digest, session.fit_settings
    MEMORY.want_for(session.recall("kept going"), 0)
    MEMORY.want_for(session.remember("kept going", key, lambda: key), seconds)


def rescored_view(session: Session) -> View | None:
    """Like `view_of`, but it draws nothing, and gives `None` if more than scoring is due."""
    if session.stream_may_change or not session.remembers("fit", _fit_key(session)):
        return None
    shown = session.recall("presentation")
    if not shown or shown.time.stream is not session.loaded.stream:
        return None
    fitted, ring = session.recall("fit")
    return _scored(session, fitted, ring, shown.groups)


def _fit_key(session: Session) -> Hashable:
    return session.loaded.stream.digest, session.fit_settings


def _scored(session: Session, fitted: Fit, ring: Ring, groups: Groups) -> View:
    key, scoring, time = _fit_key(session), session.method.for_score, time_axis(session)
    scores = session.remember("scores", (key, scoring), lambda: fitted.score(**asdict(scoring)))
    verdicts = session.verdicts
    result = session.remember("result", (scores, verdicts), lambda: scores.with_verdicts(verdicts))
    # Chosen once for a fit, so that the selection does not jump about as λ and δ move.
    moment = session.remember(
        "first selection", key, lambda: _first_selection(session, result, time)
    )
    if (selected := session.selected_time()) is not None:
        moment = selected
    parts = result, time, ring, groups, session.work.nodes.names
    shown = session.remember("presentation", parts, lambda: Presentation(*parts))
    return View(session, session.loaded.stream, shown, 0, key).at(moment)


def _groups(session: Session, time: TimeAxis) -> Groups:
    """A node table's if it has any, and otherwise the steady ones of the chosen period."""
    stream, nodes, seed = session.loaded.stream, session.work.nodes, session.method["seed"]
    rows = (
        period_rows(session, time, "groups")
        if session.periods.get("groups") and not nodes.groups
        else range(len(stream))
    )

    def find(waiting: Progress) -> Groups:
        key = "groups", stream.digest, seed, rows[0], rows[-1], frozenset(nodes.names.items())
        chosen = slice(rows[0], rows[-1] + 1)
        return MEMORY.get(key, lambda _: steady_groups(stream, seed, nodes.names, chosen), waiting)

    # The bar's place is made in every run, or all that follows it would shift and be redrawn.
    with progress_bar(lambda *_: "Finding steady groups…") as waiting:
        key = stream, nodes, seed, rows[0], rows[-1]
        return session.remember(
            "groups", key, lambda: groups_of(stream, nodes, lambda: find(waiting))
        )


def period_rows(session: Session, time: TimeAxis, name: str) -> list[int]:
    """The rows of a chosen period. An end left open keeps up as the stream grows."""
    ends = session.periods.get(name)
    return (ends and Span(*ends).rows(time)) or time.usual


def _first_selection(session: Session, result: Result, time: TimeAxis) -> Time:
    """Where the first finding starts; failing that, a demo's first event or the top incident."""
    if session.loaded.live:
        return time.times[-1]
    if finding := quiet_story_view(session).finding:
        return finding.start
    if session.loaded.source.demo and (events := time.in_view(session.known_events)):
        return events[0][0]
    return strongest_time(result, time)


def strongest_time(result: Result, time: TimeAxis) -> Time:
    top = top_incident(result, time)
    return top.start if top and top.silence else time.times[strongest(result, time)]


def _fit(session: Session, waiting: Progress) -> tuple[Fit, Ring]:
    """One fit for all visitors. A followed stream that has grown fits only its new windows."""
    stream, settings = session.loaded.stream, session.fit_settings
    running = session.launch.given("workers", "scheduler", "cache")
    earlier, _ = session.recall("fit") or (None, None)
    done = earlier.windows if earlier and _continues(earlier, stream, settings) else ()
    key = "fit", stream.digest, settings

    def work(progress: Progress) -> tuple[Fit, Ring]:
        if earlier and _has_same_partitions(earlier, stream, settings):
            fitted = earlier.with_signals_for(settings)
        else:
            share_compiling()
            fitted = fit_onward(stream, settings, done, **running, progress=progress)
        return fitted, Ring(fitted.identities.numbers)

    if earlier and done:
        MEMORY.forget(("fit", earlier.stream.digest, settings))
    return MEMORY.get(key, work, waiting)


def _continues(earlier: Fit, stream: Stream, settings: FitSettings) -> bool:
    return earlier.settings == settings and has_grown(earlier.stream, stream)


def _has_same_partitions(earlier: Fit, stream: Stream, settings: FitSettings) -> bool:
    same = earlier.settings.has_same_partitions(settings)
    return same and earlier.stream.digest == stream.digest


def fit_status(done: int, total: int) -> str:
    """The words on a fit's progress bar. Compiling comes first, as the snapshots wait for it."""
    if (share := compile_progress()) is not None:
        return f"Compiling BSC for this computer: {share:.0%} done. {_ONLY_ONCE}"
    if total:
        return f"Finding supernodes: snapshot {done:,} of {total:,}"
    if is_compiled():
        return "Finding supernodes…"
    return f"Compiling BSC for this computer. {_ONLY_ONCE}"


def fit_share(done: int, total: int) -> float:
    """How full the bar is, for the step that `fit_status` names."""
    share = compile_progress()
    return share_done(done, total) if share is None else share
