"""A copy of a study with codes for the laboratories.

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
from kclib.reporting.anonymous.search import Search
from kclib.reporting.anonymous.staging import coded_files, coded_notebook, is_own, staged
from kclib.reporting.anonymous.writing import files_of
from kclib.reporting.plan import Report, own_notebooks, plan
from kclib.show.shared.lab_names import is_word
from kclib.study import Study

_LEFT_OUT = (
    "Anonymous reports leave out a study's authors and source, and without --keep-text also its title, text, notes, "
    "methods, annexes and bibliography."
)
_OTHER_WAYS = (
    "Warning: --keep-text puts codes for the names and aliases, but prose and images can give a laboratory away in "
    "other ways: by its full name, country, staff, method or role, by a cited work, or by its place in a list. "
    "Names in pictures stay, and so do those of laboratories without a result. Read the reports before you send them."
)


@dataclass(frozen=True)
class Copy:
    study: Study  # as it is read from `path`
    path: Path  # in a temporary workspace, which also has the other files that a notebook may read
    files: dict[str, bytes]  # those of the study, which are sent
    key: dict[Path, bytes]
    reports: list[Report]
    cutter: Callable[
        [], Cutter
    ]  # for each notebook a new one, which knows what the texts have lost
    search: Search
    messages: list[str]


def prepare(
    study: Study, path: Path, named: Sequence[Report], method: Method, key: Path, *, keep_text: bool
) -> Copy:
    """All that an anonymous build needs, with the codes of `key` if it exists. `named` are the reports with names."""
    codes = assign_codes(study, key)
    coding, own = Coding(study, codes, keep_text=keep_text), list(filter(is_own, named))
    coder, messages = coding.coder, [_LEFT_OUT, _OTHER_WAYS] if keep_text else [_LEFT_OUT]
    if own and not keep_text:
        yours, own = listing(dict.fromkeys(report.notebook.name for report in own)), []
        messages.append(
            f"Warning: anonymous reports use kclib's own notebooks, and not your {yours}. "
            "Any result or method that you changed there is as in the files. --keep-text uses yours."
        )
    data, notebooks = Path("data", coder.text(study.name)), own_notebooks()
    tables = coded_files(path, coder, but=key.parent) if own else {}
    beside = coded_files(notebooks, coder, but=key.parent) if own and notebooks else {}
    files = files_of(coding.coded(), taken=tables)
    root = staged({data: tables | files, Path("notebooks"): beside})
    copy = read_study(root / data)
    named_ids = {("comparison", scrubbed): id for id, scrubbed in coding.ids.items()}
    reports = {
        r.subject: replace(r, named_id=named_ids.get(r.subject, ""))
        for r in plan(copy, method, None, "")
    }
    for report in own:
        subject = coding.subject(*report.subject)
        within = report.notebook.parent.name if report.notebook.parent.parent == notebooks else ""
        place = root / "notebooks" / coder.text(within) / coder.text(report.notebook.name)
        place.parent.mkdir(parents=True, exist_ok=True)
        reports[subject] = replace(
            reports[subject], notebook=place, saved=coded_notebook(report, coder)
        )
    if keep_text and (unclear := sorted(lab for lab in laboratories(study) if not is_word(lab))):
        messages.append(
            f"Warning: these names cannot be told from other text, and stay in it: {listing(unclear)}."
        )
    if respelt := listing(coder.respelt.values()):
        messages.append(
            f"Warning: these words got a code, although they are spelt otherwise than the name: {respelt}."
        )
    search = Search(coder, " ".join([files["study.toml"].decode(), *coding.measurands.values()]))
    keys = {key: key_file(codes)}
    return Copy(
        copy,
        root / data,
        files,
        keys,
        list(reports.values()),
        partial(Cutter, coding.left_out),
        search,
        messages,
    )
