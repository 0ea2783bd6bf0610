"""False alarms and hits of both methods on each kind of generated stream."""

from functools import partial

from benchmarks import generators
from benchmarks.accuracy.error_rates import false_alarm_rate, type_two_error
from benchmarks.accuracy.page import cell, table
from benchmarks.accuracy.trials import Generator, Trials, fit, tally_of
from bsc.evaluation.metrics import AlarmCounts

METHODS = ("conditional", "paper")
STREAMS = 10
SCENARIOS: dict[str, Generator] = {
    "no change, Pareto-distributed degrees": generators.hubs,
    "no change, 600 nodes, mean degree 5": generators.sparse,
    "no change, bursty senders": generators.bursty_senders,
    "every density doubles (volume only)": generators.volume,
    "two blocks trade five nodes each": generators.swap,
    "all memberships are reshuffled": generators.reshuffle,
    "a block splits in two": generators.split,
    "two blocks merge": generators.merge,
    "15 nodes form a near-clique": generators.clique,
    "five nodes change all their contacts": generators.new_contacts,
    "a split seeps in (its first step)": partial(generators.slow_drift, steps=12, at=12),
}
LONG_SCENARIO = "500 nodes move among 4, 10 and 2 blocks (151 snapshots)"


def trial(generator: Generator, method: str, seed: int) -> AlarmCounts:
    generated = generator(seed)
    return tally_of(fit(generated.stream, method=method).score(threshold="theory"), generated)


def figures(trials: Trials) -> str:
    rows = [_row(trials, name, generator, STREAMS) for name, generator in SCENARIOS.items()]
    if not trials.quick:
        rows.append(_row(trials, LONG_SCENARIO, generators.lad_stream, 1))
    return table(["stream", "streams", *(f"`{method}`" for method in METHODS)], rows)


def _row(trials: Trials, name: str, generator: Generator, count: int) -> list[object]:
    by_method = [trials.run(count, trial, generator, method) for method in METHODS]
    rates = [
        f"{cell(false_alarm_rate(each))} / {cell(1 - type_two_error(each))}" for each in by_method
    ]
    return [name, len(by_method[0]), *rates]
