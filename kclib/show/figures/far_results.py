"""Limits that one far result does not stretch, and the arrows that show what lies beyond them."""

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

_ARROW = " An arrow at the edge gives the value of what lies beyond the axis."
_CUT = " A bar that reaches the edge goes on."
_FAR = 5  # times the distance from the middle within which two thirds of the bars end
_SIZE = 8  # of a value at the edge, in points


def limits(
    bars: pd.DataFrame, *kept: float, band: pd.DataFrame | None = None
) -> tuple[float, float] | None:
    """Limits for `value`, `low` and `high` that leave out the far ones and hold `kept`; None if all are to be shown.

    A `band` is shown if it is near, but has no say in what is near.
    """
    if len(bars) < 3:
        return None
    every = np.concatenate(
        [
            table[["value", "low", "high"]].to_numpy(float)
            for table in (bars, band)
            if table is not None
        ]
    )
    value, middle = every[:, 0], bars.value.median()
    ends = np.where(np.isnan(every), every[:, :1], every).T
    reach = abs(ends - middle).max(axis=0)
    far = _FAR * np.quantile(reach[: len(bars)], 2 / 3, method="lower")
    near = [*ends[:, reach <= far].flat, *value[abs(value - middle) <= far], *kept]
    low, high = min(near), max(near)
    if not 0 < 2 * (high - low) < np.ptp([*ends.flat, *kept]):
        return None
    return low - 0.15 * (high - low), high + 0.15 * (high - low)


def true_caption(drawing: Drawing, written: str, caption: str) -> str:
    """The caption with a word on whatever the limits now cut off. One that replaces the `written` one gains none."""
    edges = [artist for ax in drawing.axes for artist in ax.artists if isinstance(artist, Edges)]
    needed = {sentence for each in edges for sentence in each.cut_off()}
    for sentence in (_ARROW, _CUT):
        if sentence not in needed:
            caption = caption.replace(sentence, "")
        elif written in caption and sentence not in caption:
            caption += sentence
    return caption


class Edges(Artist):
    """The marks at the ends of bars, and an arrow with its value for each bar that is out of view.

    They are placed only as the figure is drawn, so they follow any limits that the analyst has set.
    `bars` has `at` (its place on the other axis), `value`, `low` and `high`, and may have `mark`, `name` (to go
    before its value), `colour` and `barred` (false where no bar is drawn between its ends).
    """

    zorder = 5

    def __init__(self, ax: Axes, bars: pd.DataFrame, *, horizontal: bool = False) -> None:
        super().__init__()
        defaults = {"mark": "", "name": "", "colour": "black", "barred": True}
        self._bars = [defaults | bar for bar in bars.to_dict("records")]
        self._ax, self._along = ax, 0 if horizontal else 1
        self.set_in_layout(False)
        ax.add_artist(self)

    def draw(self, renderer: Any) -> None:
        on_paper = Affine2D().scale(self._ax.figure.dpi / 72)
        for part in self._parts(on_paper.inverted()):
            part.set(figure=self._ax.figure, transform=on_paper)
            part.draw(renderer)

    def cut_off(self) -> Iterator[str]:
        """The caption's sentence for each bar that is not wholly in view."""
        for bar in self._in_range():
            if not self._shows(bar["value"], self._along):
                yield _ARROW
            elif bar["barred"] and not all(
                self._shows(bar[end], self._along) for end in ("low", "high")
            ):
                yield _CUT

    def _shows(self, number: float, axis: int) -> bool:
        low, high = sorted(self._ax.viewLim.get_points()[:, axis])
        return not (number < low or number > high)  # the missing end of a bar is not out of view

    def _in_range(self) -> list[dict[str, Any]]:
        """The bars whose place is shown, from the middle outwards, since their values face the middle."""
        middle = self._ax.viewLim.get_points()[:, 1 - self._along].mean()
        shown = (bar for bar in self._bars if self._shows(bar["at"], 1 - self._along))
        return sorted(shown, key=lambda bar: abs(bar["at"] - middle))

    def _parts(self, to_points: Any) -> Iterator[Artist]:
        """All in points from the figure's corner."""
        frame, place = self._ax.bbox.transformed(to_points), self._ax.transData + to_points
        taken: list[Bbox] = []
        for bar in self._in_range():
            further = bar["high"] if bar["value"] > 0 else bar["low"]
            pairs = [
                (bar["at"], y) if self._along else (y, bar["at"]) for y in (bar["value"], further)
            ]
            centre, end = place.transform(pairs)
            if not self._shows(bar["value"], self._along):
                yield from self._arrow(bar, centre, frame, taken)
            elif bar["mark"]:
                yield _mark(bar["mark"], end, end[1] >= centre[1], frame)

    def _arrow(
        self, bar: dict[str, Any], centre: Any, frame: Bbox, taken: list[Bbox]
    ) -> Iterator[Artist]:
        """To the edge, and as long as its value needs to stand clear of the others."""
        along, half = self._along, (bar["high"] - bar["low"]) / 2
        number = rounding.like(bar["value"], half) if half > 0 else rounding.plain(bar["value"])
        words = f"{bar['name']}{number}{bar['mark']}"
        tip = np.clip(centre, frame.min, frame.max)
        inwards = np.sign(tip - centre) * np.eye(2)[along]
        leftwards = tip[0] > frame.x0 + frame.width / 2
        width = text_width(words.replace("$", ""), _SIZE) + 4
        for depth in range(14, int(frame.size[along]) + 15, 5):
            tail = tip + depth * inwards
            box = Bbox.from_bounds(
                tail[0] - (width if leftwards else 3), tail[1] - 4.5, width + 3, 9
            )
            if not box.count_overlaps(taken):
                break
        taken.append(box)
        head = ("<>", "v^")[along][int(inwards[along] < 0)]
        colour, point = bar["colour"], tip + 2.5 * inwards
        yield Line2D([tail[0], point[0]], [tail[1], point[1]], color=colour, linewidth=0.8)
        yield Line2D(
            [point[0]], [point[1]], color=colour, marker=head, markersize=5.5, markeredgewidth=0
        )
        style: dict[str, Any] = {
            "ha": "right" if leftwards else "left",
            "va": "center",
            "size": _SIZE,
        }
        backing = {"facecolor": "white", "linewidth": 0, "pad": 0.5, "alpha": 0.85}
        yield Text(
            tail[0] + (-3 if leftwards else 3), tail[1], words, color=colour, bbox=backing, **style
        )


def _mark(mark: str, end: Any, above: bool, frame: Bbox) -> Text:
    """Just beyond the end of a bar, or beside it where it leaves the panel."""
    x, y = end[0], end[1] + (5 if above else -5)
    if not frame.y0 + 3 <= y <= frame.y1 - 3:
        x, y = x + 3, float(np.clip(y, frame.y0 + 5, frame.y1 - 5))
    return Text(x, y - (4.5 if mark == "*" else 2.2), mark, ha="center", va="baseline", size=9)
