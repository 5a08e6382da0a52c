"""The error that bad input raises, and help for wording it."""

import difflib
import reprlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

_MOST_LISTED = 40
_SHORT = reprlib.Repr()
_SHORT.maxstring, _SHORT.maxlevel = 60, 2


class InputError(ValueError):
    """Bad input. The message is complete: it names the file, the place, the value and the mend."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put the place, such as a file or a row, before the message of an InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def quoted(value: Any) -> str:
    """A value for a message: on one line, and short however large it is."""
    return _SHORT.repr(value)


def nearest(word: str, known: Iterable[str], *, cutoff: float = 0.6) -> str | None:
    spellings = {option.lower(): option for option in known}
    matches = difflib.get_close_matches(word.lower()[:200], spellings, n=1, cutoff=cutoff)
    return spellings[matches[0]] if matches else None


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence to follow "unknown ...": the nearest known word, or else all of them."""
    options = list(known)
    if (match := nearest(word, options)) is not None:
        return f"Did you mean {quoted(match)}?"
    more = f" and {len(options) - _MOST_LISTED:,} more" if len(options) > _MOST_LISTED else ""
    listed = (text if text.isprintable() and len(text) < 60 else quoted(text) for text in options[:_MOST_LISTED])
    return f"Choose from: {', '.join(listed)}{more}." if options else "There are none to choose from."
