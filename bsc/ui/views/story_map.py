"""The map in a finding's close-up."""

from bsc.figures.maps.changed_links import moves_words
from bsc.figures.maps.finding_map import map_figure
from bsc.findings.finding import Finding
from bsc.stream.coordinates import Coordinates, coordinates_in
from bsc.ui.column_search import origin_of
from bsc.ui.state.session import Session
from bsc.ui.story_view import StoryView
from bsc.ui.widgets import text
from bsc.ui.widgets.components import Packed, packed, show

_HEIGHT = "clamp(300px, 100vh - 480px, 460px)"


def coordinates_of(session: Session) -> Coordinates:
    """The edge list's own, except where a node table says otherwise."""
    loaded = session.loaded
    own = session.remember("coordinates", loaded, lambda: coordinates_in(origin_of(loaded)))
    return own | session.work.nodes.coordinates


def finding_map(view: StoryView, finding: Finding) -> None:
    """Nothing, for a stream with no coordinates."""
    parts = finding, view.story.grid, view.naming, coordinates_of(view.session)

    def draw() -> Packed | None:
        figure = map_figure(*parts)
        return packed(figure) if figure else None

    if drawn := view.session.remember("map", parts, draw):
        text.heading(moves_words(finding))
        show(drawn, "finding_map", f"A map: {finding.headline}", _HEIGHT)
    elif parts[-1] and finding.kind != "silence":
        text.caption("There is no map, as none of its nodes has usable coordinates.")
