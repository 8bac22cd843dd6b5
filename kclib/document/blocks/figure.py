"""The figure block."""

import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any
from xml.etree.ElementTree import Element

from kclib.document.blocks.base import Block, Blocks
from kclib.document.elements import SVG, data_uri, element, plain
from kclib.document.fonts import FAMILY
from kclib.document.text.from_markdown import inline
from kclib.errors import InputError

# matplotlib is slow to import, and the writers need only the SVG.
if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Drawing

SIMULATED = "SIMULATED DATA"
"""The words that mark a figure of simulated data."""

_VIEW_BOX = re.compile(r"""<svg\b[^>]*\bviewBox=["']([^"']+)""")


class _SvgField:
    """The field `Figure.svg`, which is given as text or as a drawing, and is read as text."""

    def __get__(self, figure: "Figure | None", owner: type) -> str:
        if figure is None:
            # This tells `dataclass` that the field has no default.
            raise AttributeError("svg")
        source = vars(figure)["svg"]
        if isinstance(source, str):
            return source
        from kclib.document.blocks.drawing import as_svg

        return as_svg(source)

    def __set__(self, figure: "Figure", source: "str | Drawing | Axes") -> None:
        is_svg_text = isinstance(source, str) and "<" in source
        vars(figure)["svg"] = source if is_svg_text else _drawing_of(source)


def _drawing_of(source: Any) -> "Drawing":
    """The matplotlib figure of a figure, of one of its panels, or of a seaborn grid."""
    from matplotlib.figure import Figure as Drawing

    drawing = getattr(source, "figure", None)
    if not isinstance(drawing, Drawing):
        if isinstance(source, str):
            given = f'the text "{source[:40]}"'
        else:
            given = f"a {type(source).__name__}"
        raise InputError(
            "Figure(name, caption, …) needs a matplotlib figure or the text of an SVG file, "
            f"but it was given {given}. "
            "If you drew with fig, ax = plt.subplots(), write Figure(name, caption, fig)."
        )
    pyplot = sys.modules.get("matplotlib.pyplot")
    if pyplot:
        # Otherwise the notebook would show the figure a second time.
        pyplot.close(drawing)
    return drawing


class _CaptionField:
    """The field `Figure.caption`, which is passed through `Figure.revise` whenever it is read."""

    def __get__(self, figure: "Figure | None", owner: type) -> str:
        if figure is None:
            raise AttributeError("caption")
        return figure.revise(vars(figure)["caption"])

    def __set__(self, figure: "Figure", caption: str) -> None:
        vars(figure)["caption"] = caption


@dataclass
class Figure(Block):
    """A numbered figure with a caption.

    A matplotlib figure is drawn again whenever it is shown, so a change to `axes` appears in the
    report. The figure is at most 170 mm wide on the page.

    Parameters
    ----------
    name : str
        The name of the exported SVG and PNG files, without an ending.
    caption : str
        The caption, in Markdown.
    svg : matplotlib figure, matplotlib axes or str
        The drawing, or the text of an SVG file. The attribute `svg` is always SVG text.
    label : str, optional
        A label such as "fig-drift". The text can then refer to the figure as `@fig-drift`.
    revise : callable, optional
        A function that is given the caption whenever the figure is shown, and returns the caption
        to print. With it, a caption can follow a change to the axes.

    Examples
    --------
    >>> import matplotlib.figure
    >>> ax = matplotlib.figure.Figure(figsize=(5, 2.5)).subplots()
    >>> lines = ax.plot([0, 7, 14], [9.1801, 9.1799, 9.1796], "o")
    >>> figure = Figure("drift", "The pH during storage.", ax, label="fig-drift")
    >>> label = figure.axes[0].set_xlabel("Time / d")
    >>> "Time / d" in figure.svg
    True
    """

    name: str
    caption: _CaptionField = _CaptionField()
    svg: _SvgField = _SvgField()
    label: str = ""
    revise: Callable[[str], str] = field(default=str, compare=False)

    @property
    def axes(self) -> "list[Axes]":
        """The matplotlib axes of the figure's panels, from the top left."""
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
        image = element(
            "img",
            src=data_uri(SVG, self.svg.encode("utf-8")),
            alt=plain(caption),
            style="max-width:100%;background-color:white",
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
        # The copy holds the SVG as text, so the figure is drawn only once.
        drawn = replace(self)
        return Block._repr_mimebundle_(drawn)


class Figures(Blocks):
    """A list of figures, which a cell shows one after another.

    Parameters
    ----------
    iterable : iterable of Figure, optional
        The figures, in the order in which they are shown.

    Examples
    --------
    >>> import matplotlib.figure
    >>> drawing = matplotlib.figure.Figure()
    >>> left, right = drawing.subplots(1, 2)
    >>> len(Figures([Figure("levels", "Two levels.", drawing)]).axes)
    2
    """

    @property
    def axes(self) -> "list[Axes]":
        """The matplotlib axes of the panels of all the figures."""
        panels = []
        for block in self:
            if isinstance(block, Figure):
                panels += block.axes
        return panels


def marked_as_simulated(svg: str) -> str:
    """A figure with the mark of simulated data in its top right corner, if it has no mark yet."""
    if SIMULATED in svg:
        return svg
    view_box = _VIEW_BOX.search(svg)
    if view_box:
        left, top, width, _ = map(float, view_box[1].replace(",", " ").split())
        position = f'x="{left + 0.995 * width:g}" y="{top + width / 50:g}"'
        size = f"{width / 50:g}"
    else:
        position = 'x="99%" y="10"'
        size = "9"
    content, closing_tag, rest = svg.rpartition("</svg>")
    if not closing_tag:
        return svg
    style = (
        f'font-family="{FAMILY}, serif" font-size="{size}" font-weight="bold" '
        'fill="#B00020" text-anchor="end"'
    )
    return f"{content}<text {position} {style}>{SIMULATED}</text>{closing_tag}{rest}"
