"""The font files, and the widths of their characters. Reports never use the system's, which differ between machines."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from fontTools.ttLib import TTFont


def _package(name: str) -> Path:
    """A package's folder, found without the cost of importing it."""
    spec = find_spec(name)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(name)
    return Path(spec.origin).parent


FAMILY = "STIXGeneral"  # of text and figures: a Times with Greek and Cyrillic, which comes with matplotlib
SPARE_FAMILY = "DejaVu Serif"  # for what that lacks, such as the ₂ of CO₂
_MATPLOTLIB = _package("matplotlib") / "mpl-data" / "fonts" / "ttf"
_STYLES = {"": "", "Italic": "Italic", "Bold": "Bol", "Bold Italic": "BolIta"}
FACES = {style: _MATPLOTLIB / f"{FAMILY}{ending}.ttf" for style, ending in _STYLES.items()}
SPARE_FONT = _MATPLOTLIB / "DejaVuSerif.ttf"
MATH_FONT = Path(__file__).with_name("STIXTwoMath-subset.woff")
CJK_FONT = (
    _package("noto_cjk_sans_otc") / "NotoSansCJK-Regular.ttc"
)  # for Chinese, Japanese and Korean names
# The faces of text and figures, those of a formula in a figure, and those of a plain matplotlib plot.
# Their folder also holds a last-resort font, which would turn a missing glyph into a silent box.
MATPLOTLIB_FONTS = [
    *FACES.values(),
    SPARE_FONT,
    *(_MATPLOTLIB / f"STIXSiz{size}SymReg.ttf" for size in ("One", "Two", "Three", "Four")),
    *(
        _MATPLOTLIB / f"DejaVuSans{style}.ttf"
        for style in ("", "-Oblique", "-Bold", "-BoldOblique")
    ),
]


@cache
def advances(path: Path) -> dict[str, float]:
    """The width in ems of each character that a font has."""
    with TTFont(path, lazy=True) as font:
        widths, em = font["hmtx"], font["head"].unitsPerEm
        return {chr(code): widths[glyph][0] / em for code, glyph in font.getBestCmap().items()}


def text_width(text: str, bold: bool = False) -> float:
    """In ems of `FAMILY`, which has the widths of Word's Times New Roman. A character that it lacks takes one."""
    known = advances(FACES["Bold" if bold else ""])
    return sum(known.get(sign, 1) for sign in text)
