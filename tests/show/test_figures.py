"""A figure's bars and labels are those of its table, and its labels fit."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

import kclib
from kclib import show
from kclib.show.figures import canvas
from kclib.stats.registry import ESTIMATORS
from kclib.study import Assigned

from studies import evaluated, real, result, root, study


@pytest.fixture
def drawn(monkeypatch):
    """The matplotlib figures behind the blocks that a test makes."""
    figures, finish = [], canvas.finish

    def keep(figure, *arguments, **options):
        block = finish(figure, *arguments, **options)
        FigureCanvasAgg(figure).draw()
        figures.append(figure)
        return block

    monkeypatch.setattr(canvas, "finish", keep)
    return figures


def bars(ax):
    """The ends of each vertical bar, from left to right, by the name under it."""
    names, found = [label.get_text() for label in ax.get_xticklabels()], {}
    for (x, low), (_, high) in sorted(s.tolist() for c in ax.collections for s in c.get_segments()):
        found.setdefault(names[round(x)], []).append((low, high))
    return found


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_bars_labels_and_cells_are_those_of_the_results(drawn, estimator):
    x, u = [3.1, 1.2, 2.6, 0.4, 2.2, 1.9], [0.2, 0.5, 0.3, 0.4, 0.6, 0.25]
    evaluation = evaluated(x, u, estimator, assigned=(Assigned(2, 0.1),))
    show.equivalence_figure(evaluation)
    found, table = bars(drawn[0].axes[0]), evaluation.equivalence
    assert list(found) == ["L04", "L02", "L06", "L05", "L03", "L01"]
    for row, (lab, d, U95, _) in zip(table.itertuples(), show.equivalence_table(evaluation).rows, strict=True):
        assert found[lab] == [pytest.approx((row.d - row.U95, row.d + row.U95))]
        assert (float(d.rstrip("*").replace("−", "-")), float(U95)) == pytest.approx((row.d, row.U95), abs=row.U95 / 20)
        assert d.endswith("*") == (abs(row.d) > row.U95 * 1.000001)


def test_k19_has_a_thin_bar_for_each_temperature_and_a_thick_one_for_d(drawn):
    evaluation = kclib.evaluate(real("ccqm-k19"))
    show.equivalence_figure(evaluation)
    ax = drawn[0].axes[0]
    assert list(bars(ax)) == list(evaluation.by_family.sort_values("d").lab)
    for lab, ends in bars(ax).items():
        rows = [
            row
            for table in (evaluation.equivalence, evaluation.by_family)
            for row in table.itertuples()
            if row.lab == lab
        ]
        assert ends == [pytest.approx((row.low, row.high)) for row in rows]
    shapes = {line.get_label(): line.get_marker() for line in ax.lines if not line.get_label().startswith("_")}
    assert shapes == {"15 °C": "D", "25 °C": "^", "37 °C": "s", "$D$": "o"}


def test_an_asymmetric_interval_reaches_the_band_and_the_table(drawn):
    evaluation = evaluated([0, 1, 2, 3, 4, 5, 10, 20, 30, 40], 1, "binomial-median")
    show.results_figures(evaluation)
    (band,) = drawn[0].axes[0].patches
    part = (0.025 * 1024 - 11) / 45
    assert (band.get_y(), band.get_y() + band.get_height()) == pytest.approx((1 + part, 30 - 10 * part))
    assert show.reference_table(evaluation).rows[0][-2:] == ["1", "27"]


def test_no_label_overlaps_or_is_clipped_at_40_laboratories(drawn):
    rng = np.random.default_rng(40)
    rows = [result(f"INSTITUTE-{i}", round(rng.normal(), 2), 1, level=t) for i in range(40) for t in (15, 25, 37)]
    evaluation = kclib.evaluate(study(root(rows), simulated=True))
    show.results_figures(evaluation)
    show.equivalence_figure(evaluation)
    for figure in drawn:
        assert "SIMULATED DATA" in [text.get_text() for text in figure.findobj(Text)]
        labels = [label for ax in figure.axes for label in ax.get_xticklabels()]
        assert len(labels) == 40
        for label in labels:
            assert all(figure.bbox.contains(*corner) for corner in label.get_window_extent().corners())
        for first, second in combinations(labels, 2):
            apart = np.hypot(*np.subtract(*(t.get_transform().transform(t.get_position()) for t in (first, second))))
            assert apart * np.sin(np.radians(first.get_rotation())) > first.get_size() * figure.dpi / 72


def test_the_matrix_of_40_laboratories_holds_each_pair_once_in_blocks_that_fit():
    tables = show.pair_tables(evaluated(np.arange(40) ** 2, 3))
    differences = [table for table in tables if table.caption.startswith("Differences")]
    cells = {
        (column.group, row[0]): row[j]
        for t in differences
        for row in t.rows
        for j, column in enumerate(t.columns)
        if j % 2 and row[j]
    }
    assert cells == {(f"L{i + 1:02}", f"L{j + 1:02}"): f"{i * i - j * j}.0" for i in range(40) for j in range(i)}
    assert max(len(table.columns) for table in tables) == 11
