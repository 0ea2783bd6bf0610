"""How a session begins: with the command line's settings, and the URL's laid over them."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import streamlit as st

from bsc.analysis.contents import SETTINGS, Analysis
from bsc.analysis.reading import read_analysis
from bsc.analysis.writing import digest_of
from bsc.demos.streams import DEMOS
from bsc.options import METHOD, OPTIONS
from bsc.stream.coordinates import read_nodes
from bsc.stream.expected_periods import expected_periods
from bsc.ui.state import launch, sources
from bsc.ui.state.links import read_link
from bsc.ui.state.memory import MEMORY
from bsc.ui.state.session import COOKIE, KEY, Attempt, Session
from bsc.ui.state.settings import Method
from bsc.ui.state.sources import LAUNCHED, UPLOADED


def begun_session() -> Session:
    """This visitor's session, begun if this is their first run."""
    if KEY not in st.session_state:
        session = Session(launch.current)
        session.recognise(st.context.cookies.get(COOKIE))
        repeatable = (each.link_name for each in OPTIONS.values() if each.repeatable)
        lists = {key: st.query_params.get_all(key) for key in repeatable if key in st.query_params}
        begin(session, st.query_params.to_dict() | lists)
        st.session_state[KEY] = session
    return st.session_state[KEY]


def begin(session: Session, query: Mapping[str, Any]) -> None:
    """Ask for the stream that the URL's parameters name, and take their settings."""
    session.sources = {name: sources.demo_source(name) for name in DEMOS}
    _take_launched_data(session)
    with session.reporting():
        session.usual_method = Method(**session.launch.given(*METHOD))
        _take_launched_work(session)
    if kept := MEMORY.peek((UPLOADED, session.browser, query.get(UPLOADED))):
        session.sources[UPLOADED] = kept
    slot = query.get("data", session.usual_slot)
    unknown = [] if slot in (*session.sources, UPLOADED) else ["data"]
    slot = session.usual_slot if unknown else slot
    link, refused = read_link(query, usual := session.usual_link(slot))
    if refused := unknown + refused:
        session.warn(f"The link's {', '.join(refused)} could not be used, so the default is used.")
    session.method, session.switches, session.node = link.method, link.switches, query.get("node")
    if source := session.sources.get(slot):
        session.moment, session.finding = query.get("at"), query.get("finding")
        session.periods = link.periods
        session.attempt = Attempt(source, link.options, from_link=link.options != usual.options)
    else:
        session.warn("This link is for an uploaded file. Upload it again to restore the view.")
        awaited = session.next_upload
        awaited.options, awaited.moment = link.options, query.get("at")
        awaited.facts = link.method.facts
        session.tune(**usual.method.facts)
        source = session.sources[session.usual_slot]
        session.open(source, source.options)


def _take_launched_data(session: Session) -> None:
    asked, options = session.launch, session.usual_link(LAUNCHED).options
    if not asked.has_data:
        session.next_upload.options = options
        return
    session.sources[LAUNCHED] = (
        sources.database_source(asked.query)
        if asked.query
        else sources.launch_source(asked.files, asked.follow)
    )
    session.sources[LAUNCHED].options = options


def _take_launched_work(session: Session) -> None:
    """The command line has already laid its flags over the analysis's settings."""
    options, source = session.launch.options, session.sources.get(LAUNCHED)
    given = read_analysis(options["analysis"]) if options.get("analysis") else Analysis()
    given = replace(given, settings={}, demo="")
    if "expected" in options:
        given = replace(given, expected=expected_periods(options["expected"]))
    if source and (path := options.get("nodes")):
        given = replace(given, nodes=read_nodes(path))
        source.node_file = Path(path), given.nodes
    if given != Analysis():
        given = replace(given, includes=digest_of(given))
    if source:
        source.given = given
        return
    awaited = session.next_upload
    awaited.facts, awaited.expected = session.usual_method.facts, given.expected
    for demo in session.sources.values():
        demo.given = replace(demo.given, expected=given.expected)
    if options.get("analysis"):
        awaited.analysis = replace(given, settings=session.launch.given(*SETTINGS))
        awaited.options = {}
