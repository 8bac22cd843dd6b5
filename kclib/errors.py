"""The error for input that kclib cannot use, and help in wording its message."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A file, a setting or an argument that kclib cannot use.

    The message has one line for each fault. A line names the place, the fault and the remedy.
    The command `kclib` prints the message without a traceback.

    Parameters
    ----------
    message : str
        The lines that the user is to read.

    Examples
    --------
    >>> import kclib
    >>> try:
    ...     kclib.read_study("no-such-table.csv")
    ... except kclib.InputError as error:
    ...     print("no-such-table.csv" in str(error))
    True
    """


def listing(items: Iterable[str]) -> str:
    """The items as an English list: "A", "A and B", "A, B and C"."""
    words = list(items)
    if len(words) <= 1:
        return "".join(words)
    return f"{', '.join(words[:-1])} and {words[-1]}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known word nearest to `word`, or else lists all known words."""
    choices = list(dict.fromkeys(known))
    folded_choices = [choice.casefold() for choice in choices]
    nearest = difflib.get_close_matches(word.casefold(), folded_choices, n=1)
    similar = [f'"{choice}"' for choice in choices if choice.casefold() in nearest]
    if similar:
        return f"Did you mean {' or '.join(similar)}?"
    return f"Choose from: {', '.join(choices)}."
