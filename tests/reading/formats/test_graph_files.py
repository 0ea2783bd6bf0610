import re

import numpy as np
import pytest
from scipy import sparse

from bsc.errors import InputError
from bsc.reading import read_events
from bsc.stream.build import read_stream
from tests.reading.helpers import edges_by_snapshot, events_in, triples, upload, warned, written


def gexf(edges, nodes="", graph='mode="dynamic"', attributes="", name="graph.gexf"):
    return upload(
        f'<?xml version="1.0"?><gexf xmlns="http://gexf.net/1.3"><graph {graph}>'
        f"{attributes}<nodes>{nodes}</nodes><edges>{edges}</edges></graph></gexf>",
        name,
    )


@pytest.mark.parametrize(
    ("timing", "inside", "steps"),
    [
        ('start="2" end="4"', "", [2, 3, 4]),
        ('start="2" endopen="4"', "", [2, 3]),
        ('startopen="2" end="4"', "", [3, 4]),
        ("", '<spells><spell startopen="1" endopen="3"/><spell start="5"/></spells>', [2, 5]),
        ('start="4"', "", [4, 5]),
        ('end="2"', "", [1, 2]),
        ("", "", [1, 2, 3, 4, 5]),
        ('timestamp="3"', "", [3]),
        ('timestamps="&lt;[2, 4]&gt;"', "", [2, 4]),
        ('intervals="&lt;[1, 2]; [4, 5]&gt;"', "", [1, 2, 4, 5]),
        ("", '<spells><spell start="1" end="2"/><spell timestamp="5"/></spells>', [1, 2, 5]),
        ("", '<attvalues><attvalue for="weight" value="2" start="3" end="3"/></attvalues>', [3]),
    ],
)
def test_gexf_lifetimes(timing, inside, steps):
    edges = f'<edge source="x" target="y" start="1" end="5"/><edge source="a" target="b" {timing}>'
    stream = read_stream(gexf(f"{edges}{inside}</edge>"))
    assert [shot.time for shot in stream.snapshots if "a" in shot.names] == steps


def changing(timing, *values):
    listed = "".join(
        f'<attvalue for="{key}" value="{value}" {when}/>' for key, value, when in values
    )
    return gexf(f'<edge source="a" target="b" {timing}><attvalues>{listed}</attvalues></edge>')


@pytest.mark.parametrize(
    ("timing", "first", "second", "weights"),
    [
        ('start="1" end="4"', 'start="1" end="3"', 'start="4" end="4"', [5, 5, 5, 90]),
        ('start="1" end="4"', 'start="1" end="3"', 'start="3" end="4"', [5, 5, 90, 90]),
        ('start="1" end="4"', 'start="1"', 'start="3"', [5, 5, 90, 90]),
        ('start="1" end="4" weight="2"', 'timestamp="1"', 'start="4" end="9"', [5, 2, 2, 90]),
        ("", 'start="1" end="2"', 'start="2" end="3"', [5, 90, 90]),
        ('timestamps="&lt;[1, 2]&gt;"', 'timestamp="1"', 'timestamp="2"', [5, 90]),
    ],
)
@pytest.mark.parametrize("step", ["{}", "2024-01-0{}"])
def test_a_gexf_weight_holds_for_its_own_spell(timing, first, second, weights, step):
    def timed(text):
        return re.sub(r'(?<!weight=")\d', lambda digit: step.format(digit[0]), text)

    file = changing(timed(timing), ("weight", 5, timed(first)), ("weight", 90, timed(second)))
    stream = read_stream(file, window="1d" if "-" in step else 1)
    assert [shot.weights.sum() for shot in stream.snapshots] == weights


def test_a_gexf_value_that_ends_at_a_time_of_day_stays_out_of_the_next_window():
    def hours(start, end):
        return f'start="2024-01-01T0{start}:00:00" end="2024-01-01T0{end}:00:00"'

    values = [("weight", hour * 10, hours(hour, hour + 1)) for hour in (1, 2, 3)]
    stream = read_stream(changing(hours(1, 3), *values), window="1h")
    assert [(s.time.hour, s.weights.sum()) for s in stream.snapshots] == [(1, 10), (2, 20)]


