import tomllib

from bsc.errors import InputError, as_flag, worded
from bsc.figures.drawing.labels import window_words
from bsc.times.windows import parse_window
from bsc.ui.frame.window_choices import window_choices
from bsc.ui.widgets.text import _with_code, as_control
from tests.browser.helpers import ROOT
from tests.streams import reshuffled, stream


def test_each_front_end_words_a_remedy_and_leaves_the_cause_alone():
    error = InputError("The column '{time}' is odd.", "Set {time_format} or {directed:false}.")
    assert [str(error), worded(error, as_flag), worded(error, as_control)] == [
        "The column '{time}' is odd. Set time_format= or directed=False.",
        "The column '{time}' is odd. Set --time-format or --undirected.",
        "The column '{time}' is odd. Set “Time format” or “Direction” to “undirected”.",
    ]


def test_a_remedy_has_the_words_that_the_control_shows():
    error = InputError("Odd.", "Set {counters:false}, {unique:rows} or {count_volume:true}.")
    assert worded(error, as_control).split("”")[1::2] == [" to “no", " to “(whole rows)", " to “on"]


def test_commands_are_set_as_code_but_quoted_values_are_not():
    shown = _with_code("No column '`<a>`'. Run `pip install x`.")
    assert shown == "No column '`&lt;a&gt;`'. Run <code>pip install x</code>."


def test_windows_on_offer_suit_the_stream_and_their_words_can_be_typed():
    assert window_choices(stream(reshuffled(steps=10))) == ["1", "2", "each"]
    for window in ("30min", "1h", "2w", "3mo"):
        assert parse_window(window_words(window), True) == parse_window(window, True)


def test_the_server_is_local_and_quiet():
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text(encoding="utf-8"))
    assert config["server"]["address"] == "127.0.0.1"
    assert config["browser"]["gatherUsageStats"] is False
    assert config["client"]["showErrorDetails"] == "none"
