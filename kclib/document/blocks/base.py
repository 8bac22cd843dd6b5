"""The base class of all blocks, the list of blocks, and the blocks that hold only text."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Self
from xml.etree.ElementTree import Element

from kclib.document.elements import become, element, to_html
from kclib.document.text.from_markdown import parse

MIME = "application/vnd.kclib.block+json"
"""The media type under which a notebook's output keeps the fields of a block."""

# The names that `strftime` gives would follow the language of the computer.
_MONTHS = (
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
)


class Block:
    """A part of a report that a code cell shows: a title, a text, a table or a figure."""

    def tree(self) -> Element:
        """The block as HTML elements, from which JupyterLab's view and the reports are made."""
        raise NotImplementedError

    def _fields(self) -> dict[str, Any]:
        """The fields that the exporters need, in a form that JSON can hold."""
        return dict(vars(self))

    @classmethod
    def from_fields(cls, fields: dict[str, Any]) -> Self:
        """Make the block again from the fields that were saved in a notebook's output."""
        return cls(**fields)

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, Any]:
        kind = type(self).__name__
        # Without these classes, MathJax would typeset a name that has dollar signs.
        view = element("div", "", self.tree(), class_="tex2jax_ignore mathjax_ignore")
        _leave_formulas_to_jupyterlab(view)
        return {
            MIME: {"kind": kind, **self._fields()},
            "text/html": to_html(view),
            "text/plain": f"<{kind}>",
        }


def _leave_formulas_to_jupyterlab(view: Element) -> None:
    """Put the LaTeX of each formula in place of its MathML.

    JupyterLab removes MathML from an untrusted notebook, but it typesets LaTeX in any notebook.
    It also knows the commands that other cells have defined.
    """
    for node in list(view.iter()):
        is_refused_formula = node.tag == "mark" and "data-latex" in node.attrib
        if node.tag != "math" and not is_refused_formula:
            continue
        latex = node.get("alttext", node.get("data-latex"))
        is_displayed = node.get("display", node.get("data-display")) == "block"
        delimited = rf"\[{latex}\]" if is_displayed else rf"\({latex}\)"
        become(node, element("span", delimited, class_="tex2jax_process mathjax_process"))


@dataclass(frozen=True)
class Title(Block):
    """The title block of a report. All its texts are plain text, not Markdown.

    `show.title` makes the title block of a study's report. Make your own `Title` in a notebook
    that has no study.

    Parameters
    ----------
    title : str
        The title.
    subtitle : str, optional
        A second line under the title.
    authors : sequence of str, optional
        The name of each author.
    date : str, optional
        The date, such as "2024-03-05". It is also the date of the PDF and Word files.
    status : str, optional
        The status, such as "Draft A". It is printed on every page.
    simulated : bool, optional
        Whether every page and every exported figure is marked as simulated data.
    running : str, optional
        The text at the top of every page. By default it is the title.
    bibtex : str, optional
        BibTeX entries of works that the report may cite.
    conditions : mapping of str to bool, optional
        For each name, whether the Markdown cells with the tag `if-NAME` are printed.
    inputs : sequence of str, optional
        The SHA-256 of each file of the study. An export warns if one of them has changed.

    Examples
    --------
    >>> title = Title("Stability of the buffer", date="2024-03-05", status="Draft A")
    >>> title.long_date()
    '5 March 2024'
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
    inputs: Sequence[str] = field(default=(), hash=False)

    def long_date(self) -> str:
        """The date as the report prints it.

        Returns
        -------
        str
            A text such as "5 March 2024". It is empty if the title has no date.
        """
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
        for name, text in lines.items():
            if text:
                header.append(element("p", text, class_=name))
        if self.simulated:
            header.append(element("p", "", element("strong", "Simulated data"), class_="simulated"))
        return header

    def _fields(self) -> dict[str, Any]:
        return {**vars(self), "authors": list(self.authors)}


@dataclass(frozen=True)
class Text(Block):
    """Markdown that a cell has computed or has read from a file.

    Parameters
    ----------
    markdown : str
        The text. It may have several paragraphs, headings, formulas and citations. It cannot show
        an image file from outside the notebook's folder. Pass a name from a data file through
        `show.escape`, so that the name is not read as Markdown.
    warning : str, optional
        A warning that the build prints in the terminal.
    origin : str, optional
        Where the text comes from, such as the name of a file. A warning about the Markdown names
        this origin in place of the cell.
    text_part : sequence of str, optional
        For kclib's own use: the id of a comparison, and the name of a part of its text file.

    Examples
    --------
    >>> drift = 0.00123
    >>> Text(f"The drift is **{drift:.4f}** per week.").markdown
    'The drift is **0.0012** per week.'
    """

    markdown: str
    warning: str = ""
    origin: str = ""
    text_part: Sequence[str] = ()

    def tree(self) -> Element:
        return parse(self.markdown)


@dataclass(frozen=True)
class References(Block):
    """The place in a report where the cited works are listed.

    A report without this block lists the cited works at its end.

    Parameters
    ----------
    bibtex : str
        BibTeX entries of works that the report may cite. Only the cited works are listed.

    Examples
    --------
    With this block in a cell, a Markdown cell can cite the work as `[@gum]`.

    >>> works = References("@misc{gum, author = {{JCGM}}, title = {JCGM 100}, year = 2008}")
    """

    bibtex: str

    def tree(self) -> Element:
        words = element("em", "The report lists the cited works here.")
        return element("p", "", words, class_="references")


class Blocks(list[Block]):
    """A list of blocks, which a cell shows one after another.

    An empty list shows nothing. A function of `show` returns an empty list when it does not apply
    to the study, so that a notebook needs no `if`.

    Parameters
    ----------
    iterable : iterable of blocks, optional
        The blocks, in the order in which they are shown.

    Examples
    --------
    >>> blocks = Blocks([Text("The first paragraph.")]) + [Text("The second paragraph.")]
    >>> len(blocks)
    2
    """

    def __add__(self, other: Iterable[Block]) -> "Blocks":  # type: ignore[override]
        return Blocks([*self, *other])

    def _ipython_display_(self) -> None:
        # IPython is slow to import, and only a notebook needs it.
        from IPython.display import display

        for block in self:
            display(block)
