"""The figure block."""

import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any
from xml.etree.ElementTree import Element

from kclib.document.blocks.base import Block, Blocks
from kclib.document.elements import data_uri, element, plain
from kclib.document.fonts import FAMILY
from kclib.document.text.from_markdown import inline
from kclib.errors import InputError

if TYPE_CHECKING:  # slow to import, and the writers need only the SVG
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Drawing

SIMULATED = "SIMULATED DATA"


class _Svg:
    """The field `svg`. It is given as text or as a matplotlib figure, and is read as text."""

    def __get__(self, figure: "Figure | None", owner: type) -> str:
        if figure is None:
            raise AttributeError("svg")  # tells the dataclass that there is no default
        source = vars(figure)["svg"]
        if isinstance(source, str):
            return source
        from kclib.document.blocks.drawing import as_svg

        return as_svg(source)

    def __set__(self, figure: "Figure", source: "str | Drawing | Axes") -> None:
        vars(figure)["svg"] = (
            source if isinstance(source, str) and "<" in source else _drawing(source)
        )


def _drawing(source: Any) -> "Drawing":
    from matplotlib.figure import Figure as Drawing

    drawing = getattr(source, "figure", None)  # of a figure, of its axes, or of a seaborn grid
    if not isinstance(drawing, Drawing):
        given = (
            f'the text "{source[:40]}"' if isinstance(source, str) else f"a {type(source).__name__}"
        )
        raise InputError(
            f"Figure(name, caption, …) needs a matplotlib figure or the text of an SVG file, but was given {given}. "
            "After fig, ax = plt.subplots(), give it fig."
        )
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close(drawing)  # or the notebook would show it a second time
    return drawing


class _Caption:
    """The field `caption`. It is read through the figure's `revise`, so that it can follow a change to the axes."""

    def __get__(self, figure: "Figure | None", owner: type) -> str:
        if figure is None:
            raise AttributeError("caption")
        return figure.revise(vars(figure)["caption"])

    def __set__(self, figure: "Figure", caption: str) -> None:
        vars(figure)["caption"] = caption


@dataclass
class Figure(Block):
    """A vector figure. `name` is the stem of its exported file.

    A matplotlib figure is drawn anew whenever it is shown, so that what was done to `axes` appears.
    """

    name: str
    caption: _Caption = _Caption()
    svg: _Svg = _Svg()
    label: str = ""  # for cross-references, such as "fig-equivalence"
    revise: Callable[[str], str] = field(default=str, compare=False)

    @property
    def axes(self) -> "list[Axes]":
        """Its panels, from the top left."""
        source = vars(self)["svg"]
        if isinstance(source, str):
            raise InputError(
                f'The figure "{self.name}" was made from SVG text, so it has no axes to change.'
            )
        return source.axes

    def __repr__(self) -> str:
        return f"<Figure {self.name}>"

    def tree(self) -> Element:
        caption = inline(self.caption, "figcaption")
        source = data_uri("image/svg+xml", self.svg.encode("utf-8"))
        image = element(
            "img", src=source, alt=plain(caption), style="max-width:100%;background-color:white"
        )
        figure = element(
            "figure", "", image, caption, class_="figure", style="margin-left:0;margin-right:0"
        )
        if self.label:
            figure.set("id", self.label)
        return figure

    def _fields(self) -> dict[str, Any]:
        return {"name": self.name, "caption": self.caption, "svg": self.svg, "label": self.label}

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, Any]:
        return Block._repr_mimebundle_(
            replace(self)
        )  # a copy holds the text, so it is drawn only once


def marked_as_simulated(svg: str) -> str:
    """A figure with the mark in its top right corner, unless it has one."""
    if SIMULATED in svg:
        return svg
    x, y, size = "99%", "10", "9"
    if box := re.search(r"""<svg\b[^>]*\bviewBox=["']([^"']+)""", svg):
        left, top, width, _ = map(float, box[1].replace(",", " ").split())
        x, y, size = (
            f"{number:g}" for number in (left + 0.995 * width, top + width / 50, width / 50)
        )
    style = f'font-family="{FAMILY}, serif" font-size="{size}" font-weight="bold" fill="#B00020" text-anchor="end"'
    start, end, rest = svg.rpartition("</svg>")
    return f'{start}<text x="{x}" y="{y}" {style}>{SIMULATED}</text>{end}{rest}' if end else svg


class Figures(Blocks):
    """Any number of figures."""

    @property
    def axes(self) -> "list[Axes]":
        """The panels of them all."""
        return [ax for figure in self if isinstance(figure, Figure) for ax in figure.axes]
