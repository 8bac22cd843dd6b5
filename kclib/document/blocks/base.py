"""The base of all blocks, and those that hold only text."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Self
from xml.etree.ElementTree import Element

from kclib.document.elements import become, element, to_html
from kclib.document.text.from_markdown import parse

MIME = "application/vnd.kclib.block+json"

# Not strftime's, which follow the locale.
_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


class Block:
    def tree(self) -> Element:
        """The block as HTML elements."""
        raise NotImplementedError

    def _fields(self) -> dict[str, Any]:
        """What the exporters need of the block, as JSON."""
        return dict(vars(self))

    @classmethod
    def from_fields(cls, fields: dict[str, Any]) -> Self:
        """The block whose `_fields` these are."""
        return cls(**fields)

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, Any]:
        kind = type(self).__name__
        # Without these classes MathJax would typeset a name that has dollar signs.
        view = element("div", "", self.tree(), class_="tex2jax_ignore mathjax_ignore")
        # An untrusted notebook loses MathML, but JupyterLab typesets LaTeX in any, and knows other cells' commands.
        for node in list(view.iter()):
            if node.tag == "math" or (node.tag == "mark" and "data-latex" in node.attrib):
                opening, closing = (
                    "[]" if node.get("display", node.get("data-display")) == "block" else "()"
                )
                latex = f"\\{opening}{node.get('alttext', node.get('data-latex'))}\\{closing}"
                become(node, element("span", latex, class_="tex2jax_process mathjax_process"))
        return {
            MIME: {"kind": kind, **self._fields()},
            "text/html": to_html(view),
            "text/plain": f"<{kind}>",
        }


@dataclass(frozen=True)
class Title(Block):
    """The title block, all plain text. `running`, `status` and the simulated mark go on every page.

    `bibtex` has works that the report may cite, as a References block has. `conditions` says, for each name, whether
    the Markdown cells with the tag `if-NAME` are true of this report.
    """

    title: str
    subtitle: str = ""
    authors: Sequence[str] = ()
    date: str = ""
    status: str = ""
    simulated: bool = False
    running: str = ""
    bibtex: str = ""
    conditions: Mapping[str, bool] = field(default_factory=dict, hash=False)

    def long_date(self) -> str:
        """The ISO date in words, as in 5 March 2024."""
        if not self.date:
            return ""
        day = date.fromisoformat(self.date)
        return f"{day.day} {_MONTHS[day.month - 1]} {day.year}"

    def tree(self) -> Element:
        lines = {
            "subtitle": self.subtitle,
            "authors": ", ".join(self.authors),
            "date": self.long_date(),
            "status": self.status,
        }
        header = element("header", "", element("h1", self.title))
        header.extend([element("p", text, class_=name) for name, text in lines.items() if text])
        if self.simulated:
            header.append(element("p", "", element("strong", "Simulated data"), class_="simulated"))
        return header

    def _fields(self) -> dict[str, Any]:
        return {**vars(self), "authors": list(self.authors)}


@dataclass(frozen=True)
class Text(Block):
    """Block Markdown that a cell computed or read from a file. A build also prints the `warning`, if there is one.

    A warning about the Markdown itself names its `origin`, such as its file, or else the cell. A part of a
    comparison's text file has the comparison's id and the part's name as `text_part`, so that a build can renew it.
    """

    markdown: str
    warning: str = ""
    origin: str = ""
    text_part: Sequence[str] = ()

    def tree(self) -> Element:
        return parse(self.markdown)


@dataclass(frozen=True)
class References(Block):
    """The place of the list of cited works, and BibTeX entries that the report may cite."""

    bibtex: str

    def tree(self) -> Element:
        return element(
            "p", "", element("em", "The report lists the cited works here."), class_="references"
        )


class Blocks(list[Block]):
    """A list that shows its blocks in turn as a cell's last expression, and nothing when it is empty."""

    def __add__(self, other: Iterable[Block]) -> "Blocks":  # type: ignore[override]
        return Blocks([*self, *other])

    def _ipython_display_(self) -> None:
        from IPython.display import display  # slow to import, and only a notebook needs it

        for block in self:
            display(block)
