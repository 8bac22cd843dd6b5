"""The dot-and-bar figure of Duewer et al. (2014)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from kclib.document.figure import Figure
from kclib.show.figures import canvas
from kclib.stats.arrays import NOISE
from kclib.study import Study


class Bar(NamedTuple):
    y: float
    low: float
    high: float

    @classmethod
    def of(cls, row: Any, factor: float = 1, *, asymmetric: bool = False) -> "Bar":
        """From a row of a table with d, U95, low and high."""
        low, high = (row.low, row.high) if asymmetric else (row.d - row.U95, row.d + row.U95)
        return cls(factor * row.d, factor * low, factor * high)

    @property
    def misses_zero(self) -> bool:
        return max(self.low, -self.high) > NOISE * (self.high - self.low) / 2


@dataclass(frozen=True)
class Slot:
    """One laboratory's place along the axis."""

    label: str
    thin: Mapping[str, Bar]  # by the name of their series
    thick: Bar | None
    group: str = ""

    @property
    def centre(self) -> float:
        return self.thick.y if self.thick else float(np.mean([bar.y for bar in self.thin.values()]))


def _draw(ax: Axes, placed: Sequence[tuple[float, Bar]], **style: Any) -> None:
    y, low, high = np.reshape([bar for _, bar in placed], (-1, 3)).T
    canvas.bars(ax, [at for at, _ in placed], y, low, high, **style)
    for side in (1, -1):  # beyond the end that is further from zero
        if ends := [
            (at, bar.high if side > 0 else bar.low) for at, bar in placed if bar.misses_zero and bar.y * side > 0
        ]:
            beyond = ax.transData + canvas.shifted(ax, up=4 * side)
            ax.plot(*np.transpose(ends), " ", marker=(5, 2), markersize=4, mew=0.6, color="black", transform=beyond)


def _arranged(slots: Sequence[Slot], per_row: int) -> list[Slot]:
    """Sorted within each group, and with empty slots around a group that is narrower than its name."""
    arranged, room = [], canvas.PLOT_POINTS / min(len(slots) + 2, per_row)
    for group, run in groupby(slots, lambda slot: slot.group):
        own = sorted(run, key=lambda slot: slot.centre)
        spare = [Slot("", {}, None, group)] * min(int(canvas.text_width(group) // room) + 1 - len(own), 3)
        arranged += [*spare[: len(spare) // 2], *own, *spare[len(spare) // 2 :]]
    return arranged


def _row(ax: Axes, slots: Sequence[Slot], width: int, series: Mapping[str, int], thick: str) -> None:
    together = any(slot.thin and slot.thick for slot in slots) or len(series) > 1
    spread = min(0.62, 0.13 * len(series)) * min(1, width / 5)
    offsets = np.linspace(-spread / 2, spread / 2, len(series) + 1) * together
    size = 3.6 if width <= canvas.MOST_LABELS else 1.5
    for offset, (name, style) in zip(offsets, series.items(), strict=False):
        shape, colour = canvas.SHAPES[style % len(canvas.SHAPES)], canvas.COLOURS[style % len(canvas.COLOURS)]
        placed = [(i + offset, slot.thin[name]) for i, slot in enumerate(slots) if name in slot.thin]
        _draw(ax, placed, marker=shape, color=colour, markersize=size, linewidth=0.7, label=canvas.literal(name))
    placed = [(i + offsets[-1], slot.thick) for i, slot in enumerate(slots) if slot.thick]
    _draw(ax, placed, filled=True, markersize=1.4 * size, linewidth=size / 2, label=thick)
    ax.axhline(0, color="black", linewidth=1.3, zorder=1)
    ax.grid(axis="y")
    ax.locator_params(axis="y", nbins=8, steps=[1, 2, 5, 10])
    if len(series) > 3:  # a laboratory with few bars would otherwise seem to belong to its neighbour
        ax.set_xticks(np.arange(1, len(slots)) - 0.5, minor=True)
        ax.grid(axis="x", which="minor")
        ax.tick_params(which="minor", length=0)
    ax.margins(y=0.07)
    canvas.name_slots(ax, [slot.label for slot in slots], width)
    starts = [(next(run)[0] - 0.5, group) for group, run in groupby(enumerate(slots), lambda item: item[1].group)]
    for position, _ in starts[1:]:
        ax.axvline(position, color="#888888", linewidth=0.5, linestyle=(0, (4, 3)))
    canvas.name_groups(ax, [start for start in starts if start[1]])


def dot_and_bar(
    study: Study,
    name: str,
    caption: str,
    slots: Sequence[Slot],
    *,
    series: Mapping[str, int],
    thick: str,
    label: str,
    percent_of: float | None = None,
) -> Figure:
    """Thin bars with open symbols for each of `series`, which names its shape, and a thick bar for `thick`.

    The slots are sorted within each group, and wrapped into several rows where one would be crowded.
    `percent_of` adds a second scale, in % of that value.
    """
    per_row = min(42, max(4, 100 // (len(series) + 2)))
    slots = _arranged(slots, per_row)
    rows = -(-len(slots) // per_row)
    rows = min(rows, 3) if len(slots) <= 3 * canvas.MOST_LABELS else 1
    width = -(-len(slots) // rows)
    height = (2.15 if rows == 1 else 1.5) + canvas.label_height([slot.label for slot in slots], width)
    with canvas.canvas(min(rows * height + 0.4, 8.4), study) as figure:
        axes = canvas.panels(figure, rows, across=1, sharey=True)
        for row, ax in enumerate(axes):
            _row(ax, slots[row * width : (row + 1) * width], width, series, thick)
            ax.set_ylabel(label)
            if percent_of:
                factor = 100 / percent_of
                scale = ax.secondary_yaxis("right", (partial(np.multiply, factor), partial(np.multiply, 1 / factor)))
                scale.set_ylabel("$(d/V)$ / %")
        return canvas.finish(figure, name, caption, simulated=study.simulated, legend=axes[0] if series else None)
