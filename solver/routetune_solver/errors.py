"""The error that bad input raises, and help for wording it."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message is complete: it names the file, the place, the value and the mend."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence to follow "unknown ...": the nearest known word, or else all of them."""
    options = list(known)
    nearest = difflib.get_close_matches(word.lower(), options, n=1)
    if nearest:
        return f"Did you mean {nearest[0]!r}?"
    return f"Choose from: {', '.join(options)}." if options else "There are none to choose from."
