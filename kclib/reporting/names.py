"""File names and sheet names, made from the names in a study."""

import hashlib
import os
import re
from collections.abc import Iterable
from pathlib import Path

_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?")


def slug(name: str) -> str:
    """Return a name in lower case that every operating system accepts for a file.

    Anything but letters, digits, `.`, `_` and `-` becomes `-`.
    """
    text = re.sub(r"[^\w.-]|^\.|\.$", "-", name.lower()[:80]) or "-"
    return f"-{text}" if _WINDOWS_DEVICE.fullmatch(text) else text


def shortened(name: str, longest: int) -> str:
    """Return the name, or else its beginning and a few digits that stand for the whole name."""
    if len(name) <= longest:
        return name
    digits = hashlib.sha256(name.encode()).hexdigest()[:8]
    return f"{name[: longest - 9]}-{digits}"


def seen_from(folder: Path, path: Path) -> str:
    """Return a path as a notebook in this folder would name it."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # The path is on another Windows drive.
        return path.as_posix()


def distinct(names: Iterable[str], *, taken: Iterable[str] = (), longest: int = 200) -> list[str]:
    """Return the names, with -2, -3, … after a name that is in use, in capitals or not."""
    used = {name.casefold() for name in taken}
    result = []
    for name in names:
        candidate = name[:longest]
        number = 1
        while candidate.casefold() in used:
            number += 1
            suffix = f"-{number}"
            candidate = name[: longest - len(suffix)] + suffix
        used.add(candidate.casefold())
        result.append(candidate)
    return result
