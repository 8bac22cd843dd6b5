"""The figure of Ð."""

from collections.abc import Iterator
from typing import Any

from kclib.document.figure import Figure
from kclib.evaluation.record import Evaluation
from kclib.show import words
from kclib.show.figures import canvas
from kclib.show.figures.dot_and_bar import Bar, Slot, dot_and_bar


def _laboratories(evaluation: Evaluation) -> Iterator[tuple[Any, dict[str, Any], Any]]:
    """Each row of `overall`, with the laboratory's D by family and its current rows of `equivalence`."""
    families = evaluation.by_family.groupby("lab")
    current = evaluation.equivalence[evaluation.equivalence.current].groupby("lab")
    for row in evaluation.overall.itertuples():
        yield row, {own.family: own for own in families.get_group(row.lab).itertuples()}, current.get_group(row.lab)


def _mark(current: Any) -> str:
    return words.combined_mark(current.status)


def _legend(evaluation: Evaluation) -> str:
    table = evaluation.equivalence
    return words.legend(table.status[table.current & (table.status == "supplementary")])


def overall_figure(evaluation: Evaluation, name: str, *, asymmetric: bool = False) -> Figure:
    """The dot-and-bar figure of Ð, whose thin bars are the families' D. `name` is that of its file."""
    study = evaluation.study
    slots = [
        Slot(
            row.lab + _mark(current),
            {family: Bar.of(own, asymmetric=asymmetric) for family, own in families.items()},
            Bar.of(row, asymmetric=asymmetric),
        )
        for row, families, current in _laboratories(evaluation)
    ]
    caption = (
        f"Capability over all families, {words.how(evaluation)}, in rising order. Thin bars are $D$ in each family,"
    )
    caption += r" and thick bars $Ð$, both $\pm U_{95}$."
    if asymmetric:
        caption = "As the previous figure, with asymmetric intervals from the 2.5th to the 97.5th percentile."
    caption += f" An asterisk marks a bar that misses zero.{_legend(evaluation)}"
    series = {family: i for i, family in enumerate(study.families)}
    label = canvas.axis_label("$D$ or $Ð$", words.combined_unit(study))
    return dot_and_bar(study, name, caption, slots, series=series, thick="$Ð$", label=label)
