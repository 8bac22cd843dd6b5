"""The code of each laboratory, and the key file that keeps the codes from one draft to the next."""

import codecs
import hashlib
from collections.abc import Mapping
from pathlib import Path

from kclib.errors import InputError
from kclib.read.files.any_format import grid_of
from kclib.read.files.cells import fold
from kclib.read.files.opening import open_file
from kclib.read.study.renames import laboratories, present_names, renamed
from kclib.reporting.spreadsheet_text import as_csv, unguard
from kclib.study import Study

_HEAD = ["code", "laboratory"]


def key_file(codes: Mapping[str, str]) -> bytes:
    """Excel takes a CSV file for UTF-8 only if it starts with the byte order mark."""
    return codecs.BOM_UTF8 + as_csv([_HEAD, *sorted((code, lab) for lab, code in codes.items())])


def _read(key: Path) -> dict[str, str]:
    """Read like any table, since it may have been saved again from a spreadsheet."""
    try:
        grid = grid_of(open_file(key, key.name), fits=lambda _: True)
        head, *rows = ([cell for cell in cells if cell] for _, cells in grid.rows)
        codes = {unguard(lab): code for code, lab in rows}
    except ValueError:
        head, rows, codes = [], [], {}
    if head != _HEAD or len(set(codes.values())) != len(rows):
        raise InputError(
            f"{key} is not a key that kclib can read: a CSV file in UTF-8 with just the columns code and laboratory, "
            "and no code or name twice. Restore it, or move it away to get new codes."
        )
    return codes


def assign_codes(study: Study, key: Path) -> dict[str, str]:
    """A code for each laboratory. Those in an existing key stay, so that drafts can be compared."""
    labs, present = laboratories(study), present_names(study)
    for draft in study.drafts:
        names = renamed(draft, study)
        labs |= laboratories(draft) - set(names)
        present = {fold(old): name for old, name in names.items()} | present
    codes = _read(key) if key.exists() else {}
    for lab in list(codes):
        if (name := present.get(fold(lab), lab)) not in codes:
            codes[name] = codes.pop(lab)
    # The order comes from the files with the names in them, which the readers of the reports do not have.
    secret = "".join(file.sha256 for file in study.files)
    new = sorted(
        labs - set(codes), key=lambda lab: hashlib.sha256((secret + lab).encode()).digest()
    )
    taken = {name.casefold() for name in (*labs, *study.aliases, *codes, *codes.values())}
    free = (
        code
        for n in range(1, len(taken) + len(new) + 1)
        if (code := f"P{n:02}").casefold() not in taken
    )
    return codes | dict(zip(new, free, strict=False))
