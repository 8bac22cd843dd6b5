"""Axis limits that one far result does not stretch, and arrows for the results beyond them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Drawing
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox

from kclib.document import rounding
from kclib.document.blocks.drawing import text_width
from kclib.stats.arrays import Array

Bar = dict[str, Any]  # one row of a table of bars

_ARROW = " An arrow at the edge shows a value that is outside the range of the axis."
_CUT = " A bar that reaches the edge continues beyond it."
_FAR = 5  # a bar is far if it reaches this many times further than two thirds of the bars do
_FONT_SIZE = 8  # of a value at the edge, in points


def limits(
    bars: pd.DataFrame, *kept: float, band: pd.DataFrame | None = None
) -> tuple[float, float] | None:
    """Limits that leave out the far bars and include the values `kept`, or None to show all bars.

    Both tables have the columns `value`, `low` and `high`. A `band` is included if it is near, but
    it does not affect what counts as near.
    """
    if len(bars) < 3:
        return None
    tables = [bars] if band is None else [bars, band]
    points = np.concatenate([table[["value", "low", "high"]].to_numpy(float) for table in tables])
    values = points[:, 0]
    points = np.where(np.isnan(points), values[:, None], points)  # a result may have no bar

    middle = bars.value.median()
    reach = abs(points - middle).max(axis=1)
    far = _FAR * np.quantile(reach[: len(bars)], 2 / 3, method="lower")
    near_bars = points[reach <= far]
    near_values = values[abs(values - middle) <= far]
    shown = [*near_bars.flat, *near_values, *kept]

    low = min(shown)
    high = max(shown)
    span = high - low
    full_span = np.ptp([*points.flat, *kept])
    if not 0 < 2 * span < full_span:  # leaving bars out must at least double the scale
        return None
    return low - 0.15 * span, high + 0.15 * span


def true_caption(drawing: Drawing, original: str, caption: str) -> str:
    """The caption, with a sentence about whatever the present limits cut off.

    No sentence is added to a caption with which the analyst has replaced the `original` caption.
    """
    needed: set[str] = set()
    for ax in drawing.axes:
        for artist in ax.artists:
            if isinstance(artist, Edges):
                needed.update(artist.cut_off())
    for sentence in (_ARROW, _CUT):
        if sentence not in needed:
            caption = caption.replace(sentence, "")
        elif original in caption and sentence not in caption:
            caption += sentence
    return caption


class Edges(Artist):
    """The marks at the ends of bars, and an arrow with the value of each bar that is out of view.

    They are placed only when the figure is drawn, so they follow any limits that the analyst sets.

    The table `bars` has the columns `value`, `low`, `high`, and `at` for the position on the other
    axis. It may also have `mark`, `name` (written before the value), `colour`, and `barred` (false
    where no bar is drawn between the two ends).
    """

    zorder = 5

    def __init__(self, ax: Axes, bars: pd.DataFrame, *, horizontal: bool = False) -> None:
        super().__init__()
        defaults = {"mark": "", "name": "", "colour": "black", "barred": True}
        self._bars = [defaults | bar for bar in bars.to_dict("records")]
        self._ax = ax
        self._value_axis = 0 if horizontal else 1  # 0 is x, and 1 is y
        self._position_axis = 1 - self._value_axis
        self.set_in_layout(False)
        ax.add_artist(self)

    def draw(self, renderer: Any) -> None:
        points_to_pixels = Affine2D().scale(self._ax.figure.dpi / 72)
        for part in self._parts(points_to_pixels.inverted()):
            part.set(figure=self._ax.figure, transform=points_to_pixels)
            part.draw(renderer)

    def cut_off(self) -> Iterator[str]:
        """The sentence that the caption needs for each bar that is not wholly in view."""
        for bar in self._bars_in_range():
            ends_in_view = self._in_view(bar["low"]) and self._in_view(bar["high"])
            if not self._in_view(bar["value"]):
                yield _ARROW
            elif bar["barred"] and not ends_in_view:
                yield _CUT

    def _limits(self, axis: int) -> Array:
        return np.sort(self._ax.viewLim.get_points()[:, axis])

    def _in_view(self, value: float) -> bool:
        """Whether a value is within the limits. A missing end of a bar (NaN) counts as in view."""
        low, high = self._limits(self._value_axis)
        return not (value < low or value > high)

    def _bars_in_range(self) -> list[Bar]:
        """The bars whose position is in view.

        They are in order from the middle outwards, because their values are written on the side
        that faces the middle.
        """
        low, high = self._limits(self._position_axis)
        middle = (low + high) / 2
        in_range = [bar for bar in self._bars if low <= bar["at"] <= high]
        return sorted(in_range, key=lambda bar: abs(bar["at"] - middle))

    def _parts(self, pixels_to_points: Any) -> Iterator[Artist]:
        """The arrows and the marks, placed in points from the corner of the figure."""
        frame = self._ax.bbox.transformed(pixels_to_points)
        data_to_points = self._ax.transData + pixels_to_points
        occupied: list[Bbox] = []
        for bar in self._bars_in_range():
            outer_end = bar["high"] if bar["value"] > 0 else bar["low"]
            coordinates = np.empty((2, 2))
            coordinates[:, self._position_axis] = bar["at"]
            coordinates[:, self._value_axis] = (bar["value"], outer_end)
            centre, end = data_to_points.transform(coordinates)
            if not self._in_view(bar["value"]):
                yield from self._arrow(bar, centre, frame, occupied)
            elif bar["mark"]:
                yield _mark(bar["mark"], end, frame, above=end[1] >= centre[1])

    def _arrow(
        self, bar: Bar, centre: Array, frame: Bbox, occupied: list[Bbox]
    ) -> Iterator[Artist]:
        """An arrow to the edge, with the value of the bar at its tail.

        The arrow is made long enough that its text is clear of the `occupied` boxes. The box of
        the text is then added to them.
        """
        axis = self._value_axis
        text = _value_text(bar)
        width = text_width(text.replace("$", ""), _FONT_SIZE) + 4
        tip = np.clip(centre, frame.min, frame.max)
        inwards = np.sign(tip - centre) * np.eye(2)[axis]
        text_on_left = tip[0] > frame.x0 + frame.width / 2

        for length in range(14, int(frame.size[axis]) + 15, 5):
            tail = tip + length * inwards
            left = tail[0] - (width if text_on_left else 3)
            box = Bbox.from_bounds(left, tail[1] - 4.5, width + 3, 9)
            if not box.count_overlaps(occupied):
                break
        occupied.append(box)

        towards_low, towards_high = ("<", ">") if axis == 0 else ("v", "^")
        head = towards_high if inwards[axis] < 0 else towards_low
        head_x, head_y = tip + 2.5 * inwards
        colour = bar["colour"]
        yield Line2D([tail[0], head_x], [tail[1], head_y], color=colour, linewidth=0.8)
        yield Line2D(
            [head_x], [head_y], color=colour, marker=head, markersize=5.5, markeredgewidth=0
        )
        yield Text(
            tail[0] + (-3 if text_on_left else 3),
            tail[1],
            text,
            color=colour,
            bbox={"facecolor": "white", "linewidth": 0, "pad": 0.5, "alpha": 0.85},
            ha="right" if text_on_left else "left",
            va="center",
            size=_FONT_SIZE,
        )


def _value_text(bar: Bar) -> str:
    """The name, the value and the mark of a bar. The value is rounded like its uncertainty."""
    half_width = (bar["high"] - bar["low"]) / 2
    if half_width > 0:
        number = rounding.like(bar["value"], half_width)
    else:
        number = rounding.plain(bar["value"])
    return f"{bar['name']}{number}{bar['mark']}"


def _mark(mark: str, end: Array, frame: Bbox, *, above: bool) -> Text:
    """A mark just beyond the end of a bar, or beside the bar where it leaves the panel."""
    x = end[0]
    y = end[1] + (5 if above else -5)
    if not frame.y0 + 3 <= y <= frame.y1 - 3:
        x += 3
        y = float(np.clip(y, frame.y0 + 5, frame.y1 - 5))
    baseline = y - (4.5 if mark == "*" else 2.2)  # an asterisk is high above its baseline
    return Text(x, baseline, mark, ha="center", va="baseline", size=9)
