"""Finding pairs of names of which one may be a misspelling of the other."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations

from kclib.read.table.layout.heading import key

# Cyrillic letters that look like Latin letters.
_CYRILLIC_TO_LATIN = str.maketrans("авекмнорстух", "abekmhopctyx")
# Numbers, and a final word of one or two letters, tell codes apart: L01 and L02, Lab A and Lab B.
_CODE = re.compile(r"[0-9]+|(?<![^\W\d_])[^\W\d_]{1,2}$")

# These limits keep the search quick for any table.
_COMPARED_LETTERS = 40
_MAX_SIMILAR_NAMES = 20


def similar_pairs(occurrences: Mapping[str, Iterable[object]]) -> list[tuple[str, str]]:
    """Find similar names that never occur together.

    Parameters
    ----------
    occurrences
        For each name, the places in which it occurs, such as comparisons or levels. Two names that
        occur in the same place are taken to be different on purpose.

    Returns
    -------
    list of tuple
        The pairs of names. Both the pairs and their names are in the order of `occurrences`.

    Examples
    --------
    >>> similar_pairs({"NIST": ["K1"], "NMIA": ["K1"], "NSIT": ["K2"], "NMIJ": ["K2"]})
    [('NIST', 'NSIT')]
    """
    names_by_signature = defaultdict(list)
    for name in occurrences:
        for signature in set(_signatures(name)):
            names_by_signature[signature].append(name)

    pairs = set()
    for names in names_by_signature.values():
        for first, second in combinations(names[:_MAX_SIMILAR_NAMES], 2):
            if set(occurrences[first]).isdisjoint(occurrences[second]):
                pairs.add((first, second))
    order = {name: index for index, name in enumerate(occurrences)}
    return sorted(pairs, key=lambda pair: (order[pair[0]], order[pair[1]]))


def appearance(name: str) -> str:
    """What two names share if they differ only in case, accents, punctuation or alphabet."""
    return key(name).translate(_CYRILLIC_TO_LATIN)


def _signatures(name: str) -> Iterator[tuple[str, ...]]:
    """Keys of which two names share at least one, if one name is a misspelling of the other."""
    plain = appearance(name)[:_COMPARED_LETTERS]
    yield ("same appearance", plain or name)

    code = "".join(_CODE.findall(name.casefold()))
    letters = re.sub("[0-9]", "", plain)
    if len(letters) >= 4:
        yield ("doubled letter", code, re.sub(r"(.)\1", r"\1", letters))
        for index in range(len(letters) - 1):
            pair = "".join(sorted(letters[index : index + 2]))
            yield ("swapped letters", code, letters[:index], pair, letters[index + 2 :])
    # Real acronyms of four letters differ by one letter, such as NMIA and NMIJ.
    if len(letters) >= 5:
        for index in range(len(letters) + 1):
            # The first key fits a name with another letter here, and the second with one more.
            yield ("one letter", code, letters[:index], letters[index + 1 :])
            yield ("one letter", code, letters[:index], letters[index:])
