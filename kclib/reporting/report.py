"""One report's files: papermill runs its notebook, and nbconvert exports it."""

import hashlib
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from kclib.document.exporters import FigureExporter, Resources
from kclib.errors import listing
from kclib.markdown import escape, is_table_file
from kclib.markdown.text_parts import text_parts
from kclib.read.study.renames import laboratories
from kclib.reporting import completing
from kclib.reporting.anonymous.notebooks import as_sent, without_quoted_cells
from kclib.reporting.execute import execute
from kclib.reporting.exporters import HTMLReport, PDFReport, WordReport
from kclib.reporting.folder import Entry, Run
from kclib.reporting.job import Job
from kclib.reporting.kernels import Kernels
from kclib.reporting.names import distinct, slug
from kclib.reporting.notebook_file import (
    NotebookError,
    as_file,
    as_finished,
    load,
    shown_blocks,
    take_outputs,
)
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


def run_and_export(job: Job, report: Report, kernels: Kernels, warn: Callable[[str], None]) -> Made:
    """Make a report by running its cells."""
    notebook = load(report.saved, report.notebook.name)
    parameters = {"study": str(job.path.resolve())} | report.parameters
    recording = execute(notebook, report.notebook, parameters, kernels, warn)
    added = recording.laboratories - laboratories(job.study)
    if job.copy and added:
        raise NotebookError(
            f"{report.notebook.name} adds {listing(sorted(added))}, which has no code. "
            "Add it to the results table."
        )
    # The fingerprint covers the study's files, unless one was saved while the build ran.
    unexpected = {
        path: digest
        for path, digest in recording.study_files.items()
        if not job.is_source(path, digest)
    }
    own_files = _printed_names(job, recording.files)
    read = {path: digest for path, digest in recording.files.items() if _printed_name(job, path)}
    read |= {path: digest for path, digest in unexpected.items() if job.home in path.parents}
    run = Run(
        fingerprint=job.run_fingerprint(report),
        files=_addresses(job, read),
        listed=_listed_by_provenance(job, notebook) | own_files,
        differs=recording.differs,
        warnings=_warnings_of_run(job, report, notebook, recording),
    )
    return _export(job, report, notebook, run, recording)


def export_again(job: Job, report: Report) -> Made:
    """Make a report from the outputs of its last run, after a change of Markdown alone."""
    folder = job.folder
    earlier = folder.as_written(report.stem)
    run = folder.manifest.entries[report.stem].run
    notebook = load(report.saved, report.notebook.name)
    take_outputs(notebook, nbformat.v4.reads(earlier[folder.file(report.stem, ".ipynb")].decode()))
    if report.has_template_code:
        completing.renew_texts(notebook, job.study)
        for source in job.study.files:
            if source.of_text and source.name in run.listed:
                run.listed[source.name] = source.sha256
    workbook = earlier.get(folder.file(report.stem, ".xlsx"), b"")
    return _export(job, report, notebook, run, Recording(workbook=workbook))


def _listed_by_provenance(job: Job, notebook: NotebookNode) -> dict[str, str]:
    """Return the files that `show.provenance` lists, apart from a text that is not shown."""
    unused = {
        source.name
        for comparison in job.study.comparisons
        if not completing.shows_text(notebook, comparison)
        for source in comparison.sources
        if source.of_text
    }
    # One workbook may hold both the results and a table of the text.
    unused -= {source.name for source in job.study.files if not source.of_text}
    listed = completing.listed_files(notebook)
    return {name: digest for name, digest in listed.items() if name not in unused}


def _warnings_of_run(
    job: Job, report: Report, notebook: NotebookNode, recording: Recording
) -> list[str]:
    warnings = []
    outside = [path for path in recording.files if not _printed_name(job, path)]
    if job.copy and any(is_table_file(path.name) for path in outside):
        warnings.append(
            "the notebook reads a table outside the study's folder and notebooks/. "
            "The names in that table get no codes."
        )
    if recording.differs:
        warnings.append(
            "its notebook gives other figures than the study's files do. The study's tables and "
            "its other reports come from the files, so they differ from this report. To make "
            "them agree, make the change in the results table or in study.toml."
        )
    template, about = report.subject
    if template != "comparison":
        return warnings
    comparison = job.study.comparison(about)
    titles = [fields for _, fields in shown_blocks(notebook, "Title")]
    if recording.candidates > 1:
        warnings.append(
            "no workbook is written, because the notebook has several evaluations that could be "
            "the report's. Give one of them to show.title, and call show.title once."
        )
    elif not recording.candidates and titles:
        warnings.append(
            "no workbook is written, because the notebook does not say which evaluation it "
            'reports. Give it to the title, as in: show.title(result, "Report")'
        )
    if text_parts(comparison.text) and not completing.shows_text(notebook, comparison):
        warnings.append(
            "its notebook does not show the text file that study.toml names. "
            "If the notebook has that text in its own cells, remove the key text."
        )
    has_readings = bool(set(comparison.files) - set(comparison.sources))
    # The templates of version 1.0.0 tell the title no conditions.
    if has_readings and not any(title.get("conditions") for title in titles):
        warnings.append(
            "it has no section on the sample. The notebook that `kclib notebook` writes has one."
        )
    return warnings


def _printed_name(job: Job, path: Path) -> str:
    """Return the name by which a report lists a file of the study or workspace, or nothing."""
    for home in (job.path.resolve(), job.workspace):
        if home in path.parents:
            relative = path.relative_to(home)
            # Hidden folders hold caches and settings, which are no inputs.
            is_hidden = any(part.startswith(".") for part in relative.parts)
            return "" if is_hidden else relative.as_posix()
    return ""


def _printed_names(job: Job, files: Mapping[Path, str]) -> dict[str, str]:
    named = [(_printed_name(job, path), digest) for path, digest in sorted(files.items())]
    return {name: digest for name, digest in named if name and digest}


def _addresses(job: Job, files: Mapping[Path, str]) -> dict[str, str]:
    return {job.address(path): digest for path, digest in sorted(files.items())}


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


def _export(
    job: Job, report: Report, notebook: NotebookNode, run: Run, recording: Recording
) -> Made:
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
    further_files = _printed_names(job, named) | _cited_entries(job, found["cited"])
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
        named=_addresses(job, named),
        is_subordinate=_is_subordinate(job, report),
    )
    if job.copy:
        entry.warnings += job.copy.search.telling_tables(page)
        entry.warnings = [without_quoted_cells(warning) for warning in entry.warnings]
        _keep_paths_private(entry)
    return Made(entry, files, recording, set(named))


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
