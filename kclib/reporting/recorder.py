"""Within a kernel: what a notebook really uses as it runs. That is files, fields of the study, and evaluations."""

import hashlib
import os
import pickle
import site
import sys
import sysconfig
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.util import source_from_cache
from pathlib import Path
from types import FrameType
from typing import TYPE_CHECKING, Any

import kclib
from kclib.study import Comparison, Study

if TYPE_CHECKING:
    from kclib.evaluation.record import Evaluation

Field = tuple[str, str]  # a comparison's id, or "" for the study; and the name of one of its fields
TEXT_BY_KCLIB = (
    "own_text"  # in place of the field `text`, where it is kclib that reads it, to show it
)
# Their files are software, of which a fingerprint has the versions, or no files at all.
_INSTALLED = tuple(
    f"{Path(folder).resolve()}{os.sep}"
    for folder in (
        *map(sysconfig.get_path, ("stdlib", "platstdlib")),
        *(
            set(site.getsitepackages()) - {sys.prefix}
        ),  # Windows adds the environment's folder, which may be the user's
        site.getusersitepackages(),
        f"{sys.base_prefix}/share",  # conda's time zones
        *kclib.__path__,
        *(
            [os.environ["SYSTEMROOT"]]
            if os.name == "nt"
            else ["/etc", "/usr/share", "/proc", "/sys", "/dev"]
        ),
    )
)


@dataclass
class Recording:
    files: dict[Path, str] = field(
        default_factory=dict
    )  # with the digest that each had when it was opened
    study_files: dict[Path, str] = field(
        default_factory=dict
    )  # the same, for those that `read_study` opened
    fields: set[Field] = field(default_factory=set)
    laboratories: set[str] = field(default_factory=set)
    differs: bool = False  # the figures that it shows are not those of the study's files
    workbook: bytes = b""


_recording = Recording()
_written: set[Path] = set()  # what the notebook wrote itself is no input
_shown: Counter["Evaluation"] = Counter()
_tabled: list["Evaluation"] = []  # those that were shown as the table of degrees of equivalence


def digest(path: Path) -> str:
    """The SHA-256 of a file, or nothing if there is none to read."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return ""


def start() -> None:
    sys.addaudithook(_hear)
    for kind in (Study, Comparison):
        kind.__getattribute__ = _field_of  # type: ignore[method-assign, assignment]


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and not isinstance(arguments[0], int):
        _note_file(
            os.fsdecode(arguments[0]),
            writing=bool(arguments[2] & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL)),
        )
    elif event == "kclib.show":
        evaluation, shown = arguments
        _shown[evaluation] += 1
        if getattr(shown, "label", "") == "tbl-equivalence":
            _tabled.append(evaluation)


def _within(module: str, function: str) -> bool:
    frame: FrameType | None = sys._getframe()
    while frame and not (frame.f_code.co_name == function and _is_of(module, frame)):
        frame = frame.f_back
    return frame is not None


def _is_of(module: str, frame: FrameType) -> bool:
    return f"{frame.f_globals.get('__name__')}.".startswith(f"{module}.")


def _note_file(name: str, *, writing: bool) -> None:
    if name.startswith(_INSTALLED) or name in (*sys.path, os.devnull) or "\0" in name:
        return
    if _within(
        "matplotlib.font_manager", "<module>"
    ):  # its list of fonts or, the first time, every font there is
        return
    if (
        name.endswith(".pyc") and not writing
    ):  # an import, which needs no source once that is compiled
        with suppress(ValueError):
            name = source_from_cache(name)
    path = Path(os.path.realpath(name))
    of_study = _within("kclib", "read_study")
    noted = _recording.study_files if of_study else _recording.files
    if writing:
        _written.add(path)
    elif (
        path not in noted
        and (of_study or path not in _written)
        and not str(path).startswith(_INSTALLED)
    ):
        noted[path] = ""  # taking its digest opens it once more
        noted[path] = digest(path)


def _field_of(owner: Study | Comparison, name: str) -> Any:
    """In place of `__getattribute__`. Neither reading a study nor making a changed copy of it counts as a use."""
    fields, caller = object.__getattribute__(owner, "__dict__"), sys._getframe(1)
    is_copy = (
        caller.f_globals.get("__name__") == "dataclasses" and "replace" in caller.f_code.co_name
    )
    for each in fields if name == "__dict__" else [name] if name in fields else []:
        key = (
            fields.get("id", ""),
            TEXT_BY_KCLIB if each == "text" and _is_of("kclib", caller) else each,
        )
        if key not in _recording.fields and not is_copy and not _within("kclib", "read_study"):
            _recording.fields.add(key)
    return object.__getattribute__(owner, name)


def save(file: str, parameters: dict[str, Any]) -> None:
    """Write the recording, for the build to read.

    The report's evaluation is the one that it shows most, of those with a table of degrees of equivalence if any has.
    """
    if _shown:
        from kclib.reporting.exports import differs_from_files, workbook

        evaluation = max(_tabled or _shown, key=_shown.__getitem__)
        _recording.laboratories = set(evaluation.results.lab)
        _recording.differs = differs_from_files(evaluation, parameters)
        if "comparison" in parameters:
            _recording.workbook = workbook(evaluation, evaluation.tables)
    Path(file).write_bytes(pickle.dumps(_recording))
