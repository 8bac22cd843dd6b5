"""The files of one report, which nbconvert exports from its executed notebook."""

import hashlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from kclib.document.exporters import FigureExporter, Resources
from kclib.markdown import escape
from kclib.reporting import completing
from kclib.reporting.anonymous.notebooks import as_sent, without_quoted_cells
from kclib.reporting.exporters import HTMLReport, PDFReport, WordReport
from kclib.reporting.folder import Entry, Run
from kclib.reporting.job import Job
from kclib.reporting.names import distinct, slug
from kclib.reporting.notebook_file import as_file, as_finished
from kclib.reporting.plan import Report, has_family_report
from kclib.reporting.recorder import Recording


@dataclass(frozen=True)
class Made:
    """A report that is ready to be written."""

    entry: Entry
    files: dict[str, bytes]
    """The contents of its files, by their names within the study's folder of reports."""
    recording: Recording
    """What its cells used. It is empty if they did not run."""
    named: set[Path]
    """The pictures and tables that its Markdown names."""


def export(
    job: Job, report: Report, notebook: NotebookNode, run: Run, recording: Recording
) -> Made:
    """Complete an executed notebook, and export it in every format."""
    given: Resources = {"metadata": {"path": str(report.notebook.parent), "name": report.stem}}
    listed = run.listed
    if job.copy:
        cutter = job.copy.cutter()
        cutter.notebook(notebook)
        given["absent_labels"] = cutter.labels_left_out()
        listed = {
            name: digest
            for name, digest in listed.items()
            if not cutter.alone_names(Path(name).name, notebook)
        }
    notebook = as_finished(notebook, {"study": job.study_parameter} | report.parameters)
    completing.mark_as_full_run(notebook)
    note = _notebook_sentence(job, report)
    completing.list_files(notebook, listed, note)

    # Only an export tells which files the Markdown names and which works it cites.
    page, found = HTMLReport().from_notebook_node(notebook, given)
    named = found["files"]
    further_files = job.printed_names(named) | _cited_entries(job, found["cited"])
    if further_files:
        completing.list_files(notebook, listed | further_files, note)
        page, found = HTMLReport().from_notebook_node(notebook, given)
    formats, warnings = _other_formats(notebook, given)
    saved = as_sent(notebook, keep_code=not job.notebook_name(report)) if job.copy else notebook
    formats |= {".html": page.encode(), ".ipynb": as_file(saved), ".xlsx": recording.workbook}
    files = {
        job.folder.file(report.stem, suffix): content
        for suffix, content in formats.items()
        if content
    }
    files |= _figure_files(job, report, notebook)

    warnings = list(dict.fromkeys([*found["warnings"], *warnings]))
    entry = Entry(
        title=report.title,
        fingerprint=job.fingerprint(report),
        warnings=[f"{report.notebook.name}: {warning}" for warning in warnings] + run.warnings,
        run=run,
        named=job.addresses(named),
        is_subordinate=_is_subordinate(job, report),
    )
    if job.copy:
        entry.warnings += job.copy.search.telling_tables(page)
        entry.warnings = [without_quoted_cells(warning) for warning in entry.warnings]
        _keep_paths_private(entry)
    return Made(entry, files, recording, set(named))


def _cited_entries(job: Job, cited: list[str]) -> dict[str, str]:
    """Return the row of the table of input files for the cited part of the bibliography."""
    entries = [entry.strip() for entry in cited if entry.strip() in job.study.bibliography]
    if not entries:
        return {}
    digest = hashlib.sha256("".join(entries).encode()).hexdigest()
    return {f"{job.study.sources[-1].name} (the entries cited)": digest}


def _notebook_sentence(job: Job, report: Report) -> str:
    name = job.notebook_name(report)
    if name:
        return f"This report was made from the notebook {escape(name)}."
    return f"This report was made from kclib's template {escape(report.notebook.name)}."


def _other_formats(notebook: NotebookNode, given: Resources) -> tuple[dict[str, bytes], list[str]]:
    """Return the PDF and the Word file by their suffixes, and the warnings of both."""
    with ThreadPoolExecutor(1) as pool:
        # Typst sets the PDF on another core meanwhile.
        pdf_export = pool.submit(PDFReport().from_notebook_node, notebook, given)
        word, of_word = WordReport().from_notebook_node(notebook, given)
    pdf, of_pdf = pdf_export.result()
    return {".pdf": pdf, ".docx": word}, of_word["warnings"] + of_pdf["warnings"]


def _figure_files(job: Job, report: Report, notebook: NotebookNode) -> dict[str, bytes]:
    figures: dict[str, Any]
    figures, _ = FigureExporter().from_notebook_node(notebook)
    files = {}
    for name, formats in zip(distinct(map(slug, figures)), figures.values(), strict=True):
        for suffix, content in formats.items():
            files[job.folder.file(f"figures/{report.stem}--{name}", suffix)] = content
    return files


def _is_subordinate(job: Job, report: Report) -> bool:
    template, about = report.subject
    if template != "comparison":
        return False
    return has_family_report(job.study, job.study.comparison(about).family)


def _keep_paths_private(entry: Entry) -> None:
    """Remove the names of files from an anonymous report's entry, which is sent with the report.

    A report that read any further file can then not be checked, so every build makes it again.
    """
    if entry.run.files or entry.named:
        entry.fingerprint = ""
    entry.run = Run(differs=entry.run.differs)
    entry.named = {}
