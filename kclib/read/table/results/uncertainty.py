"""Making one figure of all that a row states about its uncertainty.

kclib never guesses whether an uncertainty is standard or expanded, or absolute or relative.
"""

from dataclasses import dataclass, replace
from decimal import Decimal

from kclib.errors import InputError
from kclib.read.faults import quoted
from kclib.read.table.results.statement import Statement
from kclib.read.table.units import same_unit
from kclib.study import Result

# Student's t for one degree of freedom is 12.7 at 95 %, and 14.0 at 95.45 %.
MAX_K = 15

# The units of a relative uncertainty, each with the power of ten that converts it to %.
_POWERS_TO_PERCENT = {"%": 0, "‰": -1, "ppm": -4, "10^-6": -4, "1": 2}


@dataclass(frozen=True)
class CoverageFactors:
    """The coverage factors that a row and study.toml give. A heading may give a third."""

    in_row: Decimal | None
    in_study: Decimal | None

    @property
    def given(self) -> Decimal | None:
        """The row's coverage factor, or else that of study.toml."""
        return self.in_row or self.in_study


def check_k(k: Decimal) -> Decimal:
    """Return the number if it can be a coverage factor, and refuse it otherwise."""
    if not 1 <= k <= MAX_K:
        raise InputError(
            f"k = {k} is not a coverage factor. Give a number from 1 to {MAX_K}. It is usually 2."
        )
    return k


def with_uncertainty(
    result: Result,
    statements: list[Statement],
    value_unit: str,
    factors: CoverageFactors,
    decisions: list[str],
) -> Result:
    """Give a result the best of its row's statements. The other statements must agree with it.

    Parameters
    ----------
    result
        The result, so far without an uncertainty.
    statements
        What each cell of the row states about the uncertainty. There is at least one.
    value_unit
        The unit of the value, or an empty string.
    factors
        The coverage factors that the row and study.toml give.
    decisions
        The list to which a sentence is added for each thing that had to be decided.

    Returns
    -------
    Result
        The result with its `uncertainty`, `k`, `percent` and `stated`.
    """
    row_has_expanded = any(statement.column.kind == "expanded" for statement in statements)
    settled = []
    for statement in statements:
        statement = _with_settled_unit(statement, value_unit, decisions)
        if _is_standard(statement):
            _check_standard(statement, factors, row_has_expanded, decisions)
        else:
            statement = _as_expanded(statement, factors, decisions)
        settled.append(statement)

    chosen = _best_statement(settled)
    if chosen.percent and not result.value:
        raise InputError(
            "the value is 0, so it cannot have a relative uncertainty. "
            "Give the uncertainty in the unit of the value."
        )
    for other in settled:
        if other is not chosen:
            _check_agreement(chosen, other, result.value)
            decisions.append(
                f"The uncertainty in {chosen.column.label} is used. "
                f"It agrees with the uncertainty in {other.column.label}."
            )
    return replace(
        result,
        uncertainty=chosen.amount,
        k=chosen.k,
        percent=chosen.percent,
        stated=_both_as_typed(settled, chosen),
    )


def _with_settled_unit(statement: Statement, value_unit: str, decisions: list[str]) -> Statement:
    """Settle whether the amount is in the unit of the value, or in % of the value."""
    column = statement.column
    unit = column.unit if column.role == "uncertainty" else ""
    if statement.percent:
        if unit not in ("", "%"):
            raise InputError(
                f"the cell is in %, but its heading {column.label} gives another unit. "
                "Use the same unit in both."
            )
        unit = "%"

    if column.relative:
        return _in_percent(statement, unit)
    if not unit or (value_unit and same_unit(unit, value_unit)):
        if unit == "%":
            decisions.append(
                f"{column.label} is in %, which is also the unit of the value. "
                "It is read as an absolute uncertainty."
            )
        return replace(statement, percent=False)
    if unit != "%":
        about_value = f"is in {quoted(value_unit)}" if value_unit else "has no unit"
        raise InputError(
            f"{column.place} is in {quoted(unit)}, but the value {about_value}. "
            "Give both in the same unit, and put that unit in both headings."
        )
    if not value_unit or "%" in value_unit:
        raise InputError(
            f"the % in {column.place} may mean a relative uncertainty, or may be the unit of the "
            f'value. If the uncertainty is relative, name its {column.axes.column} "u_rel / %", or '
            '"U_rel / %" if it is expanded. If the value is in %, use the heading "value / %".'
        )
    decisions.append(f"{column.label} is read as a relative uncertainty, in % of the value.")
    return replace(statement, percent=True)


def _in_percent(statement: Statement, unit: str) -> Statement:
    """A relative uncertainty in this unit, converted to %."""
    for known_unit, power in _POWERS_TO_PERCENT.items():
        if unit and same_unit(unit, known_unit):
            return replace(statement, amount=statement.amount.scaleb(power), percent=True)
    raise InputError(
        f"the relative uncertainty in {statement.column.place} may be a fraction or a percentage. "
        'Use the heading "u_rel / 1" for a fraction, or "u_rel / %" for a percentage. '
        "Write U in place of u if the uncertainty is expanded."
    )


def _is_standard(statement: Statement) -> bool:
    return statement.column.kind == "standard" or _is_standard_by_notation(statement)