@pytest.mark.parametrize("timing", ['start="1" end="4"', ""])
def test_a_gexf_attribute_holds_for_its_own_spell(timing):
    values = ("status", "ok", 'start="1" end="3"'), ("status", "failed", 'start="4" end="4"')
    for status, steps in ("ok", [1, 2, 3]), ("failed", [4]):
        stream = read_stream(changing(timing, *values), window=1, where=f"status={status}")
        assert [shot.time for shot in stream.snapshots] == steps


def test_a_gexf_edge_without_times_lasts_while_its_labelled_nodes_do():
    nodes = (
        '<node id="0" label="Ann" start="1" end="3"/><node id="1" label="Bo" start="2" end="9"/>'
    )
    stream = read_stream(gexf('<edge source="0" target="1"/>', nodes))
    assert [shot.time for shot in stream.snapshots] == [2, 3]
    assert stream.snapshots[0].names.tolist() == ["Ann", "Bo"]


@pytest.mark.parametrize("zone", ["America/Los_Angeles", "-08:00", "UTC-8"])
def test_a_gexf_graph_s_time_zone_holds_where_a_time_has_none(zone):
    times = ("2020-01-01T20:00:00", "2020-01-02T04:00:00Z", "2020-01-02T05:00:00+01:00")
    edges = "".join(f'<edge source="a" target="b" timestamp="{time}"/>' for time in times)
    events = read_events(gexf(edges, graph=f'timezone="{zone}"'))
    assert {time for *_, time in triples(events)} == {"2020-01-02T04:00:00"}
    with pytest.raises(InputError, match="time zone"):
        read_events(gexf(edges, graph='timezone="../Nowhere"'))


def test_edges_that_are_not_directed_go_both_ways_in_a_directed_graph():
    edges = '<edge source="a" target="b" type="mutual" start="1"/><edge source="b" target="c"/>'
    table = "Source,Target,Type,t\na,b,Undirected,1\nb,c,Directed,1\n"
    for file in (gexf(edges, graph='defaultedgetype="directed"'), upload(table)):
        assert edges_by_snapshot(read_stream(file)) == [{("a", "b"), ("b", "a"), ("b", "c")}]


def test_gexf_defaults():
    edges = '<edge source="a" target="b" start="2"/><edge source="b" target="a" weight="9"/>'
    plain = read_events(gexf(edges, graph='start="1" end="4"'))
    assert (plain.directed, plain.weights.tolist(), plain.warnings) == (False, [1, 9], ())
    assert (plain.times.tolist(), plain.ends.tolist()) == ([2, 1], [4, 4])
    declared = '<attribute id="w" title="Weight"><default>5</default></attribute>'
    weighted = gexf(edges, attributes=f'<attributes class="edge">{declared}</attributes>')
    assert read_events(weighted).weights.tolist() == [5, 9]


@pytest.mark.parametrize("when", ['timestamp="{0}"', 'start="{0}" end="{0}"'])
def test_gexf_slices_go_by_their_own_times(when):
    files = [
        gexf(
            f'<edge source="a" target="{name}"/>',
            graph=f'mode="slice" {when.format(year)}',
            name=name,
        )
        for name, year in (("spring", 2001), ("summer", 2002), ("autumn", 2003))
    ]
    shots = read_stream(files).snapshots
    assert [(s.time, s.names[1]) for s in shots] == [
        (2001, "spring"),
        (2002, "summer"),
        (2003, "autumn"),
    ]


