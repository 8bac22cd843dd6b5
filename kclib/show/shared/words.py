"""Phrases and column heads in Markdown, and the marks that tables and figures have in common."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Blocks, Text
from kclib.document.blocks import bracketed as bracketed
from kclib.document.blocks import head as head
from kclib.errors import InputError, listing
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.stats import registry
from kclib.stats.arrays import NOISE
from kclib.study import Comparison, Level, Study

NBSP = "\N{NO-BREAK SPACE}"
U95 = "$U_{95}$"
MARKS = {
    "excluded": "#",
    "supplementary": "‡",
    "withdrawn": "§",
    "expired": "¶",
    "information": "◊",
}
SUPERSEDED = (
    "A name in brackets means that $D$ uses the laboratory’s results from another comparison "
    "instead."
)
_MEANINGS = {
    "*": r"Bold with \*: the interval does not include zero.",
    "†": (
        f"†{NBSP}The Monte Carlo interval does not include zero, but the interval from the "
        "same evaluation by propagation of uncertainty includes zero."
    ),
    "#": rf"\#{NBSP}Excluded from the reference value.",
    "§": f"§{NBSP}Withdrawn.",
    "¶": f"¶{NBSP}Expired: included in the reference value, but given no degree of equivalence.",
    "‡": f"‡{NBSP}An informal result, or a value that is based on an informal result.",
    "◊": f"◊{NBSP}For information only.",
}
_BY_PROPAGATION = "by propagation of uncertainty"
_UNPROPAGATED = {
    "published": "as published",
    "bootstrap": "by bootstrap",
    "predictive": "with predictive intervals",
}
_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def only(evaluation: Evaluation) -> Comparison:
    """The comparison of an evaluation that must have exactly one comparison."""
    if len(evaluation.comparisons) != 1:
        raise InputError(
            "This function shows one comparison, but the evaluation has several. "
            "Choose one with kclib.evaluate(study, comparison=…)."
        )
    return evaluation.comparisons[0]


def level_of(value: Any) -> Level:
    """The level in a cell of a result table, in which NaN means that there is no level."""
    return None if value is None or math.isnan(value) else float(value)


def measurand_of(value: Any) -> str | None:
    """The measurand in a cell of a result table, in which pandas may have turned None into NaN."""
    return value if isinstance(value, str) else None


def level_word(study: Study) -> str:
    """What the study calls a level, such as "temperature"."""
    return escape(study.level or "level")


def family_word(study: Study) -> str:
    """What the study calls one family, such as "buffer"."""
    return escape(study.family_word[0])


def families_word(study: Study) -> str:
    """What the study calls several families, such as "buffers"."""
    return escape(study.family_word[1])


def place_name(study: Study, row: Any) -> str:
    """The measurand and level of a row of a result table, as the plain text "Cd at 25 °C"."""
    return study.place_name(measurand_of(row.measurand), level_of(row.level))


def for_place(study: Study, row: Any) -> str:
    """The measurand and level of a row, for use within a sentence: " for Cd at 25 °C"."""
    measurand = f" for {escape(row.measurand)}" if measurand_of(row.measurand) else ""
    return measurand + at(study, [row.level])


def at(study: Study, levels: Iterable[Any]) -> str:
    """The words " at 15 °C and 25 °C", or nothing if there are no levels."""
    distinct = dict.fromkeys(level_of(level) for level in levels)
    named = [
        escape(study.level_name(level)).replace(" ", NBSP)
        for level in distinct
        if level is not None
    ]
    if not named:
        return ""
    if not study.level_unit:
        # A level without a unit reads "temperature 15". Only the first level needs that word.
        named[1:] = [name.rpartition(NBSP)[2] for name in named[1:]]
    return f" at {listing(named)}"


def where(evaluation: Evaluation, levels: Iterable[Any]) -> str:
    """The words of `at`, or " at each temperature" if these are all of the evaluation's levels."""
    given = [level_of(level) for level in levels]
    if len(evaluation.levels) > 1 and set(given) == set(evaluation.levels):
        return f" at each {level_word(evaluation.study)}"
    return at(evaluation.study, given)


def _measurands_with_levels(evaluation: Evaluation, rows: pd.DataFrame) -> list[str]:
    """Phrases such as "Cd and Pb at 25 °C", one for each group of measurands with the same levels.

    The levels are not named if a measurand has several levels and the rows have all of them.
    """
    reference = evaluation.reference
    measurands_at: dict[str, list[str]] = {}
    for measurand, own_rows in rows.groupby("measurand", sort=False):
        all_levels = set(reference.level[reference.measurand == measurand].dropna())
        if len(all_levels) > 1 and set(own_rows.level) == all_levels:
            levels = ""
        else:
            levels = at(evaluation.study, own_rows.level)
        measurands_at.setdefault(levels, []).append(measurand)
    return [names(measurands) + levels for levels, measurands in measurands_at.items()]


