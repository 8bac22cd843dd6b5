"""A copy of a study with codes for the laboratories.

Anonymous reports are built from this copy alone, so no notebook ever sees a name.
"""

import atexit
import hashlib
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from kclib.build.anonymous.coding import Coding
from kclib.build.anonymous.key import assign_codes, key_file
from kclib.build.anonymous.notebooks import coded_files, is_own, name_in, used
from kclib.build.anonymous.words import scrub
from kclib.build.anonymous.writing import files_of
from kclib.errors import InputError, listing
from kclib.read import read_study
from kclib.read.study.renames import laboratories
from kclib.show.shared.lab_names import every_name, is_word, mentions
from kclib.study import Study

__all__ = ["Copy", "anonymised", "assign_codes", "key_file", "laboratories", "mentions", "prepare", "scrub"]

_OTHER_WAYS = (
    "Warning: --keep-text puts codes for the names and aliases, but prose and images can give a laboratory away in "
    "other ways: by its full name, country, staff, method or role, by a cited work, or by its place in a list. "
    "Names in pictures stay, and so do those of laboratories without a result. Read the reports before you send them."
)


@dataclass(frozen=True)
class Copy:
    study: Study  # as it is read from `files`
    files: dict[str, bytes]  # by their names within the copy's folder
    key: bytes
    notebooks: Path | None  # the folder of the analyst's notebooks with codes, if any are used
    messages: list[str]


def anonymised(study: Study, codes: Mapping[str, str], *, keep_text: bool = False) -> dict[str, bytes]:
    """The files of the copy, by name."""
    return files_of(Coding(study, codes, keep_text=keep_text).coded())


def prepare(study: Study, key: Path, notebooks: Path | None, *, keep_text: bool) -> Copy:
    """All that an anonymous build needs, with the codes of `key` if it exists. `notebooks` is the analyst's folder."""
    codes = assign_codes(study, key)
    coding = Coding(study, codes, keep_text=keep_text)
    files = files_of(coding.coded())
    with tempfile.TemporaryDirectory() as scratch:
        copy = read_study(_written(files, Path(scratch)))
    names, folder = mentions(every_name(study)), None
    if not keep_text:
        for path in used(copy, None):
            if name := name_in(path, names):
                raise InputError(f'{path} names the laboratory "{name}". Take that out, or add --keep-text.')
        own = [path for path in used(study, notebooks) if is_own(path)]
        return Copy(copy, files, key_file(codes), None, list(_left_out(study, own)))
    messages = [_OTHER_WAYS]
    if unclear := sorted(lab for lab in laboratories(study) if not is_word(lab)):
        messages.append(f"Warning: these names cannot be told from other text, and stay in it: {listing(unclear)}.")
    if own := [path for path in used(study, notebooks) if is_own(path) or name_in(path, names)]:
        coded, lacking = coded_files(own, coding.coder)
        # The same content gets the same folder, however often a process builds.
        folder = _written(coded, _scratch() / hashlib.sha256(repr(coded).encode()).hexdigest()[:12])
        messages += [
            f"Warning: notebooks/{name} cannot be given codes, so an anonymous report cannot read it. "
            "Save a table as CSV in UTF-8."
            for name in lacking
        ]
    return Copy(copy, files, key_file(codes), folder, messages)


@cache
def _scratch() -> Path:
    folder = tempfile.mkdtemp(prefix="kclib-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _written(files: Mapping[str, bytes], folder: Path) -> Path:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def _left_out(study: Study, notebooks: list[Path]) -> Iterator[str]:
    """What this study has, and its plain anonymous reports lack."""
    results = [result for comparison in study.comparisons for result in comparison.results]
    has = {
        "title": study.sources,  # a lone table has none of its own
        "text": any(comparison.text for comparison in study.comparisons),
        "notes": any(result.note for result in results),
        "methods": any(result.method for result in results),
        "annexes": any(comparison.annexes for comparison in study.comparisons),
        "bibliography": study.bibliography,
    }
    parts = [name for name, present in has.items() if present]
    never = [name for name in ("authors", "source") if getattr(study, name)]
    if parts:
        keeps = f"all but the {listing(never)}" if never else "them"
        yield (
            f"The anonymous reports of {study.name} leave out its {listing(parts + never)}. "
            f"--keep-text keeps {keeps}, with codes for the names."
        )
    if notebooks:
        yield (
            f"Warning: anonymous reports use kclib's own notebooks, and not your {listing(p.name for p in notebooks)}. "
            "Any result or method that you changed there is as in the files. --keep-text uses yours."
        )
