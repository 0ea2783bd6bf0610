"""What a window's total weight is called on an axis."""

from bsc.engine.result import Result
from bsc.wording import capitalised, shortened
from bsc.words.amounts import with_sign_caveat

_LONGEST_UNIT = 30


def weight_title(result: Result) -> str:
    """What the weights count, as plain text with a capital: "Flights", or else "Rows"."""
    records = (window.activity.record for window in result.fit.windows)
    unit = result.unit or ("edges" if all(each.total == each.links for each in records) else "rows")
    return with_sign_caveat(shortened(capitalised(unit), _LONGEST_UNIT), result.fit.stream.signed)
