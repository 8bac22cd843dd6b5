"""Typst, with fixed fonts and no access to any file but those it is handed."""

import atexit
import json
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from threading import Lock
from typing import Any

import typst
from fontTools.ttLib import TTFont

from kclib.document.fonts import CJK_FONT, FAMILY, MATH_FONT, MATPLOTLIB_FONTS

TEXT_FONTS = f'("{FAMILY}", "Libertinus Serif", "New Computer Modern Math", "DejaVu Sans", "Noto Sans CJK SC")'
_ESCAPES = {ord("\\"): "\\\\", ord('"'): '\\"', **{code: f"\\u{{{code:x}}}" for code in range(32)}}
DPI = 300
_TEMPLATES = ("report.typ", "table.typ")
IMPORT = "".join(f'#import "{name}": *\n' for name in _TEMPLATES)
# A drawing the size of a poster is scaled down, or it would exhaust the memory.
_PICTURE = """#set page(width: auto, height: auto, margin: 0pt)
#context {
  let size = measure(image("figure.svg"))
  image("figure.svg", width: size.width * calc.min(1, 50cm / calc.max(size.width, size.height)))
}"""
_loading = Lock()


def string(text: str) -> str:
    """A Typst string literal, the only way in which a notebook's text reaches Typst."""
    return f'"{text.translate(_ESCAPES)}"'


def array(items: Iterable[object]) -> str:
    return "(" + "".join(f"{item}," for item in items) + ")"


def pdf(source: str, files: Mapping[str, bytes], timestamp: int = 0) -> bytes:
    # Level b needs no tags, and tagging every cell makes a report of tables three times the size.
    with _compiler(source, files) as compiler:
        return compiler.compile(
            format="pdf", pdf_standards=["a-2b"], pdf_tags=False, timestamp=timestamp
        )


def ask(source: str, files: Mapping[str, bytes], query: str) -> Any:
    """What an expression finds in the typeset document. Typst remembers its work, so only what has changed costs."""
    with _compiler(source, files) as compiler:
        try:
            return json.loads(compiler.eval(query))
        except RuntimeError:
            compiler.compile()  # which names the fault in a TypstError
            raise


@lru_cache(maxsize=64)
def png(svg: str) -> bytes:
    """An SVG as a PNG on white, sharp enough for print."""
    with _compiler(_PICTURE, {"figure.svg": svg.encode("utf-8")}) as compiler:
        return compiler.compile(format="png", ppi=DPI)


def missing_glyphs(text: str) -> set[str]:
    """The characters of `text` that no font has, or that PDF/A forbids."""
    signs = sorted(sign for sign in set(text) if not (" " <= sign <= "~" or sign in "\n\r\t"))
    if not signs:
        return set()
    try:
        pdf(f"#set text(font: {TEXT_FONTS})\n#{string(' '.join(signs))}", {})
    except (typst.TypstError, UnicodeError):
        half = len(signs) // 2
        return (
            missing_glyphs("".join(signs[:half])) | missing_glyphs("".join(signs[half:]))
            if half
            else set(signs)
        )
    return set()


@contextmanager
def _compiler(source: str, files: Mapping[str, bytes]) -> Iterator[Any]:
    with _loading:
        fonts = _fonts()
    with TemporaryDirectory(prefix="kclib-", ignore_cleanup_errors=True) as root:
        for name in _TEMPLATES:
            shutil.copyfile(Path(__file__).with_name(name), Path(root, name))
        for name, content in {**files, "main.typ": source.encode("utf-8")}.items():
            Path(root, name).write_bytes(content)
        yield typst.Compiler(
            Path(root, "main.typ"), root=Path(root), font_paths=fonts, ignore_system_fonts=True
        )


@cache
def _fonts() -> typst.Fonts:
    # Typst takes only whole folders, and reads a font when it first needs it.
    folder = Path(mkdtemp(prefix="kclib-fonts-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    # A folder for each face, since the order within one depends on the file system.
    folders = [folder / font.stem for font in MATPLOTLIB_FONTS]
    for font, target in zip(MATPLOTLIB_FONTS, folders, strict=True):
        target.mkdir()
        shutil.copyfile(font, target / font.name)
    (folder / "math").mkdir()
    with TTFont(MATH_FONT, lazy=True, recalcTimestamp=False, recalcBBoxes=False) as math:
        math.flavor = None  # Typst reads no WOFF
        math.save(folder / "math" / "math.ttf")
    return typst.Fonts(
        include_system_fonts=False, font_paths=[*folders, folder / "math", CJK_FONT.parent]
    )
