"""One report's files, from its notebook."""

import hashlib
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from kclib.dates import today
from kclib.document import html, pdf, word
from kclib.document.notebook import figures, without_comments
from kclib.document.pdf import compiler
from kclib.document.tree import Document
from kclib.errors import listing
from kclib.markdown import is_table_file
from kclib.read.study.renames import laboratories
from kclib.reporting import completing
from kclib.reporting.content import read_content
from kclib.reporting.execute import NotebookError, as_saved, execute, load, take_outputs
from kclib.reporting.folder import Entry, Run
from kclib.reporting.job import Job
from kclib.reporting.kernels import Kernels
from kclib.reporting.names import distinct, seen_from, slug
from kclib.reporting.plan import Report

_OUTSIDE = "it reads a table outside the study and notebooks/, which gets no codes. If that changes, build with --force."


@cache
def _rehearse() -> None:
    """Load the writers' fonts, templates and libraries, which this process can do while it waits for a kernel."""
    cell = nbformat.v4.new_markdown_cell("$x$ [@a]\n\n|a|\n|-|\n|1|\n\n: A table.")
    _typeset(read_content(nbformat.v4.new_notebook(cells=[cell]), Path(), "Rehearsal"))


def _draw_ahead(cell: NotebookNode) -> None:
    for svg in figures(NotebookNode(cells=[cell])).values():
        compiler.png(svg)  # which remembers it


def _run(job: Job, report: Report, notebook: NotebookNode, kernels: Kernels) -> tuple[Run, bytes]:
    """Run the cells. What they used, and the workbook of the evaluation that they show."""
    parameters = {"study": str(job.path.resolve())} | report.parameters
    with ThreadPoolExecutor(1) as meanwhile:
        meanwhile.submit(_rehearse)
        used = execute(
            notebook,
            report.notebook,
            parameters,
            kernels,
            lambda cell: meanwhile.submit(_draw_ahead, cell),
        )
    if job.copy and (added := listing(sorted(used.laboratories - laboratories(job.study)))):
        raise NotebookError(
            f"{report.notebook.name} adds {added}, which has no code. Add it to the results table."
        )
    # The study's own files count by the fields that were used, so a later comparison is no input of an earlier one.
    others = {path: sha for path, sha in used.study_files.items() if not job.is_of_study(path, sha)}
    sources, day = job.study.files, today().isoformat()
    of_text = {source.name for source in sources if source.of_text} - {
        s.name for s in sources if not s.of_text
    }
    run = Run(
        fields=sorted(used.fields),
        files={
            job.address(report, path): sha for path, sha in sorted((others | used.files).items())
        },
        texts=completing.shown_texts(notebook, job.study),
        listed={
            name: sha
            for name, sha in completing.listed_files(notebook).items()
            if name not in of_text
        },
        day=day if completing.date_shown(notebook) == day else "",
        differs=used.differs,
    )
    run.fingerprint = job.fingerprint_of_run(report, run)
    return run, used.workbook


def _inputs(job: Job, report: Report, files: Mapping[str, str]) -> dict[str, str]:
    """Those of these files that are the study's or the workspace's, by the names that the report prints."""
    found = {}
    for address, sha in files.items():
        path = job.located(report, address)
        homes = [home for home in (job.path.resolve(), job.workspace) if home in path.parents]
        if homes and sha:
            found[path.relative_to(homes[0]).as_posix()] = sha
    return found


def _content(
    job: Job, report: Report, notebook: NotebookNode, run: Run
) -> tuple[Document, dict[str, str]]:
    """The report's content, and the pictures and tables that its Markdown takes from files."""
    completing.renew_texts(notebook, job.study, run.texts)
    texts = {
        s.name: s.sha256 for id in run.texts for s in job.study.comparison(id).sources if s.of_text
    }
    listed, opened = run.listed | texts | _inputs(job, report, run.files), dict[Path, str]()
    if cutter := job.copy and job.copy.cutter():
        cutter.notebook(notebook)
        listed = {
            name: sha
            for name, sha in listed.items()
            if not cutter.alone_names(Path(name).name, notebook)
        }
    completing.list_files(notebook, listed)
    document = read_content(notebook, report.notebook.parent, report.stem, opened)
    named = {job.address(report, path): sha for path, sha in opened.items()}
    more = _inputs(job, report, named)
    if cited := "".join(
        entry for entry in map(str.strip, document.cited) if entry in job.study.bibliography
    ):
        more[f"{job.study.sources[-1].name} (the entries cited)"] = hashlib.sha256(
            cited.encode()
        ).hexdigest()
    if more:
        completing.list_files(notebook, listed | more)
        document = read_content(notebook, report.notebook.parent, report.stem)
    if cutter:
        cutter.mend_references(document)
    return document, named


def _keep_paths_private(job: Job, report: Report, entry: Entry) -> None:
    """An anonymous report's entry is sent with it, so it must not say where a file of the analyst's lies."""
    for files in (entry.run.files, entry.named):
        for address in [
            each for each in files if job.workspace not in job.located(report, each).parents
        ]:
            if files.pop(address) and is_table_file(address):
                entry.warnings.append(_OUTSIDE)


def _typeset(document: Document) -> dict[str, bytes]:
    """Typst sets the PDF meanwhile, on another core. Its warnings come last, so that their order is fixed."""
    with ThreadPoolExecutor(1) as pool:
        setting = pool.submit(pdf.write, copy := replace(document, warnings=[]))
        others = {".docx": word.write(document), ".html": html.write(document).encode()}
    document.warnings += copy.warnings
    return {".pdf": setting.result()} | others


def make(job: Job, report: Report, kernels: Kernels, force: bool) -> tuple[Entry, dict[str, bytes]]:
    """The report's entry in the manifest, and its files by their names within the job's folder."""
    notebook, folder = load(report.saved, report.notebook.name), job.folder
    if not force and (earlier := job.earlier_run(report)):
        run, executed, workbook = earlier
        take_outputs(notebook, nbformat.v4.reads(executed.decode()))
    else:
        run, workbook = _run(job, report, notebook, kernels)
    document, named = _content(job, report, notebook, run)
    alone = job.study.comparison(report.subject[1]) if report.subject[0] == "comparison" else None
    if (
        alone and set(alone.files) - set(alone.sources) and not document.title.conditions
    ):  # a template of 1.0.0
        document.warnings.append(
            "it has no section on the sample. The notebook that `kclib notebook` writes has one."
        )
    # The saved notebook runs again where it lies.
    study = "data" if job.copy else seen_from(folder.path.resolve(), job.path.resolve())
    formats = _typeset(document)
    formats |= {
        ".ipynb": as_saved(without_comments(notebook), {"study": study} | report.parameters),
        ".xlsx": workbook,
    }
    files = {
        folder.file(report.stem, suffix): content for suffix, content in formats.items() if content
    }
    drawn = figures(notebook)
    for name, svg in zip(distinct(map(slug, drawn)), drawn.values(), strict=True):
        for suffix, content in ((".svg", svg.encode()), (".png", compiler.png(svg))):
            files[folder.file(f"figures/{report.stem}--{name}", suffix)] = content
    warnings = [
        f"{report.notebook.name}: {warning}" for warning in dict.fromkeys(document.warnings)
    ]
    entry = Entry(
        report.title, job.fingerprint(report, run), warnings=warnings, run=run, named=named
    )
    if job.copy:
        _keep_paths_private(job, report, entry)
        entry.warnings += job.copy.search.telling_tables(formats[".html"].decode())
    return entry, files
