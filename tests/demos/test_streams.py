import pytest

import bsc
from bsc.demos.streams import DEMOS, flights, parcels, payments, teams


@pytest.mark.parametrize("key", list(DEMOS))
def test_a_demo_says_it_is_generated_and_labels_its_changes_and_nodes(key):
    demo = DEMOS[key]()
    times = [snapshot.time for snapshot in demo.stream.snapshots]
    assert "Generated" in demo.description
    assert demo.events
    assert all(time in times[6:] for time, _ in demo.events)
    for snapshot in demo.stream.snapshots:
        assert snapshot.names.tolist() == sorted(demo.groups.keys() & set(snapshot.names))


@pytest.mark.parametrize("seed", [0, 1])
def test_the_teams_story_is_found_and_a_large_lambda_prunes_it(seed):
    demo = teams(seed)
    fit = bsc.fit(demo.stream, cache=False)
    assert fit.score().alarms == [time for time, _ in demo.events]
    assert [(each.start, each.end) for each in fit.score().incidents] == [
        (time, time) for time, _ in demo.events
    ]
    superedges = [fit.score(lam=lam).table["superedges"].mean() for lam in (1, 1e6)]
    assert superedges[1] < 0.8 * superedges[0]


def test_the_payments_story_tells_each_change_on_its_day():
    demo = payments()
    found = sorted(bsc.story(demo.stream).findings[:4], key=lambda each: each.start)
    assert [each.kind for each in found] == ["links", "shift", "replaced", "groups"]
    for finding, (time, _) in zip(found, demo.events, strict=True):
        assert abs((finding.start - time).days) <= 2


def test_the_parcels_story_is_found_and_weekends_are_routine():
    demo = parcels()
    result = bsc.fit(demo.stream).score()
    assert result.fit.rhythm_words == "weekly"
    found = result.incidents
    assert [each.start for each in found] == [time for time, _ in demo.events]
    assert found[0].sentence.startswith(
        "On 19 February, the worst of 2 days with a fall, parcels at North hub, "
    )


def test_the_change_summaries_of_the_flights_name_what_was_planted():
    demo = flights()
    result = bsc.fit(demo.stream).score()
    assert result.fit.rhythm_words == "weekly"
    found = result.incidents
    assert [(each.start, each.end) for each in found] == [(time, time) for time, _ in demo.events]
    storm, strike, final = (
        [
            (set(part.nodes), set(part.partners), part.way, part.observed > part.usual)
            for part in result.changes(time).parts
        ]
        for time, _ in demo.events
    )
    assert storm == [
        ({"Bergen", "Oslo", "Stavanger"}, set(), "both", False),
        ({"Gothenburg"}, set(), "both", True),
    ]
    assert strike == [({"Rome"}, set(), "sent", False)]
    assert final == [({"Manchester"}, {"Munich"}, "sent", True)]
