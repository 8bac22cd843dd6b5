"""The diagram of a family's links."""

from typing import Any

from kclib.document.blocks import Figure, Figures
from kclib.document.blocks.drawing import text_width
from kclib.evaluation.record import Evaluation
from kclib.show.figures import canvas
from kclib.study import Comparison


def _name(comparison: Comparison) -> str:
    count = len({result.lab for result in comparison.results})
    facts = [str(comparison.year or ""), "1 laboratory" if count == 1 else f"{count} laboratories"]
    if comparison.is_root:
        facts.insert(0, "published" if comparison.estimator == "published" else "root")
    return f"{comparison.id}\n{', '.join(filter(None, facts))}"


def link_figure(evaluation: Evaluation, *, size: canvas.Size = None, label: str = "fig-links") -> Figure | Figures:
    """A family's comparisons from top to bottom, with an arrow for each anchor that links two of them."""
    used = evaluation.anchors
    if used.empty:
        return Figures()
    involved = {*(comparison.id for comparison in evaluation.comparisons), *used.earlier}
    comparisons = [comparison for comparison in evaluation.study.comparisons if comparison.id in involved]
    ids = [comparison.id for comparison in comparisons]
    links = sorted({(ids.index(row.comparison), ids.index(row.earlier), row.lab) for row in used.itertuples()})
    with canvas.canvas(min(0.5 + 0.6 * len(ids), 8.2), size) as drawing:
        ax = drawing.subplots()
        slots = max(len(links), 3)
        turned = max(text_width(lab) for *_, lab in links) > (72 * drawing.get_figwidth() - 135) / slots - 10
        for row in range(len(ids)):
            ax.axhspan(row - 0.2, row + 0.2, color=canvas.BAND, linewidth=0)
        for column, (later, earlier, lab) in enumerate(links):
            arrow = {"arrowstyle": "-|>", "color": "black", "linewidth": 1, "shrinkA": 0, "shrinkB": 0}
            ax.annotate("", (column, later), (column, earlier), arrowprops=arrow)
            ax.plot(column, earlier, "o", color="black", markersize=5)
            style: dict[str, Any] = {"va": "center", "rotation": 90 if turned else 0, "parse_math": False}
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
