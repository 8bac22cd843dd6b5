"""Making one report: from a run of its cells, or from the outputs of its last run."""

from collections.abc import Callable

import nbformat
from nbformat import NotebookNode

from kclib.errors import listing
from kclib.read.study.renames import laboratories
from kclib.reporting import completing
from kclib.reporting.execute import execute
from kclib.reporting.exporting import Made, export
from kclib.reporting.folder import Run
from kclib.reporting.job import Job
from kclib.reporting.kernels import Kernels
from kclib.reporting.notebook_file import (
    NotebookError,
    load,
    take_outputs,
)
from kclib.reporting.plan import Report
from kclib.reporting.recorder import Recording
from kclib.reporting.run_warnings import warnings_of_run

_ONLY_CODED_FILES = (
    "In an anonymous build, a notebook finds only the tables, texts and pictures in the study's "
    "folder and in notebooks/. If the file is elsewhere, move it into one of these folders."
)


def run_and_export(job: Job, report: Report, kernels: Kernels, warn: Callable[[str], None]) -> Made:
    """Make a report by running its cells."""
    notebook = load(report.saved, report.notebook.name)
    parameters = {"study": str(job.path.resolve())} | report.parameters
    try:
        recording = execute(notebook, report.notebook, parameters, kernels, warn)
    except NotebookError as error:
        if job.copy and FileNotFoundError.__name__ in str(error):
            raise NotebookError(f"{error}\n{_ONLY_CODED_FILES}") from None
        raise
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
    own_files = job.printed_names(recording.files)
    read = {path: digest for path, digest in recording.files.items() if job.printed_name(path)}
    read |= {path: digest for path, digest in unexpected.items() if job.home in path.parents}
    run = Run(
        fingerprint=job.run_fingerprint(report),
        files=job.addresses(read),
        listed=_listed_by_provenance(job, notebook) | own_files,
        differs=recording.differs,
        warnings=warnings_of_run(job, report, notebook, recording),
    )
    return export(job, report, notebook, run, recording)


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
    return export(job, report, notebook, run, Recording(workbook=workbook))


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
