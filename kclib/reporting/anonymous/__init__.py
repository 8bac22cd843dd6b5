"""A copy of a study, with codes for the names of the laboratories.

Anonymous reports are built from this copy alone, so no notebook ever sees a name.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from kclib.errors import listing
from kclib.method import Method
from kclib.read import read_study
from kclib.read.study.renames import laboratories
from kclib.reporting.anonymous.coding import Coding
from kclib.reporting.anonymous.key import assign_codes, key_file
from kclib.reporting.anonymous.named_only import Cutter
from kclib.reporting.anonymous.notebooks import coded_notebook, is_own
from kclib.reporting.anonymous.search import Search
from kclib.reporting.anonymous.staging import coded_files, staged
from kclib.reporting.anonymous.words import Coder
from kclib.reporting.anonymous.writing import files_of
from kclib.reporting.places import NOTEBOOKS, own_notebooks
from kclib.reporting.plan import Report, plan
from kclib.show.shared.lab_names import is_word
from kclib.study import Study

_LEFT_OUT = (
    "Anonymous reports leave out a study's authors and source, and without --keep-text also its "
    "title, text, notes, methods, annexes and bibliography."
)
_OTHER_WAYS = (
    "Warning: --keep-text puts codes for the names and aliases, but prose and images can give a "
    "laboratory away in other ways: by its full name, country, staff, method or role, by a cited "
    "work, or by its place in a list. Names in pictures stay, and so do those of laboratories "
    "without a result. Read the reports before you send them."
)


@dataclass(frozen=True)
class Copy:
    """The anonymous copy of a study, with all that its build needs."""

    study: Study  # as it is read from `path`
    path: Path  # in a temporary workspace, which also has the other files that a notebook may read
    files: dict[str, bytes]  # the files of the study, which are sent with the reports
    key: dict[Path, bytes]  # the key file, which is not sent
    reports: list[Report]
    cutter: Callable[[], Cutter]  # makes a Cutter for one notebook
    search: Search
    messages: list[str]


def _reports(
    copy: Study, method: Method, coding: Coding, own: Sequence[Report], workspace: Path
) -> list[Report]:
    """The reports on the anonymous copy. The `own` reports get their notebooks, with codes."""
    coder = coding.coder
    named = {("comparison", coded): id for id, coded in coding.ids.items()}
    named |= {("family", coded): family for family, coded in coding.families.items()}
    reports = {
        report.subject: replace(report, named_subject=named.get(report.subject, ""))
        for report in plan(copy, method, None, "")
    }
    for report in own:
        folder = workspace / "notebooks"
        if report.notebook.parent.parent.name == NOTEBOOKS.name:  # it is in notebooks/STUDY/
            folder /= coder.text(report.notebook.parent.name)
        folder.mkdir(parents=True, exist_ok=True)
        subject = coding.subject(*report.subject)
        reports[subject] = replace(
            reports[subject],
            notebook=folder / coder.text(report.notebook.name),
            saved=coded_notebook(report, coder),
        )
    return list(reports.values())


def _messages(study: Study, coder: Coder, own: Sequence[Report], *, keep_text: bool) -> list[str]:
    """What the analyst must know about this anonymous build."""
    messages = [_LEFT_OUT]
    if keep_text:
        messages.append(_OTHER_WAYS)
        unclear = sorted(lab for lab in laboratories(study) if not is_word(lab))
        if unclear:
            messages.append(
                "Warning: these names cannot be told from other text, and stay in it: "
                f"{listing(unclear)}."
            )
    elif own:
        notebooks = listing(dict.fromkeys(report.notebook.name for report in own))
        messages.append(
            f"Warning: anonymous reports use kclib's own notebooks, and not your {notebooks}. "
            "Any result or method that you changed there is as in the files. "
            "--keep-text uses yours."
        )
    if coder.respelt:
        messages.append(
            "Warning: these words got a code, although they are spelt otherwise than the name: "
            f"{listing(coder.respelt.values())}."
        )
    return messages


def prepare(
    study: Study, path: Path, named: Sequence[Report], method: Method, key: Path, *, keep_text: bool
) -> Copy:
    """Make the anonymous copy of the study at `path`, in a temporary workspace.

    `named` are the reports of a build with names. If the file `key` exists, its codes are kept.
    """
    codes = assign_codes(study, key)
    coding = Coding(study, codes, keep_text=keep_text)
    coder = coding.coder
    own = [report for report in named if is_own(report)]
    used = own if keep_text else []

    # An own notebook may read any file of the study, and any file beside the notebooks.
    study_files: dict[str, bytes] = {}
    notebook_files: dict[str, bytes] = {}
    if used:
        study_files = coded_files(path, coder, reports=key.parent)
        notebooks = own_notebooks(path)
        if notebooks:
            notebook_files = coded_files(notebooks, coder, reports=key.parent)
    sent_files = files_of(coding.coded(), taken=study_files)
    data = Path("data", coder.text(study.name))
    workspace = staged({data: study_files | sent_files, Path("notebooks"): notebook_files})

    copy = read_study(workspace / data)
    reports = _reports(copy, method, coding, used, workspace)
    symbols = " ".join([sent_files["study.toml"].decode(), *coding.measurands.values()])
    return Copy(
        study=copy,
        path=workspace / data,
        files=sent_files,
        key={key: key_file(codes)},
        reports=reports,
        cutter=partial(Cutter, coding.left_out),
        search=Search(coder, symbols),
        messages=_messages(study, coder, own, keep_text=keep_text),
    )
