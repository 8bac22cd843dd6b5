"""From what a row says about its uncertainty to one figure. Standard or expanded is never guessed."""

from dataclasses import dataclass, replace
from decimal import Decimal

from kclib.errors import InputError
from kclib.read.faults import quoted
from kclib.read.table.layout.heading import Column, label
from kclib.read.table.numbers import last_place
from kclib.read.table.units import same_unit
from kclib.study import Result

# Student's t for one degree of freedom is 12.7 at 95 %, and 14.0 at 95.45 %.
MAX_K = 15
_TO_PERCENT = {"%": 0, "‰": -1, "ppm": -4, "10^-6": -4, "1": 2}


@dataclass(frozen=True)
class Statement:
    """One cell's account of the uncertainty."""

    column: Column
    amount: Decimal
    percent: bool  # the cell has a % sign; once settled, the amount is in % of the value
    notation: str = "plain"
    k: Decimal | None = None
    is_expanded: bool = False
    is_padded: bool = (
        False  # its last zeros come from a number format, and say nothing of how it was rounded
    )

    def significant(self, number: Decimal) -> Decimal:
        """A number of this row without the zeros of a number format: 0.0500 as 0.05, but 250 as it is."""
        if not self.is_padded or last_place(number) >= 0:
            return number
        return Decimal(int(number)) if number == int(number) else number.normalize()

    def unrounded(self, number: Decimal) -> tuple[Decimal, Decimal]:
        """What could have been rounded to it. A spreadsheet calculates to about 14 digits, however many it keeps."""
        half = max(Decimal(5).scaleb(last_place(self.significant(number)) - 1), number.scaleb(-13))
        return number - half, number + half

    def __str__(self) -> str:
        text = f"{label(self.column)} = {self.amount}{' %' if self.percent else ''}"
        return f"{text} with k = {self.k}" if self.k else text


def check_k(k: Decimal) -> Decimal:
    if not 1 <= k <= MAX_K:
        raise InputError(
            f"k = {k} is not a coverage factor. Give one from 1 to {MAX_K}; it is usually 2."
        )
    return k


def settle(
    result: Result,
    given: list[Statement],
    unit: str,
    k: Decimal | None,
    study_k: Decimal | None,
    decisions: list[str],
) -> Result:
    """The result with the best of its row's statements. The others must agree. `unit` is the value's, `k` the row's."""
    has_expanded = any(s.column.kind == "expanded" for s in given)
    scaled = (_with_scale(statement, unit, decisions) for statement in given)
    settled = [
        _with_coverage(statement, k, study_k, has_expanded, decisions) for statement in scaled
    ]
    usable = [s for s in settled if s.k or not s.is_expanded]
    if not usable:
        raise InputError(
            f"column {label(settled[0].column)} is given without a coverage factor. Give it in a column k, "
            'as "(k = 2)" in the heading, or as k = 2 in study.toml. If the uncertainty is standard, head it u.'
        )
    chosen = _best(usable)
    if chosen.percent and not result.value:
        raise InputError(
            "a relative uncertainty of a value of 0 is 0. Give the uncertainty in the value's unit."
        )
    for other in settled:
        if other is not chosen:
            (low, high), (other_low, other_high) = (
                _bounds(chosen, result.value),
                _bounds(other, result.value),
            )
            if low > other_high or other_low > high:
                raise InputError(
                    f"{chosen} and {other} disagree by more than their rounding. Correct one of them."
                )
            decisions.append(
                f"{label(chosen.column)} is used, and was checked against {label(other.column)}."
            )
    alike = {
        statement.is_expanded: statement
        for statement in settled
        if statement.percent == chosen.percent
    }
    both = (alike[False].amount, alike[True].k, alike[True].amount) if len(alike) == 2 else None
    return replace(
        result, uncertainty=chosen.amount, k=chosen.k, percent=chosen.percent, stated=both
    )


def _best(statements: list[Statement]) -> Statement:
    """Absolute before relative, and u before U, unless u is a shorter rounding of U/k."""
    best, *others = sorted(statements, key=lambda s: (s.percent, s.is_expanded))
    length = {s: len(s.significant(s.amount).as_tuple().digits) for s in statements}
    for other in others:
        is_longer = length[other] > length[best]
        if (
            other.k
            and other.percent == best.percent
            and is_longer
            and other.amount != best.amount * other.k
        ):
            return other
    return best


