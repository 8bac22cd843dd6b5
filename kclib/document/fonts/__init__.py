"""The font files, and the widths of their characters.

Reports never use the fonts of the system, since those differ from one computer to another.
"""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from fontTools.ttLib import TTFont


def _package_folder(name: str) -> Path:
    """The folder of an installed package, found without the cost of importing the package."""
    spec = find_spec(name)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(name)
    return Path(spec.origin).parent


_MATPLOTLIB = _package_folder("matplotlib") / "mpl-data" / "fonts" / "ttf"

FAMILY = "STIXGeneral"
"""The typeface of text and figures: a Times with Greek and Cyrillic, from matplotlib."""
FACES = {
    "": _MATPLOTLIB / "STIXGeneral.ttf",
    "Italic": _MATPLOTLIB / "STIXGeneralItalic.ttf",
    "Bold": _MATPLOTLIB / "STIXGeneralBol.ttf",
    "Bold Italic": _MATPLOTLIB / "STIXGeneralBolIta.ttf",
}

SPARE_FAMILY = "DejaVu Serif"
"""The typeface for the characters that `FAMILY` lacks, such as the ₂ of CO₂."""
SPARE_FONT = _MATPLOTLIB / "DejaVuSerif.ttf"

MATH_FONT = Path(__file__).with_name("STIXTwoMath-subset.woff")

CJK_FONT = _package_folder("noto_cjk_sans_otc") / "NotoSansCJK-Regular.ttc"
"""The font for names in Chinese, Japanese and Korean."""

_LARGE_SYMBOLS = [f"STIXSiz{size}SymReg.ttf" for size in ("One", "Two", "Three", "Four")]
_PLAIN_PLOTS = [f"DejaVuSans{style}.ttf" for style in ("", "-Oblique", "-Bold", "-BoldOblique")]
MATPLOTLIB_FONTS = [
    *FACES.values(),
    SPARE_FONT,
    *(_MATPLOTLIB / name for name in _LARGE_SYMBOLS + _PLAIN_PLOTS),
]
"""The fonts of text and figures, of a formula in a figure, and of a plain matplotlib plot.

They are listed one by one because their folder also holds a font of last resort. That font would
print a box for a missing character, and no warning would be given.
"""


@cache
def advances(path: Path) -> dict[str, float]:
    """The width in em of each character that a font has."""
    widths = {}
    with TTFont(path, lazy=True) as font:
        metrics = font["hmtx"]
        units_per_em = font["head"].unitsPerEm
        for code, glyph in font.getBestCmap().items():
            width, _left_bearing = metrics[glyph]
            widths[chr(code)] = width / units_per_em
    return widths


def text_width(text: str, bold: bool = False) -> float:
    """The width in em of a text in `FAMILY`, which has the same widths as Times New Roman.

    A character that the typeface lacks counts as 1 em.
    """
    widths = advances(FACES["Bold" if bold else ""])
    return sum(widths.get(character, 1) for character in text)
