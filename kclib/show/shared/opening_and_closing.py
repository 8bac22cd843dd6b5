"""The blocks with which every report begins and ends."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

from kclib.document.blocks import Block, Blocks, Column, References, Table, Text, Title
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.markdown.text_parts import text_parts
from kclib.read.study.prose import markdown_table
from kclib.show.shared.conditions import conditions
from kclib.show.shared.words import only
from kclib.study import Study

# An anonymous report must not contain the acronym of an institute, so the names are written out.
_SOURCES = (
    """
@techreport{cox1999,
  author = {Cox, M. G.},
  title = {A discussion of approaches for determining a reference value"""
    """ in the analysis of key-comparison data},
  institution = {National Physical Laboratory}, number = {CISE 42/99}, year = {1999}}
@article{duewer2014,
  author = {Duewer, D. L. and others},
  title = {‘{Degrees} of equivalence’ for chemical measurement capabilities: primary {pH}},
  journal = {Accred. Qual. Assur.}, volume = {19}, pages = {329--342}, year = {2014}}
@article{kessel2011,
  author = {Kessel, R. and Kacker, R. N. and Sommer, K.-D.},
  title = {Combining results from multiple evaluations of the same measurand},
  journal = {J. Res. Natl. Inst. Stand. Technol.}, volume = {116}, pages = {809--820},"""
    """ year = {2011}}
"""
)


def _part_named_by(subtitle: str, study: Study) -> Study:
    """The part of the study that a subtitle names.

    The earliest released notebooks give `title` the whole study, and name their comparison or
    family only in the subtitle.
    """
    for comparison in study.comparisons:
        if subtitle == f"Report on {comparison.id}":
            return study.up_to(comparison.id)
        if subtitle == f"Report on the {comparison.family} family":
            return study.family(comparison.family)
    return study


def title(study: Study | Evaluation, subtitle: str) -> Title:
    """The title block of a report.

    The status of the report, and the mark of simulated data, are printed on every page.

    Parameters
    ----------
    study : Evaluation or Study
        What the report is about. An evaluation also decides which of the cells with a tag
        `if-…` are printed, and it is the evaluation that goes into a comparison's workbook.
    subtitle : str
        The line below the study's title, as plain text.

    Returns
    -------
    Title
        The title, subtitle, authors, date and status.
    """
    if isinstance(study, Evaluation):
        return replace(title(study.study, subtitle), conditions=conditions(study))
    study = _part_named_by(subtitle, study)
    return Title(
        title=study.title,
        subtitle=subtitle,
        authors=study.authors,
        date=study.issued.isoformat(),
        status=study.statuses,
        simulated=study.simulated,
        running=subtitle,
        bibtex=references(study).bibtex,
        inputs=[source.sha256 for source in study.files],
    )


def introduce(markdown: str, *shown: Block | Blocks) -> Blocks:
    """A text that is printed only if the tables or figures that it introduces are printed.

    Parameters
    ----------
    markdown : str
        The introduction.
    *shown : block or Blocks
        What follows the introduction, such as the return value of `show.u_min_table`.

    Returns
    -------
    Blocks
        The introduction and the blocks. It is empty if there is no block to introduce.

    Examples
    --------
    >>> from kclib import show
    >>> len(show.introduce("The pilot adds a remark.", show.Text("Bottle 7 leaked.")))
    2
    >>> len(show.introduce("The pilot adds a remark.", show.Blocks()))
    0
    """
    blocks: list[Block] = []
    for each in shown:
        blocks += each if isinstance(each, Blocks) else [each]
    if not blocks:
        return Blocks()
    return Blocks([Text(markdown.strip()), *blocks])


def references(study: Study) -> References:
    """The list of the works that the report cites.

    Parameters
    ----------
    study : Study
        The works in its `bibliography` can be cited. So can `cox1999`, `duewer2014` and
        `kessel2011`, which kclib supplies.

    Returns
    -------
    References
        The place of the list in the report. Only the cited works are printed.
    """
    return References(_SOURCES + study.bibliography)


def warnings(*evaluations: Evaluation) -> Blocks:
    """The warnings of one or more evaluations, as a list.

    Parameters
    ----------
    *evaluations : Evaluation
        The report's evaluations. A warning that several of them give is listed once.

    Returns
    -------
    Blocks
        The list under the heading "Warnings". It is empty if there is no warning.
    """
    printed: dict[str, str] = {}
    for evaluation in evaluations:
        prefix = ""
        if evaluation is not evaluations[0] and evaluation.method.preset == "capability":
            prefix = "With the capability method, in "
        for warning in evaluation.warnings:
            printed.setdefault(warning, prefix + warning)
    if not printed:
        return Blocks()
    heading = "Warnings" if len(printed) > 1 else "Warning"
    items = "\n".join(f"- {escape(warning)}" for warning in printed.values())
    return Blocks([Text(f"**{heading}**\n\n{items}")])


def own_text(
    evaluation: Evaluation,
    part: Literal["all", "before", "abstract", "introduction", "after"] = "all",
) -> Blocks:
    """The analyst's own sections, from the file that study.toml names as `text`.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.
    part : {"all", "before", "abstract", "introduction", "after"}, default "all"
        Which sections to show. "before" and "after" mean before and after the results. The
        sections before the results are the "abstract" and the "introduction".

    Returns
    -------
    Blocks
        The sections. It is empty if the comparison has no such text.
    """
    comparison = only(evaluation)
    text = text_parts(comparison.text).get(part)
    if not text:
        return Blocks()
    origin = f"The text file of {comparison.id}"
    return Blocks([Text(text, origin=origin, text_part=(comparison.id, part))])


def file_table(
    path: str | Path, caption: str = "", *, sheet: str | None = None, label: str = ""
) -> Text:
    """The table in a file, with every cell as it was typed.

    Parameters
    ----------
    path : str or Path
        Any table that kclib can read, such as a CSV file, a workbook or a Word file.
    caption : str, optional
        The caption, in Markdown.
    sheet : str, optional
        The name of the worksheet, if the file is a workbook.
    label : str, optional
        A label such as "tbl-methods". The text can then refer to the table as `@tbl-methods`.

    Returns
    -------
    Text
        The table, as Markdown.
    """
    file = Path(path)
    return Text(markdown_table(file.parent, file.name, sheet, caption, label)[0])


def _is_mostly_numbers(cells: Sequence[str]) -> bool:
    """Whether more than half of a column's cells begin with a number."""
    numbers = [cell for cell in cells if cell.lstrip("<>−-+ ")[:1].isdigit()]
    return len(numbers) > len(cells) / 2


def annexes(evaluation: Evaluation) -> Blocks:
    """The tables that study.toml names as `annexes`, with every cell as it was typed.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.

    Returns
    -------
    Blocks
        One table for each annex. It is empty if the comparison has no annexes.
    """
    tables = Blocks()
    for annex in only(evaluation).annexes:
        columns: list[Column] = []
        for head, *cells in zip(annex.head, *annex.rows, strict=True):
            # The first column names the rows, even if its names are numbers.
            numeric = bool(columns) and _is_mostly_numbers(cells)
            columns.append(Column(escape(head), "decimal" if numeric else "left"))
        tables.append(Table(escape(annex.title), columns, annex.rows, escape(annex.note)))
    return tables
