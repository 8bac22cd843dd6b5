"""Reading the cells of one result."""

from dataclasses import replace
from decimal import Decimal
from functools import partial

from kclib.errors import InputError
from kclib.read.faults import listed
from kclib.read.files.cells import Cell, as_name
from kclib.read.files.numerals import is_number
from kclib.read.table.layout.heading import Column, Role
from kclib.read.table.numbers import Measurement
from kclib.read.table.results.result_cells import ResultCells
from kclib.read.table.results.statement import Statement
from kclib.read.table.results.uncertainty import CoverageFactors, with_uncertainty
from kclib.read.table.words import is_blank, parse_flag, parse_status, year_in
from kclib.study import COUNTED, Result, Status

_ROLES_IN_UNIT_OF_VALUE: tuple[Role, ...] = ("value", "corrected", "reference", "u_reference")
_STATUSES_WITHOUT_D = ("withdrawn", "information")
_STATUSES_WITHOUT_UNCERTAINTY = ("supplementary", *_STATUSES_WITHOUT_D)


def check_units_in_headings(row: ResultCells) -> None:
    """Check the units in the headings of a block against the unit of the result's measurand."""
    unit = row.parser.unit
    for column in _columns_with_roles(row, _ROLES_IN_UNIT_OF_VALUE):
        with row.state.faults.at(f"{row.state.layout.grid.place}, {column.place}"):
            if column.role == "u_reference" and column.unit == "%" and not unit.text:
                raise InputError(
                    "the % may mean a relative uncertainty, or may be the unit of the value. Give "
                    "this uncertainty in the unit of the value, and put that unit in both headings."
                )
            unit.meet(column.unit, column.place)


def read_result(row: ResultCells, lab: str, nominated: bool | None) -> Result | None:
    """Read one result.

    Parameters
    ----------
    row
        The cells of the result.
    lab
        The name of the laboratory.
    nominated
        What the column "nominated" says, or None if it says nothing.

    Returns
    -------
    Result or None
        None if a cell is at fault, or if the result is withdrawn and has no value.
    """
    parser = row.parser
    earlier_fault_count = len(row.state.faults.lines)

    level = _read_level(row)
    status = _read_status(row)
    if nominated is False and status != "withdrawn":
        status = "information"
    if status == "withdrawn" and is_blank(row.text(row.block.value)):
        return None

    row.read_if_filled("unit", parser.check_unit)
    measurement = row.read(row.block.value, parser.value)
    k = row.read_if_filled("k", parser.coverage_factor)
    statements = _read_statements(row, measurement, status)
    dof = row.read_if_filled("dof", parser.degrees_of_freedom)
    corrected = row.read_if_filled("corrected", parser.value_alone)
    measured_at = row.read_if_filled("measured_at", parser.level)
    note = row.read_if_present("note", as_name)
    reference, u_reference = _read_reference(row, status, k)
    _check_scales(row)
    if measurement is None or len(row.state.faults.lines) > earlier_fault_count:
        return None

    result = Result(
        lab=lab,
        value=measurement.value,
        uncertainty=None,
        level=level,
        status=status,
        dof=dof,
        corrected=corrected,
        measured_at=measured_at,
        note=str(note or ""),
        measurand=row.measurand,
        method=row.free_text("method"),
        year=year_in(row.free_text("year")),
        reference=reference,
        u_reference=u_reference,
    )
    if not statements:
        return result
    factors = CoverageFactors(in_row=k, in_study=row.study_k)
    try:
        return with_uncertainty(result, statements, parser.unit.text, factors, row.state.decisions)
    except InputError as error:
        row.state.add_common_fault(row.row_name, str(error))
        return None


def _columns_with_roles(row: ResultCells, roles: tuple[Role, ...]) -> list[Column]:
    return [row.block.columns[role] for role in roles if role in row.block.columns]


def _read_level(row: ResultCells) -> float | None:
    """The level in the heading of the value, or else in the column of levels."""
    if row.block.value.level:
        return row.parser.level(row.block.value.level)
    return row.read_if_present("level", row.parser.level)


def _read_status(row: ResultCells) -> Status:
    """The status from the columns status, include and exclude, which must agree."""
    status = row.read_if_present("status", parse_status)
    # An empty cell under "include" is allowed only beside a status.
    include = row.read_if_present("include", _parse_flag_if_any if status else parse_flag)
    exclude = row.read_if_present("exclude", _parse_flag_if_any)

    says_it_counts = set()
    if status is not None:
        says_it_counts.add(status in COUNTED)
    if include is not None:
        says_it_counts.add(include)
    if exclude is not None:
        says_it_counts.add(not exclude)
    if len(says_it_counts) > 1:
        row.add_fault(
            f"the cells under {_status_headings(row)} contradict each other. "
            "Correct one of the cells."
        )

    if status is not None:
        return status
    return "excluded" if False in says_it_counts else "included"


