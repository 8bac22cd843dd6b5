"""The figure of d and D."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from kclib.document.figure import Figure
from kclib.evaluation.record import Evaluation
from kclib.evaluation.sample import alphabetical
from kclib.show import words
from kclib.show.figures import canvas
from kclib.show.figures.dot_and_bar import Bar, Slot, dot_and_bar

_PAPER_LEVELS = (15, 25, 37)  # diamond, triangle and square, whichever of them a comparison has


def _entries(evaluation: Evaluation) -> Iterator[tuple[str, str, dict[Any, Any], Any]]:
    """For each comparison and laboratory: its rows of `equivalence` by level, and its D if they are current."""
    combined = {(row.comparison, row.lab): row for row in evaluation.by_family.itertuples()}
    found: dict[str, dict[str, dict[Any, Any]]] = {}
    for row in evaluation.equivalence.itertuples():
        found.setdefault(row.comparison, {}).setdefault(row.lab, {})[words.level_of(row.level)] = row
    for id, labs in found.items():
        for lab in sorted(labs, key=alphabetical):
            yield id, lab, labs[lab], combined.get((id, lab))


def equivalence_figure(evaluation: Evaluation, name: str = "equivalence") -> Figure:
    """The dot-and-bar figure of d and D. `name` tells its file from others of the same report."""
    study, levels, family = evaluation.study, evaluation.levels, len(evaluation.comparisons) > 1
    scales = {(stage.comparison.id, stage.level): stage.scale for stage in evaluation._stages}
    several, slots = len(levels) > 1, []
    percent = study.relative and (several or len(set(scales.values())) > 1)
    for id, lab, own, combined in _entries(evaluation):
        bars = {study.level_name(at): Bar.of(row, 100 / scales[id, at] if percent else 1) for at, row in own.items()}
        label = (lab if combined else f"({lab})") + words.marks(row.status for row in own.values())
        if several:
            slots.append(Slot(label, bars, combined and Bar.of(combined), id * family))
        else:  # D is d, so one bar serves
            (bar,) = bars.values()
            slots.append(Slot(label, {} if combined else {"superseded": bar}, combined and bar, id * family))
    order: list[Any] = list(_PAPER_LEVELS) if set(levels) <= set(_PAPER_LEVELS) else levels
    series = {study.level_name(level): order.index(level) for level in levels} if several else {}
    series |= {"superseded": 0} if any("superseded" in slot.thin for slot in slots) else {}
    caption = f"Degrees of equivalence {words.how(evaluation)}, in rising order" + " within each comparison" * family
    if several:
        caption += (
            rf". Thin bars are $d \pm U_{{95}}$ at each {words.level_word(study)}, and thick bars $D \pm U_{{95}}$."
        )
    else:
        caption += rf"{words.at(study, levels)}. The bars are $d \pm U_{{95}}$."
    if words.misses_zero(pd.concat([evaluation.equivalence, evaluation.by_family])).any():
        caption += " An asterisk marks a bar that misses zero."
    caption += " A result in brackets is superseded by a later one." * (not evaluation.equivalence.current.all())
    return dot_and_bar(
        study,
        name,
        caption + words.legend(evaluation.equivalence.status),
        slots,
        series=series,
        thick="$D$" if several else "current",
        label=canvas.axis_label("$d$ or $D$" if several else "$d$", "%" if percent else study.unit),
        percent_of=next(iter(scales.values())) if study.relative and not percent else None,
    )
