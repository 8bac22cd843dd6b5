"""The versions of the software that a report names."""

import platform
from importlib.metadata import version

_PRINTED = (
    "kclib",
    "numpy",
    "scipy",
    "pandas",
    "GTC",
    "matplotlib",
    "papermill",
    "nbconvert",
    "typst",
)


def versions() -> dict[str, str]:
    """The version of Python and of each library that a report names, by name."""
    return {"Python": platform.python_version()} | {name: version(name) for name in _PRINTED}
