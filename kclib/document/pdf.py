"""The report as PDF/A."""

from datetime import UTC, date, datetime, time
from functools import cache, partial
from pathlib import Path
from xml.etree.ElementTree import Element

from typst import TypstError

from kclib.dates import today
from kclib.document import compiler
from kclib.document.compiler import TEXT_FONTS, string
from kclib.document.markup import element, problem
from kclib.document.notebook import Document
from kclib.document.typst_source import Writer


def write(document: Document) -> bytes:
    try:
        return _compile(document, list(document.parts), set())
    except (TypstError, UnicodeError):
        # Looking for the cause takes several runs of Typst, so only a failure pays for it.
        missing = compiler.missing_glyphs(document.text())
    try:
        return _compile(document, list(document.parts), missing)
    except TypstError:
        return _compile(document, [_or_note(document, part, missing) for part in document.parts], missing)


def _or_note(document: Document, part: Element, missing: set[str]) -> Element:
    """The part itself if Typst can set it, or else a note."""
    try:
        _compile(document, [part], missing)
    except TypstError as error:
        what = f"a part that cannot be typeset ({error.message})"
        document.warn(document.parts[part], what)
        return element("p", "", problem(what))
    return part


def _compile(document: Document, parts: list[Element], missing: set[str]) -> bytes:
    title = document.title
    writer = Writer([document.heading, *parts], document.footnotes, missing, partial(document.warn, "The title"))
    day = date.fromisoformat(title.date) if title.date else today()
    settings = {
        "title": writer.content(document.heading),
        "name": string(title.title),
        "subtitle": writer.text(title.subtitle),
        "authors": "(" + "".join(f"{string(author)}," for author in title.authors) + ")",
        "byline": writer.text(", ".join(title.authors)),
        "date": string(title.long_date()),
        "status": writer.text(title.status),
        "simulated": str(title.simulated).lower(),
        "running": writer.text(title.running or title.title),
        "fonts": TEXT_FONTS,
    }
    arguments = ", ".join(f"{name}: {value}" for name, value in settings.items())
    lines = [_template(), f"#show: report.with({arguments})"]
    if headings := [heading for heading in document.contents if heading in parts]:
        lines.append(f"#{writer.contents(headings)}")
    for part, following in zip(parts, [*parts[1:], None], strict=False):
        writer.warn = partial(document.warn, document.parts.get(part, ""))
        lines.append(f"#{writer.block(part, following)}")
    midnight = datetime.combine(day, time(), UTC)
    return compiler.pdf("\n\n".join(lines), writer.files, int(midnight.timestamp()))


@cache
def _template() -> str:
    folder = Path(__file__).with_name("templates")
    return "\n".join((folder / name).read_text(encoding="utf-8") for name in ("report.typ", "table.typ"))
