"""The dot-and-bar figure of Duewer et al. (2014)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from kclib.show import canvas
from kclib.show.blocks import Figure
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
    if missing := [(at, bar.high) for at, bar in placed if bar.misses_zero]:
        above = ax.transData + canvas.shifted(ax, points=4)
        ax.plot(*np.transpose(missing), " ", marker=(5, 2), markersize=4, mew=0.6, color="black", transform=above)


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
    slots = [slot for _, run in groupby(slots, lambda s: s.group) for slot in sorted(run, key=lambda s: s.centre)]
    rows = -(-len(slots) // min(42, max(4, 100 // (len(series) + 2))))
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
