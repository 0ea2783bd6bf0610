"""The product's own error, and messages that each front end words in its own way."""

from __future__ import annotations

import difflib
import errno
import inspect
import re
from collections.abc import Callable
from functools import wraps
from string import Formatter
from typing import Any, TypeAlias, TypeVar, cast

from bsc.options import CUTTING, OPTIONS, READING, Option
from bsc.wording import quoted

Spelling: TypeAlias = Callable[[Option, Any], str]
"""How a front end writes an option: with the value given, or alone if that is `None`."""
_NO_ROOM = re.compile(
    r"failed to map segment|cannot map zero-fill|start new thread|annot allocate memory"
)
_Function = TypeVar("_Function", bound=Callable[..., Any])


def as_keyword(option: Option, value: object) -> str:
    """An option as Python sets it, as in `directed=False`."""
    return f"{option.name}={'' if value is None else repr(value)}"


def as_flag(option: Option, value: object) -> str:
    """An option as the command line sets it, as in `--undirected`."""
    return option.flag if value is None else " ".join(option.arguments(value))


class Message(str):
    """A message in two parts: what is wrong (the cause), and what to do (the remedy).

    The remedy names options in braces, as in "Set {separator}, or {directed:false}.", and `worded`
    writes them as flags, keywords or controls. The plain `str` has them as Python keywords. Put
    users' text only in the cause, where braces mean nothing.

    Code tells messages apart by their `kind`, never by their words. One that is given no kind is
    alike only to those with the same cause.
    """

    cause: str
    remedy: str
    kind: str

    def __new__(cls, cause: str, remedy: str = "", *, kind: str = "") -> Message:
        if isinstance(cause, Message):
            remedy, kind = f"{cause.remedy} {remedy}".strip(), kind or cause.kind
            cause = cause.cause
        message = super().__new__(cls, _spelled(cause, remedy, as_keyword))
        message.cause, message.remedy, message.kind = cause, remedy, kind or cause
        return message

    @property
    def settings(self) -> dict[str, Any]:
        """The options to which the remedy gives a value, as in `{"directed": False}`."""
        fields = Formatter().parse(self.remedy)
        return {name: OPTIONS[name].parse(value) for _, name, value, _ in fields if name and value}

    def after(self, opening: str) -> Message:
        """The same message with `opening` put in front of its cause."""
        return Message(f"{opening} {self.cause}", self.remedy, kind=self.kind)


class Adjustment(Message):
    """Says how data was read other than literally. The `settings` in its remedy undo that."""


class InputError(ValueError):
    """Data or a setting that cannot be used. The message names the cause and the remedy.

    >>> import bsc
    >>> try:
    ...     bsc.Monitor(delta=5)
    ... except bsc.InputError as error:
    ...     print(error)
    delta is a false-alarm rate between 0 and 1, as in 0.05, not 5.
    """

    sheets: tuple[str, ...] = ()
    """The other sheets that could be read, if the error is about one of several."""

    def __init__(self, cause: str = "", remedy: str = "") -> None:
        self.message = Message(cause, remedy)
        super().__init__(self.message)


class UnknownOption(InputError, TypeError):
    """A keyword that a function does not take. Like Python's own error, it is a `TypeError`."""


def worded(message: str | InputError, spelling: Spelling) -> str:
    """A message or an error as text, with its options written in a front end's `spelling`."""
    message = message.message if isinstance(message, InputError) else Message(message)
    return _spelled(message.cause, message.remedy, spelling)


def explains_unknown_keywords(function: _Function) -> _Function:
    """Make a misspelt keyword raise `UnknownOption`, which suggests the one that was meant."""
    known = [name for name in inspect.signature(function).parameters if name != "self"]
    caller = function.__qualname__.removesuffix(".__init__")

    @wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        for name in keywords:
            if name not in known:
                alike = [each for each in known if each.startswith(name)]
                alike += difflib.get_close_matches(name, known, 1)
                hint = f"Did you mean {alike[0]}?" if alike else f"It takes {', '.join(known)}."
                if name in (*READING, *CUTTING) and "stream" in known:
                    hint = f"Read the data first: bsc.{caller}(bsc.read_stream(data, {name}=...))."
                raise UnknownOption(f"{caller} has no option {quoted(name)}. {hint}")
        return function(*arguments, **keywords)

    return cast(_Function, checked)


def _spelled(cause: str, remedy: str, spelling: Spelling) -> str:
    words = ""
    for text, name, value, _ in Formatter().parse(remedy):
        words += text
        if name:
            words += spelling(OPTIONS[name], OPTIONS[name].parse(value) if value else None)
    return f"{cause} {words}".strip()


def is_out_of_memory(error: BaseException | None) -> bool:
    """Under a limit on memory, loading a library or starting a thread fails in words of its own."""
    while error is not None:
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            return True
        if isinstance(error, OSError | ImportError | RuntimeError) and _NO_ROOM.search(str(error)):
            return True
        error = error.__cause__ or error.__context__
    return False
