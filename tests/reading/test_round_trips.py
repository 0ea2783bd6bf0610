import contextlib
import json
import random

import pytest

from bsc.errors import InputError
from bsc.reading import read_events
from bsc.stream.build import read_stream
from tests.reading.helpers import WRITERS, edges_by_snapshot, expected_edges, rows_for, upload


@pytest.mark.parametrize("kind", WRITERS)
def test_a_random_stream_comes_back(kind):
    for seed in range(3):
        rows = rows_for(kind, seed)
        stream = read_stream(upload(WRITERS[kind](rows), "no hint"))
        assert edges_by_snapshot(stream) == expected_edges(rows)
        assert stream.directed
        assert stream.counts.kept == stream.counts.total == len(rows)


@pytest.mark.parametrize("kind", WRITERS)
def test_the_guesses_given_back_as_options_change_nothing(kind):
    file = upload(WRITERS[kind](rows_for(kind, 0)))
    first = read_events(file)
    again = read_events(file, first.guesses)
    assert again.guesses == first.guesses
    assert (again.times == first.times).all() and (again.sources == first.sources).all()


def damaged(data, rng):
    data, place = bytearray(data), rng.randrange(len(data))
    match rng.randrange(4):
        case 0:
            del data[place:]
        case 1:
            del data[place : place + rng.randint(1, 40)]
        case 2:
            data[place:place] = rng.choices(b'\0\xff",;\t\n #[]{}<>-.e9', k=rng.randint(1, 6))
        case _:
            for _ in range(rng.randint(1, 8)):
                data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data)


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.slow
def test_damage_yields_a_stream_or_the_products_own_error(kind):
    rng, data = random.Random(kind), WRITERS[kind](rows_for(kind, 1))
    for _ in range(20):
        with contextlib.suppress(InputError):
            report = read_stream(upload(damaged(data, rng))).inspect()
            assert json.loads(json.dumps(report, allow_nan=False))["snapshots"] > 0


@pytest.mark.parametrize(
    "kind", ["gz", "bz2", "xz", "zip of steps", "tar of steps", "xlsx", "parquet", "gexf", "npy"]
)
def test_a_container_cut_short_is_refused(kind):
    data = WRITERS[kind](rows_for(kind, 1))
    with pytest.raises(InputError, match="damaged"):
        read_stream(upload(data[: len(data.rstrip(b"\0")) // 2]))
