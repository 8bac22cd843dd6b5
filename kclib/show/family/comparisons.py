"""The comparisons of a family or a study (Duewer et al. 2014, Table 1), and the diagram of their links."""

from typing import Any

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Figure, Figures, Table
from kclib.document.blocks.drawing import text_width
from kclib.evaluation.record import Evaluation
from kclib.show.figures import canvas
from kclib.show.shared import tables, words
from kclib.study import Comparison


def _basis(evaluation: Evaluation, comparison: Comparison) -> str:
    reference = evaluation.reference[evaluation.reference.comparison == comparison.id]
    if comparison.is_root:
        own_samples = (reference.estimator == "assigned") & reference.value.isna()
        titles = reference.estimator.map(words.title_of).mask(
            own_samples, "a value for each result"
        )
        titles = titles.mask(reference.estimator == "published", "not computed: d as published")
        return ", ".join(dict.fromkeys(titles))
    anchors = dict.fromkeys(evaluation.anchors.lab[evaluation.anchors.comparison == comparison.id])
    linkings = dict.fromkeys(evaluation.links.linking[evaluation.links.comparison == comparison.id])
    return (
        f"{' or '.join(linkings)} link through {', '.join(anchors)}"
        if anchors
        else "could not be linked"
    )


def _span(sizes: list[int]) -> str:
    return (
        " to ".join(dict.fromkeys(map(str, (min(sizes), max(sizes)))))
        if sizes
        else rounding.MISSING
    )


def comparisons_table(evaluation: Evaluation) -> Table:
    """Each comparison, with its laboratories, the results in its reference value, and its estimator or link."""
    reference, results, families = (
        evaluation.reference,
        evaluation.results,
        list(evaluation.study.families),
    )
    rows = [
        {
            "family": each.family,
            "comparison": each.id,
            "year": each.year,
            "laboratories": results.lab[results.comparison == each.id].nunique(),
            "counted": reference.n[
                (reference.comparison == each.id) & reference.value.notna()
            ].tolist(),
            "basis": _basis(evaluation, each),
        }
        for each in sorted(evaluation.comparisons, key=lambda each: families.index(each.family))
    ]
    frame = pd.DataFrame(rows).astype({"year": float})
    note = "$n$ results count in the reference value; in a linked comparison, they are the anchors."
    if any(len(set(sizes)) > 1 for sizes in frame.counted):
        kind = "measurand" if len(evaluation.measurands) > 1 else words.level_word(evaluation.study)
        note += f" Their number can depend on the {kind}."
    has_families = frame.family.nunique() > 1 and any(frame.family != frame.comparison)
    keys = ["family", "comparison"] if has_families else ["comparison"]
    return tables.table(
        evaluation.study,
        frame,
        "The comparisons.",
        [*keys, "year", "laboratories", "counted", "basis"],
        heads={"counted": "$n$", "basis": "Reference value"},
        formats={"counted": _span},
        sections=["family"] if frame.family.duplicated().any() else [],
        note=note,
        label="tbl-comparisons",
    )


def _name(comparison: Comparison) -> str:
    count = len({result.lab for result in comparison.results})
    facts = [str(comparison.year or ""), "1 laboratory" if count == 1 else f"{count} laboratories"]
    if comparison.is_root:
        facts.insert(0, "published" if comparison.estimator == "published" else "root")
    return f"{comparison.id}\n{', '.join(filter(None, facts))}"


def link_figure(
    evaluation: Evaluation, *, size: canvas.Size = None, label: str = "fig-links"
) -> Figure | Figures:
    """A family's comparisons from top to bottom, with an arrow for each anchor that links two of them."""
    used = evaluation.anchors
    if used.empty:
        return Figures()
    involved = {*(comparison.id for comparison in evaluation.comparisons), *used.earlier}
    comparisons = [
        comparison for comparison in evaluation.study.comparisons if comparison.id in involved
    ]
    ids = [comparison.id for comparison in comparisons]
    links = sorted(
        {(ids.index(row.comparison), ids.index(row.earlier), row.lab) for row in used.itertuples()}
    )
    with canvas.canvas(min(0.5 + 0.6 * len(ids), 8.2), size) as drawing:
        ax = drawing.subplots()
        slots = max(len(links), 3)
        turned = (
            max(text_width(lab) for *_, lab in links)
            > (72 * drawing.get_figwidth() - 135) / slots - 10
        )
        for row in range(len(ids)):
            ax.axhspan(row - 0.2, row + 0.2, color=canvas.BAND, linewidth=0)
        for column, (later, earlier, lab) in enumerate(links):
            arrow = {
                "arrowstyle": "-|>",
                "color": "black",
                "linewidth": 1,
                "shrinkA": 0,
                "shrinkB": 0,
            }
            ax.annotate("", (column, later), (column, earlier), arrowprops=arrow)
            ax.plot(column, earlier, "o", color="black", markersize=5)
            style: dict[str, Any] = {
                "va": "center",
                "rotation": 90 if turned else 0,
                "parse_math": False,
            }
            ax.annotate(lab, (column, later - 0.5), (4, 0), textcoords="offset points", **style)
        ax.set_yticks(range(len(ids)), list(map(_name, comparisons)), parse_math=False)
        ax.set(xticks=[], xlim=(-0.4, slots - 0.1), ylim=(len(ids) - 0.65, -0.35))
        ax.tick_params(length=0)
        ax.spines[:].set_visible(False)
        said = [
            "How the comparisons are linked. Each arrow is an anchor laboratory. It runs from the comparison whose "
            "result the anchor brings to the comparison that it links."
        ]
        return canvas.finish(drawing, "links", said, label, simulated=evaluation.study.simulated)
