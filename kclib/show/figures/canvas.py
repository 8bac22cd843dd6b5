"""The steps that all figures have in common.

Sizes of figures are in inches. Lengths within a figure are in points, of which 72 make an inch.
"""

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Drawing

from kclib.document.blocks import SIMULATED, Figure, Figures
from kclib.document.blocks.drawing import FONT_SIZE, house_style, in_typeface, text_width
from kclib.errors import InputError
from kclib.show.figures.far_results import true_caption
from kclib.show.shared.words import bracketed, joined
from kclib.study import Study

Size = Sequence[float] | None  # the width and the height; with None, the figure chooses them
WIDTH = 6.6  # the width of the text on a page
MARGIN = 55  # about the number of points that an axis takes beside its panel
MOST_LABELS = 50  # more names than these do not fit along an axis
# Okabe and Ito's colours, which colour-blind readers can tell apart. They only repeat the shapes.
COLOURS = ("#0072B2", "#009E73", "#D55E00", "#CC79A7", "#B07C00", "#56B4E9", "#666666")
SHAPES = ("D", "^", "s", "v", "p", "<", ">", "h", "P", "X")
BAND = "#D5E4F0"
DASHED: dict[str, Any] = {"color": "#888888", "linewidth": 0.5, "linestyle": (0, (4, 3))}

_SCRIPTS = {"^": "[⁰¹²³⁴-⁹⁺⁻]+", "_": "[₀-₉₊₋]+"}  # runs of superscripts and of subscripts
_LONGEST_LINE = 32  # characters in one line of a name
_LEGEND_SYMBOL = 36  # the points that a legend needs for a symbol and the space around it


def width_of(size: Size) -> float:
    """The width of a figure, after checking the size that the analyst gave."""
    if size is None:
        return WIDTH
    if len(size) != 2 or not all(isinstance(inches, Real) and 2 <= inches <= 10 for inches in size):
        raise InputError(
            f"size = {size!r} is not a width and a height in inches, each from 2 to 10. "
            "A figure across the page is about size=(6.6, 3.5), and an inch is 2.54 cm."
        )
    return size[0]


@contextmanager
def canvas(height: float, size: Size = None) -> Iterator[Drawing]:
    """An empty figure in the style of the reports. It spans the page, unless `size` is given."""
    width = width_of(size)
    if size is not None:
        height = size[1]
    with house_style():
        yield Drawing(figsize=(width, height), layout="constrained")


def _add_legend(drawing: Drawing, axes: Sequence[Axes]) -> None:
    """Put one legend for these panels below the figure, in as many columns as fit."""
    entries: dict[str, Any] = {}
    for ax in axes:
        handles, texts = ax.get_legend_handles_labels()
        entries.update(zip(texts, handles, strict=True))
    if not entries:
        return
    without_markup = [re.sub(r"\\[a-z]+|[${}^_]", "", text) for text in entries]
    widths = [text_width(text) + _LEGEND_SYMBOL for text in without_markup]
    room = 72 * drawing.get_figwidth()
    columns = len(widths) if sum(widths) < room else max(1, int(room / max(widths)))
    drawing.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)


def finish(
    drawing: Drawing,
    name: str,
    sentences: Sequence[str],
    label: str,
    *,
    simulated: bool,
    legend: Sequence[Axes] = (),
) -> Figure:
    """The drawing as a block whose caption is `sentences`.

    A figure of simulated data is marked. The panels in `legend` get one legend below the figure.
    """
    if simulated:
        drawing.suptitle(
            SIMULATED, x=0.995, ha="right", color="#B00020", weight="bold", size=FONT_SIZE
        )
    _add_legend(drawing, legend)
    caption = joined(sentences)
    return Figure(name, caption, drawing, label, partial(true_caption, drawing, caption))


def one_or_all(figures: list[Figure]) -> Figure | Figures:
    """A single figure by itself, or any other number of figures as a list."""
    return figures[0] if len(figures) == 1 else Figures(figures)


def numbered(label: str, index: int) -> str:
    """The label of one figure in a series: fig-results, fig-results-2, and so on."""
    return f"{label}-{index + 1}" if label and index else label


def label_of(name: str, label: str | None) -> str:
    """The label that the analyst gave, or else a label made from the name of the figure."""
    if label is not None:
        return label
    return "fig-" + re.sub(r"\W+", "-", name.lower()).strip("-")


