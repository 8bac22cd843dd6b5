"""Phrases and column heads, as Markdown, and the marks that tables and figures have in common."""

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
    "In brackets: superseded by the laboratory’s results in another comparison, and so not in $D$."
)
_MEANINGS = {
    "*": r"Bold with \*: the interval misses zero.",
    "†": f"†{NBSP}Misses zero by Monte Carlo, but not by propagation with the same settings.",
    "#": rf"\#{NBSP}Excluded from the reference value.",
    "§": f"§{NBSP}Withdrawn.",
    "¶": f"¶{NBSP}Expired: counts in the reference value, but gets no degree of equivalence.",
    "‡": f"‡{NBSP}Supplementary, or resting on a supplementary result.",
    "◊": f"◊{NBSP}For information only.",
}
_UNPROPAGATED = {
    "published": "as published",
    "bootstrap": "by bootstrap",
    "predictive": "with predictive intervals",
}
_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def only(evaluation: Evaluation) -> Comparison:
    """The comparison of an evaluation that is meant to have one."""
    if len(evaluation.comparisons) != 1:
        raise InputError(
            "This shows one comparison. Choose it with kclib.evaluate(study, comparison=…)."
        )
    return evaluation.comparisons[0]


def level_of(value: Any) -> Level:
    """A level as a table holds it, where none is NaN."""
    return None if value is None or math.isnan(value) else float(value)


def measurand_of(value: Any) -> str | None:
    """A measurand as a table holds it, where pandas may have turned None into NaN."""
    return value if isinstance(value, str) else None


def place_name(study: Study, row: Any) -> str:
    """The measurand and level of a row of a result table, as the plain text "Cd at 25 °C"."""
    return study.place_name(measurand_of(row.measurand), level_of(row.level))


def for_place(study: Study, row: Any) -> str:
    """The same within a sentence: " for Cd at 25 °C"."""
    return (f" for {escape(row.measurand)}" if measurand_of(row.measurand) else "") + at(
        study, [row.level]
    )


def at(study: Study, levels: Iterable[Any]) -> str:
    """The words " at 15 °C and 25 °C", or nothing where there are no levels."""
    given = [level for level in dict.fromkeys(map(level_of, levels)) if level is not None]
    each = [escape(study.level_name(level)).replace(" ", NBSP) for level in given]
    # Without a unit a level is named, as in "temperature 15". Once is enough.
    named = listing(
        each if study.level_unit else [*each[:1], *(name.rpartition(NBSP)[2] for name in each[1:])]
    )
    return f" at {named}" if named else ""


def where(evaluation: Evaluation, levels: Iterable[Any]) -> str:
    """Like `at`, but " at each temperature" for all of the evaluation's levels."""
    every = len(evaluation.levels) > 1 and set(map(level_of, levels)) == set(evaluation.levels)
    return f" at each {level_word(evaluation.study)}" if every else at(evaluation.study, levels)


def _measurands(evaluation: Evaluation, rows: pd.DataFrame) -> list[str]:
    """The measurands of some rows with their levels, which go unsaid where all of several are there."""
    by_levels: dict[str, list[str]] = {}
    for measurand, own in rows.groupby("measurand", sort=False):
        every = set(
            evaluation.reference.level[evaluation.reference.measurand == measurand].dropna()
        )
        whole = len(every) > 1 and set(own.level) == every
        by_levels.setdefault("" if whole else at(evaluation.study, own.level), []).append(measurand)
    return [names(measurands) + levels for levels, measurands in by_levels.items()]


def places(evaluation: Evaluation, rows: pd.DataFrame, *, among: pd.DataFrame | None = None) -> str:
    """The measurands and levels of some rows of a result table: " for Cd and Pb at 25 °C", or else as `where`.

    They go unsaid if the rows are all of those that they are `among`.
    """
    if among is not None and len(rows) >= len(among):
        return ""
    if named := _measurands(evaluation, rows):
        return " for " + " and for ".join(named)
    return where(evaluation, rows.level)


def quantity(
    study: Study, measurands: Sequence[str | None], levels: Iterable[Level], symbol: str = ""
) -> str:
    """The words "the mass fraction (w) for Cd and Pb at 25 °C". The measurands go unsaid unless all have names."""
    phrase = f"the {escape(study.quantity)}"
    if symbol and symbol != study.quantity:
        phrase += f" ({escape(symbol)})"
    if measurands and all(measurands):
        phrase += f" for {names(map(str, measurands))}"
    return phrase + at(study, levels)


def joined(sentences: Iterable[str]) -> str:
    """Sentences as a paragraph, which ends after one that ends in a displayed formula."""
    return " ".join(filter(None, sentences)).replace("$$ ", "$$\n\n").strip()


def text(*paragraphs: str) -> Text | Blocks:
    """The paragraphs that say something, or nothing to show."""
    said = [paragraph for paragraph in paragraphs if paragraph]
    return Text("\n\n".join(said)) if said else Blocks()


def opening(place: str, text: str) -> str:
    """A sentence that opens with the words of `at` or `where`, if there are any."""
    return sentence(f"{place.strip()}, {text}" if place else text)


def names(items: Iterable[str], most: int = 12) -> str:
    """Names from a data file in a sentence. A long list is cut, since a table has all of it."""
    return shortened(map(escape, items), most)


def shortened(items: Iterable[str], most: int = 12) -> str:
    every = list(items)
    return listing(
        every if len(every) <= most + 1 else [*every[:most], f"{len(every) - most} more"]
    )


def number(n: int) -> str:
    return _NUMBERS[n] if n < len(_NUMBERS) else str(n)


def count(n: int, one: str, many: str = "") -> str:
    """The words "one result", "two results", "11 results"."""
    return f"{number(n)} {one if n == 1 else many or one + 's'}"


