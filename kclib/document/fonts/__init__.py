"""Where the font files are. Reports never use the system's fonts, which differ between machines."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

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


def _matplotlib(name: str) -> Path:
    return _package("matplotlib") / "mpl-data" / "fonts" / "ttf" / f"{name}.ttf"


@cache
def _package(name: str) -> Path:
    """A package's folder, found without the cost of importing it."""
    spec = find_spec(name)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(name)
    return Path(spec.origin).parent
