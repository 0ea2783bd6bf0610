"""Opening a stream or a saved analysis in a session. A failure leaves the open one in place."""

from dataclasses import replace
from typing import Any

from bsc.analysis.contents import WORK, Analysis, read_literally
from bsc.analysis.merging import merged
from bsc.database.query import DatabaseError
from bsc.demos.streams import DEMOS
from bsc.errors import InputError
from bsc.options import CUTTING, METHOD, READING
from bsc.reading import ColumnError, Upload
from bsc.times.calendar import Calendar
from bsc.ui.state import sources
from bsc.ui.state.followed_file import NothingYet
from bsc.ui.state.memory import MEMORY, Progress
from bsc.ui.state.session import FIRST_DEMO, Attempt, NextUpload, Session
from bsc.ui.state.settings import Method
from bsc.ui.state.sources import LAUNCHED, UPLOADED, Loaded
from bsc.wording import counted, quoted


def upload(session: Session, files: list[Upload]) -> None:
    """Ask for uploaded files to be opened, with any settings that were waiting for them."""
    awaited, source = session.next_upload, sources.upload_source(files)
    saved = awaited.analysis.given(*READING, *CUTTING) if awaited.analysis else {}
    source.given = Analysis(expected=awaited.expected)
    if awaited.facts:
        session.facts[source.identity] = awaited.facts
    session.attempt = Attempt(source, saved | awaited.options, moment=awaited.moment)
    # These may be why it cannot be opened, so a second try goes without them.
    awaited.options, awaited.moment = {}, None


def open_analysis(session: Session, analysis: Analysis) -> None:
    """Apply it to the stream that it is for, or keep it until that is uploaded."""
    Method(**analysis.given(*METHOD))  # Refuses unusable settings before anything has changed.
    source, failure = session.loaded.source, session.failure
    options = analysis.given(*READING, *CUTTING)
    if analysis.demo in DEMOS and source.demo:
        source = session.sources[analysis.demo]
    elif source.demo or (failure and failure.source is not source):
        session.next_upload.analysis, session.next_upload.options = analysis, {}
        if failure and failure.source.slot == UPLOADED:
            # It may say how to read the file that could not be opened.
            session.open(failure.source, options)
        else:
            session.notices.append(("info", "The analysis is open. Now upload its data file."))
        return
    session.attempt = Attempt(source, options, analysis=analysis)


def load_requested(session: Session, waiting: Progress) -> None:
    """Carry out the latest attempt, and bring the session in line with the open stream."""
    if session.reload_request:
        _reload(session, session.reload_request, waiting)
    while (attempt := session.attempt) and not attempt.error:
        try:
            loaded = sources.load(attempt.source, attempt.options, session.opened, waiting)
        except InputError as error:
            _fail(session, attempt, error)
        else:
            # A run that has been overtaken must not undo what a newer one asked for.
            if session.attempt is attempt and not _retries_literally(session, attempt, loaded):
                _adopt(session, attempt, loaded)
    if not session.opened:
        session.opened = sources.load(session.sources[FIRST_DEMO], {}, None, waiting)
    # An upload outlasts a reload of the tab, for as long as the shared memory has room.
    uploaded = session.sources.get(UPLOADED)
    if uploaded and not MEMORY.peek(key := (UPLOADED, session.browser, uploaded.ticket)):
        MEMORY.put(key, uploaded)
    if (live := session.loaded.live) and live.stream and live.stream is not session.loaded.stream:
        session.opened = replace(session.loaded, stream=live.stream)
    session.notebook.save()  # A file that could not be written is tried again.
    _drop_unsuited_calendar(session)
    _keep_moment_in_stream(session)


def _reload(session: Session, request: str, waiting: Progress) -> None:
    """The loaded rows are replaced only once the new ones have been fetched and read."""
    source, failure = session.sources[LAUNCHED], session.failure
    assert source.query
    is_open = source is session.loaded.source
    try:
        rows = sources.fetch(source.query, (LAUNCHED, request), waiting)
        MEMORY.forget((LAUNCHED, request))
        renewed = replace(source, digest=rows.digest, fetched=rows)
        if is_open:
            session.opened = sources.load(renewed, session.loaded.options, None, waiting)
            renewed.preview, session.attempt = session.loaded.head.preview, None
        else:
            session.open(renewed, (failure or source).options)
        session.sources[LAUNCHED] = renewed
        MEMORY.put((LAUNCHED, source.query), rows)  # New visitors start from these.
    except InputError as error:
        if is_open:
            lead = "Could not reload, so the earlier rows stay open."
            session.notices.append(("error", error.message.after(lead)))
        elif failure:
            failure.error = error.with_traceback(None)
    if session.reload_request == request:
        session.reload_request = None


