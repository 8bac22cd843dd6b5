"""The columns of a table of published degrees of equivalence, d."""

import re
from collections.abc import Sequence
from dataclasses import replace

from kclib.read.table.context import Context
from kclib.read.table.layout.blocks import Layout
from kclib.read.table.layout.heading import D_NAMES, Column, key, parse_heading
from kclib.read.table.units import same_unit
from kclib.study import Result

# The headings of what is derived from d: the pairwise degrees of equivalence, and d/U.
_PAIRWISE_NAMES = ("dij", "uij")
_RATIO_NAMES = ("du", "dud", "diui", "diudi", "doeu", "doeudoe", "zeta", "ζ")

# The subscript in U_d, U95 DoE or u_Di.
_SUBSCRIPT_D = re.compile(r"(?<=[uU5])[_ ]?(?:DoE|doe|[dD])(?:_?i)?\b")
_ONE_SIDED = re.compile(r"[uU](?:95)?[_ ]?(?:(?P<below>below|lower|low|[-−])|above|upper|high|\+)")
_ROLES_OF_UNCERTAINTY = ("uncertainty", "k", "dof", "above")


def take_published_d_as_value(layout: Layout) -> None:
    """Make d the value, if the table holds degrees of equivalence.

    Beside d, the BIPM's database prints x with its uncertainty, and d in %. These are set aside.
    """
    context = layout.context
    if context.only_values or not holds_differences(layout.columns, context):
        return
    columns = [_as_uncertainty_of_d(column) for column in layout.columns]
    differences = [column for column in columns if column.is_difference and column.is_numeric]
    chosen = _best_differences(differences, columns, context.unit_of(None))
    if chosen:
        rejected = [
            column
            for column in columns
            if column not in chosen and (column.role == "value" or column in differences)
        ]
        columns = [_with_role_beside_d(column, chosen, rejected) for column in columns]
    if not any(column.role == "k" for column in columns):
        columns = [replace(column, has_usual_k=True) for column in columns]
    layout.columns = columns
    layout.estimator = "published"


def set_aside_uncertainty_of_d(layout: Layout) -> None:
    """In a table of measured values, ignore U(d) if the value has another uncertainty."""
    if layout.estimator or not _has_measured_values(layout.columns):
        return
    uncertainties = [column for column in layout.columns if column.role == "uncertainty"]
    of_d = [column for column in uncertainties if key(column.argument) in D_NAMES]
    other_kinds = {column.kind for column in uncertainties if column not in of_d}
    has_k = any(column.role == "k" for column in layout.columns)
    # Without U(d), the column k would seem to belong to a standard uncertainty.
    k_needs_u_of_d = has_k and "expanded" not in other_kinds
    if other_kinds and not k_needs_u_of_d:
        layout.columns = [
            replace(column, role="aside", argument="") if column in of_d else column
            for column in layout.columns
        ]


def holds_differences(columns: list[Column], context: Context) -> bool:
    """Whether a table is read as degrees of equivalence. Without a study.toml, headings decide."""
    if context.in_study:
        estimators = {context.setting("estimator", scope) for scope in context.scopes}
        return estimators - {None} == {"published"}
    if _has_measured_values(columns):
        return False

    numeric = [_as_uncertainty_of_d(column) for column in columns if column.is_numeric]
    differences = [column for column in numeric if column.is_difference]
    if not differences:
        return False
    known_names = (*D_NAMES, *_PAIRWISE_NAMES, *_RATIO_NAMES)
    unknown = [
        column for column in numeric if not column.role and column.name_key not in known_names
    ]
    if not unknown:
        return True

    # Beside d there may be the numbers of cylinders, but nothing that could be a measured value.
    uncertainties = [column for column in numeric if column.role == "uncertainty"]
    arguments = {key(column.argument) for column in uncertainties}
    for column in unknown:
        is_code = not column.unit and all(text.isdigit() for text in column.cells)
        if not is_code or column.name_key in arguments:
            return False
    return bool(uncertainties) and uncertainties[0].index == differences[0].index + 1


def are_far_from_zero(results: Sequence[Result]) -> bool:
    """Whether these look like measured values, such as diameters d, and not like differences."""
    if len(results) < 2:
        return False
    return all(abs(result.value) > 10 * (result.u or 0) for result in results)


def _has_measured_values(columns: list[Column]) -> bool:
    return any(column.role == "value" and not column.is_difference for column in columns)


def _as_uncertainty_of_d(column: Column) -> Column:
    """The column as an uncertainty, if it has a heading such as U_d, "U below" or "U (d)"."""
    one_sided = _ONE_SIDED.fullmatch(column.name)
    if one_sided:
        symbol = parse_heading(column.index, column.name[0])
        if one_sided["below"]:
            return replace(column, role="uncertainty", kind=symbol.kind)
        return replace(column, role="above", kind=symbol.kind)
    if column.role == "uncertainty" and key(column.unit) in D_NAMES:
        return replace(column, unit="")
    without_subscript = parse_heading(column.index, _SUBSCRIPT_D.sub("", column.stem))
    if not column.role and without_subscript.role == "uncertainty":
        return replace(column, role="uncertainty", kind=without_subscript.kind)
    return column


def _best_differences(differences: list[Column], columns: list[Column], unit: str) -> list[Column]:
    """One column of d for each level and group of columns.

    A column in the study's `unit` is preferred, then one that is not in %, and then one that the
    heading of an uncertainty names.
    """
    arguments = {key(column.argument) for column in columns}

    def drawbacks(column: Column) -> tuple[bool, bool, bool]:
        is_in_unit = bool(unit) and same_unit(column.unit, unit)
        return not is_in_unit, column.unit == "%", column.name_key not in arguments

    best: dict[tuple[str, tuple[str, ...]], Column] = {}
    for column in sorted(differences, key=drawbacks):
        best.setdefault((column.level, column.groups), column)
    return list(best.values())


def _with_role_beside_d(column: Column, chosen: list[Column], rejected: list[Column]) -> Column:
    """`chosen` are the columns of d that are used. `rejected` are the other values and d."""
    if column in chosen:
        return replace(column, role="value")
    if column in rejected:
        return replace(column, role="aside")
    if column.role not in _ROLES_OF_UNCERTAINTY or not rejected:
        return column

    # An uncertainty belongs to the value on its left, unless that is x and its heading names d.
    to_the_left = [value for value in (*chosen, *rejected) if value.index < column.index]
    nearest = max(to_the_left, key=lambda value: value.index, default=None)
    follows_a_d = nearest is not None and nearest.is_difference
    names_d = key(column.argument) in D_NAMES
    if nearest in chosen or (names_d and not follows_a_d):
        return column
    return replace(column, role="aside")
