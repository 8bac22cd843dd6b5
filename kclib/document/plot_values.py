"""Recognising the values that plotting calls return, which mean nothing to a reader."""

import ast
import re

from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

_OBJECT = re.compile(r"<[\w.]+ (?:object )?at 0x[\da-fA-F]+>|<Axes\w*[: >]|<\w+Container object")
# A dictionary has these too, and its values are wanted.
_GENERAL_NAMES = ("get", "update")


def ends_in_plotting_call(source: str) -> bool:
    """Tell whether the last line of a cell calls a function or a method of matplotlib."""
    # IPython's own commands are no Python.
    python = re.sub(r"(?m)^[%!].*", "", source)
    try:
        statements = ast.parse(python).body
    except SyntaxError:
        return False
    match statements[-1:]:
        case [ast.Expr(ast.Call(ast.Attribute(attr=name) | ast.Name(id=name)))]:
            is_of_matplotlib = any(hasattr(owner, name) for owner in (pyplot, Axes, Axis, Figure))
            return is_of_matplotlib and name not in _GENERAL_NAMES
    return False


def is_python_object(text: str) -> bool:
    """Tell whether a value shows itself only as `<Line2D at 0x7f…>` or the like."""
    return _OBJECT.search(text) is not None
