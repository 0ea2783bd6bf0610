"""Generated payments with awkward rows, and their figures worked out with pandas alone."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

FIRST_DAY, DAYS = pd.Timestamp("2024-01-01"), 91  # From a Monday, as weeks are.
GAP = pd.Timestamp("2024-03-10"), pd.Timestamp("2024-03-19")
NODES = np.array([*(f"n{number:02}" for number in range(22)), "=1+1", "Zoë"], object)
MOVER, LEAVER, SURGER, SELDOM = "n03", "n04", "n05", "n06"
WIDTHS = {"6h": pd.Timedelta(hours=6), "1d": pd.Timedelta(days=1), "1w": pd.Timedelta(weeks=1)}


def payments(seed: int) -> pd.DataFrame:
    """Three teams pay each other for three months, with self-loops, repeats and refunds.

    No row lies in `GAP`. One node changes team, one leaves, and one surges on a single day.
    """
    rng = np.random.default_rng(seed)
    count = 130 * DAYS
    times = FIRST_DAY + pd.to_timedelta(np.sort(rng.integers(DAYS * 1440, size=count)), "min")
    sources = rng.integers(len(NODES), size=count)
    teams = (sources + ((NODES[sources] == MOVER) & (times.month > 1))) % 3
    targets = np.where(rng.random(count) < 0.95, teams, rng.integers(3, size=count))
    targets += 3 * rng.integers(len(NODES) // 3, size=count)
    rows = pd.DataFrame({"time": times, "source": NODES[sources], "target": NODES[targets]})
    rows.loc[(rows["target"] == MOVER) & (times.month > 1), "target"] = "n00"
    rows["amount"] = rng.integers(4, 40, count) / 4 * rng.choice([1, -1], count, p=[0.85, 0.15])
    rows["kind"] = rng.choice(["card", "wire", "test"], count, p=[0.5, 0.4, 0.1])
    rows.loc[at(rows, SURGER) & (times.normalize() == "2024-02-14"), "amount"] *= 12
    gone = times.normalize().to_series(rows.index).between(*GAP)
    gone |= at(rows, LEAVER) & (times.month == 3)
    gone |= at(rows, SELDOM) & (times.day > 2)
    return rows[~gone].reset_index(drop=True)


def at(rows: pd.DataFrame, *nodes: str) -> pd.Series:
    return rows["source"].isin(nodes) | rows["target"].isin(nodes)


@dataclass
class Ledger:
    """What a spreadsheet would say of the rows under these options."""

    rows: pd.DataFrame
    window: str
    directed: bool
    weight: str
    filters: dict = field(default_factory=dict)

    @property
    def options(self) -> dict:
        return {
            "window": self.window,
            "directed": self.directed,
            "weight": self.weight,
        } | self.filters

    @property
    def signed(self) -> bool:
        return self.weight != "none"

    @cached_property
    def chosen(self) -> pd.DataFrame:
        """The rows that pass the filters."""
        rows = self.rows[~at(self.rows, *self.filters.get("without", ()))]
        for condition in self.filters.get("where", ()):
            column, value = condition.split("!=")
            rows = rows[rows[column] != value]
        return rows[rows["time"] >= self.filters.get("start", FIRST_DAY)]

    @cached_property
    def used(self) -> pd.DataFrame:
        """The same without self-loops, with each row's `window`, `pair` and `size`."""
        rows = self.chosen[self.chosen["source"] != self.chosen["target"]]
        ends = zip(rows["source"], rows["target"], strict=True)
        width = WIDTHS[self.window]
        return rows.assign(
            window=FIRST_DAY + (rows["time"] - FIRST_DAY) // width * width,
            pair=list(ends) if self.directed else [tuple(sorted(each)) for each in ends],
            size=rows["amount"].abs() if self.signed else 1.0,
        )

    @cached_property
    def by_end(self) -> pd.DataFrame:
        """Each used row twice: once for each end as `node`, with the other as `partner`."""
        ways = ("source", "target"), ("target", "source")
        used = self.used
        return pd.concat([used.assign(node=used[one], partner=used[other]) for one, other in ways])

    @cached_property
    def windows(self) -> pd.DatetimeIndex:
        """The starts of those that have rows."""
        return pd.DatetimeIndex(self.used["window"].unique())

    @cached_property
    def edges(self) -> pd.Series:
        return self.used.groupby("window")["pair"].nunique()

    def totals(self, where=None) -> pd.Series:
        """For each window with rows, the weight of the pairs that a sentence names."""
        rows = self.used
        if where and where.nodes:
            partners = where.partners or NODES
            sent = rows["source"].isin(where.nodes) & rows["target"].isin(partners)
            received = rows["target"].isin(where.nodes) & rows["source"].isin(partners)
            rows = rows[{"sent": sent, "received": received, "both": sent | received}[where.way]]
        return rows.groupby("window")["size"].sum().reindex(self.windows, fill_value=0)

    def whole_windows_in(self, month: str) -> pd.DatetimeIndex:
        """The starts of all of them, whether or not they have rows."""
        width, month = WIDTHS[self.window], pd.Period(month)
        starts = pd.date_range(self.windows[0], self.windows[-1], freq=width)
        return starts[(starts >= month.start_time) & (starts + width <= (month + 1).start_time)]
