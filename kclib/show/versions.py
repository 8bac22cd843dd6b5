"""The software on which a report's numbers and looks depend."""

import platform
from importlib.metadata import version

_PACKAGES = ("kclib", "numpy", "scipy", "pandas", "matplotlib", "papermill", "nbconvert", "typst")


def versions() -> dict[str, str]:
    return {"Python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
