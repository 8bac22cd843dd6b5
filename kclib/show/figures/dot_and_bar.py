"""The dot-and-bar figure of Duewer et al. (2014): the one way from a table of intervals to a figure.

The table has a row for each bar:

- `value`, `low`, `high`: its symbol and its ends
- `series`: the name of its `Look`
- `slot`: bars with the same slot stand side by side, above the `label` of the first
- `lab`: by which slots are put in order
- `group`, if there are any: a run of slots with a name above it
- `mark`, if there are any: a sign beyond the end that is further from zero
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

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
_MEANINGS = {"*": r"\* The bar misses zero.", "†": "† The bar misses zero by Monte Carlo only."}


@dataclass(frozen=True)
class Look:
    """How the bars of a series are drawn. A slot is sorted by its `leading` bar, or else by the mean of all."""

    marker: str = "o"
    colour: str = "black"
    filled: bool = False
    size: float = 4.5
    width: float = 0.8
    leading: bool = False

    @classmethod
    def thin(cls, index: int) -> "Look":
        return cls(
            canvas.SHAPES[index % len(canvas.SHAPES)],
            canvas.COLOURS[index % MOST_SERIES],
            size=3.6,
            width=0.7,
        )

    def draw(self, ax: Axes, bars: pd.DataFrame, label: str, scale: float = 1) -> list[Artist]:
        """The symbols and the vertical bars of a table that has their places in `at`."""
        at, value, low, high = bars[["at", "value", "low", "high"]].to_numpy(float).T
        width = scale * self.width
        lines = (
            [ax.vlines(at, low, high, color=self.colour, linewidth=width, zorder=2)]
            if width
            else []
        )
        face, size = self.colour if self.filled else "white", scale * self.size
        style: dict[str, Any] = {
            "marker": self.marker,
            "color": self.colour,
            "mfc": face,
            "mew": 0.8,
            "ms": size,
        }
        return [*lines, *ax.plot(at, value, linestyle="none", label=label, **style)]


THICK = Look(filled=True, size=5, width=1.8, leading=True)
FAINT = Look(colour="#808080", size=2, width=0.5)


def _slots(
    bars: pd.DataFrame, looks: Mapping[str, Look], order: Order | None
) -> list[tuple[str, str, list[int]]]:
    """The group, the label and the rows of each slot, in order within each group."""
    slots: dict[tuple[str, object], list[int]] = {}
    for i, key in enumerate(zip(bars.group, bars.slot, strict=True)):
        slots.setdefault(key, []).append(i)
    groups, labs, labels = list(dict.fromkeys(bars.group)), list(bars.lab), list(bars.label)
    values, leading = bars.value.to_numpy(), [looks[name].leading for name in bars.series]

    def place(key: tuple[str, object]) -> tuple[object, ...]:
        rows = slots[key]
        centre = float(values[[i for i in rows if leading[i]] or rows].mean())
        return groups.index(key[0]), () if order is None else sort_key(order, labs[rows[0]], centre)

    return [(key[0], labels[slots[key][0]], slots[key]) for key in sorted(slots, key=place)]


class Chart:
    """Bars, sorted into slots and wrapped into rows where one would be crowded. `order=None` keeps the table's."""

    def __init__(
        self,
        bars: pd.DataFrame,
        looks: Mapping[str, Look],
        order: Order | None,
        width: float,
        most_rows: int = 3,
    ) -> None:
        bars = bars.assign(
            **{name: "" for name in ("group", "mark") if name not in bars}
        ).reset_index(drop=True)
        self.looks, self.points = looks, max(72 * width - canvas.MARGIN, 30)
        slots = _slots(bars, looks, order)
        per_row = max(4, int(min(self.points / 10, self.points / (4 * len(bars) / len(slots) + 4))))
        self.slots = self._padded(slots, self.points / min(len(slots) + 2, per_row))
        crowded = len(self.slots) > most_rows * canvas.MOST_LABELS
        self.rows = 1 if crowded else min(-(-len(self.slots) // per_row), most_rows)
        self.per_row = -(-len(self.slots) // self.rows)
        at, row = np.zeros(len(bars)), np.zeros(len(bars), int)
        for i, (_, _, own) in enumerate(self.slots):
            step = min(7 * self.per_row / self.points, 0.75 / max(len(own), 1))
            at[own] = i % self.per_row + step * (np.arange(len(own)) - (len(own) - 1) / 2)
            row[own] = i // self.per_row
        self.bars = bars.assign(at=at, row=row)

    @staticmethod
    def _padded(
        slots: list[tuple[str, str, list[int]]], room: float
    ) -> list[tuple[str, str, list[int]]]:
        """With empty slots around a group that is narrower than its name."""
        padded = []
        for group, run in groupby(slots, lambda slot: slot[0]):
            own = list(run)
            missing = min(int(text_width(group) // room) + 1 - len(own), 3)
            spare: list[tuple[str, str, list[int]]] = [(group, "", []) for _ in range(missing)]
            padded += [*spare[: missing // 2], *own, *spare[missing // 2 :]]
        return padded

    @property
    def height(self) -> float:
        """The inches that suit it, with a legend."""
        labels = canvas.label_height(
            [label for _, label, _ in self.slots], self.per_row, self.points
        )
        return min(self.rows * ((3.0, 2.2, 1.9)[min(self.rows, 3) - 1] + labels) + 0.4, 8.2)

    def draw(self, axes: Sequence[Axes], label: str) -> None:
        """On a panel for each row."""
        for row, ax in enumerate(axes):
            self._draw_bars(ax, self.bars[self.bars.row == row])
            self._name(ax, self.slots[row * self.per_row : (row + 1) * self.per_row])
            ax.set_ylabel(label)
            ax.grid(axis="y")
            ax.locator_params(axis="y", nbins=8, steps=[1, 2, 5, 10])
            ax.margins(y=0.08)

    def about_zero(
        self, name: str, said: Sequence[str], label: str, axis: str, size: canvas.Size, study: Study
    ) -> Figure:
        """Deviations as a figure, whose caption goes on to explain their marks."""
        said = [
            *said,
            *(meaning for mark, meaning in _MEANINGS.items() if (self.bars.mark == mark).any()),
        ]
        with canvas.canvas(self.height, size) as drawing:
            axes = canvas.panels(drawing, self.rows, across=1, sharey=True)
            self.draw(axes, axis)
            for ax in axes:
                ax.axhline(0, color="black", linewidth=1.1, zorder=1)
            if limits := far_results.limits(self.bars, 0):
                axes[0].set_ylim(limits)
            legend = axes[:1] if self.bars.series.nunique() > 1 else []
            return canvas.finish(
                drawing, name, said, label, simulated=study.simulated, legend=legend
            )

    def _draw_bars(self, ax: Axes, bars: pd.DataFrame) -> None:
        shrink = 1 if self.per_row <= canvas.MOST_LABELS else 0.4
        for name, look in self.looks.items():
            if (self.bars.series == name).any():  # in every row, so that the legend keeps its order
                look.draw(ax, bars[bars.series == name], name, shrink)
        looks = [self.looks[name] for name in bars.series]
        bars = bars.assign(
            colour=[look.colour for look in looks], barred=[look.width > 0 for look in looks]
        )
        far_results.Edges(ax, bars[["at", "value", "low", "high", "mark", "colour", "barred"]])

    def _name(self, ax: Axes, slots: Sequence[tuple[str, str, list[int]]]) -> None:
        canvas.name_slots(ax, [label for _, label, _ in slots], self.per_row, self.points)
        if (
            max(len(own) for *_, own in self.slots) > 4
        ):  # a slot's bars would seem to belong to its neighbour
            between = np.arange(1, len(slots)) - 0.5
            ax.vlines(
                between,
                0,
                1,
                "#DDDDDD",
                linewidth=0.4,
                zorder=0,
                transform=ax.get_xaxis_transform(),
            )
        starts = [
            (next(run)[0] - 0.5, group)
            for group, run in groupby(enumerate(slots), lambda item: item[1][0])
        ]
        for position, _ in starts[1:]:
            ax.axvline(position, **canvas.DASHED)
        canvas.name_groups(ax, [start for start in starts if start[1]], self.points)
