"""What every report begins and ends with."""

from dataclasses import replace
from pathlib import Path
from typing import Literal

from kclib.document.blocks import Block, Blocks, Column, References, Table, Text, Title
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.markdown.text_parts import text_parts
from kclib.show.shared.conditions import conditions
from kclib.show.shared.words import only
from kclib.study import Study

# An anonymous report may hold no institute's acronym, so the names are written out.
_SOURCES = """
@techreport{cox1999,
  author = {Cox, M. G.},
  title = {A discussion of approaches for determining a reference value in the analysis of key-comparison data},
  institution = {National Physical Laboratory}, number = {CISE 42/99}, year = {1999}}
@article{duewer2014,
  author = {Duewer, D. L. and others},
  title = {‘{Degrees} of equivalence’ for chemical measurement capabilities: primary {pH}},
  journal = {Accred. Qual. Assur.}, volume = {19}, pages = {329--342}, year = {2014}}
@article{kessel2011,
  author = {Kessel, R. and Kacker, R. N. and Sommer, K.-D.},
  title = {Combining results from multiple evaluations of the same measurand},
  journal = {J. Res. Natl. Inst. Stand. Technol.}, volume = {116}, pages = {809--820}, year = {2011}}
"""


def title(study: Study | Evaluation, subtitle: str) -> Title:
    """The title block. The status of what it reports on, and the mark of simulated data, go on every page.

    Given an evaluation, it also tells the report which of the cells with a tag `if-…` are true.
    """
    if isinstance(study, Evaluation):
        return replace(title(study.study, subtitle), conditions=conditions(study))
    for comparison in (
        study.comparisons
    ):  # released notebooks give the whole study, and name their part only here
        if subtitle == f"Report on {comparison.id}":
            study = study.up_to(comparison.id)
        elif subtitle == f"Report on the {comparison.family} family":
            study = study.family(comparison.family)
    date = study.issued.isoformat()
    works = references(study).bibtex
    return Title(
        study.title, subtitle, study.authors, date, study.statuses, study.simulated, subtitle, works
    )


def introduce(markdown: str, *shown: Block | Blocks) -> Blocks:
    """The blocks after this text. If there are none, the text is left out too."""
    blocks = [block for each in shown for block in (each if isinstance(each, Blocks) else [each])]
    return Blocks([Text(markdown.strip()), *blocks] if blocks else [])


def references(study: Study) -> References:
    """The place of the list of cited works: kclib's three sources, and the study's `bibliography`."""
    return References(_SOURCES + study.bibliography)


def warnings(*evaluations: Evaluation) -> Blocks:
    """The warnings as a list, if there are any."""
    found: dict[str, str] = {}
    for evaluation in evaluations:
        second = evaluation is not evaluations[0] and evaluation.method.preset == "capability"
        for warning in evaluation.warnings:
            found.setdefault(
                warning, f"By the capability method, in {warning}" if second else warning
            )
    if not found:
        return Blocks()
    items = "\n".join(f"- {escape(warning)}" for warning in found.values())
    return Blocks([Text(f"**{'Warnings' if len(found) > 1 else 'Warning'}**\n\n{items}")])


def own_text(
    evaluation: Evaluation,
    part: Literal["all", "before", "abstract", "introduction", "after"] = "all",
) -> Blocks:
    """The analyst's own sections, if study.toml names a `text`: all, or those before or after the results.

    Those before are the "abstract" and the "introduction".
    """
    comparison = only(evaluation)
    if text := text_parts(comparison.text).get(part):
        return Blocks(
            [
                Text(
                    text,
                    origin=f"The text file of {comparison.id}",
                    text_part=(comparison.id, part),
                )
            ]
        )
    return Blocks()


def file_table(
    path: str | Path, caption: str = "", *, sheet: str | None = None, label: str = ""
) -> Text:
    """The table in a file, with every cell as it was typed. The caption is Markdown."""
    from kclib.read.study.prose import markdown_table  # slow to import

    return Text(markdown_table(Path(path).parent, Path(path).name, sheet, caption, label)[0])


def annexes(evaluation: Evaluation) -> Blocks:
    """The further tables that study.toml names, as they were typed."""
    tables = Blocks()
    for annex in only(evaluation).annexes:
        columns: list[Column] = []
        for head, *cells in zip(annex.head, *annex.rows, strict=True):
            numeric = sum(cell.lstrip("<>−-+ ")[:1].isdigit() for cell in cells) > len(cells) / 2
            columns.append(Column(escape(head), "decimal" if numeric and columns else "left"))
        tables.append(Table(escape(annex.title), columns, annex.rows, escape(annex.note)))
    return tables
