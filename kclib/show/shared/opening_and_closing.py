"""What every report begins and ends with."""

from typing import Literal

from kclib.document.blocks import Blocks, Column, References, Table, Text, Title
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.shared.words import only
from kclib.study import RESULTS_MARK, Study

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


def title(study: Study, subtitle: str) -> Title:
    """The title block. The study's status, and the mark of simulated data, go on every page."""
    date = study.issued.isoformat()
    works = references(study).bibtex
    return Title(study.title, subtitle, study.authors, date, study.status, study.simulated, subtitle, works)


def references(study: Study) -> References:
    """The place of the list of cited works: kclib's three sources, and the study's `bibliography`."""
    return References(_SOURCES + study.bibliography)


def warnings(*evaluations: Evaluation) -> Blocks:
    """The warnings as a list, if there are any."""
    found: dict[str, str] = {}
    for evaluation in evaluations:
        second = evaluation is not evaluations[0] and evaluation.method.preset == "capability"
        for warning in evaluation.warnings:
            found.setdefault(warning, f"By the capability method, in {warning}" if second else warning)
    if not found:
        return Blocks()
    items = "\n".join(f"- {escape(warning)}" for warning in found.values())
    return Blocks([Text(f"**{'Warnings' if len(found) > 1 else 'Warning'}**\n\n{items}")])


def own_text(evaluation: Evaluation, part: Literal["all", "before", "after"] = "all") -> Blocks:
    """The analyst's own sections, if study.toml names a `text`: all, or those before or after the results."""
    before, _, after = only(evaluation).text.partition(RESULTS_MARK)
    text = {"all": f"{before}\n{after}", "before": before, "after": after}[part]
    return Blocks([Text(text, origin=f"The text file of {only(evaluation).id}")] if text.strip() else [])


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
