"""The font files, and the widths of their characters. Reports never use the system's, which differ between machines."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from fontTools.ttLib import TTFont

FAMILY = "STIXGeneral"  # of text and figures: a Times with Greek and Cyrillic, which comes with matplotlib
SPARE_FAMILY = "DejaVu Serif"  # for what that lacks, such as the ₂ of CO₂
STYLES = {"": "", "Italic": "Italic", "Bold": "Bol", "Bold Italic": "BolIta"}


@cache
def face(style: str = "") -> Path:
    """One of the `STYLES` of `FAMILY`."""
    return _matplotlib(FAMILY + STYLES[style])


def spare_font() -> Path:
    return _matplotlib("DejaVuSerif")


def math_font() -> Path:
    """A subset of STIX Two Math, as WOFF."""
    return Path(__file__).with_name("STIXTwoMath-subset.woff")


def cjk_font() -> Path:
    """Noto Sans CJK, for Chinese, Japanese and Korean names."""
    return _package("noto_cjk_sans_otc") / "NotoSansCJK-Regular.ttc"


def matplotlib_fonts() -> list[Path]:
    """The faces of text and figures, those of a formula in a figure, and those of a plain matplotlib plot.

    Their folder also holds a last-resort font, which would turn a missing glyph into a silent box.
    """
    large = [f"STIXSiz{size}SymReg" for size in ("One", "Two", "Three", "Four")]
    plain = [f"DejaVuSans{style}" for style in ("", "-Oblique", "-Bold", "-BoldOblique")]
    return [*map(face, STYLES), spare_font(), *map(_matplotlib, large + plain)]


@cache
def advances(path: Path) -> dict[str, float]:
    """The width in ems of each character that a font has."""
    with TTFont(path, lazy=True) as font:
        widths, em = font["hmtx"], font["head"].unitsPerEm
        return {chr(code): widths[glyph][0] / em for code, glyph in font.getBestCmap().items()}


def text_width(text: str, bold: bool = False) -> float:
    """In ems of `FAMILY`, which has the widths of Word's Times New Roman. A character that it lacks takes one."""
    known = advances(face("Bold" if bold else ""))
    return sum(known.get(sign, 1) for sign in text)


def _matplotlib(name: str) -> Path:
    return _package("matplotlib") / "mpl-data" / "fonts" / "ttf" / f"{name}.ttf"


@cache
def _package(name: str) -> Path:
    """A package's folder, found without the cost of importing it."""
    spec = find_spec(name)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(name)
    return Path(spec.origin).parent
