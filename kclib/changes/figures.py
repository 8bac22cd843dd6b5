"""The changes in the reference values, the degrees of equivalence and the verdicts."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from kclib.changes.rows import Row, attributes, differing
from kclib.changes.versions import Version
from kclib.stats.arrays import NOISE
from kclib.study import PrintedFigure

_PLACE = ("family", "comparison", "measurand", "level", "lab")


def _by_place(
    version: Version, ids: set[str], new_names: Mapping[str, str]
) -> dict[tuple[Any, ...], PrintedFigure]:
    """The reference values and the d of these comparisons."""
    figures = {}
    for figure in version.printed.figures:
        if figure.comparison in ids:
            lab = figure.lab and new_names.get(figure.lab, figure.lab)
            place = (figure.comparison, figure.measurand, figure.level, lab)
            figures[place] = replace(figure, lab=lab)
    return figures


def _agree(old: PrintedFigure, new: PrintedFigure) -> bool:
    """Whether two figures have the same value and U95, apart from the noise of floating point."""
    pairs = ((old.value, new.value), (old.U95, new.U95))
    return all(math.isclose(*pair, rel_tol=1e-15, abs_tol=NOISE * new.U95) for pair in pairs)


def _verdict(figure: PrintedFigure) -> str:
    """Whether a result is compatible, and what its interval says if that seems to disagree."""
    if figure.compatible and not figure.includes_zero:
        return "compatible, but its interval does not include zero"
    if figure.includes_zero and not figure.compatible:
        return "not compatible, but its interval includes zero"
    return "compatible" if figure.compatible else "not compatible"


def _side(side: str, figure: PrintedFigure | None) -> Row:
    """The columns of the "old" or the "new" side."""
    if figure is None:
        return {}
    return {side: figure.value, f"U95_{side}": figure.U95, f"unit_{side}": figure.unit}


def figure_changes(old: Version, new: Version, new_names: Mapping[str, str]) -> Iterator[Row]:
    """The changed figures and verdicts of the comparisons that both versions report on."""
    ids = old.reported_ids & new.reported_ids
    old_figures = _by_place(old, ids, new_names)
    new_figures = _by_place(new, ids, {})
    removed = {key: figure for key, figure in old_figures.items() if key not in new_figures}
    for key, figure in (new_figures | removed).items():
        before = old_figures.get(key)
        after = new_figures.get(key)
        place = attributes(figure, _PLACE)
        kind = "d" if figure.quantity == "d" else "reference"
        if not (before and after and _agree(before, after)):
            sides = _side("old", before) | _side("new", after)
            yield {"kind": kind, **place, "what": figure.quantity, **sides}
        if before and after and kind == "d":
            old_verdict = {"verdict": _verdict(before)}
            yield from differing("verdict", old_verdict, {"verdict": _verdict(after)}, **place)
