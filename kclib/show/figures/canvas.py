"""The steps that all figures have in common."""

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

Size = Sequence[float] | None  # width and height in inches; None lets the figure choose
WIDTH = 6.6  # inches
MARGIN = 55  # about the points that an axis takes beside its panel
MOST_LABELS = 50
# Okabe and Ito's colours, which colour-blind readers can tell apart. They only repeat what the shapes say.
COLOURS = ("#0072B2", "#009E73", "#D55E00", "#CC79A7", "#B07C00", "#56B4E9", "#666666")
SHAPES = ("D", "^", "s", "v", "p", "<", ">", "h", "P", "X")
BAND = "#D5E4F0"
DASHED: dict[str, Any] = {"color": "#888888", "linewidth": 0.5, "linestyle": (0, (4, 3))}
_SCRIPTS = {"^": "[⁰¹²³⁴-⁹⁺⁻]+", "_": "[₀-₉₊₋]+"}


def width_of(size: Size) -> float:
    """The inches across."""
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
    """An empty figure in the reports' style, across the page unless the analyst gave a `size`."""
    with house_style():
        yield Drawing(
            figsize=(width_of(size), height if size is None else size[1]), layout="constrained"
        )


def finish(
    drawing: Drawing,
    name: str,
    said: Sequence[str],
    label: str,
    *,
    simulated: bool,
    legend: Sequence[Axes] = (),
) -> Figure:
    """The figure as a block, with the sentences of its caption, and one legend for some of its panels below it."""
    if simulated:
        drawing.suptitle(
            SIMULATED, x=0.995, ha="right", color="#B00020", weight="bold", size=FONT_SIZE
        )
    entries = {
        text: handle
        for ax in legend
        for handle, text in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    if entries:
        widths = [text_width(re.sub(r"\\[a-z]+|[${}^_]", "", text)) + 36 for text in entries]
        room = 72 * drawing.get_figwidth()
        columns = len(widths) if sum(widths) < room else max(1, int(room / max(widths)))
        drawing.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)
    return Figure(name, joined(said), drawing, label, partial(true_caption, drawing, joined(said)))


def one_or_all(figures: list[Figure]) -> Figure | Figures:
    return figures[0] if len(figures) == 1 else Figures(figures)


def numbered(label: str, index: int) -> str:
    """The labels of a series of figures: fig-results, fig-results-2, …"""
    return f"{label}-{index + 1}" if label and index else label


def label_of(name: str, label: str | None) -> str:
    """The label that the analyst gave, or else one from the figure's name."""
    return "fig-" + re.sub(r"\W+", "-", name.lower()).strip("-") if label is None else label


def literal(text: str) -> str:
    """A name from a data file, safe from matplotlib's formulas and from its hiding of labels that start with _."""
    return text.replace("$", r"\$").replace("_", "\u200b_", text.startswith("_"))


def axis_label(quantity: str, unit: str) -> str:
    """The words "quantity / unit". `quantity` may hold formulas."""
    label = f"{quantity} / {literal(bracketed(unit))}" if unit else quantity
    typeset = label
    for (
        sign,
        pattern,
    ) in _SCRIPTS.items():  # the typeface has few raised and lowered digits of its own
        for run in sorted(set(re.findall(pattern, label)), key=len, reverse=True):
            typeset = typeset.replace(
                run, f"${sign}{{{unicodedata.normalize('NFKC', run).replace('−', '-')}}}$"
            )
    return typeset if in_typeface(typeset) else re.sub(r"(?<!\\)\$|\\mathrm|[{}]", "", label)


def value_label(study: Study, unit: str) -> str:
    """That of an axis of the measured quantity."""
    return axis_label(literal(study.symbol) or "$x$", unit)


def _wrapped(label: str) -> str:
    return textwrap.fill(label, 32) if len(label) > 32 else label


def _fit(labels: Sequence[str], room: float) -> tuple[int, float]:
    """The angle and the size of names that have `room` points each."""
    for size in (FONT_SIZE, FONT_SIZE - 1):
        if all(text_width(label, size) < room - 3 for label in labels):
            return 0, size
    return 45 if room > 16 else 90, min(FONT_SIZE, 0.85 * room)


def label_height(labels: Sequence[str], slots: int, points: float) -> float:
    """The inches that `name_slots` will need."""
    if slots > MOST_LABELS:
        return 0.15
    longest = max((text_width(_wrapped(label)) for label in labels), default=0)
    return 0.15 + float(np.sin(np.radians(_fit(labels, points / slots)[0]))) * longest / 72


def name_slots(ax: Axes, labels: Sequence[str], slots: int, points: float) -> None:
    """Name the positions 0, 1, … along an axis that is `points` long, turning the names as far as they need."""
    ax.set_xlim(-0.6, slots - 0.4)
    if slots > MOST_LABELS:
        ax.set_xticks([])
        ax.set_xlabel(f"{len(labels)} results, too many to name here")
        return
    angle, size = _fit(labels, points / slots)
    turned: dict[str, Any] = (
        {"rotation": angle, "ha": "right", "rotation_mode": "anchor"} if angle else {}
    )
    turned["va"] = "center" if angle == 90 else "top"
    names = [_wrapped(label) for label in labels if label]
    ax.set_xticks(np.flatnonzero(labels), names, parse_math=False, size=size, **turned)


def name_groups(
    ax: Axes, starts: Sequence[tuple[float, str]], points: float, *, centred: bool = False
) -> None:
    """Names above a panel, each at its position. One that would touch another goes a line higher."""
    ends: list[float] = []
    for position, name in starts:
        width = text_width(name) / points
        inset = width / 2 if centred else 0
        across = (ax.transData + ax.transAxes.inverted()).transform((position, 0))[0]
        left = float(np.clip(across - inset, 0, 1 - width))
        line = next((i for i, end in enumerate(ends) if end < left), len(ends))
        ends[line : line + 1] = [left + width + 0.01]
        style: dict[str, Any] = {"ha": "center" if centred else "left", "parse_math": False}
        ax.annotate(
            name, (left + inset, 1), (0, 3 + 10 * line), "axes fraction", "offset points", **style
        )


def panels(drawing: Drawing, count: int, across: int = 3, **shared: Any) -> list[Axes]:
    """`count` panels, in rows of at most `across`."""
    rows, columns = -(-count // across), min(count, across)
    grid = list(drawing.subplots(rows, columns, squeeze=False, **shared).flat)
    for spare in grid[count:]:
        spare.remove()
    return grid[:count]
