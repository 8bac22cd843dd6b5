"""`kclib report --watch`: build again whenever an input is saved.

It looks at the files a few times a second. Unlike waiting for the system's notice, that works on a network drive.
"""

import os
import time
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

from kclib.errors import InputError
from kclib.reporting.pipeline import Build
from kclib.reporting.plan import own_notebooks
from kclib.reporting.request import DATA, Request

_PAUSE = 0.1  # seconds
Stamp = tuple[int, int] | None


def stamp(path: Path) -> Stamp:
    """Changes when the file is saved."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _is_litter(name: str) -> bool:
    """The lock files, backups and temporary files of Excel, Word, LibreOffice, Jupyter and editors."""
    return name.startswith((".", "~", "__pycache__")) or name.lower().endswith(("~", ".tmp"))


def _stamps(paths: Iterable[Path], out: Path) -> dict[Path, Stamp]:
    files = []
    for path in paths:
        top = path.parent if path.suffix.lower() == ".toml" else path
        if not top.is_dir():
            files.append(top)
        # data/ may hold a link to a study, but a study reads nothing through a link that leaves it.
        for start in (top, *(child for child in top.glob("*") if child.is_symlink())):
            for folder, subfolders, names in os.walk(start):
                subfolders[:] = [
                    n for n in subfolders if not _is_litter(n) and Path(folder, n).resolve() != out
                ]
                files += [Path(folder, name) for name in names if not _is_litter(name)]
    return {file: stamp(file) for file in files}


def inputs(request: Request, read: Iterable[Path] = ()) -> dict[Path, Stamp]:
    """Every file that a build might read, with those that the reports have `read` elsewhere."""
    notebooks = own_notebooks()
    return _stamps(
        [*(request.paths or [DATA]), *filter(None, [notebooks]), *read], request.out.resolve()
    )


def _is_locked(path: Path) -> bool:
    try:
        path.open("r+b").close()
    except OSError as error:
        return isinstance(error, PermissionError)
    return False


def _wait(
    request: Request, read: set[Path], seen: dict[Path, Stamp], locked: list[Path]
) -> dict[Path, Stamp]:
    """The inputs, once they have changed or a locked report is free, and saving has ended."""
    while (now := inputs(request, read)) == seen and all(map(_is_locked, locked)):
        time.sleep(_PAUSE)
    while True:
        time.sleep(_PAUSE)
        before, now = now, inputs(request, read)
        if now == before:
            return now


def watch(build: Build, request: Request) -> NoReturn:
    """It ends only by KeyboardInterrupt."""
    seen = inputs(request)
    while True:
        try:
            build.run(request)
            request = replace(request, force=False)
            build.stand_by()
        except InputError as error:
            build.warn(str(error))
        except Exception as error:  # such as a file that vanishes while it is read
            build.warn(f"Error: {type(error).__name__}: {error}")
        # What a notebook wrote beside itself is no reason to run it again.
        notebooks = own_notebooks()
        for path, latest in inputs(request, build.read).items():
            if path in build.read:
                seen.setdefault(path, latest)
            elif notebooks in path.parents and path.suffix not in (".ipynb", ".py"):
                seen[path] = latest
        locked = list(filter(_is_locked, build.unwritable))
        build.tell("Watching for changes. Ctrl-C stops.")
        seen = _wait(request, build.read, seen, locked)