def literal(text: str) -> str:
    """A name from a data file, in a form that matplotlib shows as it is.

    matplotlib would take $ for the start of a formula, and would hide a label that starts with _.
    """
    text = text.replace("$", r"\$")
    if text.startswith("_"):
        return "\N{ZERO WIDTH SPACE}" + text
    return text


def _with_typeset_scripts(label: str) -> str:
    """The label with its superscripts and subscripts as formulas. The typeface has few of them."""
    typeset = label
    for sign, pattern in _SCRIPTS.items():
        runs = set(re.findall(pattern, label))
        for run in sorted(runs, key=len, reverse=True):
            plain = unicodedata.normalize("NFKC", run).replace("−", "-")
            typeset = typeset.replace(run, f"${sign}{{{plain}}}$")
    return typeset


def axis_label(quantity: str, unit: str) -> str:
    """The label "quantity / unit". The quantity may contain formulas."""
    label = f"{quantity} / {literal(bracketed(unit))}" if unit else quantity
    typeset = _with_typeset_scripts(label)
    if in_typeface(typeset):
        return typeset
    # Only a label without formulas can take its missing characters from another typeface.
    return re.sub(r"(?<!\\)\$|\\mathrm|[{}]", "", label)


def value_label(study: Study, unit: str) -> str:
    """The label of an axis that shows the measured quantity."""
    return axis_label(literal(study.symbol) or "$x$", unit)


def _wrapped(label: str) -> str:
    return textwrap.fill(label, _LONGEST_LINE) if len(label) > _LONGEST_LINE else label


def _angle_and_size(labels: Sequence[str], room: float) -> tuple[int, float]:
    """The angle and the font size for names that have `room` points each."""
    for size in (FONT_SIZE, FONT_SIZE - 1):
        if all(text_width(label, size) < room - 3 for label in labels):
            return 0, size
    angle = 45 if room > 16 else 90
    return angle, min(FONT_SIZE, 0.85 * room)


def label_height(labels: Sequence[str], slots: int, points: float) -> float:
    """The height in inches that `name_slots` will need for these names."""
    one_line = 0.15
    if slots > MOST_LABELS:
        return one_line
    angle, _ = _angle_and_size(labels, points / slots)
    longest = max((text_width(_wrapped(label)) for label in labels), default=0)
    return one_line + float(np.sin(np.radians(angle))) * longest / 72


def name_slots(ax: Axes, labels: Sequence[str], slots: int, points: float) -> None:
    """Name the positions 0, 1, … on an axis that is `points` long. Names are turned to fit."""
    ax.set_xlim(-0.6, slots - 0.4)
    if slots > MOST_LABELS:
        ax.set_xticks([])
        ax.set_xlabel(f"{len(labels)} results (too many to show their names)")
        return
    angle, size = _angle_and_size(labels, points / slots)
    style: dict[str, Any] = {"va": "center" if angle == 90 else "top"}
    if angle:
        style |= {"rotation": angle, "ha": "right", "rotation_mode": "anchor"}
    names = [_wrapped(label) for label in labels if label]
    ax.set_xticks(np.flatnonzero(labels), names, parse_math=False, size=size, **style)


def name_groups(
    ax: Axes, starts: Sequence[tuple[float, str]], points: float, *, centred: bool = False
) -> None:
    """Write names above a panel that is `points` wide, each at its position on the x axis.

    A name that would touch an earlier name goes one line higher.
    """
    to_fraction = ax.transData + ax.transAxes.inverted()  # of the width of the panel
    line_ends: list[float] = []
    for position, name in starts:
        width = text_width(name) / points
        inset = width / 2 if centred else 0
        anchor = to_fraction.transform((position, 0))[0]
        left = float(np.clip(anchor - inset, 0, 1 - width))

        free_lines = [i for i, end in enumerate(line_ends) if end < left]
        if free_lines:
            line = free_lines[0]
        else:
            line = len(line_ends)
            line_ends.append(0)
        line_ends[line] = left + width + 0.01

        ax.annotate(
            name,
            xy=(left + inset, 1),
            xytext=(0, 3 + 10 * line),
            xycoords="axes fraction",
            textcoords="offset points",
            ha="center" if centred else "left",
            parse_math=False,
        )


def panels(drawing: Drawing, count: int, across: int = 3, **shared: Any) -> list[Axes]:
    """`count` panels, in rows of at most `across`. `shared` may hold sharex and sharey."""
    rows = math.ceil(count / across)
    columns = min(count, across)
    grid = list(drawing.subplots(rows, columns, squeeze=False, **shared).flat)
    for spare in grid[count:]:
        spare.remove()
    return grid[:count]
