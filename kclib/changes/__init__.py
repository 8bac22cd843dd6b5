"""What differs between two versions of a study, as one table. docs/drafts.md has its columns."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import pandas as pd

from kclib.changes.figures import figure_changes
from kclib.changes.inputs import input_changes, whole_comparison
from kclib.changes.rows import Row, differing
from kclib.changes.versions import Version, archived_version, evaluated_version
from kclib.errors import InputError
from kclib.evaluation.record import Evaluation, evaluate
from kclib.method import Method
from kclib.read.study.renames import renamed
from kclib.study import Study

__all__ = ["diff"]

_KINDS = ("setting", "input", "status", "reference", "d", "verdict", "text")
_PLACE = ["comparison", "measurand", "level", "lab", "method"]
_SIDES = ["old", "new", "U95_old", "U95_new", "unit_old", "unit_new"]
_COLUMNS = ["kind", *_PLACE, "what", *_SIDES]


def diff(old: Study, new: Study, method: Method | None = None) -> pd.DataFrame:
    """List what differs between two versions of a study.

    The order of the rows and the spelling of a number are not differences.

    Parameters
    ----------
    old, new : Study
        The two versions, as `kclib.read_study` returns them.
    method : Method, optional
        How both versions are evaluated. By default, each follows its own study.toml.

    Returns
    -------
    DataFrame
        One row for each setting, input, status, reference value, d, verdict or text that differs.
        The columns `kind` and `what` say what differs, and `old` and `new` give both sides.
        docs/drafts.md describes all the columns.
    """
    rows: list[Row] = []
    if len(old.comparisons) == len(new.comparisons) == 1:
        # Two single comparisons are compared with each other, whatever their ids are.
        before = old.comparisons[0]
        after = new.comparisons[0]
        if old.sources and new.sources:
            rows += differing("setting", {"id": before.id}, {"id": after.id}, comparison=after.id)
        else:  # a lone table takes its id, family and title from the name of its file
            before = replace(before, family=after.family)
            old = replace(old, title=new.title)
        old = replace(old, comparisons=(replace(before, id=after.id),))
    rows += _changes(_computed_again(old, method), evaluated_version(evaluate(new, method)))
    return _table(rows)


def compares_with_printed(old: Study, evaluation: Evaluation) -> bool:
    """Whether `since` uses the figures that an archived report printed, and computes none again."""
    return len(evaluation.comparisons) == 1 and evaluation.comparisons[0].id in old.printed


def since(old: Study, evaluation: Evaluation) -> pd.DataFrame:
    """The table of `diff`, from `old` to the part of a study that `evaluation` is based on."""
    new = evaluated_version(evaluation)
    if len(evaluation.comparisons) > 1:
        rows = _changes(_computed_again(old, evaluation.method), new)
        families = evaluation.study.families
        return _table(row for row in rows if "family" not in row or row["family"] in families)
    (comparison,) = evaluation.comparisons
    if comparison.id not in [each.id for each in old.comparisons]:
        return _table([whole_comparison(comparison, "new")])
    if compares_with_printed(old, evaluation):
        return _table(_changes(archived_version(old, comparison.id), new))
    return _table(_changes(_computed_again(old, evaluation.method, comparison.id), new))


def _computed_again(old: Study, method: Method | None, comparison: str | None = None) -> Version:
    """The earlier study, evaluated now. An error says that it is about the earlier study."""
    try:
        return evaluated_version(evaluate(old, method, comparison=comparison))
    except InputError as error:
        raise InputError(f"The earlier study, {old.name}, cannot be evaluated:\n{error}") from None


def _changes(old: Version, new: Version) -> Iterator[Row]:
    """Every difference between two versions, in their inputs and in their figures."""
    new_names = renamed(old.study, new.study)
    yield from input_changes(old, new, new_names)
    yield from figure_changes(old, new, new_names)


def _table(rows: Iterable[Row]) -> pd.DataFrame:
    """The rows as a DataFrame, in the order of their kinds."""
    ordered = sorted(rows, key=lambda row: _KINDS.index(row["kind"]))
    cells = [[row.get(name) for name in _COLUMNS] for row in ordered]
    table = pd.DataFrame(cells, columns=_COLUMNS, dtype=object)
    return table.astype({"level": float, "U95_old": float, "U95_new": float})
