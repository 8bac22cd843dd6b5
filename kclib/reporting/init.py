"""`kclib init`: a workspace with the notebooks, an example study and an entry sheet."""

import re
from collections.abc import Iterator
from pathlib import Path

from kclib.errors import InputError
from kclib.show.shared.templates import STANDARD_NOTEBOOKS

_TEMPLATE = Path(__file__).parent / "workspace"


def _files() -> Iterator[tuple[Path, bytes]]:
    for path in sorted(_TEMPLATE.rglob("*")):
        if path.is_file():
            yield path.relative_to(_TEMPLATE), path.read_bytes()
    for path in sorted(STANDARD_NOTEBOOKS.glob("*.ipynb")):
        yield (
            Path("notebooks", path.name),
            re.sub(rb"\.\./data/[\w.-]+", b"../data/example", path.read_bytes()),
        )


def create(path: Path, content: bytes) -> str:
    """Write a file unless it is there already, and say which."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists():
            return f"kept    {path}"
        with path.open("xb") as file:
            file.write(content)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Choose another folder."
        ) from None
    return f"created {path}"


def init(folder: Path) -> Iterator[str]:
    for name, content in _files():
        yield create(folder / name, content)
