"""The software on which a report's numbers and looks depend."""

import platform
from collections.abc import Iterable
from importlib.metadata import version

_PRINTED = ("kclib", "numpy", "scipy", "pandas", "matplotlib", "papermill", "nbconvert", "typst")
# Every library that can change a file of a build.
LIBRARIES = (
    *_PRINTED,
    "fonttools",
    "gtc",
    "ipykernel",
    "ipython",
    "jinja2",
    "latex2mathml",
    "lxml",
    "markdown-it-py",
    "mdit-py-plugins",
    "nbformat",
    "noto-cjk-sans-otc",
    "olefile",
    "openpyxl",
    "pillow",
    "pybtex",
    "pylatexenc",
    "tomli-w",
    "xlrd",
    "xlsxwriter",
)


def versions(packages: Iterable[str] = _PRINTED) -> dict[str, str]:
    """The version of Python and of each of these packages, by name."""
    return {"Python": platform.python_version()} | {name: version(name) for name in packages}
