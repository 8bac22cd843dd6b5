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
from kclib.document.plot_values import ends_in_plotting_call, is_python_object
from kclib.document.text.from_markdown import as_blocks, parse
from kclib.document.text.tables import TRUNCATED

_Kind = TypeVar("_Kind", bound=Block)
_KINDS: dict[str, type[Block]] = {
    kind.__name__: kind for kind in (Title, Text, Table, Figure, References)
}
_PICTURES = ("image/svg+xml", "image/png", "image/jpeg", "image/gif")
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")
_TABLE_OF_PANDAS = re.compile(r'<table [^>]*(class="dataframe|id="T_)')
_SCRIPT = re.compile(r"(?i)<(script|iframe)\b")
_WHOLE_FORMULA = re.compile(r"\$\$?([^$]+)\$\$?|\\\[(.+)\\\]|(\\[A-Za-z][^$]*)", re.DOTALL)
# Each is a way in which pandas or NumPy shortens what it prints.
_SHORTENED = (
    re.compile(r"(?s)\.\.\.?\s.*Length: \d+, dtype: "),
    re.compile(r"(?s)\.\.\.?\s.*\[\d+ rows x \d+ columns\]"),
    re.compile(r"\[[^][]*[\d.],?\s+\.\.\.,?\s+-?\d[^][]*\]"),
)


def from_json(data: Mapping[str, Any]) -> Block:
    """Return the block that an output of the type `MIME` carries."""
    fields = dict(data)
    return _KINDS[fields.pop("kind")].from_fields(fields)


def blocks(cells: Iterable[NotebookNode], kind: type[_Kind]) -> Iterator[_Kind]:
    """Yield the blocks of one kind that these cells show."""
    for cell in cells:
        for output in cell.get("outputs", []):
            data = output.get("data", {}).get(MIME)
            if data and data["kind"] == kind.__name__:
                yield cast(_Kind, from_json(data))


def show(cell: NotebookNode) -> list[Element]:
    """Return the elements that the report has for the outputs of a code cell."""
    outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    if any(map(_is_picture, outputs)) and ends_in_plotting_call(cell.source):
        outputs = [output for output in outputs if not _is_plain_value(output)]
    parts: list[Element] = []
    for kind, of_one_kind in groupby(outputs, lambda output: output.output_type):
        if kind == "stream":
            # The kernel cuts printed text into pieces at moments that differ from run to run.
            parts += _printed("".join(output.text for output in of_one_kind))
        elif kind == "error":
            parts += [_error(output) for output in of_one_kind]
        else:
            for output in of_one_kind:
                parts += _rich(output.data, output.get("metadata", {}))
    return parts


def _is_picture(output: NotebookNode) -> bool:
    data = output.get("data", {})
    return any(mime in data for mime in _PICTURES) or data.get(MIME, {}).get("kind") == "Figure"


def _is_plain_value(output: NotebookNode) -> bool:
    """Tell whether this is the value of the cell's last line, and is nothing but text."""
    return output.output_type == "execute_result" and set(output.data) == {"text/plain"}


def _error(output: NotebookNode) -> Element:
    error = _COLOUR_CODE.sub("", f"{output.ename}: {output.evalue}")
    return _note(f"the result of a cell that failed with {error}")


def _rich(data: Mapping[str, Any], metadata: Mapping[str, Any]) -> list[Element]:
    """Return the elements for the best form of one output."""
    if MIME in data:
        block = from_json(data[MIME])
        return _text(block) if isinstance(block, Text) else [block.tree()]
    # The picture that comes with a widget was taken before anything was drawn in it.
    if any("widget" in mime for mime in data):
        return [_note("an interactive widget (for a plot, remove the line %matplotlib widget)")]
    for mime in _PICTURES:
        if mime in data:
            return [_picture(mime, data[mime], metadata.get(mime, {}))]
    if _needs_browser(data):
        return [_note("an output that needs JavaScript or a web page")]
    if data.get("text/html"):
        return list(as_blocks(element("div", "", element("html", data["text/html"]))))
    if "text/markdown" in data:
        return list(parse(data["text/markdown"]))
    if "text/latex" in data:
        return _latex(data["text/latex"].strip())
    other_types = sorted(set(data) - {"text/plain"})
    if other_types:
        return [_note(f"an output of the type {other_types[0]}")]
    text = data.get("text/plain", "")
    if is_python_object(text):
        return [_note("a Python object (to hide it, end the last line of the cell with a “;”)")]
    return _printed(text)


def _needs_browser(data: Mapping[str, Any]) -> bool:
    html = data.get("text/html", "")
    # The cells of a DataFrame are not always escaped, so its table is shown whatever they hold.
    if _TABLE_OF_PANDAS.search(html):
        return False
    return "application/javascript" in data or _SCRIPT.search(html) is not None


def _text(block: Text) -> list[Element]:
    parts = list(block.tree())
    if block.origin:
        for part in parts:
            part.set("data-origin", block.origin)
    return parts


def _picture(mime: str, content: str, size: Mapping[str, Any]) -> Element:
    source = f"data:{mime};base64,{content}"
    if "svg" in mime:
        source = data_uri(mime, content.encode("utf-8"))
    image = element("img", src=source, alt="Figure")
    if str(size.get("width")).isdigit():
        image.set("width", str(size["width"]))
    return element("figure", "", image, class_="figure")


def _latex(text: str) -> list[Element]:
    """Return one displayed formula, or else text in which each `$…$` is a formula."""
    whole = _WHOLE_FORMULA.fullmatch(text)
    if not whole:
        return list(parse(text))
    latex = whole[1] or whole[2] or whole[3]
    return paragraphs([formula(latex, display=True)])


def _printed(text: str) -> list[Element]:
    """Return the text as a terminal would show it."""
    lines = _COLOUR_CODE.sub("", text).replace("\r\n", "\n").split("\n")
    # After a carriage return, the rest of a line overwrites its beginning.
    visible_lines = [line.rstrip("\r").rpartition("\r")[2] for line in lines]
    text = "\n".join(visible_lines).strip("\n").expandtabs()
    if not text.strip():
        return []
    if any(pattern.search(text) for pattern in _SHORTENED):
        return [element("pre", text), _note(TRUNCATED)]
    return [element("pre", text)]


def _note(what: str) -> Element:
    return element("p", "", problem(what))
