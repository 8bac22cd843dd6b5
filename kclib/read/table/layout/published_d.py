"""The columns of a table of published degrees of equivalence."""

import re
from collections.abc import Sequence
from dataclasses import replace

from kclib.read.table.context import Context
from kclib.read.table.layout.blocks import Layout
from kclib.read.table.layout.heading import D_NAMES, Column, is_difference, key, parse_heading
from kclib.read.table.units import same_unit
from kclib.study import Result

_DERIVED = (
    "dij",
    "uij",
    "du",
    "dud",
    "diui",
    "diudi",
    "doeu",
    "doeudoe",
    "zeta",
    "ζ",
)  # pairs, and d/U
_OF_D = re.compile(r"(?<=[uU5])[_ ]?(?:DoE|doe|[dD])(?:_?i)?\b")
_SIDE = re.compile(r"[uU](?:95)?[_ ]?(?:(?P<below>below|lower|low|[-−])|above|upper|high|\+)")
_BOUND = ("uncertainty", "k", "dof", "above")


def are_far_from_zero(results: Sequence[Result]) -> bool:
    """Whether these look more like measured values, such as diameters d, than like degrees of equivalence."""
    return len(results) > 1 and all(abs(result.value) > 10 * (result.u or 0) for result in results)


def _has_measured(columns: list[Column]) -> bool:
    return any(column.role == "value" and not is_difference(column) for column in columns)


def u_of_d_is_not_u_of_x(layout: Layout) -> None:
    uncertainties = [column for column in layout.columns if column.role == "uncertainty"]
    of_d = [column for column in uncertainties if key(column.argument) in D_NAMES]
    kinds = {column.kind for column in uncertainties if column not in of_d}
    needs_k = "expanded" not in kinds and any(column.role == "k" for column in layout.columns)
    if kinds and not needs_k and not layout.estimator and _has_measured(layout.columns):
        layout.columns = [
            replace(c, role="aside", argument="") if c in of_d else c for c in layout.columns
        ]


def holds_differences(columns: list[Column], context: Context) -> bool:
    """Whether the table is read as degrees of equivalence. Without a study.toml, only its headings can say so."""
    if context.in_study:
        return {context.setting("estimator", name) for name in context.scopes} - {None} == {
            "published"
        }
    if _has_measured(columns):
        return False
    numeric = [_of_difference(column) for column in columns if column.is_numeric]
    found = [column for column in numeric if is_difference(column)]
    rivals = [
        column
        for column in numeric
        if not column.role and key(column.name) not in (*D_NAMES, *_DERIVED)
    ]
    uncertainties = [column for column in numeric if column.role == "uncertainty"]
    if not found or any(
        key(u.argument) == key(rival.name) for u in uncertainties for rival in rivals
    ):
        return False
    # Beside d there may be the numbers of cylinders, but nothing that could be a measured value.
    are_codes = all(not rival.unit and all(map(str.isdigit, rival.cells)) for rival in rivals)
    return not rivals or (
        are_codes and bool(uncertainties) and uncertainties[0].index == found[0].index + 1
    )


def a_published_d_is_the_value(layout: Layout) -> None:
    """Beside it the database prints x and its uncertainty, and d in %."""
    context = layout.context
    if context.only_values or not holds_differences(layout.columns, context):
        return
    columns = [_of_difference(column) for column in layout.columns]
    found = [column for column in columns if is_difference(column) and column.is_numeric]
    unit = context.unit_of(None)
    named = {key(column.argument) for column in columns}
    found.sort(
        key=lambda c: (
            not (unit and same_unit(c.unit, unit)),
            c.unit == "%",
            key(c.name) not in named,
        )
    )
    chosen = {(column.level, column.groups): column for column in reversed(found)}.values()
    others = [
        column
        for column in columns
        if column not in chosen and (column.role == "value" or column in found)
    ]
    if chosen:
        columns = [_with_role(column, list(chosen), others) for column in columns]
    if not any(column.role == "k" for column in columns):
        columns = [replace(column, has_usual_k=True) for column in columns]
    layout.columns, layout.estimator = columns, "published"


def _of_difference(column: Column) -> Column:
    """U_d, U below and U above are uncertainties too."""
    if side := _SIDE.fullmatch(column.name):
        kind = parse_heading(column.index, column.name[0]).kind
        return replace(column, role="uncertainty" if side["below"] else "above", kind=kind)
    if column.role == "uncertainty" and key(column.unit) in D_NAMES:
        return replace(column, unit="")
    plain = parse_heading(column.index, _OF_D.sub("", column.stem))
    if not column.role and plain.role == "uncertainty":
        return replace(column, role="uncertainty", kind=plain.kind)
    return column


def _with_role(column: Column, chosen: list[Column], others: list[Column]) -> Column:
    if column in chosen:
        return replace(column, role="value")
    if column in others:
        return replace(column, role="aside")
    if column.role not in _BOUND or not others:
        return column
    before = [value for value in (*chosen, *others) if value.index < column.index]
    owner = max(before, key=lambda value: value.index, default=None)
    # An uncertainty is that of the value to its left, unless that is x and its own heading names d.
    names_d = key(column.argument) in D_NAMES and not (owner and is_difference(owner))
    return column if owner in chosen or names_d else replace(column, role="aside")
