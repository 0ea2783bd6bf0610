"""The false-alarm rate against δ, on streams with no change."""

from functools import partial

from benchmarks import generators
from benchmarks.accuracy.error_rates import false_alarm_rate
from benchmarks.accuracy.page import cell, table
from benchmarks.accuracy.trials import Generator, Trials, fit, tally_of
from bsc.evaluation.compare import BSC, WITH_SIGNALS
from bsc.evaluation.metrics import AlarmCounts

DELTAS = (0.2, 0.05, 0.01)
RULES = {
    "theory": ("theory", BSC),
    "adaptive": ("adaptive", BSC),
    "flagged": ("adaptive", WITH_SIGNALS),
}
STREAMS, STEPS = 40, 51
KINDS: dict[str, Generator] = {
    "three blocks": generators.steady,
    "edges that persist, 20% of pairs redrawn a step": partial(generators.steady, redraw=0.2),
    "Pareto-distributed degrees": generators.hubs,
    "600 nodes, mean degree 5": generators.sparse,
    "the paper's stream without its change": partial(generators.paper_stream, at=STEPS + 1),
    "bursty senders (outside the guarantee)": generators.bursty_senders,
}


def trial(generator: Generator, seed: int) -> dict[tuple[float, str], AlarmCounts]:
    generated = generator(seed, steps=STEPS)
    fitted = fit(generated.stream, k="2,3,4")
    return {
        (delta, rule): tally_of(fitted.score(delta=delta, threshold=threshold), generated, method)
        for delta in DELTAS
        for rule, (threshold, method) in RULES.items()
    }


def figures(trials: Trials) -> str:
    rows = []
    for kind, generator in KINDS.items():
        outcomes = trials.run(STREAMS, trial, generator)
        tallies = {key: [each[key] for each in outcomes] for key in outcomes[0]}
        rates = {key: cell(false_alarm_rate(each), 3) for key, each in tallies.items()}
        scores = sum(each.quiet_windows for each in tallies[DELTAS[0], "theory"])
        pairs = [" / ".join(rates[delta, rule] for rule in RULES) for delta in DELTAS]
        rows.append([kind, f"{scores:,}", *pairs])
    return table(["stream", "scores", *(f"δ = {delta}" for delta in DELTAS)], rows)
