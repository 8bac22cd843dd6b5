"""Within a kernel: the files that a notebook opens, and the evaluation that its report shows.

Python's audit hook hears of every file that is opened, and `kclib.show` tells it of every call.
"""

import os
import pickle
import site
import sys
import sysconfig
import traceback
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

import kclib
from kclib.changes.versions import printed_of
from kclib.digests import digest
from kclib.evaluation.record import Evaluation
from kclib.reporting.exports import differs_from_files
from kclib.reporting.workbook import workbook
from kclib.study import Printed

EQUIVALENCE_LABEL = "tbl-equivalence"
Rows = list[list[str]]

_WRITING = os.O_WRONLY | os.O_TRUNC | os.O_EXCL


def _software_folders() -> tuple[str, ...]:
    """Return the folders whose files are software, or belong to the operating system."""
    folders = [
        sysconfig.get_path("stdlib"),
        sysconfig.get_path("platstdlib"),
        # Windows adds the environment's own folder, which may be the user's.
        *(set(site.getsitepackages()) - {sys.prefix}),
        site.getusersitepackages(),
        f"{sys.base_prefix}/share",  # conda's time zones
        *kclib.__path__,
    ]
    if os.name == "nt":
        folders.append(os.environ["SYSTEMROOT"])
    else:
        folders += ["/etc", "/usr/share", "/proc", "/sys", "/dev"]
    return tuple(f"{Path(folder).resolve()}{os.sep}" for folder in folders)


_SOFTWARE = _software_folders()


@dataclass
class Recording:
    """What one run of a notebook used and showed."""

    files: dict[Path, str] = field(default_factory=dict)
    """The files that the cells opened themselves, each with the digest that it had then."""
    study_files: dict[Path, str] = field(default_factory=dict)
    """The files that `kclib.read_study` opened, each with the digest that it had then."""
    laboratories: set[str] = field(default_factory=set)
    """The laboratories in any evaluation that was shown."""
    differs: bool = False
    """Whether the report's evaluation has other figures than the study's files give."""
    workbook: bytes = b""
    """The workbook of a comparison's report. It is empty if the report has no evaluation."""
    candidates: int = 0
    """The number of evaluations that could be the report's. It has one only if this is 1."""
    printed: Printed | None = None
    """The results, settings and figures of the report's evaluation, for an archive."""


_recording = Recording()
_written: set[Path] = set()
_in_titles: list[Evaluation] = []
_in_tables: list[tuple[Evaluation, Rows]] = []


def start() -> None:
    """Begin to record. An audit hook cannot be removed, so only a build's kernel may call this."""
    sys.addaudithook(_hear)


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and not isinstance(arguments[0], int):
        name, _, flags = arguments
        _note_file(os.fsdecode(name), is_written=bool(flags & _WRITING))
    elif event == "kclib.show":
        _note_evaluation(*arguments)


def _note_evaluation(function: str, evaluation: Evaluation, shown: Any) -> None:
    _recording.laboratories.update(evaluation.results.lab)
    if function == "show.title":
        _in_titles.append(evaluation)
    elif getattr(shown, "label", "") == EQUIVALENCE_LABEL:
        _in_tables.append((evaluation, [list(row) for row in shown.rows]))


def _note_file(name: str, *, is_written: bool) -> None:
    if name.startswith(_SOFTWARE) or name in (*sys.path, os.devnull) or "\0" in name:
        return
    if name.endswith(".pyc") and not is_written:
        # Once a module is compiled, importing it does not open its source.
        with suppress(ValueError):
            name = source_from_cache(name)
    path = Path(os.path.realpath(name))
    if is_written:
        _written.add(path)
        return
    if _is_reading_a_study():
        noted = _recording.study_files
    elif path in _written:
        return  # What the notebook wrote itself is no input.
    else:
        noted = _recording.files
    if path not in noted and not str(path).startswith(_SOFTWARE):
        noted[path] = ""  # This comes first, because taking the digest opens the file again.
        noted[path] = digest(path)


def _is_reading_a_study() -> bool:
    calls = traceback.walk_stack(sys._getframe())
    return any(frame.f_code.co_name == "read_study" for frame, _ in calls)


def _candidates(printed_tables: list[Rows]) -> list[Evaluation]:
    """Return the evaluations that could be the report's: those that `show.title` was given.

    The notebooks of version 1.0.0 give it a study. Their evaluation is the one whose table of
    degrees of equivalence is printed.
    """
    if _in_titles:
        return list(dict.fromkeys(_in_titles))
    tabled = list(dict.fromkeys(evaluation for evaluation, _ in _in_tables))
    if len(tabled) == 1:
        return tabled
    printed = (evaluation for evaluation, rows in _in_tables if rows in printed_tables)
    return list(dict.fromkeys(printed))


def save(file: str, parameters: dict[str, Any], printed_tables: list[Rows]) -> None:
    """Write the recording, for the build to read.

    `printed_tables` has the rows of each table that has the label `tbl-equivalence`.
    """
    candidates = _candidates(printed_tables)
    _recording.candidates = len(candidates)
    if len(candidates) == 1:
        evaluation = candidates[0]
        _recording.differs = differs_from_files(evaluation, parameters)
        _recording.printed = printed_of(evaluation)
        if "comparison" in parameters:
            _recording.workbook = workbook(evaluation, evaluation.tables)
    Path(file).write_bytes(pickle.dumps(_recording))
