"""The error for input that kclib cannot use, and help in wording it."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the place, the fault and the remedy, and is shown as it is."""


def listing(items: Iterable[str]) -> str:
    """The items as English: "A", "A and B", "A, B and C"."""
    *first, last = list(items) or [""]
    return f"{', '.join(first)} and {last}" if first else last


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known word nearest to `word`, or else lists them all."""
    choices = list(dict.fromkeys(known))
    nearest = difflib.get_close_matches(
        word.casefold(), [choice.casefold() for choice in choices], n=1
    )
    if alike := [f'"{choice}"' for choice in choices if choice.casefold() in nearest]:
        return f"Did you mean {' or '.join(alike)}?"
    return f"Choose from: {', '.join(choices)}."
