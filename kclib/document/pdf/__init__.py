"""The report as PDF/A."""

from datetime import UTC, datetime, time
from functools import partial
from hashlib import sha256
from xml.etree.ElementTree import Element

from typst import TypstError

from kclib.document.elements import element, problem, with_next
from kclib.document.pdf import compiler
from kclib.document.pdf.body import Writer
from kclib.document.pdf.compiler import IMPORT, TEXT_FONTS, array, string
from kclib.document.pdf.page_filling import Plan
from kclib.document.tree import Document

_PLACE = "mark => (mark.location().page(), mark.location().position().y.pt())"
_POSITIONS = array(
    f"query(<{label}>).map({_PLACE})" for label in ("part-start", "part-end", "notes-start")
)


def write(document: Document) -> bytes:
    try:
        return _compile(document, list(document.parts), set())
    except (TypstError, UnicodeError):
        # Looking for the cause takes several runs of Typst, so only a failure pays for it.
        missing = compiler.missing_glyphs(document.text())
    try:
        return _compile(document, list(document.parts), missing)
    except TypstError:
        return _compile(
            document, [_or_note(document, part, missing) for part in document.parts], missing
        )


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
    writer = Writer(
        [document.heading, *parts], document.footnotes, missing, partial(document.warn, "The title")
    )
    opening = f"{IMPORT}#show: report.with({_title(document, writer)})\n\n"
    if headings := [heading for heading in document.contents if heading in parts]:
        opening += f"#{writer.contents(headings)}\n\n"
    plan, has_figures = Plan(list(parts)), any(part.tag == "figure" for part in parts)
    source = opening + _body(document, plan, writer)
    while has_figures and plan.improve(*compiler.ask(source, writer.files, _POSITIONS)):
        source = opening + _body(document, plan, writer)
    return compiler.pdf(
        source, writer.files, int(datetime.combine(document.day(), time(), UTC).timestamp())
    )


def _body(document: Document, plan: Plan, writer: Writer) -> str:
    lines = []
    for part, following in with_next(plan.parts):
        writer.warn = partial(document.warn, document.parts.get(part, ""))
        if part.tag == "figure":
            # Each has a file of its own, so that Typst need not set it again when the text changes.
            content = f"{IMPORT}#{writer.figure(part, plan.squeezed.get(part, 0))}".encode()
            name = f"{sha256(content).hexdigest()[:16]}.typ"
            writer.files[name], code = content, f"include {string(name)}"
            if (
                following is plan.parts[-1] and following.tag == "p"
            ):  # which should not have a page to itself
                code = f"block(sticky: true, width: 100%, spacing: 18pt, {code})"
        else:
            code = writer.block(part, following)
        lines += ["#part-start", f"#{code}", "#part-end"]
    return "\n\n".join(lines)


def _title(document: Document, writer: Writer) -> str:
    title = document.title
    settings = {
        "title": writer.content(document.heading),
        "name": string(title.title),
        "subtitle": writer.text(title.subtitle),
        "authors": array(map(string, title.authors)),
        "byline": writer.text(", ".join(title.authors)),
        "date": string(title.long_date()),
        "status": writer.text(title.status),
        "simulated": str(title.simulated).lower(),
        "running": writer.text(title.running or title.title),
        "fonts": TEXT_FONTS,
    }
    return ", ".join(f"{name}: {value}" for name, value in settings.items())
