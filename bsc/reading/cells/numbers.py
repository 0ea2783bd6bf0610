"""Numbers as people and spreadsheets write them."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bsc.reading.columns import flags, matches

PLAIN_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_COMMA_GROUPS = r"^[-+]?[1-9]\d{0,2}(,\d\d)*(,\d{3})+(\.\d*)?$"
_POINT_GROUPS = r"^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$"
_DECIMAL_COMMA = r"^[-+]?\d*,\d+([eE][-+]?\d+)?$"
# Quick to test, and spares most cells the slower patterns below.
_DECORATED = r"^(\D{1,7}[\d.,]+\D{0,9}|[\d.,]+\D{1,9}|.*([０-９]|\d[\pZ'’]\d{3}|^−).*)$"
# A currency's code must be parted from the digits, or ids such as ABC123 would be numbers.
_SYMBOL, _CODE = r"[A-Z]{0,2}\p{Sc}|[円元]", r"[A-Z]{3}|kr|zł|Kč"
_BEFORE, _AFTER = rf"^([-+(]? ?)(({_SYMBOL}) ?|({_CODE}) )", rf"( ?({_SYMBOL})| ({_CODE}))([-)]?)$"
# How accountants write a negative amount: (5.00), 5.00- and, in Japan, △5.
_NEGATIVE = r"^\( ?(.+?) ?\)$|^([^-]+?) ?-$|^[-△▲] ?(.+)$"
# A statement marks credits CR and debits DR. Without a blank or cents, as in 12CR, it is an id.
_BOOKED = r"(?i)^(?:(.*\S) |(.*[.,]\d\d)){mark}\.?$"
_BLANK_GROUPS = r"^-?\d{1,3}([ '’]\d{3})+([.,]\d*)?$"
# Leaves room to add and multiply without overflow.
_LARGEST = 1e150


def parse_numbers(cells: pa.Array, decimal_comma: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """The values, int64 if all are whole, and which cells held one.

    The column decides between decimal and grouping commas. `decimal_comma` decides only for a
    column that fits both, such as 1,234 throughout.
    """
    readable = matches(cells, PLAIN_NUMBER)
    if (~readable & flags(pc.not_equal(cells, ""))).any():
        lead = comma_lead(cells)
        cells = in_plain_notation(cells, lead > 0 if lead else decimal_comma)
        readable = matches(cells, PLAIN_NUMBER)
    cells = pc.if_else(readable, cells, "0")
    try:
        # Straight to integers where possible: floats would round nanosecond counts.
        return cells.cast(pa.int64()).to_numpy(), readable
    except pa.ArrowInvalid:
        values = cells.cast(pa.float64()).to_numpy()
    readable = readable & (np.abs(values) < _LARGEST)
    values = np.where(readable, values, 0)
    whole = np.all((values == np.floor(values)) & (np.abs(values) < 2.0**63))
    return values.astype(np.int64) if whole else values, readable


def comma_lead(cells: pa.Array) -> int:
    """How many more of the cells fit a decimal comma than a decimal point."""
    cells = _undecorated(cells)
    fits_comma = matches(cells, rf"{_DECIMAL_COMMA}|{_POINT_GROUPS}|^-?\d+$")
    return int(fits_comma.sum()) - int(matches(cells, f"{PLAIN_NUMBER}|{_COMMA_GROUPS}").sum())


def in_plain_notation(cells: pa.Array, decimal_comma: bool) -> pa.Array:
    cells = _undecorated(cells)
    if decimal_comma:
        ungrouped = pc.replace_substring(cells, ".", "")
        cells = pc.if_else(matches(cells, _POINT_GROUPS), ungrouped, cells)
        return pc.replace_substring(cells, ",", ".")
    return pc.if_else(matches(cells, _COMMA_GROUPS), pc.replace_substring(cells, ",", ""), cells)


def currency_marks(cells: pa.Array) -> pa.Array:
    """The symbol or code beside each sum of money, or an empty text."""
    marks = pc.extract_regex(_narrow(cells), rf"(?P<mark>{_SYMBOL}|{_CODE})")
    return pc.if_else(matches(cells, r"\pN"), pc.struct_field(marks, 0), "").fill_null("")


def _narrow(cells: pa.Array) -> pa.Array:
    """With plain digits and spaces in place of full-width and no-break ones."""
    odd = matches(cells, r"[\x{a0}\x{202f}\x{3000}\x{ff01}-\x{ffe6}]")
    return pc.if_else(odd, pc.utf8_normalize(cells, "NFKC"), cells) if odd.any() else cells


def _undecorated(cells: pa.Array) -> pa.Array:
    if not (chosen := matches(cells, _DECORATED)).any():
        return cells
    texts = pc.replace_substring_regex(_narrow(cells.filter(chosen)), "[−–]", "-")
    texts = pc.replace_substring_regex(texts, _BOOKED.format(mark="CR"), r"\1\2")
    texts = pc.replace_substring_regex(texts, _BOOKED.format(mark="DR"), r"\1\2-")
    texts = pc.replace_substring_regex(texts, _BEFORE, r"\1")
    texts = pc.replace_substring_regex(texts, _AFTER, r"\4")
    texts = pc.utf8_ltrim(pc.replace_substring_regex(texts, _NEGATIVE, r"-\1\2\3"), "+")
    ungrouped = pc.replace_substring_regex(texts, r"[^-\d.,]", "")
    texts = pc.if_else(matches(texts, _BLANK_GROUPS), ungrouped, texts)
    return pc.replace_with_mask(cells, chosen, texts)
