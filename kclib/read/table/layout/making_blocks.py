"""Sorting the columns into blocks, once each column has its role."""

from dataclasses import replace

from kclib.errors import InputError
from kclib.read.table.layout.blocks import Block, Layout
from kclib.read.table.layout.heading import Column, Role, key
from kclib.read.table.layout.required_columns import check_required_columns

# A column with one of these roles belongs to one column of values.
_ROLES_OF_ONE_VALUE: tuple[Role, ...] = (
    "uncertainty",
    "above",
    "corrected",
    "measured_at",
    "reference",
    "u_reference",
)
# A column with one of these roles may belong to one column of values, or to all of them.
_ROLES_OF_ONE_OR_ALL: tuple[Role, ...] = (
    "k",
    "k_reference",
    "dof",
    "status",
    "include",
    "exclude",
    "note",
    "unit",
)


def make_blocks(columns: list[Column], layout: Layout) -> list[Block]:
    """A block for each column of values. Columns that make no table of results are refused."""
    check_required_columns(columns, layout.axes, needs_names=not layout.header.from_nicob)
    values = [column for column in columns if column.role == "value"]
    useful = [column for column in columns if column.role not in ("", "aside")]

    members: dict[int, list[Column]] = {value.index: [] for value in values}
    for column in useful:
        for value in _values_served_by(column, useful, values):
            members[value.index].append(column)
    return [_block(group) for group in members.values()]


def _values_served_by(column: Column, columns: list[Column], values: list[Column]) -> list[Column]:
    """The columns of values to which a column belongs."""
    if column.role == "value":
        return [column]
    subject = "measurand" if values[0].measurand else "level"
    may_be_repeated = column.role in (*_ROLES_OF_ONE_VALUE, *_ROLES_OF_ONE_OR_ALL)

    # A measurand or a level in the column's own heading narrows the choice.
    if column.measurand and may_be_repeated:
        values = [value for value in values if value.measurand == column.measurand]
        columns = [other for other in columns if other.measurand == column.measurand]
    if column.level and values[0].level:
        values = [value for value in values if value.level == column.level]
        columns = [other for other in columns if other.level == column.level]
        if not values:
            raise InputError(
                f"{column.place} is for a level that has no {column.axes.column} of values. "
                "Check its heading."
            )
    if len(values) == 1 or not may_be_repeated:
        return values

    is_only_one_of_its_role = sum(other.role == column.role for other in columns) == 1
    if is_only_one_of_its_role and column.role in _ROLES_OF_ONE_OR_ALL:
        is_between_values = values[0].index < column.index < values[-1].index
        # All levels have the same unit, so it does not matter where that column is.
        is_unit_of_levels = column.role == "unit" and subject == "level"
        if is_between_values and not is_unit_of_levels:
            raise InputError(
                f"{column.place} may be for one {subject} or for all of them. "
                f"If it is for one, add that {subject} to its heading. "
                "If it is for all, move it to the end of the table."
            )
        return values

    values_to_the_left = [value for value in values if value.index < column.index]
    if not values_to_the_left:
        raise InputError(
            f"it is not clear to which {subject} {column.place} belongs. "
            f"Move it after the values of that {subject}, or add the {subject} to its heading."
        )
    return [values_to_the_left[-1]]


def _block(members: list[Column]) -> Block:
    """The block of one column of values and the columns that belong to it."""
    distinct = _without_duplicates(members)
    uncertainties = [column for column in distinct if column.role == "uncertainty"]
    columns = {column.role: column for column in distinct if column not in uncertainties}
    return Block(columns, _usable_uncertainties(uncertainties, columns["value"]))


def _without_duplicates(members: list[Column]) -> list[Column]:
    """Refuse two columns for one purpose. Of two notes or two u_reference, the first is used."""
    by_purpose: dict[object, Column] = {}
    for column in members:
        purpose: object = column.role
        if column.role == "uncertainty":
            purpose = (column.kind, column.relative, column.unit == "%")
        if purpose not in by_purpose:
            by_purpose[purpose] = column
        elif column.role not in ("note", "u_reference"):
            first = by_purpose[purpose]
            raise InputError(
                f"{column.axes.column}s {first.letter} ({first.label}) and {column.letter} "
                f"({column.label}) both give {column.content}. Remove or rename one of them."
            )
    return list(by_purpose.values())


def _usable_uncertainties(columns: list[Column], value: Column) -> list[Column]:
    """The columns of uncertainties, adjusted to what the heading of their value says."""
    uncertainties = []
    for column in columns:
        # In "U (pH)", the brackets hold the quantity and not a unit.
        unit_is_quantity = bool(key(column.unit)) and key(column.unit) == value.name_key
        uncertainties.append(replace(column, unit="") if unit_is_quantity else column)

    # A relative uncertainty without a unit may be a fraction or in %, so any other is preferred.
    unambiguous = [column for column in uncertainties if column.unit or not column.relative]
    uncertainties = unambiguous or uncertainties

    # In "value (k = 2), U", the coverage factor is meant for the uncertainty.
    if value.k and value.kind == "unstated" and len(uncertainties) == 1:
        only = uncertainties[0]
        return [replace(only, k=only.k or value.k)]
    return uncertainties
