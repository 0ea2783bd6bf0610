"""The sentence for a window that has just been scored, from what a detector still holds."""

from functools import partial

from bsc.codes.frontier import Frontiers
from bsc.engine.online import Scored
from bsc.engine.settings import FitSettings, ScoreSettings
from bsc.explanation.regrouping import explain
from bsc.explanation.telling import Telling
from bsc.live.first_rows import FeedReading
from bsc.stream.build import unit_of
from bsc.summary.graph import summarise
from bsc.summary.identity import Identities
from bsc.summary.naming import Naming


def sentence_for(
    scored: Scored, reading: FeedReading, settings: FitSettings, scoring: ScoreSettings
) -> str:
    """As in a batch, but groups go by their leading members, since steady groups look ahead."""
    fit, directed = scored.fit, reading.windower.directed
    by = None if (column := reading.layout.options.by) is None else str(column)
    return Telling(
        step=scored.step,
        activity=fit.activity,
        changes=fit.changes(scored.past, directed, by).at_lambda(scoring.lam),
        window=reading.windower.window,
        unit=scoring.unit or unit_of(reading.layout.options.weight),
        names=Naming(),
        grouped=Naming,
        regrouping=lambda: _regrouping(scored, directed, settings, scoring.lam),
    ).sentence()


def _regrouping(scored: Scored, directed: bool, settings: FitSettings, lam: float) -> str:
    comparison = scored.fit.comparisons[scored.detail.comparison or 0]
    fits = comparison.earlier, scored.fit.own
    chosen = Frontiers([each.frontier for each in fits]).choose(lam)[0]
    labels = [each.partitions[k] for each, k in zip(fits, chosen["k"].tolist(), strict=True)]
    numbers = Identities([each.snapshot.names for each in fits], labels).numbers
    naming = Naming()
    summary = partial(summarise, directed=directed, method=settings.method, lam=lam, naming=naming)
    snapshots = [each.snapshot for each in fits]
    before, after = map(summary, snapshots, labels, numbers, chosen["marked"].tolist())
    return explain(
        fits[1],
        comparison,
        before,
        after,
        lam=lam,
        count_volume=settings.count_volume,
        naming=naming,
    ).regrouping