def _is_standard_by_notation(statement: Statement) -> bool:
    """In 4.89(7), the digits in brackets are a standard uncertainty (GUM 7.2.2)."""
    column = statement.column
    return statement.notation == "concise" and column.kind == "unstated" and not column.k


def _check_standard(
    statement: Statement, factors: CoverageFactors, row_has_expanded: bool, decisions: list[str]
) -> None:
    """Refuse a coverage factor that seems to be meant for a standard uncertainty."""
    column = statement.column
    k = column.k
    # The row's k is for the expanded uncertainty if there is one. And a heading with the word
    # "standard" is clear, whereas u may be a mistake for U.
    if not k and not row_has_expanded and not column.kind_is_in_words:
        k = factors.given
    if k and k != 1:
        raise InputError(
            f"{column.place} gives a standard uncertainty, but a coverage factor is given too. "
            'If the uncertainty is expanded, use the heading "U" or "value ± U". '
            "If it is standard, remove the coverage factor."
        )
    if _is_standard_by_notation(statement):
        decisions.append("The digits in parentheses are read as a standard uncertainty.")
    elif factors.given and not row_has_expanded:
        decisions.append(f"{column.label} is a standard uncertainty, so it is not divided by k.")


def _as_expanded(statement: Statement, factors: CoverageFactors, decisions: list[str]) -> Statement:
    """The statement as an expanded uncertainty, with its coverage factor if any is given."""
    column = statement.column
    has_plus_minus = statement.notation == "±" or column.name == "±"
    is_implied_by_k = bool(column.k) or (has_plus_minus and bool(factors.given))
    if column.kind == "unstated" and not is_implied_by_k:
        headings = '"u" or "U (k = 2)"'
        if column.role == "value":
            headings = '"value ± u" or "value ± U (k = 2)"'
        raise InputError(
            f"{column.place} does not say whether its uncertainty is standard or expanded. "
            f"Use a heading such as {headings}."
        )
    if factors.in_row and column.k and factors.in_row != column.k:
        raise InputError(
            f"k is {factors.in_row}, but the heading {column.label} says k = {column.k}. "
            "Remove the wrong coverage factor."
        )
    if column.kind == "unstated":
        decisions.append(f"The uncertainty in {column.label} is read as an expanded uncertainty.")

    if factors.in_row:
        k = factors.in_row
    elif column.k:
        k = column.k
        decisions.append(f"The coverage factor k = {k} is taken from the heading.")
    elif factors.in_study:
        k = factors.in_study
        decisions.append(f"The coverage factor k = {k} is taken from study.toml.")
    elif column.has_usual_k:
        k = Decimal(2)
        decisions.append(
            "No coverage factor is given. k = 2 is assumed, as is usual for degrees of equivalence."
        )
    else:
        return replace(statement, is_expanded=True)
    return replace(statement, k=check_k(k), is_expanded=True)


def _best_statement(statements: list[Statement]) -> Statement:
    """Prefer absolute to relative, and u to U, unless u is a rounding of U/k to fewer digits."""
    usable = [statement for statement in statements if statement.k or not statement.is_expanded]
    if not usable:
        column = statements[0].column
        raise InputError(
            f"{column.place} is given without a coverage factor. Add a "
            f'{column.axes.column} "k", or add "(k = 2)" to the heading, or write k = 2 in '
            f'study.toml. If the uncertainty is standard, name its {column.axes.column} "u".'
        )
    best, *others = sorted(usable, key=lambda statement: (statement.percent, statement.is_expanded))
    for other in others:
        if not other.k or other.percent != best.percent:
            continue
        if other.digit_count > best.digit_count and other.amount != best.amount * other.k:
            return other
    return best


def _check_agreement(chosen: Statement, other: Statement, value: Decimal) -> None:
    """Refuse two statements that cannot both be roundings of one uncertainty."""
    low, high = _possible_standard_uncertainties(chosen, value)
    other_low, other_high = _possible_standard_uncertainties(other, value)
    if low > other_high or other_low > high:
        raise InputError(
            f"{chosen} and {other} disagree by more than rounding can explain. Correct one of them."
        )


def _possible_standard_uncertainties(
    statement: Statement, value: Decimal
) -> tuple[Decimal, Decimal]:
    """The least and the greatest u, in the value's unit, that could have led to a statement."""
    low, high = statement.before_rounding(statement.amount)
    if statement.percent:
        least_value, greatest_value = statement.before_rounding(abs(value))
        low = low * least_value / 100
        high = high * greatest_value / 100
    if not statement.is_expanded:
        return low, high
    if not statement.k:
        return low / MAX_K, high
    if statement.k % 1 == 0:
        # A whole number such as k = 2 is exact.
        return low / statement.k, high / statement.k
    least_k, greatest_k = statement.before_rounding(statement.k)
    return low / greatest_k, high / least_k


def _both_as_typed(
    statements: list[Statement], chosen: Statement
) -> tuple[Decimal, Decimal | None, Decimal] | None:
    """u, k and U as they are typed, if the row gives both u and U on the chosen scale."""
    same_scale = [statement for statement in statements if statement.percent == chosen.percent]
    standard = [statement for statement in same_scale if not statement.is_expanded]
    expanded = [statement for statement in same_scale if statement.is_expanded]
    if not standard or not expanded:
        return None
    return standard[-1].amount, expanded[-1].k, expanded[-1].amount