def share(n: int, of: int, things: str) -> str:
    """The words "two of the five results", "all five results" or "both results"."""
    if n < of:
        return f"{number(n)} of the {number(of)} {things}"
    return f"both {things}" if of == 2 else f"all {number(of)} {things}"


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def title_of(estimator: Any) -> str:
    """An estimator in running text, from its name or from the analyst's function."""
    if callable(estimator) or estimator in (*registry.ESTIMATORS, "published"):
        return registry.estimator(estimator).title
    return registry.own_title(estimator)  # as the result tables name a function


def amount(value: float, uncertainty: float, unit: str) -> str:
    """The words "(4.89270 ± 0.00032) mol/kg"."""
    text = " ± ".join(rounding.pair(value, uncertainty)).replace(" ", NBSP)
    return f"({text}){NBSP}{escape(unit)}" if unit else text


def over_unit(quantity: str, unit: str) -> str:
    """The plain text "quantity / unit"."""
    return f"{quantity} / {bracketed(unit)}" if unit else quantity


def with_unit(number: str, unit: str) -> str:
    return f"{number}{NBSP}{escape(unit)}" if unit else number


def changed_formulas(rows: pd.DataFrame, *, combined: bool = False, u_min: bool = False) -> str:
    """For the note of a table of these d with their D or u_min: the rules, where the simplest ones do not hold."""
    said, propagated = [], rows[rows.current.eq(True) & rows.error_d.isna()]
    if combined and ((propagated.k - 2).abs() > NOISE).any():
        said.append(
            r"A coverage factor carries over: $u^2(D) = \frac{1}{N}\sum (U_{95}/2)^2 + s^2(d)$."
        )
    if (
        combined
        and (rows[rows.current.eq(True)].groupby(["family", "lab"]).comparison.nunique() > 1).any()
    ):
        said.append("Each measurand enters $D$ from the laboratory’s latest comparison of it.")
    if u_min and rows.a[rows.u_min > rows.u_x * (1 + NOISE)].any():
        formula = r"$u_\mathrm{min}^2 = u^2 + (d^2/\kappa^2 - u^2(d))/(1 - a)^2$"
        said.append(f"A result with the weight $a$ in its reference value has {formula}.")
    return " ".join(said)


def incompatible(row: Any, kappa: float) -> Any:
    """Whether ζ exceeds κ, for a row or a whole table. One that equals it does not."""
    return row.zeta > kappa * (1 + NOISE)


def is_asymmetric(row: Any) -> bool:
    return bool(abs(row.high + row.low - 2 * row.value) > 1e-3 * row.U95 + 4 * math.ulp(row.value))


def marks(statuses: Iterable[str]) -> str:
    return "".join(sorted({MARKS.get(status, "") for status in statuses}))


def meanings(*columns: Iterable[Any]) -> str:
    """What the marks in these columns mean."""
    found = {
        mark for column in columns for cell in column if isinstance(cell, str) for mark in cell
    }
    return " ".join(meaning for mark, meaning in _MEANINGS.items() if mark in found)


def legend(statuses: Iterable[str]) -> str:
    """What the marks of these statuses mean."""
    return meanings([marks(statuses)])


def percent_of(symbol: str, rows: pd.DataFrame) -> str:
    """The head of d or U95 in % of the reference value."""
    return f"$({symbol}/|V|)$" if (rows.V < 0).any() else f"$({symbol}/V)$"


def settings(given: dict[str, Any]) -> str:
    """The words "estimator = median and draws = 1000"."""
    return names(
        f"{key} = {registry.name_of(value) if callable(value) else value}"
        for key, value in given.items()
    )


def how(evaluation: Evaluation) -> str:
    """How the uncertainties were found, in a caption's words."""
    if not (draws := evaluation.method.draw_count):
        return "by propagation"
    return (
        "by Monte Carlo with " + f"{draws:,}".replace(",", NBSP if draws > 9999 else "") + " draws"
    )


def how_d(evaluation: Evaluation) -> str:
    """The same for the d alone, which may have been published, or have intervals of the estimator's own."""
    rules = set(evaluation.equivalence.rule)
    if evaluation.method.draw_count or not rules & set(_UNPROPAGATED):
        return how(evaluation)
    said = " or ".join(sorted({_UNPROPAGATED.get(rule, "by propagation") for rule in rules}))
    return said.replace("published", "published or as edited") if evaluation.study.on_file else said


def monte_carlo_error(table: pd.DataFrame, symbol: str) -> str:
    """The sentence on how precise the figures of a result table are."""
    errors, unit = table[["error_d", "error_U95"]], escape(table.unit.iloc[0])
    if table.unit.nunique() > 1:
        errors, unit = 100 * errors.div(table.U95, axis=0), f"% of {U95}"
    size, spread = (
        f"{rounding.significant(error, 1)}{NBSP}{unit}".strip() for error in errors.max()
    )
    return f"The Monte Carlo standard error, from ten batches, is at most {size} for {symbol} and {spread} for {U95}."


def labs_and_levels(evaluation: Evaluation, rows: pd.DataFrame) -> str:
    """The laboratories, measurands and levels of some rows, those with the same ones together."""
    by_levels: dict[str, list[str]] = {}
    for lab, own in rows.groupby("lab", sort=False):
        named = _measurands(evaluation, own)
        by_levels.setdefault(
            f" ({', '.join(named)})" if named else where(evaluation, own.level), []
        ).append(lab)
    return "; ".join(names(labs) + levels for levels, labs in by_levels.items())


def level_word(study: Study) -> str:
    """What the study calls a level, such as "temperature"."""
    return escape(study.level or "level")
