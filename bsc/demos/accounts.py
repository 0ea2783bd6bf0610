"""The demo of payments among accounts. It shows the lasting changes that a story tells."""

import numpy as np

from bsc.demos.demo import Demo, daily_stream

# Each team's size. The teams are in code-point order, as a snapshot's names must be.
_TEAMS = {"Builders": 14, "Farms": 14, "Hotels": 14, "Shops": 14, "Traders": 24}
_DAYS = 168
# The share of the pairs that are regular partners: in one team, and in two.
_INSIDE, _BETWEEN = 0.6, 0.012
# The payments a weekday from an account to a regular partner, and to any other.
_REGULAR, _STRAY = 0.4, 0.0004
_WEEK = (1.0, 1.0, 1.0, 1.0, 1.0, 0.6, 0.5)
# The ring comes long before the split, among whose many new links it would not stand out.
_RING_DAY, _SHIFT_DAY, _REPLACED_DAY, _SPLIT_DAY = 42, 70, 98, 133
_SHIFTED, _SHIFT_FACTOR = "Hotels", 4
_OLD, _NEW = "Shops 03", "Shops 14"
_RING, _RING_RATE = ("Builders 05", "Farms 09", "Hotels 11", "Shops 07", "Farms 02"), 0.8


def payments(seed: int = 0) -> Demo:
    """Daily payments with a ring, a shift, a replaced account and a team that splits."""
    rng = np.random.default_rng(seed)
    groups = {f"{team} {n:02d}": team for team, size in _TEAMS.items() for n in range(1, size + 1)}
    names, teams = np.array(list(groups), dtype=object), np.array(list(groups.values()))
    ring, (old, new) = np.searchsorted(names, _RING), np.searchsorted(names, (_OLD, _NEW))
    chances = np.where(teams[:, None] == teams, _INSIDE, _BETWEEN)
    partners = np.triu(rng.random(chances.shape) < chances, 1)
    rates = np.where(partners | partners.T, _REGULAR, _STRAY)
    rates[np.ix_(ring, ring)] = rates[new] = rates[:, new] = 0
    days = []
    for day in range(_DAYS):
        if day == _SHIFT_DAY:
            rates[np.ix_(teams == _SHIFTED, teams == _SHIFTED)] *= _SHIFT_FACTOR
        elif day == _REPLACED_DAY:
            rates[[old, new]] = rates[[new, old]]
            rates[:, [old, new]] = rates[:, [new, old]]
        elif day == _SPLIT_DAY:
            _split(rates, np.flatnonzero(teams == "Traders"))
        elif day == _RING_DAY:
            rates[ring, np.roll(ring, -1)] = _RING_RATE
        days.append(rng.poisson(rates * _WEEK[day % 7]))
    stream = daily_stream(days, names, "payments")
    story = {
        _RING_DAY: "Five accounts form a ring",
        _SHIFT_DAY: "The hotels' season begins",
        _REPLACED_DAY: f"{_NEW} replaces {_OLD}",
        _SPLIT_DAY: "The traders split in two",
    }
    return Demo(
        "Payments, with a ring",
        f"Generated data: daily payments among {len(names)} accounts, with a ring, a lasting "
        "rise, a replaced account and a team that splits.",
        stream,
        [(stream.snapshots[day].time, label) for day, label in story.items()],
        groups,
    )


def _split(rates: np.ndarray, team: np.ndarray) -> None:
    """Each member pays as much as before, but to all of its own half and no others."""
    second = np.arange(len(team)) >= len(team) // 2
    own = rates[np.ix_(team, team)]
    kept = (second[:, None] == second) & ~np.eye(len(team), dtype=bool)
    rates[np.ix_(team, team)] = kept * (own.sum(axis=1) / kept.sum(axis=1))[:, None]
