"""The dot-and-bar figure of Duewer et al. (2014), from a table of intervals.

The table has one row for each bar, and these columns:

- `value`, `low`, `high`: the position of the symbol, and the two ends of the bar.
- `series`: the name of the bar's `Look`.
- `slot`, `label`: bars with the same slot are drawn side by side, above the label of the first.
- `lab`: the laboratory, by which slots can be put in order.
- `group` (optional): the name above a run of slots.
- `mark` (optional): a sign at the end of the bar that is further from zero.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from kclib.document.blocks import Figure
from kclib.document.blocks.drawing import text_width
from kclib.show.figures import canvas, far_results
from kclib.show.figures.keywords import Order, sort_key
from kclib.study import Study

MOST_SERIES = len(canvas.COLOURS)  # more shapes than these cannot be told apart
_MEANINGS = {
    "*": r"\* The interval does not include zero.",
    "†": "† The Monte Carlo interval does not include zero, but the interval from the "
    "same evaluation by propagation of uncertainty includes zero.",
}
_PANEL_HEIGHTS = (3.0, 2.2, 1.9)  # inches, in a figure of one, two, and three or more rows
_TALLEST = 8.2  # inches, which leaves room for a caption on the page


@dataclass(frozen=True)
class Look:
    """How the bars of one series are drawn.

    A slot is sorted by the value of its `leading` bar, or by the mean of its bars if none leads.
    """

    marker: str = "o"
    colour: str = "black"
    filled: bool = False
    size: float = 4.5  # of the symbol
    width: float = 0.8  # of the bar; with 0, only the symbol is drawn
    leading: bool = False

    @classmethod
    def thin(cls, index: int) -> "Look":
        """A thin bar with the shape and the colour that have this index."""
        marker = canvas.SHAPES[index % len(canvas.SHAPES)]
        colour = canvas.COLOURS[index % MOST_SERIES]
        return cls(marker, colour, size=3.6, width=0.7)

    def draw(self, ax: Axes, bars: pd.DataFrame, label: str, scale: float = 1) -> list[Artist]:
        """Draw the symbols and the vertical bars, at the x positions in the column `at`."""
        at, value, low, high = bars[["at", "value", "low", "high"]].to_numpy(float).T
        artists: list[Artist] = []
        if self.width:
            width = scale * self.width
            artists.append(ax.vlines(at, low, high, color=self.colour, linewidth=width, zorder=2))
        artists += ax.plot(
            at,
            value,
            linestyle="none",
            label=label,
            marker=self.marker,
            color=self.colour,
            markerfacecolor=self.colour if self.filled else "white",
            markeredgewidth=0.8,
            markersize=scale * self.size,
        )
        return artists


THICK = Look(filled=True, size=5, width=1.8, leading=True)
FAINT = Look(colour="#808080", size=2, width=0.5)


class _Slot(NamedTuple):
    """One named position on the x axis."""

    group: str
    label: str
    bars: list[int]  # the row numbers of its bars in the table


def _sorted_slots(
    bars: pd.DataFrame, looks: Mapping[str, Look], order: Order | None
) -> list[_Slot]:
    """The slots of a table. Groups keep their order, and slots are sorted within each group."""
    labels = list(bars.label)
    slots: dict[tuple[str, object], _Slot] = {}
    for i, (group, key) in enumerate(zip(bars.group, bars.slot, strict=True)):
        slot = slots.setdefault((group, key), _Slot(group, labels[i], []))
        slot.bars.append(i)

    groups = list(dict.fromkeys(bars.group))
    labs = list(bars.lab)
    values = bars.value.to_numpy()
    is_leading = [looks[name].leading for name in bars.series]

    def position(slot: _Slot) -> tuple[object, ...]:
        if order is None:
            return (groups.index(slot.group),)
        leading = [i for i in slot.bars if is_leading[i]]
        centre = float(values[leading or slot.bars].mean())
        return groups.index(slot.group), sort_key(order, labs[slot.bars[0]], centre)

    return sorted(slots.values(), key=position)


def _padded(slots: list[_Slot], slot_width: float) -> list[_Slot]:
    """The slots, with up to three empty slots around each group that is narrower than its name."""
    padded = []
    for group, run in groupby(slots, lambda slot: slot.group):
        members = list(run)
        needed = int(text_width(group) // slot_width) + 1
        missing = min(needed - len(members), 3)
        empty = [_Slot(group, "", []) for _ in range(missing)]
        padded += [*empty[: missing // 2], *members, *empty[missing // 2 :]]
    return padded


class Chart:
    """Bars that are sorted into slots, and wrapped into several rows if one row would be crowded.

    `width` is that of the figure, in inches. With `order=None`, the order of the table is kept.
    """

    def __init__(
        self,
        bars: pd.DataFrame,
        looks: Mapping[str, Look],
        order: Order | None,
        width: float,
        most_rows: int = 3,
    ) -> None:
        bars = bars.reset_index(drop=True)
        for optional in ("group", "mark"):
            if optional not in bars:
                bars[optional] = ""
        self.looks = looks
        self.points = max(72 * width - canvas.MARGIN, 30)  # the width of a panel

        # A slot needs 4 points for each bar and 4 for a gap, and at least 10 for its name.
        slots = _sorted_slots(bars, looks, order)
        narrowest_slot = max(10, 4 * len(bars) / len(slots) + 4)
        fitting = max(4, int(self.points / narrowest_slot))
        self.slots = _padded(slots, self.points / min(len(slots) + 2, fitting))

        if len(self.slots) > most_rows * canvas.MOST_LABELS:
            self.rows = 1  # the names would not fit even in several rows
        else:
            self.rows = min(math.ceil(len(self.slots) / fitting), most_rows)
        self.per_row = math.ceil(len(self.slots) / self.rows)
        self.bars = self._placed(bars)

    def _placed(self, bars: pd.DataFrame) -> pd.DataFrame:
        """The table with the `row` of each bar in the figure, and its x position `at`."""
        at = np.zeros(len(bars))
        row = np.zeros(len(bars), int)
        for i, slot in enumerate(self.slots):
            count = len(slot.bars)
            # Bars are 7 points apart, unless they would then fill more than 3/4 of their slot.
            step = min(7 * self.per_row / self.points, 0.75 / max(count, 1))
            at[slot.bars] = i % self.per_row + step * (np.arange(count) - (count - 1) / 2)
            row[slot.bars] = i // self.per_row
        return bars.assign(at=at, row=row)

    @property
    def height(self) -> float:
        """The height in inches that suits the chart, with its names and a legend."""
        labels = [slot.label for slot in self.slots]
        names = canvas.label_height(labels, self.per_row, self.points)
        panel = _PANEL_HEIGHTS[min(self.rows, 3) - 1]
        legend = 0.4
        return min(self.rows * (panel + names) + legend, _TALLEST)

    def draw(self, axes: Sequence[Axes], label: str) -> None:
        """Draw each row on its panel. `label` is that of the y axis."""
        for row, ax in enumerate(axes):
            self._draw_bars(ax, self.bars[self.bars.row == row])
            self._draw_names(ax, self.slots[row * self.per_row : (row + 1) * self.per_row])
            ax.set_ylabel(label)
            ax.grid(axis="y")
            ax.locator_params(axis="y", nbins=8, steps=[1, 2, 5, 10])
            ax.margins(y=0.08)

    def about_zero(
        self,
        name: str,
        sentences: Sequence[str],
        label: str,
        axis: str,
        size: canvas.Size,
        study: Study,
    ) -> Figure:
        """The chart as a figure of deviations from zero, with `axis` as the label of the y axis.

        The caption is `sentences`, followed by the meaning of each mark that the figure has.
        """
        marks = "".join(self.bars.mark.dropna())
        meanings = [text for mark, text in _MEANINGS.items() if mark in marks]
        caption = [*sentences, *meanings]
        with canvas.canvas(self.height, size) as drawing:
            axes = canvas.panels(drawing, self.rows, across=1, sharey=True)
            self.draw(axes, axis)
            for ax in axes:
                ax.axhline(0, color="black", linewidth=1.1, zorder=1)
            limits = far_results.limits(self.bars, 0)
            if limits:
                axes[0].set_ylim(limits)
            legend = axes[:1] if self.bars.series.nunique() > 1 else []
            return canvas.finish(
                drawing, name, caption, label, simulated=study.simulated, legend=legend
            )

    def _draw_bars(self, ax: Axes, bars: pd.DataFrame) -> None:
        scale = 1 if self.per_row <= canvas.MOST_LABELS else 0.4
        for name, look in self.looks.items():
            # A series is drawn even in a row that lacks it, so that the legend keeps its order.
            if (self.bars.series == name).any():
                look.draw(ax, bars[bars.series == name], name, scale)
        looks = [self.looks[name] for name in bars.series]
        edges = bars[["at", "value", "low", "high", "mark"]].assign(
            colour=[look.colour for look in looks],
            barred=[look.width > 0 for look in looks],
        )
        far_results.Edges(ax, edges)

    def _draw_names(self, ax: Axes, slots: Sequence[_Slot]) -> None:
        """Name the slots below a panel and the groups above it, with lines between them."""
        canvas.name_slots(ax, [slot.label for slot in slots], self.per_row, self.points)

        # Without lines, the outer bars of a full slot would seem to belong to its neighbours.
        if max(len(slot.bars) for slot in self.slots) > 4:
            borders = np.arange(1, len(slots)) - 0.5
            full_height = ax.get_xaxis_transform()
            ax.vlines(borders, 0, 1, "#DDDDDD", linewidth=0.4, zorder=0, transform=full_height)

        starts = []
        for i, slot in enumerate(slots):
            if i == 0 or slot.group != slots[i - 1].group:
                starts.append((i - 0.5, slot.group))
        for position, _ in starts[1:]:
            ax.axvline(position, **canvas.DASHED)
        named = [(position, group) for position, group in starts if group]
        canvas.name_groups(ax, named, self.points)