def _status_headings(row: ResultCells) -> str:
    columns = _columns_with_roles(row, ("status", "include", "exclude"))
    return listed(column.label for column in columns)


def _parse_flag_if_any(text: str) -> bool | None:
    return parse_flag(text) if text else None


def _read_statements(
    row: ResultCells, measurement: Measurement | None, status: Status
) -> list[Statement]:
    """The uncertainties in their own columns, and any uncertainty in the cell of the value."""
    block = row.block
    filled = [column for column in block.uncertainties if not is_blank(row.text(column))]
    statements = []
    for column in filled:
        statement = _read_statement(row, column)
        if statement:
            statements.append(statement)
    if statements and "above" in block.columns:
        statements[0] = _larger_side(row, below=statements[0])

    if measurement and measurement.uncertainty:
        in_cell_of_value = Statement(
            block.value,
            measurement.uncertainty,
            measurement.uncertainty_percent,
            measurement.notation,
        )
        statements.append(in_cell_of_value)

    # A value that could not be read may hold the uncertainty, unless that has a column of its own.
    may_be_in_faulty_value = measurement is None and not block.uncertainties
    is_missing = not filled and not statements and not may_be_in_faulty_value
    if is_missing and status not in _STATUSES_WITHOUT_UNCERTAINTY:
        row.add_fault(
            "the uncertainty is missing. "
            'Enter it, or give the result the status "supplementary" or "withdrawn".',
            block.uncertainties[0] if block.uncertainties else block.value,
        )
    return statements


def _read_statement(row: ResultCells, column: Column) -> Statement | None:
    return row.read(column, partial(row.parser.uncertainty, column))


def _larger_side(row: ResultCells, below: Statement) -> Statement:
    """The larger of the uncertainties below and above a published degree of equivalence."""
    above = _read_statement(row, row.block.columns["above"])
    if above is None or abs(above.amount / below.amount - 1) <= Decimal("1e-9"):
        return below
    row.state.decisions.append(
        "Where the lower and upper uncertainties differ, the larger one is used."
    )
    return replace(below, amount=max(above.amount, below.amount))


def _read_reference(
    row: ResultCells, status: Status, result_k: Decimal | None
) -> tuple[Decimal | None, Decimal | None]:
    """The reference value of the laboratory's own sample, and its standard uncertainty."""
    columns = row.block.columns
    context = row.state.layout.context
    is_unwanted = context.in_study and not context.wants_reference(row.measurand)
    if "reference" not in columns or is_unwanted:
        return None, None
    k = row.read_if_filled("k_reference", row.parser.coverage_factor) or result_k
    if status in _STATUSES_WITHOUT_D and is_blank(row.text(columns["reference"])):
        return None, None

    reference = row.read(columns["reference"], partial(_parse_reference, row))
    u_reference = row.read(columns["u_reference"], partial(_parse_u_reference, row, k))
    return reference, u_reference


def _parse_reference(row: ResultCells, text: str) -> Decimal:
    if is_blank(text):
        raise InputError(
            "the reference value is missing. Enter the reference value of this laboratory's sample."
        )
    return row.parser.value_alone(text)


def _parse_u_reference(row: ResultCells, k_in_row: Decimal | None, text: str) -> Decimal:
    """The standard uncertainty of a reference value, from a cell that may hold an expanded one."""
    column = row.block.columns["u_reference"]
    amount = row.parser.reference_uncertainty(text)
    if column.kind == "standard":
        return amount
    k = column.k or k_in_row or row.study_k
    if not k:
        raise InputError(
            "this expanded uncertainty has no coverage factor. Use a heading such as "
            '"U_reference (k = 2)", or give the standard uncertainty under "u_reference".'
        )
    if not column.k and "k_reference" not in row.block.columns:
        row.state.decisions.append(
            f"{column.label} is divided by the coverage factor of the laboratory's result."
        )
    return amount / k


def _check_scales(row: ResultCells) -> None:
    """Refuse a number format that scales only some of the numbers in the unit of the value.

    Either the numbers that are shown or the numbers that are stored then do not fit together.
    """
    value = row.text(row.block.value)
    absolute_uncertainties = [
        column
        for column in row.block.uncertainties
        if not column.relative and "%" not in column.unit and "%" not in row.text(column)
    ]
    other_columns = _columns_with_roles(row, (*_ROLES_IN_UNIT_OF_VALUE, "above"))
    for column in (*absolute_uncertainties, *other_columns):
        text = row.text(column)
        if _scale_of(text) != _scale_of(value) and is_number(value) and is_number(text):
            row.add_fault(
                "the number formats scale this cell and the value by different factors. "
                f"This cell shows {as_name(text)}, and the value shows {as_name(value)}. "
                "Give both cells the same format, and check the numbers.",
                column,
            )


def _scale_of(text: str) -> str:
    return text.scale if isinstance(text, Cell) else ""