def places(evaluation: Evaluation, rows: pd.DataFrame, *, among: pd.DataFrame | None = None) -> str:
    """The measurands and levels of some rows of a result table: " for Cd and Pb at 25 °C".

    Rows without measurands get the words of `where`. The phrase is empty if `rows` are all the
    rows of `among`.
    """
    if among is not None and len(rows) >= len(among):
        return ""
    measurands = _measurands_with_levels(evaluation, rows)
    if measurands:
        return " for " + " and for ".join(measurands)
    return where(evaluation, rows.level)


def labs_and_levels(evaluation: Evaluation, rows: pd.DataFrame) -> str:
    """The laboratories of some rows, grouped by their places: "A and B at 15 °C; C at 25 °C"."""
    labs_at: dict[str, list[str]] = {}
    for lab, own_rows in rows.groupby("lab", sort=False):
        measurands = _measurands_with_levels(evaluation, own_rows)
        place = f" ({', '.join(measurands)})" if measurands else where(evaluation, own_rows.level)
        labs_at.setdefault(place, []).append(lab)
    return "; ".join(names(labs) + place for place, labs in labs_at.items())


def quantity(
    study: Study, measurands: Sequence[str | None], levels: Iterable[Level], symbol: str = ""
) -> str:
    """The words "the mass fraction (w) for Cd and Pb at 25 °C".

    The measurands are named only if all of them have names.
    """
    phrase = f"the {escape(study.quantity)}"
    if symbol and symbol != study.quantity:
        phrase += f" ({escape(symbol)})"
    if measurands and all(measurands):
        phrase += f" for {names(map(str, measurands))}"
    return phrase + at(study, levels)


def joined(sentences: Iterable[str]) -> str:
    """The sentences as a paragraph. A new paragraph begins after a displayed formula."""
    return " ".join(filter(None, sentences)).replace("$$ ", "$$\n\n").strip()


def text(*paragraphs: str) -> Text | Blocks:
    """A block with the paragraphs that are not empty, or empty `Blocks` if all are empty."""
    filled = [paragraph for paragraph in paragraphs if paragraph]
    return Text("\n\n".join(filled)) if filled else Blocks()


def opening(place: str, text: str) -> str:
    """A sentence that opens with the words of `at` or `where`, if there are any."""
    return sentence(f"{place.strip()}, {text}" if place else text)


def names(items: Iterable[str], most: int = 12) -> str:
    """Names from a data file, escaped for Markdown and listed as by `shortened`."""
    return shortened(map(escape, items), most)


def shortened(items: Iterable[str], most: int = 12) -> str:
    """The words "A, B and C". A long list ends in "and 5 more", since a table has all of it."""
    listed = list(items)
    if len(listed) > most + 1:
        listed = [*listed[:most], f"{len(listed) - most} more"]
    return listing(listed)


def number(n: int) -> str:
    """A count in running text: a word up to nine, and digits from 10."""
    return _NUMBERS[n] if n < len(_NUMBERS) else str(n)


def count(n: int, one: str, many: str = "") -> str:
    """The words "one result", "two results" or "11 results". `many` is an irregular plural."""
    plural = many or f"{one}s"
    noun = one if n == 1 else plural
    return f"{number(n)} {noun}"


def share(n: int, of: int, things: str) -> str:
    """The words "two of the five results", "all five results" or "both results"."""
    if n < of:
        # Beside a total in digits, a small count is in digits too.
        part = str(n) if n and of >= len(_NUMBERS) else number(n)
        return f"{part} of the {number(of)} {things}"
    return f"both {things}" if of == 2 else f"all {number(of)} {things}"


def sentence(text: str) -> str:
    """The text with a capital as its first letter."""
    return text[:1].upper() + text[1:]


def title_of(estimator: Any) -> str:
    """An estimator in running text, from its name or from the analyst's function."""
    if callable(estimator) or estimator in (*registry.ESTIMATORS, "published"):
        return registry.estimator(estimator).title
    # The result tables give only the name of the analyst's function.
    return registry.own_title(estimator)


def amount(value: float, uncertainty: float, unit: str) -> str:
    """The words "(4.89270 ± 0.00032) mol/kg"."""
    text = " ± ".join(rounding.pair(value, uncertainty)).replace(" ", NBSP)
    return f"({text}){NBSP}{escape(unit)}" if unit else text


def over_unit(quantity: str, unit: str) -> str:
    """The plain text "quantity / unit"."""
    return f"{quantity} / {bracketed(unit)}" if unit else quantity


def with_unit(number: str, unit: str) -> str:
    """A rounded number followed by its unit, if it has a unit."""
    return f"{number}{NBSP}{escape(unit)}" if unit else number


