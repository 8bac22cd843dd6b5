"""The checksum by which a build knows that a file has changed."""

import hashlib
from contextlib import suppress
from pathlib import Path


def digest(path: Path) -> str:
    """Return the SHA-256 of a file, or an empty text if there is no file to read."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return ""
