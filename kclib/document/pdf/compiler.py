"""Typst itself, with fixed fonts and with access to no file but those that it is given."""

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

DPI = 300
"""The resolution of a figure that is exported as PNG."""

TEXT_FONTS = (
    f'("{FAMILY}", "Libertinus Serif", "New Computer Modern Math", '
    '"DejaVu Sans", "Noto Sans CJK SC")'
)
"""The typefaces in which Typst looks for a character, in order."""

_TEMPLATES = ("report.typ", "blocks.typ", "table.typ", "table-widths.typ")
IMPORT = "".join(f'#import "{name}": *\n' for name in _TEMPLATES)
"""The lines that make the functions of the templates known to a Typst file."""

_ESCAPES = {ord("\\"): "\\\\", ord('"'): '\\"', **{code: f"\\u{{{code:x}}}" for code in range(32)}}
# A page that is just one drawing. A poster is scaled down, or it would exhaust the memory.
_PICTURE = """#set page(width: auto, height: auto, margin: 0pt)
#context {
  let size = measure(image("figure.svg"))
  image("figure.svg", width: size.width * calc.min(1, 50cm / calc.max(size.width, size.height)))
}"""
_font_lock = Lock()


# Values as Typst code


def string(text: str) -> str:
    """A string literal. A notebook's text reaches Typst only in this form, so it is never run."""
    return f'"{text.translate(_ESCAPES)}"'


def boolean(value: object) -> str:
    """The literal `true` or `false`."""
    return "true" if value else "false"


def array(items: Iterable[object]) -> str:
    """An array of items that are already code."""
    return "(" + "".join(f"{item}," for item in items) + ")"


def named(**values: object) -> str:
    """Named arguments, whose values are already code. In brackets, they make a dictionary."""
    return ", ".join(f"{name}: {value}" for name, value in values.items())


# Running Typst


def pdf(source: str, files: Mapping[str, bytes], timestamp: int = 0) -> bytes:
    """Typeset a source as PDF/A-2b. `files` has the content of each file that the source names."""
    # Level b needs no tags, and tagging every cell would make a report three times as large.
    with _compiler(source, files) as compiler:
        return compiler.compile(
            format="pdf", pdf_standards=["a-2b"], pdf_tags=False, timestamp=timestamp
        )


def ask(source: str, files: Mapping[str, bytes], query: str) -> Any:
    """Typeset a source, and return the value of the Typst expression `query` in that document.

    Typst remembers its work, so a later run takes time only for what has changed.
    """
    with _compiler(source, files) as compiler:
        try:
            return json.loads(compiler.eval(query))
        except RuntimeError:
            # If the source is at fault, this raises a TypstError that names the fault.
            compiler.compile()
            raise


@lru_cache(maxsize=64)
def png(svg: str) -> bytes:
    """An SVG drawing as a PNG on white, sharp enough for print."""
    with _compiler(_PICTURE, {"figure.svg": svg.encode("utf-8")}) as compiler:
        return compiler.compile(format="png", ppi=DPI)


def missing_glyphs(text: str) -> set[str]:
    """The characters of a text that no font has, or that PDF/A forbids."""
    suspects = [character for character in set(text) if not _is_plain_ascii(character)]
    return _unprintable(sorted(suspects))


def _is_plain_ascii(character: str) -> bool:
    return " " <= character <= "~" or character in "\n\r\t"


def _unprintable(characters: list[str]) -> set[str]:
    """The characters at which Typst fails, found by trying each half of the list in turn."""
    if not characters:
        return set()
    try:
        pdf(f"#set text(font: {TEXT_FONTS})\n#{string(' '.join(characters))}", {})
    except (typst.TypstError, UnicodeError):
        if len(characters) == 1:
            return set(characters)
        half = len(characters) // 2
        return _unprintable(characters[:half]) | _unprintable(characters[half:])
    return set()


@contextmanager
def _compiler(source: str, files: Mapping[str, bytes]) -> Iterator[Any]:
    """A compiler that sees only a new folder with the source, its files and the templates."""
    with _font_lock:
        fonts = _fonts()
    with TemporaryDirectory(prefix="kclib-", ignore_cleanup_errors=True) as folder:
        root = Path(folder)
        for name in _TEMPLATES:
            shutil.copyfile(Path(__file__).with_name(name), root / name)
        for name, content in files.items():
            (root / name).write_bytes(content)
        main = root / "main.typ"
        main.write_bytes(source.encode("utf-8"))
        yield typst.Compiler(main, root=root, font_paths=fonts, ignore_system_fonts=True)


@cache
def _fonts() -> typst.Fonts:
    """The fonts of the reports.

    Typst takes only whole folders, and reads a font when it first needs it. So the fonts are
    copied to a folder that stays until Python exits.
    """
    root = Path(mkdtemp(prefix="kclib-fonts-"))
    atexit.register(shutil.rmtree, root, ignore_errors=True)
    # Each font has a folder of its own, since the order in one folder depends on the file system.
    folders = []
    for font in MATPLOTLIB_FONTS:
        folder = root / font.stem
        folder.mkdir()
        shutil.copyfile(font, folder / font.name)
        folders.append(folder)
    math_folder = root / "math"
    math_folder.mkdir()
    with TTFont(MATH_FONT, lazy=True, recalcTimestamp=False, recalcBBoxes=False) as math_font:
        math_font.flavor = None  # Typst cannot read WOFF.
        math_font.save(math_folder / "math.ttf")
    return typst.Fonts(
        include_system_fonts=False, font_paths=[*folders, math_folder, CJK_FONT.parent]
    )
