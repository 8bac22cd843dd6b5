"""Saying how each column is read, and warning of ignored columns that may matter."""

import difflib
import re
from collections.abc import Iterator

from kclib.read.faults import listed, quoted
from kclib.read.table.layout.blocks import Layout
from kclib.read.table.layout.everyday_headings import columns_headed_as
from kclib.read.table.layout.heading import Column, key
from kclib.read.table.layout.own_references import has_references
from kclib.read.table.layout.required_columns import IF_PUBLISHED
from kclib.read.table.words import is_flag, parse_flag

# A table can be read without these columns, so a misspelt heading would not be noticed otherwise.
_OPTIONAL_HEADINGS = (
    "status",
    "include",
    "exclude",
    "corrected",
    "measured_at",
    "dof",
    "nominated",
    "measurand",
)
# A heading that starts like this is similar to one of those, but is not misspelt.
_CORRECT_STARTS = ("nominated", "measurand", "nominal")


def report_columns(layout: Layout) -> None:
    """Fill in `layout.ignored`, and add the decisions and warnings about the columns."""
    used = layout.used_columns
    layout.ignored = [column for column in layout.columns if column.index not in used]

    for index in sorted(used):
        column = used[index]
        if not _has_its_own_name(column, layout):
            heading = quoted(column.text) if column.text else "which has no heading"
            layout.decisions.append(
                f"{layout.axes.column.capitalize()} {column.letter}, {heading}, "
                f"is read as {_meaning(column)}."
            )
    if layout.ignored:
        layout.decisions.append(_ignored_columns_decision(layout))

    for column in layout.ignored:
        layout.warnings += _misspelling_warnings(column)
        layout.warnings += _content_warnings(column, layout)
    if has_references(layout.ignored):
        layout.warnings.append(
            "the reference value of each result was ignored. To use these values, write "
            'estimator = "assigned" in study.toml, and leave out the key assigned.'
        )
    _warn_of_d_as_measured_value(layout)


def _has_its_own_name(column: Column, layout: Layout) -> bool:
    """Whether a heading is the name of the column's role, so that it needs no comment."""
    if column.level or column.measurand:
        return False
    if column.text in ("u", "U", "U_reference", column.role):
        return True
    if column.role in ("uncertainty", "u_reference"):
        return False  # the comment says whether it is a standard or an expanded uncertainty
    other_names = {"lab": "laboratory", "level": layout.context.level.casefold()}
    return column.name.casefold() in (column.role, other_names.get(column.role) or column.role)


def _ignored_columns_decision(layout: Layout) -> str:
    noun = layout.axes.column.capitalize()
    labels = listed(column.label for column in layout.ignored)
    if len(layout.ignored) == 1:
        return f"{noun} {labels} is ignored."
    return f"{noun}s {labels} are ignored."


def _meaning(column: Column) -> str:
    """What a column holds, such as "the expanded uncertainty of Pb at 25 °C"."""
    words: list[str] = []
    if column.role == "uncertainty":
        words.append("the")
        if column.relative:
            words.append("relative")
        if column.kind != "unstated":
            words.append(column.kind)
        words.append("uncertainty")
    else:
        words.append(column.content)
    if column.measurand:
        words.append(f"of {column.measurand}")
    if column.level:
        words.append(f"at {column.level} {column.level_unit}".rstrip())
    return " ".join(words)


def _misspelling_warnings(column: Column) -> Iterator[str]:
    if column.is_difference or column.name_key.startswith(_CORRECT_STARTS):
        return
    for heading in difflib.get_close_matches(column.name_key, _OPTIONAL_HEADINGS, n=1, cutoff=0.7):
        yield f'{column.place} was ignored. Did you mean the heading "{heading}"?'


def _content_warnings(column: Column, layout: Layout) -> Iterator[str]:
    """A warning if the cells of an ignored column may say which results count, or what they are."""
    texts = layout.filled_cells(column)
    if texts and columns_headed_as("nominated", [column]):
        yield (
            f"{column.place} was ignored, because some of its cells are neither yes nor no. "
            "To use it, write only yes or no in it."
        )
    elif _divides_rows_by_yes_and_no(texts, len(layout.rows)):
        yield (
            f"{column.place} holds yes and no, but was ignored. If it says which results are "
            'included in the reference value, name it "include" or "exclude".'
        )
    elif len(set(texts)) > 1 and columns_headed_as("measurand", [column]):
        yield f'{column.place} was ignored. If it holds different measurands, name it "measurand".'


def _divides_rows_by_yes_and_no(texts: list[str], row_count: int) -> bool:
    """Whether the filled cells are mostly yes or no, and are not the same for all rows."""
    answers = [parse_flag(text) for text in texts if is_flag(text)]
    # Beside a 2, a 1 is a count and does not mean yes.
    has_counts = any(re.fullmatch("[2-9][0-9]*", text) for text in texts)
    if len(answers) <= len(texts) / 2 or has_counts:
        return False
    return len(set(answers)) > 1 or len(texts) < row_count


def _warn_of_d_as_measured_value(layout: Layout) -> None:
    value = layout.blocks[0].value
    is_symbol_of_study = value.name_key in {key(name) for name in layout.context.value_names}
    if value.is_difference and not layout.estimator and not is_symbol_of_study:
        layout.warnings.append(f"{value.place} is read as measured values. {IF_PUBLISHED}")
