"""Logs and traces as their tools write them, with invented rows."""

import json

import pytest

from bsc.errors import InputError
from tests.reading.helpers import events_in, exported, pairs, roles_of, triples, warned

EDGES = pairs(events_in(exported("source,target,time", "h{a},h{b},{at}")))


@pytest.mark.parametrize(
    "line",
    [
        'date={at:%F} time={at:%T} src="h{a}" dst=h{b} note="a \\"dst=1\\", or so"',
        ["ts={epoch} src=h{a} dst=h{b}", "ts={epoch} level=warn dst=h{b} src=h{a} err=timed out"],
        "<134>1 {at:%FT%T} fw filter - - src='h{a}', dst='h{b}', rule=7",
        "{at:%b %d %Y %T} fw CEF:0|Acme|Wall|1|9|Port scan|5|src=h{a} dst=h{b} msg=Found a scan",
        "time={at}|src=h{a}|dst=h{b}|rule=Allow all",
        "h{a} h{b} time={epoch} kind=call",
    ],
)
def test_key_value_lines_are_rows(line):
    events = events_in(exported("", line))
    assert pairs(events) == EDGES and str(events.first_time) == "2023-03-06 00:00:00"


def test_syslog_dates_without_a_year_run_on_over_new_year():
    stamps = "Dec 31 23:59:00", "Jan  1 00:01:00"
    events = events_in("".join(f"{s} gw kernel: [1.5] OUT= SRC=a DST=b\n" for s in stamps))
    assert [time for *_, time in triples(events)] == ["2000-12-31T23:59:00", "2001-01-01T00:01:00"]
    assert warned(events, "no year")


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("", '{at},h{a},h{b},"x={small} y=2 z=3"'),
        ("", "{epoch}\th{a}\th{b}\tx=1 y=2"),
        ("time src dst x y", "{epoch} h{a} h{b} x=1 y=2"),
    ],
)
def test_a_table_with_such_fields_in_its_cells_stays_a_table(header, line):
    events = events_in(exported(header, line))
    assert events.format == "delimited text" and pairs(events) == EDGES


@pytest.mark.parametrize("other", ["2001:db8::{b}", "10.0.0.{b}"])
def test_the_colons_of_an_address_separate_nothing(other):
    events = events_in(exported("", ["{epoch} fe80::{a} " + other, "{epoch} fe80::{a} ::{b}"]))
    assert roles_of(events) == ("column 2", "column 3", "column 1") and not events.rows_skipped


def spans_of(service, span, parent, second):
    def attributes(key, value):
        return {"attributes": [{"key": key, "value": {"stringValue": value}}]}

    times = {"startTimeUnixNano": f"17200000{second:02}000000000"}
    own = {"spanId": span, "parentSpanId": parent, **times, **attributes("client.address", "x")}
    own["attributes"] += attributes("server.address", "y")["attributes"]
    return {"resource": attributes("service.name", service), "scopeSpans": [{"spans": [own]}]}


@pytest.mark.parametrize("in_lines", [True, False])
def test_an_opentelemetry_trace_links_services(in_lines):
    spans = [spans_of("db", "3", "2", 2), spans_of("web", "1", "", 0), spans_of("api", "2", "1", 1)]
    lines = "\n".join(json.dumps({"resourceSpans": [each]}) for each in spans)
    text = lines if in_lines else json.dumps({"resourceSpans": spans}, indent=2)
    assert pairs(events_in(text)) == [("api", "db"), ("web", "api")]


@pytest.mark.parametrize("spans", [[], [7, {"scopeSpans": "x"}], [spans_of("web", "1", "", 0)]])
def test_a_trace_without_calls_is_refused(spans):
    with pytest.raises(InputError, match=r"no data rows|No row has both"):
        events_in(json.dumps({"resourceSpans": spans}))
