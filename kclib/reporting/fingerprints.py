"""Digests that change whenever something on which a template's report depends has changed."""

import hashlib
import os
import platform
from dataclasses import replace
from functools import cache
from importlib.metadata import distributions
from pathlib import Path

from kclib.dates import today
from kclib.markdown.text_parts import text_parts
from kclib.study import Comparison, Study

PACKAGE = Path(__file__).parent.parent


@cache
def _software() -> str:
    """Return a digest of kclib's own files, and of the version of every installed library."""
    metadata = [library.metadata for library in distributions()]
    versions = sorted({f"{each['Name']} {each['Version']}" for each in metadata})
    digest = hashlib.sha256(repr((platform.python_version(), versions)).encode())
    for path in sorted(PACKAGE.rglob("*")):
        folders = path.relative_to(PACKAGE).parts
        if path.is_file() and "__pycache__" not in folders:
            digest.update(path.read_bytes())
    return digest.hexdigest()


def fingerprint(*things: object) -> str:
    """Return a digest that changes with these things, and with the software."""
    everything = (_software(), os.environ.get("SOURCE_DATE_EPOCH"), *things)
    return hashlib.sha256(repr(everything).encode()).hexdigest()


def printed_dates(study: Study) -> list[str]:
    """Return each date that a report on the study may print."""
    dates = [comparison.date or study.date for comparison in study.comparisons]
    return [date or today().isoformat() for date in dates]


def without_wording(study: Study) -> Study:
    """Return the study with an outline in place of each text file.

    The outline has all that the code of a template looks at. So a template gives the same outputs
    for two studies with the same outlines, apart from the text itself.
    """
    outlined = [_outlined(comparison, study) for comparison in study.comparisons]
    return replace(study, comparisons=tuple(outlined))


def _outlined(comparison: Comparison, study: Study) -> Comparison:
    draft = comparison.previous or study.previous
    earlier_comparisons = draft.comparisons if draft else ()
    earlier_texts = [each.text for each in earlier_comparisons if each.id == comparison.id]
    parts = list(text_parts(comparison.text))
    is_revised = comparison.text not in earlier_texts
    sources = [
        replace(source, sha256="") if source.of_text else source for source in comparison.sources
    ]
    return replace(comparison, text=repr((parts, is_revised)), sources=tuple(sources))
