"""A matplotlib figure as SVG, in the style and the typeface of the reports."""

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
    "axes.formatter.limits": (-6, 10),
    "axes.formatter.use_mathtext": False,
    "grid.color": "#DDDDDD",
    "grid.linewidth": 0.4,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "legend.frameon": False,
    "legend.handletextpad": 0.4,
    "legend.columnspacing": 1.4,
    "svg.fonttype": "none",  # labels stay text
    "svg.hashsalt": "kclib",  # the same figure is the same file
}
_NO_METADATA = dict.fromkeys(("Date", "Creator", "Format", "Type"))


def house_style() -> AbstractContextManager[None]:
    """The reports' style, whatever style the notebook has set."""
    return context(["default", _STYLE])


def in_typeface(text: str) -> bool:
    """Whether the typeface has every character. A label with a formula can use no other."""
    return set(text) <= fonts.advances(fonts.FACES[""]).keys()


def text_width(text: str, size: float = FONT_SIZE) -> float:
    """The points that a label's longest line takes."""
    return size * max(map(fonts.text_width, text.split("\n")))


@cache
def _cjk_family() -> str:
    font_manager.fontManager.addfont(fonts.CJK_FONT)
    return font_manager.FontProperties(fname=fonts.CJK_FONT).get_name()


def _set_typeface(drawing: Drawing) -> None:
    """Text that was added outside the house style takes its typeface, unless it has asked for another."""
    for text in drawing.findobj(Text):
        if text.get_fontfamily() == ["sans-serif"] or text.get_fontfamily()[0] == fonts.FAMILY:
            cjk = [_cjk_family()] if subsets.CJK.search(text.get_text()) else []
            text.set_fontfamily(_FAMILIES + cjk)
            text.set_math_fontfamily("stix")


@contextmanager
def _unmoved(drawing: Drawing) -> Iterator[None]:
    """Put the panels back afterwards: a layout starts from where they are, so the next would differ slightly."""
    canvas = drawing.canvas
    places = [(ax, ax.get_position(original=True), ax.get_in_layout()) for ax in drawing.axes]
    try:
        yield
    finally:
        drawing.set_canvas(canvas)
        for ax, position, in_layout in places:
            ax.set_position(position)
            ax.set_in_layout(in_layout)


def _faces(svg: str) -> str:
    """CSS with the characters that the labels use, since an image sees none of a page's fonts."""
    used: dict[str, str] = defaultdict(str)
    for node in fromstring(svg).iter():
        style = node.get("style", "")
        if node.text and fonts.FAMILY in style:
            bold, italic = (
                re.search(r"(weight|font): (\w+ )?([6-9]00|bold)\b", style),
                "italic" in style,
            )
            used[f"{'Bold' if bold else ''} {'Italic' if italic else ''}".strip()] += node.text
    faces = "".join(subsets.text_faces(text, style) for style, text in used.items())
    return faces + subsets.cjk_face("".join(used.values()), fonts.FAMILY)


def _name_fallbacks(label: re.Match[str]) -> str:
    """Name the font of each run of characters that the typeface lacks. Typst's own search fails on some mixtures."""

    def family(sign: str) -> str:
        if in_typeface(sign) or sign.isspace():
            return ""
        return "Noto Sans CJK SC" if subsets.CJK.match(sign) else fonts.SPARE_FAMILY

    runs = ((name, "".join(run)) for name, run in groupby(label[2], family))
    return label[1] + "".join(
        f"""<tspan style="font-family: '{name}', '{fonts.FAMILY}'">{run}</tspan>""" if name else run
        for name, run in runs
    )


def as_svg(drawing: Drawing) -> str:
    """The figure as it now stands. The same figure always gives the same text."""
    output = io.StringIO()
    with house_style(), _unmoved(drawing):
        if drawing.get_layout_engine() is None and all(ax.get_subplotspec() for ax in drawing.axes):
            drawing.set_layout_engine("tight")  # a notebook's own plots are never cut off either
        _set_typeface(drawing)
        dpi = drawing.dpi
        FigureCanvasSVG(drawing).print_svg(
            output, metadata=_NO_METADATA
        )  # savefig would draw it twice
        drawing.dpi = dpi
    svg = output.getvalue()
    # Word and drawing programs ignore the embedded faces. Times has the same widths.
    svg = re.sub(rf"(?<=[:x] )'{fonts.FAMILY}'", f"'{fonts.FAMILY}', 'Times New Roman'", svg)
    faces = _faces(svg)
    svg = re.sub(rf"(<text [^>]*{fonts.FAMILY}[^>]*>)([^<]+)", _name_fallbacks, svg)
    start, end, _ = svg.rpartition("</svg>")
    return f"{start}<style>{faces}</style>\n{end}\n"
