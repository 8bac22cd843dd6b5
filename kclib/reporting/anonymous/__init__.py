"""A copy of a study, with codes for the names of the laboratories.

Anonymous reports are built from this copy alone, so no notebook ever sees a name.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from kclib.errors import InputError, listing
from kclib.method import Method
from kclib.read import read_study
from kclib.read.study.renames import laboratories
from kclib.reporting.anonymous.coding import Coding
from kclib.reporting.anonymous.key import assign_codes, key_file
from kclib.reporting.anonymous.named_only import Cutter
from kclib.reporting.anonymous.notebooks import coded_notebook, is_own, printed_markdown
from kclib.reporting.anonymous.search import Search
from kclib.reporting.anonymous.staging import coded_files, readable_files, staged
from kclib.reporting.anonymous.table_order import follows_the_names
from kclib.reporting.anonymous.words import Coder
from kclib.reporting.anonymous.writing import files_of
from kclib.reporting.places import NOTEBOOKS, own_notebooks
from kclib.reporting.plan import Report, Subject, plan
from kclib.show.shared.lab_names import is_word
from kclib.study import Printed, Study

_LEFT_OUT = (
    "Anonymous reports leave out the authors and the source of a study. Without --keep-text, they "
    "also leave out its title, text, notes, methods, annexes and bibliography."
)
_OTHER_WAYS = (
    "Warning: read the reports before you send them. --keep-text replaces the names and aliases by "
    "codes, but your text may identify a laboratory in other ways: by its full name, country, "
    "staff, method or role, by a cited work, or by its position in a list. kclib does not replace "
    "the names in a picture, or the name of a laboratory that has no result."
)


@dataclass(frozen=True)
class Copy:
    """The anonymous copy of a study, with all that its build needs."""

    study: Study  # as it is read from `path`
    path: Path  # in a temporary workspace, which also has the other files that a notebook may read
    files: dict[str, bytes]  # the files of the study, which are sent with the reports
    key: dict[Path, bytes]  # the key file, which is not sent
    reports: list[Report]
    named_reports: Sequence[Report]  # the reports of a build with names
    originals: dict[Path, Path]  # the analyst's file for each file in the temporary workspace
    with_names: Callable[[Printed], Printed]  # puts the names back into what a report printed
    cutter: Callable[[], Cutter]  # makes a Cutter for one notebook
    search: Search
    messages: list[str]


def check_needs_no_notebook(study: Study, method: Method, only: Subject | None) -> None:
    """Refuse a build without own notebooks, if a report would then have no reference value.

    `only` is the subject of the one report that is asked for, or None for all reports.
    """
    ids = [id for id in method.unevaluated(study) if only in (None, ("comparison", id))]
    if ids:
        raise InputError(
            f"The reference value for {listing(ids)} comes from your own notebook "
            '(estimator = "notebook"). An anonymous build runs own notebooks only with '
            "--keep-text. Add --keep-text."
        )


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
                "Warning: these names are not replaced in your text, because kclib cannot "
                "distinguish them from ordinary letters and numbers: "
                f"{listing(unclear)}."
            )
    elif own:
        notebooks = listing(dict.fromkeys(report.notebook.name for report in own))
        messages.append(
            f"Warning: the anonymous reports use kclib's templates, and not your {notebooks}. "
            "So they do not have any change that you made there to a result or to the method. "
            "To use your own notebooks, add --keep-text."
        )
    if coder.respelt:
        messages.append(
            "Warning: these words were replaced by a code, although their spelling differs from "
            "the name in brackets: "
            f"{listing(coder.respelt.values())}."
        )
    return messages


def _warnings_of_order(
    copy: Study, reports: Sequence[Report], workspace: Path, codes: Mapping[str, str]
) -> list[str]:
    """A warning for each of the analyst's texts whose order of the codes gives the key away."""
    texts = {}
    for comparison in copy.comparisons:
        texts[f"the text of {comparison.id}"] = comparison.text
        for annex in comparison.annexes:
            lines = [" ".join(row) for row in (annex.head, *annex.rows)]
            texts[f'the annex "{annex.title}"'] = "\n".join(lines)
    for report in reports:
        if workspace in report.notebook.parents:
            texts[report.notebook.name] = printed_markdown(report.saved)
    return [
        f"Warning: {place} lists the codes in the alphabetical order of the names, so a reader can "
        "find the key. Change the order, or mark the section with {.named-only}."
        for place, text in texts.items()
        if follows_the_names(text, codes)
    ]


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
    data = Path("data", coder.text(study.name))
    readable: dict[Path, dict[str, Path]] = {data: {}}
    if used:
        readable[data] = readable_files(path, coder, reports=key.parent)
        notebooks = own_notebooks(path)
        if notebooks:
            readable[NOTEBOOKS] = readable_files(notebooks, coder, reports=key.parent)
    contents = {folder: coded_files(paths, coder) for folder, paths in readable.items()}
    sent_files = files_of(coding.coded(), taken=contents[data])
    contents[data] |= sent_files
    workspace = staged(contents)
    originals = {
        workspace / folder / name: original
        for folder, paths in readable.items()
        for name, original in paths.items()
    }

    copy = read_study(workspace / data)
    reports = _reports(copy, method, coding, used, workspace)
    symbols = " ".join([sent_files["study.toml"].decode(), *coding.measurands.values()])
    messages = _messages(study, coder, own, keep_text=keep_text)
    messages += _warnings_of_order(copy, reports, workspace, codes)
    return Copy(
        study=copy,
        path=workspace / data,
        files=sent_files,
        key={key: key_file(codes)},
        reports=reports,
        named_reports=named,
        originals=originals,
        with_names=coding.with_names,
        cutter=partial(Cutter, coding.left_out),
        search=Search(coder, symbols),
        messages=messages,
    )
