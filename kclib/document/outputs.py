"""What a code cell shows, as elements."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any, TypeVar, cast
from xml.etree.ElementTree import Element

from nbformat import NotebookNode

from kclib.document.blocks import MIME, Block, Figure, References, Table, Text, Title
from kclib.document.elements import data_uri, element, paragraphs, problem
from kclib.document.math.formulas import formula
from kclib.document.text.from_markdown import as_blocks, parse
from kclib.document.text.tables import TRUNCATED

_Kind = TypeVar("_Kind", bound=Block)
_KINDS: dict[str, type[Block]] = {
    kind.__name__: kind for kind in (Title, Text, Table, Figure, References)
}
_PICTURES = ("image/svg+xml", "image/png", "image/jpeg", "image/gif")
_ANSI = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")
# What is left over when a plotting call is a cell's last expression.
_PLOT_HANDLE = re.compile(
    r"(?:array\()?[\[(]*(?:<(?:matplotlib\.|Axes|Figure |\w+Container )|Text\()"
)


def from_json(data: Mapping[str, Any]) -> Block:
    """The block that an output of the type `MIME` carries."""
    fields = dict(data)
    return _KINDS[fields.pop("kind")].from_fields(fields)


def blocks(cells: Iterable[NotebookNode], kind: type[_Kind]) -> Iterator[_Kind]:
    """The blocks of one kind that these cells show."""
    for output in (output for cell in cells for output in cell.get("outputs", [])):
        data = output.get("data", {}).get(MIME)
        if data and data["kind"] == kind.__name__:
            yield cast(_Kind, from_json(data))


def show(cell: NotebookNode) -> list[Element]:
    parts: list[Element] = []
    outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    plots = any(mime in output.get("data", {}) for output in outputs for mime in _PICTURES)
    # The kernel cuts printed text into pieces at moments that differ from run to run.
    for kind, run in groupby(outputs, lambda output: output.output_type):
        if kind == "stream":
            parts += _printed("".join(output.text for output in run))
        elif kind == "error":
            errors = (_ANSI.sub("", f"{output.ename}: {output.evalue}") for output in run)
            parts += [_note(f"the result of a cell that failed with {error}") for error in errors]
        else:
            for output in run:
                handle = set(output.data) == {"text/plain"} and _PLOT_HANDLE.match(
                    output.data["text/plain"]
                )
                if not (plots and handle):
                    parts += _rich(output.data, output.get("metadata", {}))
    return parts


def _rich(data: Mapping[str, Any], metadata: Mapping[str, Any]) -> list[Element]:
    if MIME in data:
        block = from_json(data[MIME])
        return _text(block) if isinstance(block, Text) else [block.tree()]
    for mime in _PICTURES:
        if mime in data:
            return [_picture(mime, data[mime], metadata.get(mime, {}))]
    if any("widget" in mime for mime in data):
        return [_note("an interactive widget")]
    html = data.get("text/html", "")
    # A frame's cells are not always escaped, so its table is shown whatever they hold.
    is_frame = re.search(r'<table [^>]*(class="dataframe|id="T_)', html)
    if not is_frame and (
        "application/javascript" in data or re.search(r"(?i)<(script|iframe)\b", html)
    ):
        return [_note("an output that needs JavaScript or a web page")]
    if html:
        return list(as_blocks(element("div", "", element("html", html))))
    if "text/markdown" in data:
        return list(parse(data["text/markdown"]))
    if "text/latex" in data:
        return _latex(data["text/latex"].strip())
    if others := sorted(set(data) - {"text/plain"}):
        return [_note(f"an output of the type {others[0]}")]
    return _printed(data.get("text/plain", ""))


def _text(block: Text) -> list[Element]:
    parts = list(block.tree())
    if block.origin:
        for part in parts:
            part.set("data-origin", block.origin)
    return parts


def _picture(mime: str, content: str, size: Mapping[str, Any]) -> Element:
    source = (
        data_uri(mime, content.encode("utf-8"))
        if "svg" in mime
        else f"data:{mime};base64,{content}"
    )
    image = element("img", src=source, alt="Figure")
    if str(size.get("width")).isdigit():
        image.set("width", str(size["width"]))
    return element("figure", "", image, class_="figure")


def _latex(text: str) -> list[Element]:
    if whole := re.fullmatch(r"\$\$?([^$]+)\$\$?|\\\[(.+)\\\]|([^$]*)", text, re.DOTALL):
        return paragraphs([formula(whole[1] or whole[2] or whole[3], display=True)]) if text else []
    return list(parse(text))


def _printed(text: str) -> list[Element]:
    lines = _ANSI.sub("", text).replace("\r\n", "\n").split("\n")
    text = (
        "\n".join(line.rstrip("\r").rpartition("\r")[2] for line in lines).strip("\n").expandtabs()
    )
    if not text.strip():
        return []
    cut = re.search(r"(?m)^ *\.\.\.? *$", text) and re.search(r"Length: \d+, dtype: ", text)
    return [element("pre", text), *([_note(TRUNCATED)] if cut else [])]


def _note(what: str) -> Element:
    return element("p", "", problem(what))
