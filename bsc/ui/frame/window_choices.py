"""The windows worth offering for a stream."""

from typing import Any

from bsc.stream.stream import Stream
from bsc.times.windows import EACH, parse_window

AUTOMATIC = "Automatic"

_DURATIONS = ("1s", "10s", "1min", "5min", "15min", "30min", "1h", "3h", "6h", "1d", "1w", "2w")
_CALENDAR = ("1mo", "3mo", "1y", "10y")
# Fewer snapshots leave nothing to compare with, and more take long to fit.
_FEWEST, _MOST = 3, 3000
# Plain numbers that span less than this are more likely steps or years than seconds.
_SPAN_OF_SECONDS = 3600


def window_choices(stream: Stream) -> list[str]:
    """Round widths that cut the stream into a workable number of snapshots."""
    first: Any = stream.usual_range[0]
    end: Any = stream.usual_range[1]
    if stream.dated:
        widths = [*_DURATIONS, *_CALENDAR]
    elif end - first >= _SPAN_OF_SECONDS:
        widths = list(_DURATIONS)
    else:
        widths = [str(step * 10**power) for power in range(3) for step in (1, 2, 5)]
    windows = {width: parse_window(width, stream.dated, stream.window.zone) for width in widths}
    counts = {width: window.index(end) - window.index(first) for width, window in windows.items()}
    return [*(width for width, count in counts.items() if _FEWEST <= count <= _MOST), EACH]
