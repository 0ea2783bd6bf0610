"""The demos, by the name that selects each in a link, as in `?data=flights`."""

from collections.abc import Callable

from bsc.demos.accounts import payments
from bsc.demos.airline import flights
from bsc.demos.company import teams
from bsc.demos.demo import Demo
from bsc.demos.depots import parcels
from bsc.demos.paper_stream import paper

__all__ = ["DEMOS", "Demo", "flights", "paper", "parcels", "payments", "teams"]

DEMOS: dict[str, Callable[[], Demo]] = {
    "teams": teams,
    "payments": payments,
    "flights": flights,
    "parcels": parcels,
    "paper": paper,
}
"""The dashboard opens on the first."""
