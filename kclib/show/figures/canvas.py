"""The look of every figure, and the steps that they have in common."""

import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.transforms import ScaledTranslation, Transform

from kclib.document.drawing import house_style
from kclib.document.figure import Figure
from kclib.show.words import bracketed
from kclib.study import Study

WIDTH = 6.6  # inches
PLOT_POINTS = 420  # about the width of one panel across the page
MOST_LABELS = 50
# Okabe and Ito's colours, which colour-blind readers can tell apart. They only repeat what the shapes say.
COLOURS = ("#0072B2", "#009E73", "#D55E00", "#CC79A7", "#B07C00", "#56B4E9", "#666666")
SHAPES = ("D", "^", "s", "v", "p", "<", ">", "h", "P", "X")
BAND = "#D5E4F0"


def text_width(text: str) -> float:
    """About how many points a label takes, erring on the wide side."""
    return sum(8.2 if sign in "MWmw%" or sign >= "\u2e80" else 3.2 if sign in "Iijl.,() -" else 5.6 for sign in text)


@contextmanager
def canvas(height: float, study: Study | None = None) -> Iterator[Canvas]:
    """An empty figure in the reports' style, whatever style the notebook has set."""
    with house_style():
        yield Canvas(figsize=(WIDTH, height), layout="constrained")


def finish(figure: Canvas, name: str, caption: str, *, simulated: bool, legend: Axes | None = None) -> Figure:
    """The figure as a block, with the legend of one of its panels below it."""
    if simulated:
        figure.suptitle("SIMULATED DATA", x=0.995, ha="right", color="#B00020", weight="bold", size=8)
    if legend:
        handles, labels = legend.get_legend_handles_labels()
        per_line = max(1, int(440 / (max(map(text_width, labels), default=0) + 30)))
        fits = sum(text_width(label) + 30 for label in labels) < 480
        figure.legend(handles, labels, loc="outside lower center", ncols=len(labels) if fits else per_line)
    return Figure(name, caption, figure, f"fig-{name}" if name == "equivalence" else "")


def literal(text: str) -> str:
    """A name from a data file, safe from matplotlib's formulas and from its hiding of labels that start with _."""
    return text.replace("$", r"\$").replace("_", "\u200b_", text.startswith("_"))


def axis_label(quantity: str, unit: str) -> str:
    return f"{quantity} / {literal(bracketed(unit))}" if unit else quantity


def _angle(labels: Sequence[str], slots: int, points: float) -> int:
    room = points / max(slots, 1)
    return 0 if max(map(text_width, labels), default=0) < room - 2 else 45 if room > 16 else 90


def label_height(labels: Sequence[str], slots: int, points: float = PLOT_POINTS) -> float:
    """The inches that `name_slots` will need."""
    longest = max((text_width(label[:32]) for label in labels), default=0) if slots <= MOST_LABELS else 0
    return 0.15 + float(np.sin(np.radians(_angle(labels, slots, points)))) * longest / 72


def name_slots(ax: Axes, labels: Sequence[str], slots: int, points: float = PLOT_POINTS) -> None:
    """Name the positions 0, 1, … on the horizontal axis, turning the names as far as they need."""
    ax.set_xlim(-0.6, slots - 0.4)
    if slots > MOST_LABELS:
        ax.set_xticks([])
        ax.set_xlabel(f"{len(labels)} laboratories, too many to name here")
        return
    angle = _angle(labels, slots, points)
    turned: dict[str, Any] = {"rotation": angle, "ha": "right", "rotation_mode": "anchor"} if angle else {}
    turned["va"] = "center" if angle == 90 else "top"
    size = min(8, points / slots * 0.85)
    wrapped = [textwrap.fill(label, 32) if len(label) > 32 else label for label in labels]
    ax.set_xticks(np.flatnonzero(wrapped), list(filter(None, wrapped)), parse_math=False, size=size, **turned)


def name_groups(ax: Axes, starts: Sequence[tuple[float, str]], *, centred: bool = False) -> None:
    """Names above a panel, each at its position. One that would touch another goes a line higher."""
    ends: list[float] = []
    for position, name in starts:
        width = text_width(name) / PLOT_POINTS
        across = (ax.transData + ax.transAxes.inverted()).transform((position, 0))[0]
        left = float(np.clip(across - centred * width / 2, 0, 1 - width))
        line = next((i for i, end in enumerate(ends) if end < left), len(ends))
        ends[line : line + 1] = [left + width + 0.01]
        anchor, offset = (left + centred * width / 2, 1), (0, 3 + 10 * line)
        style: dict[str, Any] = {"ha": "center" if centred else "left", "parse_math": False, "size": 7.5}
        ax.annotate(name, anchor, offset, "axes fraction", "offset points", **style)


def bars(ax: Axes, at: Any, y: Any, low: Any, high: Any, *, filled: bool = False, **style: Any) -> list[Artist]:
    """Symbols with vertical bars. `style` may give the marker, color, label, markersize and linewidth."""
    style = {"marker": "o", "color": "black", "markersize": 4.5, "linewidth": 0.8, **style}
    lines = ax.vlines(at, low, high, color=style["color"], linewidth=style["linewidth"])
    face = style["color"] if filled else "white"
    return [lines, *ax.plot(at, y, linestyle="none", markerfacecolor=face, markeredgewidth=0.8, **style)]


def panels(figure: Canvas, count: int, across: int = 3, **shared: Any) -> list[Axes]:
    """`count` panels, in rows of at most `across`."""
    rows, columns = -(-count // across), min(count, across)
    grid = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for spare in grid[count:]:
        spare.remove()
    return grid[:count]


def shifted(ax: Axes, *, right: float = 0, up: float = 0) -> Transform:
    """A move by some points on paper."""
    return ScaledTranslation(right / 72, up / 72, ax.figure.dpi_scale_trans)
