"""The paper's Table I."""

import math
from typing import NamedTuple

import numpy as np

from benchmarks.accuracy.error_rates import false_alarm_rate, type_one_error, type_two_error
from benchmarks.accuracy.page import MISSING, cell, table
from benchmarks.accuracy.trials import Trials, events_of, fit
from benchmarks.generators import paper_stream
from bsc.evaluation.compare import BSC, WITH_SIGNALS, baseline_scores, evaluate
from bsc.evaluation.metrics import AlarmCounts

# Type I, Type II and AUC, from Table I of Fukushima and Yamanishi (2023).
PUBLISHED = {
    "`paper`, λ = 0.5": "0.0 / 0.1 / 0.95",
    "`paper`, λ = 1": "0.0 / 0.0 / 1.00",
    "`paper`, λ = 5": "0.1 / 0.0 / 0.95",
    "DeltaCon": "0.0 / 0.1 / 0.95",
    "Eigenspace": "0.0 / 0.1 / 0.95",
    "TimeCrunch, m = 50": "0.2 / 0.1 / 0.83",
    "TimeCrunch, m = 10": "0.2 / 0.2 / 0.78",
    "DSSG, q = 0.1": "0.3 / 0.6 / 0.57",
    "DSSG, q = 0.5": "0.5 / 0.4 / 0.56",
}
PUBLISHED_LENGTHS = {
    "`paper`, λ = 0.5": 144.39,
    "`paper`, λ = 1": 141.82,
    "`paper`, λ = 5": 138.53,
    "TimeCrunch, m = 50": 4101.18,
    "TimeCrunch, m = 10": 4491.39,
    "DSSG, q = 0.1": 2656.54,
    "DSSG, q = 0.5": 1955.48,
}


class Outcome(NamedTuple):
    tally: AlarmCounts
    auc: float
    code_length: float = math.nan


def trial(seed: int) -> dict[str, Outcome]:
    generated = paper_stream(seed)
    events, outcomes, results = events_of(generated), {}, {}
    for method in "conditional", "paper":
        fitted = fit(generated.stream, k="2,3,4", method=method)
        for lam in 0.5, 1, 5:
            result = results[method, lam] = fitted.score(lam=lam)
            found = evaluate(result, None, events)
            length = result.steps[result.position(generated.changes[0])].code_length
            outcomes[f"`{method}`, λ = {lam}"] = Outcome(
                found.tallies[BSC], found.aucs[BSC], length
            )
    baselines = baseline_scores(generated.stream)
    found = evaluate(results["conditional", 1], baselines, events)
    others = [WITH_SIGNALS, *baselines]
    return outcomes | {name: Outcome(found.tallies[name], found.aucs[name]) for name in others}


def figures(trials: Trials) -> str:
    outcomes = trials.run(100, trial)
    measured = {name: _measured([each[name] for each in outcomes]) for name in outcomes[0]}
    rows = [
        [
            name,
            *measured.get(name, [MISSING] * 5),
            PUBLISHED.get(name, MISSING),
            PUBLISHED_LENGTHS.get(name, MISSING),
        ]
        for name in measured | PUBLISHED
    ]
    header = ["method", "Type I", "Type II", "AUC", "false-alarm rate", "code length"]
    header += ["published I / II / AUC", "published code length"]
    return f"{table(header, rows)}\n\nTrials: {len(outcomes)}."


def _measured(outcomes: list[Outcome]) -> list[object]:
    tallies, aucs, lengths = zip(*outcomes, strict=True)
    return [
        type_one_error(tallies),
        type_two_error(tallies),
        f"{np.mean(aucs):.3f} ± {np.std(aucs):.3f}",
        cell(false_alarm_rate(tallies), 3),
        np.mean(lengths),
    ]
