"""Reading the saved configuration (.ncb) of the NIST Consensus Builder, NICOB, as a grid.

Such a file has lines like `mean=34.3,32.9,34.5`, with one entry for each laboratory.
"""

from kclib.errors import InputError
from kclib.read.faults import listed
from kclib.read.files.cells import Grid, Row, Stored, clean
from kclib.read.files.opening import File

# The headings are not in the file. Their row has this number, so that row n holds the nth entries.
HEADING_ROW = 0

# The keys of NICOB's lists, with the heading that each gets.
_HEADINGS = {"lablabels": "lab", "mean": "value", "se": "u", "df": "dof"}


def read_nicob(file: File, text: str, decisions: list[str]) -> Grid:
    """The grid of a NICOB file. `decisions` are those that were taken in decoding the text."""
    settings = _settings(file, text)
    lists = {}
    for key in _HEADINGS:
        if settings.get(key):
            lists[key] = settings[key].removesuffix(",").split(",")
    _check_lists(file, lists)

    headings = dict(_HEADINGS)
    if settings.get("units"):
        headings["mean"] += f" [{settings['units']}]"
    rows: list[Row] = [(HEADING_ROW, [headings[key] for key in lists])]
    for number, entries in enumerate(zip(*lists.values(), strict=True), start=1):
        rows.append((number, [Stored(entry.strip()) for entry in entries]))

    decision = (
        "The file is from the NIST Consensus Builder. Its list se holds standard uncertainties."
    )
    return Grid(file, rows, (*decisions, decision))


def _settings(file: File, text: str) -> dict[str, str]:
    """The value of each line `key=value`, by its key."""
    settings = {}
    for line in text.split("\n"):
        typed_key, _, value = line.partition("=")
        key = clean(typed_key)
        if key in settings and key in _HEADINGS:
            raise InputError(f'{file.path}: two lines start with "{key}=". Delete one of them.')
        settings[key] = clean(value)
    return settings


def _check_lists(file: File, lists: dict[str, list[str]]) -> None:
    """Refuse a file that lacks the values or the uncertainties, or whose lists differ in length."""
    for key in ("mean", "se"):
        if key not in lists:
            raise InputError(
                f'{file.path}: the line "{key}=" is missing or empty. '
                "Save the file again from the NIST Consensus Builder."
            )
    count = len(lists["mean"])
    uneven = [f'"{key}=" has {len(lists[key])}' for key in lists if len(lists[key]) != count]
    if uneven:
        raise InputError(
            f'{file.path}: the line "mean=" has {count} entries, but {listed(uneven)}. '
            "Give one entry for each laboratory, and write the numbers with decimal points."
        )
