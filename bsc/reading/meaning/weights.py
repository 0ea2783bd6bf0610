"""What kind of number a weight is: a count, an amount, a sum of money, or a strength."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bsc.errors import Adjustment
from bsc.reading.assembly.spans import smallest_step
from bsc.reading.cells.numbers import currency_marks
from bsc.reading.columns import distinct, trimmed
from bsc.reading.events import Events
from bsc.reading.options import NONE
from bsc.reading.table import Table
from bsc.reading.vocabulary import words
from bsc.times.windows import in_seconds
from bsc.wording import counted, listing, quoted

# A 0 or a 5 looks the same in a count, an amount and a rating, so only the name tells them apart.
_RATE = re.compile(
    r"\b(strength|rating|stars|score|vote|grade|bewertung|level|rank|sign|rate|ratio|percent|pct"
    r"|share|avg|average|mean|median|capacity|bandwidth|[kmg]?bps|[kmg]w|fte|speed|distance"
    r"|similarity|correlation|probability|latency|delay|hourly|daily|weekly|monthly|yearly|annual"
    r"|per (s|sec|second|min|minute|hour|day|week|month|year))\b"
)
_PLAIN_WEIGHT = re.compile(
    r"^((edge|link|tie) )?(weights?|w|wt|gewicht|poids|peso|вес)$|^(column )?\d*$"
)
_SIZE = re.compile(r"bytes|octets|\b(size|len|length|[kmg]b|duration|sec(ond)?s|ms|minutes|kg)\b")
_MONEY = re.compile(r"\b(amount|amt|value|price|cost|fee|paid|revenue|betrag|montant|importe)\b")
_COUNT = re.compile(r"\b(counts?|cnt|n|num|number|qty|quantity|units|items|freq(uency)?)\b")
_CONVERTED = re.compile(r"\b(usd|eur|gbp|jpy|chf|cny|base|home|converted|reporting)\b")
_CURRENCY = re.compile(r"\b(currency|ccy|curr|währung|devise|moneda)\b")
_CODES = {"€": "EUR", "£": "GBP", "$": "USD", "US$": "USD", "¥": "JPY", "₩": "KRW", "₹": "INR"}


def is_rate(name: object) -> bool:
    """Whether a column's name says that its value holds at each moment, as a rating does."""
    return _says(name, _RATE) or bool(re.search("%|/[a-z]+$", str(name)))


def is_strength(name: object) -> bool:
    """Whether it is a rate, or is called no more than a weight, as a graph's strengths are."""
    return is_rate(name) or _says(name, _PLAIN_WEIGHT)


def settled(events: Events, counts: bool | None = None) -> Events:
    """With 0 for each weight that is not known, and with the rows marked that are no edge.

    Where weights are `counts`, 0 means that nothing happened. By default, that is guessed.
    """
    if (weights := events.weights) is None:
        return events
    if counts is None:
        name = events.guesses.weight
        is_amount = _says(name, _SIZE) or _says(name, _MONEY) or events.currency
        named = _says(name, _COUNT) or not (is_amount or is_strength(name))
        counts = named and not ((weights < 0).any() or (weights % 1 > 0).any())
    idle = weights == 0 if counts else events.idle
    return replace(events, weights=np.nan_to_num(weights), idle=idle)


def with_spread(events: Events) -> Events:
    """An amount passes once in its interval, while a strength holds all through it."""
    if events.weights is None or events.ends is None:
        return events
    name, asked = events.guesses.weight, events.guesses.spread
    if asked is False or (asked is None and is_strength(name)):
        return events.guessing(spread=False)
    stops = events.ends if events.open_ends else events.ends + smallest_step(events.ends)
    events = replace(events, lengths=in_seconds(stops) - in_seconds(events.times))
    note = Adjustment(
        f"Each row's {quoted(name)} counts once, spread over the time that the row lasts.",
        "If it is a rate or a strength, set {spread:false} to repeat it in every window.",
        kind="spread",
    )
    return events if asked else events.guessing(spread=True).noting(note)


def find_currency(events: Events, table: Table) -> list[str] | None:
    """The column that names the currency of the weights, and the commonest currency in it."""
    asked, name = events.guesses.currency, str(events.guesses.weight)
    chosen = [] if asked in (None, NONE) else [table.find(str(asked), "currency")]
    if events.weights is None or asked == NONE:
        return None
    if asked is None and (is_strength(name) or _says(name, _SIZE) or _says(name, _COUNT)):
        return None
    from iso4217 import Currency

    codes = {text.upper() for each in Currency for text in (each.value, each.currency_name)}
    if asked is None and (_says(name, _CONVERTED) or codes & {*re.findall("[A-Z]{3}", name)}):
        return None
    for column in chosen or _beside_weight(events):
        first = _currencies(pa.array(events.preview[column], pa.string()), column == name)
        sure = any(first) if column == name else asked is not None or _says(column, _CURRENCY)
        if sure or codes.intersection(first):
            found = pd.Series(_of_each_edge(events, table, column))
            counts = found[found != ""].value_counts().sort_index()
            if len(counts) and (sure or counts.index.isin(codes).mean() > 0.5):
                return [column, str(counts.idxmax())]
    return None


def _beside_weight(events: Events) -> list[str]:
    """The weight's column, and those that could hold its currency, the nearest first."""
    name, columns = str(events.guesses.weight), events.columns
    others = events.short_other_columns
    amounts = [each for each in others if _says(each, _MONEY)]
    if name not in columns or re.search("[$€£¥]", name):
        return []
    if amounts and not _says(name, _MONEY):
        return [name]
    # `original_currency` belongs to `original_amount`.
    of_others = {word for each in amounts for word in words(each)} - set(words(name))
    free = [each for each in others if of_others.isdisjoint(words(each))]
    # Of two that are equally near, the one after the weight comes first.
    return sorted(
        [name, *free], key=lambda each: abs(columns.index(each) - columns.index(name) - 0.1)
    )


def in_one_currency(events: Events, table: Table, currency: list[str] | None) -> Events:
    """Rows in any other currency stay edges, but their amounts add nothing."""
    if currency is None or events.weights is None or currency[0] not in table.names:
        return events
    column, main = currency
    found = _of_each_edge(events, table, column)
    if not (foreign := (found != main) & (found != "")).any():
        return replace(events, currency=currency)
    others = listing(sorted(set(found[foreign])), 3)
    choice = "" if column == events.guesses.weight else "Choose another currency with {where}. "
    note = Adjustment(
        f"Only amounts in {quoted(main)} are added up. Those in {others} "
        f"({counted(int(foreign.sum()), 'row')}) add nothing, but are still edges.",
        f"{choice}If the amounts are already converted, set {{currency:{NONE}}}.",
        kind="currencies",
    )
    weights = np.where(foreign, np.nan, events.weights)
    return replace(events, weights=weights, currency=currency).noting(note)


def _says(name: object, kind: re.Pattern[str]) -> bool:
    return bool(kind.search(" ".join(words(str(name)))))


def _of_each_edge(events: Events, table: Table, column: str) -> np.ndarray:
    codes, cells = distinct(table.column(column))
    return _currencies(cells, column == events.guesses.weight)[codes[events.edge_rows]]


def _currencies(cells: pa.Array, in_amounts: bool) -> np.ndarray:
    """Each cell's currency, or an empty text."""
    marks = pc.utf8_upper(currency_marks(cells) if in_amounts else trimmed(cells))
    return pd.Series(marks.to_numpy(False), dtype=object).replace(_CODES).to_numpy()