@pytest.mark.parametrize("domain", ['for="all"', 'for="edge"', ""])
def test_graphml_defaults_nested_graphs_and_hyperedges(domain):
    events = events_in(
        f'<graphml><key id="t" attr.name="time" {domain}><default>1</default></key>'
        '<graph edgedefault="directed"><node id="n"><graph edgedefault="undirected">'
        '<edge source="a" target="b"/></graph></node><edge source="b" target="c">'
        '<data key="t">2</data></edge><hyperedge><endpoint node="a"/></hyperedge></graph></graphml>'
    )
    assert triples(events) == [("a", "b", 1), ("b", "a", 1), ("b", "c", 2)]
    assert warned(events, "1 hyperedge")


def test_graphml_steps_count_the_graphs_whatever_their_data_holds():
    graph = '<graph><data key="d"><step/></data><edge source="a" target="b"/></graph>'
    assert triples(events_in(f"<graphml>{graph * 2}</graphml>")) == [("a", "b", 0), ("a", "b", 1)]


def test_xml_entities_are_refused():
    with pytest.raises(InputError, match="entities"):
        events_in('<?xml version="1.0"?><!DOCTYPE g [<!ENTITY a "b">]><gexf>&a;</gexf>')


@pytest.mark.parametrize(
    ("cell", "options", "steps"),
    [
        ("<[1, 3, 5]>", {}, [1, 3, 5]),
        ("<[1.0, 2.0]; [4.0, 5.0]>", {}, [1, 2, 4, 5]),
        ("<[1, 3]>", {}, [1, 2, 3]),
        ("<[1, 3]>", {"intervals": False}, [1, 3]),
        ("[1-3,6]", {}, [1, 2, 3, 6]),
    ],
)
def test_time_sets(cell, options, steps):
    stream = read_stream(upload(f'Source,Target,timeset\na,b,"{cell}"\n'), window=1, **options)
    assert [shot.time for shot in stream.snapshots] == steps


def test_gephi_states_direction_in_a_column_and_weights_by_time():
    events = events_in(
        'Source,Target,Type,timeset,Weight\na,b,Directed,"<[1, 2, 3]>","<[1, 6]; [2, 7]; [3, 8]>"'
    )
    assert events.directed is True
    assert events.weights.tolist() == [6, 7, 8]


def test_a_symmetric_stack_is_undirected_and_counts_each_edge_once():
    stack = np.zeros((2, 3, 3))
    stack[0, 0, 1] = stack[0, 1, 0] = 1
    stack[1, 1, 2] = stack[1, 2, 1] = 2
    for layout in (stack, np.moveaxis(stack, 0, 2)):
        file = upload(written(lambda to, layout=layout: np.save(to, layout)))
        assert edges_by_snapshot(read_stream(file)) == [{("0", "1")}, {("1", "2")}]
    assert len(read_stream(file, min_weight=2)) == 1
    assert edges_by_snapshot(read_stream(file, directed=True))[0] == {("0", "1"), ("1", "0")}


def test_pickled_arrays_are_never_loaded():
    with pytest.raises(InputError, match="pickled"):
        events_in(written(lambda to: np.save(to, np.array([{}, {}]))))


@pytest.mark.parametrize(("time", "times"), [(None, [0, 1]), ("none", [2001, 2005])])
def test_the_names_of_arrays_can_be_their_times(time, times):
    saved = written(lambda to: np.savez(to, y2001=np.eye(3, k=1), y2005=np.eye(3, k=2)))
    stream = read_stream(upload(saved, "years.npz"), time=time)
    assert [each.time for each in stream.snapshots] == times


def test_matrices_one_to_a_file():
    matrix = sparse.csr_array(np.eye(3, k=1))
    saved = written(lambda to: sparse.save_npz(to, matrix))
    stream = read_stream([upload(saved, "1.npz"), upload(saved, "2.npz")])
    assert edges_by_snapshot(stream) == [{("0", "1"), ("1", "2")}] * 2
    text = ";A;B;C\nA;0;1;0\nB;0;0;1\nC;0;0;0\n"
    stream = read_stream([upload(text, "1.csv"), upload(text, "2.csv")])
    assert edges_by_snapshot(stream) == [{("A", "B"), ("B", "C")}] * 2
