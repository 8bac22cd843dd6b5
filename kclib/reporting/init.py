"""`kclib init`: a workspace with the notebooks, an example study and an entry sheet."""

import re
from collections.abc import Iterator
from pathlib import Path

from kclib.errors import InputError
from kclib.reporting.writing import replace_file
from kclib.show.shared.templates import STANDARD_NOTEBOOKS

_TEMPLATE = Path(__file__).parent / "workspace"
_STUDY_IN_DATA = re.compile(rb"\.\./data/[\w.-]+")


def _files() -> Iterator[tuple[Path, bytes]]:
    for path in sorted(_TEMPLATE.rglob("*")):
        if path.is_file():
            yield path.relative_to(_TEMPLATE), path.read_bytes()
    for path in sorted(STANDARD_NOTEBOOKS.glob("*.ipynb")):
        notebook = _STUDY_IN_DATA.sub(b"../data/example", path.read_bytes())
        yield Path("notebooks", path.name), notebook


def create(path: Path, content: bytes) -> str:
    """Write a whole file unless it is there already, and return a line that says which."""
    try:
        if path.exists():
            return f"kept    {path}"
        replace_file(path, content)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
    return f"created {path}"


def init(folder: Path) -> Iterator[str]:
    """Make a workspace, and yield a line about each of its files."""
    for name, content in _files():
        yield create(folder / name, content)
