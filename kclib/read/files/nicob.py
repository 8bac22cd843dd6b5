"""The saved configuration (.ncb) of the NIST Consensus Builder, as a grid."""

from kclib.errors import InputError
from kclib.read.faults import listed
from kclib.read.files.cells import Grid, Row, Stored, clean
from kclib.read.files.opening import File

_COLUMNS = {"lablabels": "lab", "mean": "value", "se": "u", "df": "dof"}


def read_nicob(file: File, text: str, decisions: list[str]) -> Grid:
    """A grid whose row n is the nth entry of each list."""
    keys: dict[str, str] = {}
    for line in text.split("\n"):
        key, _, value = map(clean, line.partition("="))
        if key in keys and key in _COLUMNS:
            raise InputError(f"{file.path}: there are two lines {key}=. Keep one.")
        keys[key] = value
    lists = {key: keys[key].removesuffix(",").split(",") for key in _COLUMNS if keys.get(key)}
    if missing := [f"{key}=" for key in ("mean", "se") if key not in lists]:
        raise InputError(
            f"{file.path}: {listed(missing)} is missing or empty. Save the file again from NICOB."
        )
    if uneven := [
        f"{key}= has {len(entries)}"
        for key, entries in lists.items()
        if len(entries) != len(lists["mean"])
    ]:
        fault = f"{listed(uneven)} entries, but mean= has {len(lists['mean'])}."
        raise InputError(f"{file.path}: {fault} Give one for each laboratory, with decimal points.")
    decisions = [
        *decisions,
        "The file is from the NIST Consensus Builder: se is a standard uncertainty.",
    ]
    headings = dict(_COLUMNS)
    if keys.get("units"):
        headings["mean"] += f" [{keys['units']}]"
    rows: list[Row] = [(0, [headings[key] for key in lists])]
    for number, row in enumerate(zip(*lists.values(), strict=True), 1):
        rows.append((number, [Stored(entry.strip()) for entry in row]))
    return Grid(file, rows, tuple(decisions))