def _fail(session: Session, attempt: Attempt, error: InputError) -> None:
    source, in_use = attempt.source, session.opened
    if isinstance(error, ColumnError) and error.columns:
        source.preview = error.preview
    if attempt.analysis and not isinstance(error, NothingYet):
        lead = f"The analysis does not suit {source.title}, so nothing was changed."
        session.notices.append(("error", error.message.after(lead)))
        session.attempt = None
    elif attempt.from_link and not isinstance(error, NothingYet | DatabaseError):
        session.warn(error.message.after("The link's settings for reading the file were not used."))
        session.open(source, session.usual_link(source.slot).options)
    else:
        # The traceback would keep the whole half-read table alive.
        attempt.error = error.with_traceback(None)
        if in_use and in_use.source is source and _is_dead_end(attempt, in_use):
            attempt.options = in_use.options


def _is_dead_end(refused: Attempt, loaded: Loaded) -> bool:
    """Whether only a choice of column was refused, so that the form shows those in use again.

    Other settings stay, as the next may complete them: a new time column may need its format.
    """
    asked, in_use = refused.options, loaded.options
    changed = {name for name in asked | in_use if asked.get(name) != in_use.get(name)}
    return changed <= {"source", "target", "weight"}


def _retries_literally(session: Session, attempt: Attempt, loaded: Loaded) -> bool:
    """An analysis from an earlier BSC needs the data as that one read it."""
    source, analysis = attempt.source, attempt.analysis
    if not analysis and not (session.opened and session.opened.source is source):
        analysis = session.next_upload.analysis if source.slot == UPLOADED else source.given
    undo = loaded.stream.literal_options if analysis and analysis.literal else {}
    if not undo.keys() - attempt.options:
        return False
    session.attempt = replace(attempt, options=undo | attempt.options)
    session.notices.append(("info", read_literally(undo)))
    return True


def _adopt(session: Session, attempt: Attempt, loaded: Loaded) -> None:
    source, earlier, waited = loaded.source, session.opened, None
    is_other = not earlier or earlier.source is not source
    if source.slot == UPLOADED and (replaced := session.sources.get(UPLOADED)) is not source:
        waited, session.next_upload = session.next_upload.analysis, NextUpload()
        if replaced:
            MEMORY.forget((UPLOADED, session.browser, replaced.ticket))
    if earlier and is_other:
        session.select(attempt.moment)
        session.node, session.finding, session.periods = None, None, {}
        session.facts[earlier.source.identity] = session.method.facts
        at_first = session.usual_method if source.slot == LAUNCHED else Method()
        session.tune(**session.facts.get(source.identity, at_first.facts))
    source.options, source.preview = loaded.options, loaded.head.preview
    session.sources[source.slot], session.opened, session.attempt = source, loaded, None
    if analysis := attempt.analysis:
        _overwrite_with(session, analysis, "The analysis replaced your work on this stream.")
        _apply_settings(session, analysis)
    elif waited:
        _add_to_work(session, waited, "The analysis")
        _apply_settings(session, waited)
    elif is_other and source.slot == LAUNCHED:
        _add_to_work(session, source.given, "A file on the command line")


def _add_to_work(session: Session, given: Analysis, what: str) -> None:
    """It came before the stream was open, so its giver could not see what it would replace."""
    if given.includes and given.includes == session.work.includes:
        return
    joined = merged(Analysis(), given, session.work)
    _overwrite_with(session, joined, f"{what} replaced some of your work on this stream.")
    session.write_down(includes=joined.includes)


def _overwrite_with(session: Session, analysis: Analysis, words: str) -> None:
    session.overwrite(words, **{part: getattr(analysis, part) for part in WORK})


def _apply_settings(session: Session, analysis: Analysis) -> None:
    session.method = Method(**analysis.given(*METHOD))
    verdicts = counted(len(analysis.verdicts), "verdict")
    session.notices.append(("info", f"The analysis is applied, with its settings and {verdicts}."))
    if session.verdicts.misfit_words:
        session.warn(session.verdicts.misfit_words)


def _drop_unsuited_calendar(session: Session) -> None:
    """Dates mean nothing to a stream of plain numbers, and must not keep it from opening."""
    window, expected = session.loaded.stream.window, session.work.expected

    def suits(**calendar: Any) -> bool:
        try:
            Calendar(window, **calendar)
        except InputError as error:
            session.warn(f"{error.message.cause} So they are not used.")
            return False
        return True

    if not suits(holidays=session.method.for_fit.holidays):
        session.tune(holidays=None)
    # Unsuited periods stay in the work, though the fit leaves them out, so say it only once.
    session.remember("periods", (expected, window), lambda: suits(periods=expected))


def _keep_moment_in_stream(session: Session) -> None:
    """Or else the pages would show another time than the link names."""
    moment, time, stream = session.moment, session.selected_time(), session.loaded.stream
    if moment is None or (session.failure and isinstance(session.failure.error, NothingYet)):
        return
    first, last = stream.snapshots[0], stream.snapshots[-1]
    if time is None:
        session.moment = None
        trouble = f"is not a {'date' if stream.dated else 'number'}, so it is not used"
    elif not first.time <= time < stream.window.end(last.index):
        session.moment = first.time if time < first.time else last.time
        trouble = "is outside this stream, so the nearest snapshot is selected"
    else:
        return
    # Only a link gives it as text.
    if isinstance(moment, str):
        session.warn(f"The link's time {quoted(moment)} {trouble}.")
