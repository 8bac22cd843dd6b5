"""The diagram of a family's links."""

from typing import Any

from kclib.document.figure import Figure
from kclib.evaluation.record import Evaluation
from kclib.show.figures import canvas


def link_figure(evaluation: Evaluation) -> Figure:
    """A family's comparisons from top to bottom, with an arrow for each anchor that links two of them."""
    study, ids = evaluation.study, [comparison.id for comparison in evaluation.comparisons]
    links = dict.fromkeys(
        (ids.index(stage.comparison.id), ids.index(origin.comparison.id), origin.sample.labs[i])
        for stage in evaluation._stages
        for origin, i in (stage.earlier.origins if stage.earlier else ())
    )
    with canvas.canvas(0.3 + 0.48 * len(ids), study) as figure:
        ax = figure.subplots()
        slots = max(len(links), 3)
        turned = max((canvas.text_width(lab) for *_, lab in links), default=0) > 340 / slots - 10
        for row in range(len(ids)):
            ax.axhspan(row - 0.2, row + 0.2, color=canvas.BAND, linewidth=0)
        for column, (later, earlier, lab) in enumerate(sorted(links)):
            arrow = {"arrowstyle": "-|>", "color": "black", "linewidth": 1, "shrinkA": 0, "shrinkB": 0}
            ax.annotate("", (column, later), (column, earlier), arrowprops=arrow)
            ax.plot(column, earlier, "o", color="black", markersize=5)
            style: dict[str, Any] = {"va": "center", "rotation": 90 * turned, "parse_math": False}
            ax.annotate(lab, (column, later - 0.5), (4, 0), textcoords="offset points", **style)
        labels = []
        for c in evaluation.comparisons:
            facts = ["root" if c.is_root else "", str(c.year or ""), f"{len({r.lab for r in c.results})} laboratories"]
            labels.append(f"{c.id}\n{', '.join(filter(None, facts))}")
        ax.set_yticks(range(len(ids)), labels, parse_math=False)
        ax.set(xticks=[], xlim=(-0.4, slots - 0.1), ylim=(len(ids) - 0.65, -0.35))
        ax.tick_params(length=0)
        ax.spines[:].set_visible(False)
        caption = (
            "How the comparisons are linked. Each arrow is an anchor laboratory. It runs from the comparison whose "
            "result the anchor brings to the comparison that it links."
        )
        return canvas.finish(figure, "links", caption, simulated=study.simulated)
