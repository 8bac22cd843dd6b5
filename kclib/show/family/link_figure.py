"""The diagram of the links between the comparisons of a family."""

from typing import NamedTuple

from matplotlib.axes import Axes

from kclib.document.blocks import Figure, Figures
from kclib.document.blocks.drawing import text_width
from kclib.evaluation.record import Evaluation
from kclib.show.figures import canvas
from kclib.study import Comparison

_ARROW = {"arrowstyle": "-|>", "color": "black", "linewidth": 1, "shrinkA": 0, "shrinkB": 0}
_WIDTH_OF_LABELS = 135  # in points, for the names of the comparisons
_CAPTION = (
    "The links between the comparisons. Each arrow is an anchor. It starts at the comparison "
    "that has the anchor's earlier result, and it ends at the successor."
)


class _Link(NamedTuple):
    """One arrow of the diagram. The comparisons are given by their rows, from the top."""

    successor: int
    earlier: int
    anchor: str


def _label(comparison: Comparison) -> str:
    facts = []
    if comparison.is_root:
        facts.append("published" if comparison.estimator == "published" else "root")
    if comparison.year:
        facts.append(str(comparison.year))
    count = len({result.lab for result in comparison.results})
    facts.append("1 laboratory" if count == 1 else f"{count} laboratories")
    return f"{comparison.id}\n{', '.join(facts)}"


def _draw(ax: Axes, comparisons: list[Comparison], links: list[_Link], points: float) -> None:
    """Draw a band for each comparison and an arrow for each link, in a figure `points` wide."""
    columns = max(len(links), 3)
    room_for_name = (points - _WIDTH_OF_LABELS) / columns - 10
    longest_name = max(text_width(link.anchor) for link in links)
    for row in range(len(comparisons)):
        ax.axhspan(row - 0.2, row + 0.2, color=canvas.BAND, linewidth=0)
    for column, link in enumerate(links):
        ax.annotate("", (column, link.successor), (column, link.earlier), arrowprops=_ARROW)
        ax.plot(column, link.earlier, "o", color="black", markersize=5)
        ax.annotate(
            link.anchor,
            (column, link.successor - 0.5),
            (4, 0),
            textcoords="offset points",
            va="center",
            rotation=90 if longest_name > room_for_name else 0,
            parse_math=False,
        )
    labels = [_label(comparison) for comparison in comparisons]
    ax.set_yticks(range(len(labels)), labels, parse_math=False)
    ax.set(xticks=[], xlim=(-0.4, columns - 0.1), ylim=(len(labels) - 0.65, -0.35))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)


def link_figure(
    evaluation: Evaluation, *, size: canvas.Size = None, label: str = "fig-links"
) -> Figure | Figures:
    """Draw the comparisons from top to bottom, with an arrow for each anchor of a link.

    Parameters
    ----------
    evaluation
        The evaluation of a family or of a successor.
    size
        The width and height of the figure in inches. By default it fits the page.
    label
        The name by which the text refers to the figure.

    Returns
    -------
    Figure
        The diagram. There is nothing to show if no comparison is linked.
    """
    anchors = evaluation.anchors
    if anchors.empty:
        return Figures()
    involved = {comparison.id for comparison in evaluation.comparisons} | set(anchors.earlier)
    comparisons = [each for each in evaluation.study.comparisons if each.id in involved]
    rows = {comparison.id: row for row, comparison in enumerate(comparisons)}
    links = {
        _Link(rows[row.comparison], rows[row.earlier], row.lab) for row in anchors.itertuples()
    }

    height = min(0.5 + 0.6 * len(comparisons), 8.2)
    with canvas.canvas(height, size) as drawing:
        _draw(drawing.subplots(), comparisons, sorted(links), 72 * drawing.get_figwidth())
        simulated = evaluation.study.simulated
        return canvas.finish(drawing, "links", [_CAPTION], label, simulated=simulated)
