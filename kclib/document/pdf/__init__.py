"""The report as PDF/A, typeset by Typst.

`body`, `tables` and `equations` turn the elements into Typst code, which calls the functions of the
templates (the `.typ` files). `compiler` runs Typst. `page_filling` reads where Typst has put each
part, and changes the plan until no large gap can be filled any more.
"""

from datetime import UTC, datetime, time
from functools import partial
from hashlib import sha256
from xml.etree.ElementTree import Element

from typst import TypstError

from kclib.document.elements import element, problem, with_next
from kclib.document.pdf import compiler
from kclib.document.pdf.body import Writer
from kclib.document.pdf.compiler import IMPORT, TEXT_FONTS, array, boolean, named, string
from kclib.document.pdf.page_filling import Plan
from kclib.document.tree import Document

# A Typst expression for the arguments of `Plan.improve`: the page and the height of each mark.
_POSITION = "mark => (mark.location().page(), mark.location().position().y.pt())"
_POSITIONS = array(
    f"query(<{label}>).map({_POSITION})" for label in ("part-start", "part-end", "notes-start")
)


def write(document: Document) -> bytes:
    """The content of a document's PDF file.

    Typst stops at a character that no font has, and at a part that it cannot set. Each of these is
    replaced by a note. Finding them takes several runs of Typst, so that is done only on a failure.
    """
    parts = list(document.parts)
    try:
        return _compile(document, parts, missing=set())
    except (TypstError, UnicodeError):
        missing = compiler.missing_glyphs(document.text())
    try:
        return _compile(document, parts, missing)
    except TypstError:
        settable = [_part_or_note(document, part, missing) for part in parts]
        return _compile(document, settable, missing)


def _part_or_note(document: Document, part: Element, missing: set[str]) -> Element:
    """The part itself if Typst can set it, or else a note that says why it is not shown."""
    try:
        _compile(document, [part], missing)
    except TypstError as error:
        what = f"a part that cannot be typeset ({error.message})"
        document.warn(document.parts[part], what)
        return element("p", "", problem(what))
    return part


def _compile(document: Document, parts: list[Element], missing: set[str]) -> bytes:
    """The PDF of these parts of a document. `missing` are the characters that no font has."""
    warn = partial(document.warn, "The title")
    writer = Writer([document.heading, *parts], document.footnotes, missing, warn)
    opening = f"{IMPORT}#show: report.with({_title_arguments(document, writer)})\n\n"
    headings = [heading for heading in document.contents if heading in parts]
    if headings:
        opening += f"#{writer.contents(headings)}\n\n"

    plan = Plan(list(parts))
    source = opening + _body(document, plan, writer)
    if any(part.tag == "figure" for part in parts):
        while plan.improve(*compiler.ask(source, writer.files, _POSITIONS)):
            source = opening + _body(document, plan, writer)
    midnight = datetime.combine(document.day(), time(), UTC)
    return compiler.pdf(source, writer.files, int(midnight.timestamp()))


def _title_arguments(document: Document, writer: Writer) -> str:
    """The arguments of the function `report` in report.typ."""
    title = document.title
    return named(
        title=writer.content(document.heading),
        name=string(title.title),
        subtitle=writer.text(title.subtitle),
        authors=array(map(string, title.authors)),
        byline=writer.text(", ".join(title.authors)),
        date=string(title.long_date()),
        status=writer.text(title.status),
        simulated=boolean(title.simulated),
        running=writer.text(title.running or title.title),
        fonts=TEXT_FONTS,
    )


def _body(document: Document, plan: Plan, writer: Writer) -> str:
    """The Typst source of the parts in their planned order, with marks around each part."""
    lines = []
    for part, following in with_next(plan.parts):
        writer.warn = partial(document.warn, document.parts.get(part, ""))
        if part.tag == "figure":
            code = _included_figure(part, plan.squeezed.get(part, 0), writer)
            if following is plan.parts[-1] and following.tag == "p":
                # The last paragraph of a report should not have a page to itself.
                code = f"block(sticky: true, width: 100%, spacing: 18pt, {code})"
        else:
            code = writer.block(part, following)
        lines += ["#part-start", f"#{code}", "#part-end"]
    return "\n\n".join(lines)


def _included_figure(figure: Element, squeeze: float, writer: Writer) -> str:
    """Put a figure or a table into a file of its own, and return the code that includes the file.

    Typst then does not have to set the figure again when only the text around it has changed.
    """
    content = f"{IMPORT}#{writer.figure(figure, squeeze)}".encode()
    name = f"{sha256(content).hexdigest()[:16]}.typ"
    writer.files[name] = content
    return f"include {string(name)}"
