"""A matplotlib figure as SVG, in the style and the typeface of the reports.

A matplotlib figure is called a *drawing* here, because `Figure` is the name of the block.
"""

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from itertools import groupby
from xml.etree.ElementTree import fromstring

from matplotlib import font_manager
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure as Drawing
from matplotlib.style import context
from matplotlib.text import Text

from kclib.document import fonts
from kclib.document.fonts import subsets

FONT_SIZE = 9
_FAMILIES = [fonts.FAMILY, fonts.SPARE_FAMILY]
_STYLE = {
    "font.size": FONT_SIZE,
    "font.family": _FAMILIES,
    "mathtext.fontset": "stix",
    "axes.titlesize": 10,
    "axes.labelsize": 10,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.offset_threshold": 10,
    # As in the tables, only numbers below 10⁻⁹ need a power of ten, which is easy to overlook.
    "axes.formatter.limits": (-10, 10),
    "axes.formatter.use_mathtext": False,
    "grid.color": "#DDDDDD",
    "grid.linewidth": 0.4,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "legend.frameon": False,
    "legend.handletextpad": 0.4,
    "legend.columnspacing": 1.4,
    "svg.fonttype": "none",  # Labels stay text, and do not become outlines.
    "svg.hashsalt": "kclib",  # The same figure always gives the same file.
}
_NO_METADATA = dict.fromkeys(("Date", "Creator", "Format", "Type"))
_BOLD = re.compile(r"(weight|font): (\w+ )?([6-9]00|bold)\b")
_LABEL = re.compile(rf"(?P<opening><text [^>]*{fonts.FAMILY}[^>]*>)(?P<text>[^<]+)")


def house_style() -> AbstractContextManager[None]:
    """A context in which matplotlib uses the style of the reports, and not the notebook's."""
    return context(["default", _STYLE])


def in_typeface(text: str) -> bool:
    """Whether the typeface of the reports has every character of a text.

    A label that contains a formula cannot take a missing character from another font.
    """
    return set(text) <= fonts.advances(fonts.FACES[""]).keys()


def text_width(text: str, size: float = FONT_SIZE) -> float:
    """The width in points of the longest line of a label."""
    return size * max(fonts.text_width(line) for line in text.split("\n"))


def as_svg(drawing: Drawing) -> str:
    """A drawing as SVG that carries its own fonts. The same drawing always gives the same text."""
    svg = _draw(drawing)
    # Word and drawing programs ignore the embedded fonts. Times has the same widths.
    svg = re.sub(rf"(?<=[:x] )'{fonts.FAMILY}'", f"'{fonts.FAMILY}', 'Times New Roman'", svg)
    faces = _embedded_faces(svg)
    svg = _LABEL.sub(_with_named_fallbacks, svg)
    content, closing_tag, _ = svg.rpartition("</svg>")
    return f"{content}<style>{faces}</style>\n{closing_tag}\n"


def _draw(drawing: Drawing) -> str:
    """The SVG that matplotlib itself makes of a drawing."""
    output = io.StringIO()
    with house_style(), _keeping_positions(drawing):
        has_only_subplots = all(ax.get_subplotspec() for ax in drawing.axes)
        if drawing.get_layout_engine() is None and has_only_subplots:
            # This keeps the labels of an analyst's own plot from being cut off.
            drawing.set_layout_engine("tight")
        _set_typeface(drawing)
        dpi = drawing.dpi
        # `savefig` would draw the figure twice.
        FigureCanvasSVG(drawing).print_svg(output, metadata=_NO_METADATA)
        drawing.dpi = dpi
    return output.getvalue()


@contextmanager
def _keeping_positions(drawing: Drawing) -> Iterator[None]:
    """Put the panels of a drawing back in their places afterwards.

    A layout starts from the present places, so a second layout would differ slightly.
    """
    canvas = drawing.canvas
    places = [(ax, ax.get_position(original=True), ax.get_in_layout()) for ax in drawing.axes]
    try:
        yield
    finally:
        drawing.set_canvas(canvas)
        for ax, position, in_layout in places:
            ax.set_position(position)
            ax.set_in_layout(in_layout)


def _set_typeface(drawing: Drawing) -> None:
    """Give the typeface of the reports to every label that has not asked for another typeface.

    A label that was added outside `house_style` does not have it yet.
    """
    for label in drawing.findobj(Text):
        families = label.get_fontfamily()
        if families == ["sans-serif"] or families[0] == fonts.FAMILY:
            cjk = [_cjk_family()] if subsets.CJK.search(label.get_text()) else []
            label.set_fontfamily(_FAMILIES + cjk)
            label.set_math_fontfamily("stix")


@cache
def _cjk_family() -> str:
    """Tell matplotlib of the font for Chinese, Japanese and Korean, and return its name."""
    font_manager.fontManager.addfont(fonts.CJK_FONT)
    return font_manager.FontProperties(fname=fonts.CJK_FONT).get_name()


def _embedded_faces(svg: str) -> str:
    """CSS that embeds the characters of the labels. An image cannot use the fonts of its page."""
    text_by_face: dict[str, str] = defaultdict(str)
    for node in fromstring(svg).iter():
        style = node.get("style", "")
        if node.text and fonts.FAMILY in style:
            weight = "Bold" if _BOLD.search(style) else ""
            slant = "Italic" if "italic" in style else ""
            text_by_face[f"{weight} {slant}".strip()] += node.text
    faces = "".join(subsets.text_faces(text, face) for face, text in text_by_face.items())
    return faces + subsets.cjk_face("".join(text_by_face.values()), fonts.FAMILY)


def _with_named_fallbacks(label: re.Match[str]) -> str:
    """A label in which each run of characters that the typeface lacks names its own font.

    Typst's own search for a font fails on some mixtures of scripts.
    """
    pieces = [label["opening"]]
    for family, characters in groupby(label["text"], _fallback_family):
        run = "".join(characters)
        if family:
            style = f"font-family: '{family}', '{fonts.FAMILY}'"
            run = f'<tspan style="{style}">{run}</tspan>'
        pieces.append(run)
    return "".join(pieces)


def _fallback_family(character: str) -> str:
    """The font for a character that the typeface lacks. It is empty for any other character."""
    if in_typeface(character) or character.isspace():
        return ""
    return "Noto Sans CJK SC" if subsets.CJK.match(character) else fonts.SPARE_FAMILY
