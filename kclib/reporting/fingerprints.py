"""What a report depends on. It is rebuilt when one of these changes, and not otherwise."""

import hashlib
import json
import os
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

from kclib.reporting.recorder import TEXT_BY_KCLIB, Field
from kclib.show.shared.versions import LIBRARIES, versions
from kclib.study import Comparison, Study

PACKAGE = Path(__file__).parent.parent


@cache
def _software() -> str:
    digest = hashlib.sha256(repr(versions(LIBRARIES)).encode())
    for path in sorted(PACKAGE.rglob("*")):
        if path.is_file() and not {"__pycache__", "notebooks"} & set(
            path.relative_to(PACKAGE).parts
        ):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def fingerprint(*things: object) -> str:
    """Changes when one of these things, kclib or a library does."""
    return hashlib.sha256(
        repr((_software(), os.environ.get("SOURCE_DATE_EPOCH"), *things)).encode()
    ).hexdigest()


def of_notebook(saved: bytes) -> tuple[str, str]:
    """The fingerprints of what a notebook runs and of all that it prints, without the outputs that JupyterLab saves."""
    try:
        notebook = json.loads(saved)
        cells = [
            (
                cell["cell_type"],
                "".join(cell["source"]),
                cell["metadata"].get("tags") or [],
                cell.get("attachments"),
            )
            for cell in notebook["cells"]
        ]
        steps = notebook["metadata"].get("kclib")
    except (ValueError, KeyError, TypeError, AttributeError):
        return "", ""  # running it will report the fault
    return fingerprint(
        [cell for cell in cells if cell[0] == "code" and cell[1].strip()]
    ), fingerprint(cells, steps)


def numbers_of(study: Study) -> Study:
    """What the exported tables rest on."""

    def bare(c: Comparison) -> Comparison:
        return replace(c, text="", annexes=(), sources=(), previous=None)

    return replace(
        study, comparisons=tuple(map(bare, study.comparisons)), bibliography="", previous=None
    )


def _outline(study: Study, comparison: Comparison) -> object:
    """All that the cells know of a text which they only show: which parts it has, and whether it was revised."""
    from kclib.markdown.text_parts import (
        text_parts,
    )  # slow to import, and most studies have no text

    draft = comparison.previous or study.previous
    earlier = [c.text for c in draft.comparisons if c.id == comparison.id] if draft else []
    return list(text_parts(comparison.text)), comparison.text in earlier


def values(study: Study, fields: Iterable[Field], texts: Iterable[str]) -> list[object]:
    """What these fields hold now. `texts` are the comparisons whose text is put in after the cells have run."""
    by_id, found = {comparison.id: comparison for comparison in study.comparisons}, list[object]()
    for id, name in fields:
        if not id:
            found.append(list(by_id) if name == "comparisons" else getattr(study, name, None))
        elif (comparison := by_id.get(id)) is None:
            found.append(None)
        elif name == TEXT_BY_KCLIB:
            found.append(_outline(study, comparison) if id in texts else comparison.text)
        elif name == "sources":
            # What reading a text decided is printed by a cell, but the digests of its files are put in afterwards.
            found.append(
                [
                    s.decisions if s.of_text else s
                    for s in comparison.sources
                    if s.decisions or not s.of_text
                ]
            )
        else:
            found.append(getattr(comparison, name, None))
    return found
