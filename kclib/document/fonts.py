"""Where the font files are. Reports never use the system's fonts, which differ between machines."""

from importlib.util import find_spec
from pathlib import Path


def cjk_font() -> Path:
    """Noto Sans CJK, for Chinese, Japanese and Korean names."""
    return _package("noto_cjk_sans_otc") / "NotoSansCJK-Regular.ttc"


def figure_fonts() -> list[Path]:
    """The faces of DejaVu Sans that matplotlib lays figures out with.

    Their folder also holds a last-resort font, which would turn a missing glyph into a silent box.
    """
    folder = _package("matplotlib") / "mpl-data" / "fonts" / "ttf"
    return [folder / f"DejaVuSans{face}.ttf" for face in ("", "-Oblique", "-Bold", "-BoldOblique")]


def _package(name: str) -> Path:
    """A package's folder, found without the cost of importing it."""
    spec = find_spec(name)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(name)
    return Path(spec.origin).parent