def changed_formulas(rows: pd.DataFrame, *, combined: bool = False, u_min: bool = False) -> str:
    """Sentences for the note of a table of d, where the simplest formulas do not hold.

    `rows` are rows of `equivalence`. `combined` and `u_min` say whether the table shows D and
    u_min.
    """
    sentences = []
    current = rows[rows.current.eq(True)]
    propagated = current[current.error_d.isna()]
    has_other_k = ((propagated.k - 2).abs() > NOISE).any()
    if combined and has_other_k:
        sentences.append(
            "Some coverage factors are not 2, so $D$ uses $U_{95}/2$ in place of $u(d)$: "
            r"$u^2(D) = \frac{1}{N}\sum (U_{95}/2)^2 + s^2(d)$."
        )
    if combined and (current.groupby(["family", "lab"]).comparison.nunique() > 1).any():
        sentences.append(
            "For each measurand, $D$ uses the laboratory’s latest comparison of that measurand."
        )
    if u_min and rows.a[rows.u_min > rows.u_x * (1 + NOISE)].any():
        sentences.append(
            r"$u_\mathrm{min}$ is the value of $u$ at which $\zeta$ equals the threshold. "
            "It allows for the weight of the result in its reference value, "
            "so it may differ from the value that a simple formula gives."
        )
    return " ".join(sentences)


def incompatible(row: Any, kappa: float) -> Any:
    """Whether ζ exceeds κ, for a row or a whole table. A result with ζ = κ is compatible."""
    return row.zeta > kappa * (1 + NOISE)


def is_asymmetric(row: Any) -> bool:
    """Whether the 95 % interval in a row of `reference` is visibly not centred on the value."""
    difference_of_halves = abs(row.high + row.low - 2 * row.value)
    negligible = 1e-3 * row.U95 + 4 * math.ulp(row.value)
    return bool(difference_of_halves > negligible)


def marks(statuses: Iterable[str]) -> str:
    """The marks of these statuses, each mark once."""
    return "".join(sorted({MARKS.get(status, "") for status in statuses}))


def meanings(*columns: Iterable[Any]) -> str:
    """Sentences that explain the marks in these columns."""
    cells = [cell for column in columns for cell in column if isinstance(cell, str)]
    used = "".join(cells)
    return " ".join(meaning for mark, meaning in _MEANINGS.items() if mark in used)


def legend(statuses: Iterable[str]) -> str:
    """Sentences that explain the marks of these statuses."""
    return meanings([marks(statuses)])


def percent_of(symbol: str, rows: pd.DataFrame) -> str:
    """The head of d or U95 in % of the reference value."""
    return f"$({symbol}/|V|)$" if (rows.V < 0).any() else f"$({symbol}/V)$"


def settings(given: dict[str, Any]) -> str:
    """The words "estimator = median and draws = 1000"."""
    items = []
    for key, value in given.items():
        typed = registry.name_of(value) if callable(value) else value
        items.append(f"{key} = {typed}")
    return names(items)


def how(evaluation: Evaluation) -> str:
    """How the uncertainties were found, in the words of a caption."""
    draws = evaluation.method.draw_count
    if not draws:
        return _BY_PROPAGATION
    # The SI groups the digits of a number only if it has more than four.
    separator = NBSP if draws > 9999 else ""
    digits = f"{draws:,}".replace(",", separator)
    return f"by Monte Carlo with {digits} draws"


def how_d(evaluation: Evaluation) -> str:
    """How the uncertainties of d were found. They may be published, or come from the estimator."""
    rules = set(evaluation.equivalence.rule)
    if evaluation.method.draw_count or not rules & set(_UNPROPAGATED):
        return how(evaluation)
    ways = {_UNPROPAGATED.get(rule, _BY_PROPAGATION) for rule in rules}
    phrase = " or ".join(sorted(ways))
    if evaluation.study.on_file:
        return phrase.replace("published", "published or as edited")
    return phrase


def monte_carlo_error(table: pd.DataFrame, symbol: str) -> str:
    """The sentence that says how precise the Monte Carlo figures of a result table are."""
    errors = table[["error_d", "error_U95"]]
    unit = escape(table.unit.iloc[0])
    if table.unit.nunique() > 1:
        errors = 100 * errors.div(table.U95, axis=0)
        unit = f"% of {U95}"

    def largest(column: str) -> str:
        return f"{rounding.significant(errors[column].max(), 1)}{NBSP}{unit}".strip()

    return (
        "The numerical error of the Monte Carlo method was estimated from ten batches of draws. "
        f"As a standard deviation, it is at most {largest('error_d')} for {symbol}, "
        f"and at most {largest('error_U95')} for {U95}."
    )
