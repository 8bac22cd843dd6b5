"""What the analyst must know about one run of a notebook, beside the faults of its cells."""

from nbformat import NotebookNode

from kclib.markdown import is_table_file
from kclib.markdown.text_parts import text_parts
from kclib.reporting import completing
from kclib.reporting.job import Job
from kclib.reporting.notebook_file import shown_blocks
from kclib.reporting.plan import Report
from kclib.reporting.recorder import Recording
from kclib.study import Comparison


def warnings_of_run(
    job: Job, report: Report, notebook: NotebookNode, recording: Recording
) -> list[str]:
    """Return the warnings. Each completes a message that begins with the name of the report."""
    warnings = []
    outside = [path for path in recording.files if not job.printed_name(path)]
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
    if template == "comparison":
        warnings += _warnings_of_comparison(job.study.comparison(about), notebook, recording)
    return warnings


def _warnings_of_comparison(
    comparison: Comparison, notebook: NotebookNode, recording: Recording
) -> list[str]:
    warnings = []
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
