"""The code of each laboratory, and the key file that keeps the codes from one draft to the next."""

import codecs
import hashlib
from collections.abc import Collection, Iterator, Mapping
from itertools import count
from pathlib import Path

from kclib.errors import InputError
from kclib.read.files.any_format import grid_of
from kclib.read.files.cells import fold
from kclib.read.files.opening import open_file
from kclib.read.study.renames import laboratories, present_names, renamed
from kclib.reporting.spreadsheet_text import as_csv, unguard
from kclib.show.shared.lab_names import earlier_versions
from kclib.study import Study

_HEAD = ["code", "laboratory"]


def key_file(codes: Mapping[str, str]) -> bytes:
    """The key as a CSV file. It begins with the byte order mark, so that Excel reads UTF-8."""
    rows = sorted((code, lab) for lab, code in codes.items())
    return codecs.BOM_UTF8 + as_csv([_HEAD, *rows])


def _read(key: Path) -> dict[str, str]:
    """The codes in a key file. It is read like any table, since a spreadsheet may have saved it."""
    unreadable = InputError(
        f"{key} is not a key that kclib can read. A key is a CSV file in UTF-8 that has only the "
        "columns code and laboratory, and has no code or name twice. Restore the file, or move it "
        "to another folder to get new codes."
    )
    try:
        grid = grid_of(open_file(key, key.name), fits=lambda _: True)
        head, *rows = [list(filter(None, cells)) for _, cells in grid.rows]
        codes = {unguard(lab): code for code, lab in rows}
    except ValueError:
        raise unreadable from None
    if head != _HEAD or len(set(codes.values())) != len(rows):
        raise unreadable
    return codes


def _free_codes(taken: Collection[str]) -> Iterator[str]:
    """P01, P02 and so on, without any that is already a code or the name of a laboratory."""
    folded = {name.casefold() for name in taken}
    for number in count(1):
        code = f"P{number:02}"
        if code.casefold() not in folded:
            yield code


def assign_codes(study: Study, key: Path) -> dict[str, str]:
    """A code for each laboratory. The codes of an existing key stay, so drafts can be compared."""
    labs = laboratories(study)
    name_in_use = present_names(study)
    for draft in earlier_versions(study):
        new_names = renamed(draft, study)
        labs |= laboratories(draft) - set(new_names)
        for former_name, name in new_names.items():
            name_in_use.setdefault(fold(former_name), name)

    codes = _read(key) if key.exists() else {}
    for lab in list(codes):  # a renamed laboratory keeps its code
        name = name_in_use.get(fold(lab), lab)
        if name not in codes:
            codes[name] = codes.pop(lab)

    # The order of new codes depends on the files with names, which the readers do not have.
    secret = "".join(file.sha256 for file in study.files)

    def position(lab: str) -> bytes:
        return hashlib.sha256((secret + lab).encode()).digest()

    newcomers = sorted(labs - set(codes), key=position)
    free = _free_codes([*labs, *study.aliases, *codes, *codes.values()])
    return codes | dict(zip(newcomers, free, strict=False))