def _with_scale(statement: Statement, value_unit: str, decisions: list[str]) -> Statement:
    """Settle whether the amount is in the unit of the value or in % of it."""
    column, name = statement.column, label(statement.column)
    own_unit = column.unit if column.role == "uncertainty" else ""
    if statement.percent and own_unit not in ("", "%"):
        raise InputError(f"the cell is in %, but its heading {name} is not. Make them agree.")
    unit = "%" if statement.percent else own_unit
    if column.relative:
        shift = next(
            (n for known, n in _TO_PERCENT.items() if unit and same_unit(unit, known)), None
        )
        if shift is None:
            raise InputError(
                f'{name} may be a fraction or in %. Head it "u_rel / %" or "u_rel / 1" (U_rel if expanded).'
            )
        return replace(statement, amount=statement.amount.scaleb(shift), percent=True)
    if not unit or (value_unit and same_unit(unit, value_unit)):
        if unit == "%":
            decisions.append(
                f"{name} is in %, the unit of the value, and is not taken as relative."
            )
        return replace(statement, percent=False)
    if unit == "%" and value_unit and "%" not in value_unit:
        decisions.append(f"{name} is in % of the value.")
        return replace(statement, percent=True)
    if unit == "%":
        raise InputError(
            f"the % in column {name} may be relative to the value, or be the value's own unit. "
            'Head a column "u_rel / %" ("U_rel / %" if expanded), or head the values "value / %".'
        )
    has = f"is in {quoted(value_unit)}" if value_unit else "has no unit"
    raise InputError(
        f"column {name} is in {quoted(unit)}, but the value {has}. Give both in one unit, and put it in both headings."
    )


def _with_coverage(
    statement: Statement,
    k: Decimal | None,
    study_k: Decimal | None,
    has_expanded: bool,
    decisions: list[str],
) -> Statement:
    column, name = statement.column, label(statement.column)
    is_concise = statement.notation == "concise" and column.kind == "unstated" and not column.k
    if column.kind == "standard" or is_concise:
        given = column.k or (None if has_expanded or column.in_words else k or study_k)
        if given and given != 1:
            raise InputError(
                f"{name} would be a standard uncertainty, but a coverage factor is given too. "
                "If it is expanded, head it U (or value ± U); if it is standard, remove k."
            )
        if is_concise:
            decisions.append("Digits in parentheses are a standard uncertainty.")
        elif (k or study_k) and not has_expanded:
            decisions.append(f"{name} is a standard uncertainty, so k is not applied.")
        return statement
    is_interval = statement.notation == "±" or column.name == "±"
    if column.kind == "unstated" and not column.k and not (is_interval and (k or study_k)):
        heads = (
            '"value ± u" or "value ± U (k = 2)"' if column.role == "value" else 'u or "U (k = 2)"'
        )
        raise InputError(
            f"column {name} does not say whether its uncertainty is standard or expanded. Head it {heads}."
        )
    if k and column.k and k != column.k:
        raise InputError(f"k is {k}, but the heading {name} says {column.k}. Remove the wrong one.")
    if column.kind == "unstated":
        decisions.append(f"The uncertainty in {name} is divided by its coverage factor.")
    factor = k or column.k or study_k
    if factor and not k:
        decisions.append(
            f"k = {factor} is taken from {'the heading' if column.k else 'study.toml'}."
        )
    elif not factor and column.has_usual_k:
        factor = Decimal(2)
        decisions.append(
            "No coverage factor is given: k = 2 is taken, as is usual for degrees of equivalence."
        )
    return replace(statement, k=factor and check_k(factor), is_expanded=True)


def _bounds(statement: Statement, value: Decimal) -> tuple[Decimal, Decimal]:
    """The standard uncertainties that could have been rounded to this statement."""
    low, high = statement.unrounded(statement.amount)
    if statement.percent:
        least, most = statement.unrounded(abs(value))
        low, high = low * least / 100, high * most / 100
    if not statement.is_expanded:
        return low, high
    if not statement.k:
        return low / MAX_K, high
    least, most = (
        (statement.k, statement.k) if statement.k % 1 == 0 else statement.unrounded(statement.k)
    )
    return low / most, high / least
