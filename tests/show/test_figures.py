"""A figure shows the numbers of its table, its labels fit, and the analyst can change it."""

import re
from dataclasses import replace
from decimal import Decimal
from itertools import combinations
from xml.etree.ElementTree import fromstring

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Drawing

import kclib
from kclib import show
from kclib.document.blocks import MIME
from kclib.document.blocks.drawing import house_style
from kclib.document.pdf import compiler
from kclib.stats.registry import ESTIMATORS
from kclib.study import Assigned

from studies import evaluated, real, result, results, root, study, successor


def names(ax):
    return [label.get_text() for label in ax.get_xticklabels()]


def bars(ax):
    """The ends of each vertical bar, from left to right, by the name under it."""
    found = {}
    lines = [
        line
        for collection in ax.collections
        if collection.zorder == 2
        for line in collection.get_segments()
    ]
    for (x, low), (_, high) in sorted(line.tolist() for line in lines if len(line)):
        found.setdefault(names(ax)[round(x)], []).append((low, high))
    return found


def texts(figure):
    """What the figure's file says."""
    labels = fromstring(figure.svg).iter("{http://www.w3.org/2000/svg}text")
    return ["".join(part.strip("\n") for part in label.itertext()).strip() for label in labels]


@pytest.fixture(scope="module")
def k19():
    return kclib.evaluate(real("ccqm-k19"))


@pytest.fixture(scope="module")
def elements():
    """Cd with a mean of 2 µg/kg and Pb with one of 50 mg/kg."""
    rows = results([1.9, 2.0, 2.1], 0.02, measurand="Cd") + results([51, 50, 49], 1, measurand="Pb")
    units = {"Cd": {"unit": "µg/kg"}, "Pb": {"unit": "mg/kg"}}
    return kclib.evaluate(study(root(rows, "mean", measurands=units)))


@pytest.mark.parametrize("estimator", [name for name in ESTIMATORS if name != "published"])
def test_bars_labels_and_cells_are_those_of_the_results(estimator):
    x, u = [3.1, 1.2, 2.6, 0.4, 2.2, 1.9], [0.2, 0.5, 0.3, 0.4, 0.6, 0.25]
    evaluation = evaluated(x, u, estimator, assigned=(Assigned(2, 0.1),))
    found, table = bars(show.equivalence_figure(evaluation).axes[0]), evaluation.equivalence
    assert list(found) == ["L04", "L02", "L06", "L05", "L03", "L01"]
    for row, (lab, d, U95, *_) in zip(
        table.itertuples(), show.equivalence_table(evaluation).rows, strict=True
    ):
        assert found[lab] == [pytest.approx((row.d - row.U95, row.d + row.U95))]
        assert (float(d.rstrip("*").replace("−", "-")), float(U95)) == pytest.approx(
            (row.d, row.U95), abs=row.U95 / 20
        )
        assert d.endswith("*") == (abs(row.d) > row.U95 * 1.000001)


def test_k19_has_a_thin_bar_for_each_temperature_and_a_thick_one_for_d(k19):
    figure = show.equivalence_figure(k19)
    ax = figure.axes[0]
    assert list(bars(ax)) == list(k19.by_family.sort_values("d").lab)
    for lab, ends in bars(ax).items():
        rows = [
            row
            for table in (k19.equivalence, k19.by_family)
            for row in table.itertuples()
            if row.lab == lab
        ]
        assert ends == [pytest.approx((row.low, row.high)) for row in rows]
    shapes = {
        line.get_label(): line.get_marker()
        for line in ax.lines
        if not line.get_label().startswith("_")
    }
    assert shapes == {"15 °C": "D", "25 °C": "^", "37 °C": "s", "$D$": "o"}
    misses = sum((table.d.abs() > table.U95).sum() for table in (k19.equivalence, k19.by_family))
    assert texts(figure).count("*") == misses > 0


def test_an_asymmetric_interval_reaches_the_band_and_the_table():
    evaluation = evaluated([0, 1, 2, 3, 4, 5, 10, 20, 30, 40], 1, "binomial-median")
    (band,) = show.results_figures(evaluation).axes[0].patches
    part = (0.025 * 1024 - 11) / 45
    assert (band.get_y(), band.get_y() + band.get_height()) == pytest.approx(
        (1 + part, 30 - 10 * part)
    )
    assert show.reference_table(evaluation).rows[0][-2:] == ["1.3", "26.8"]


def test_no_label_overlaps_or_is_clipped_at_40_laboratories():
    rng = np.random.default_rng(40)
    rows = [
        result(f"INSTITUTE-{i}", round(rng.normal(), 2), 1, level=t)
        for i in range(40)
        for t in (15, 25, 37)
    ]
    evaluation = kclib.evaluate(study(root(rows), simulated=True))
    for figure in (
        *show.results_figures(evaluation, levels=25),
        show.equivalence_figure(evaluation),
    ):
        drawing = figure.axes[0].figure
        with house_style():
            FigureCanvasAgg(drawing).draw()
        assert drawing.get_suptitle() == "SIMULATED DATA"
        labels = [label for ax in figure.axes for label in ax.get_xticklabels()]
        assert len(labels) == 40
        for label in labels:
            assert all(
                drawing.bbox.contains(*corner) for corner in label.get_window_extent().corners()
            )
        for first, second in combinations(labels, 2):
            apart = np.hypot(
                *np.subtract(
                    *(t.get_transform().transform(t.get_position()) for t in (first, second))
                )
            )
            assert (
                apart * np.sin(np.radians(first.get_rotation()))
                > first.get_size() * drawing.dpi / 72
            )


def test_a_change_to_the_axes_is_shown_and_the_same_figure_is_the_same_file(k19):
    figure = show.equivalence_figure(k19)
    before = figure.svg
    assert figure.svg == before
    figure.axes[0].set_title("CO₂ in 中国, Việt Nam")
    bundle = figure._repr_mimebundle_()[MIME]
    assert "CO₂ in 中国, Việt Nam" in texts(show.Figure("f", "", bundle["svg"]))
    assert bundle["label"] == "fig-equivalence"
    assert not re.search(r"font-family: '(?!STIXGeneral|DejaVu Serif|Noto)", bundle["svg"])
    assert compiler.pdf(
        '#image("f.svg")', {"f.svg": bundle["svg"].encode()}
    )  # PDF/A refuses a missing glyph


def test_the_analysts_own_plot_takes_the_typeface_of_the_report():
    ax = Drawing().subplots()
    ax.set_xlabel("days")
    figure = show.Figure("drift", "Drift.", ax.figure)
    assert figure.axes == [ax]
    assert "days" in texts(figure)
    assert "DejaVu Sans" not in figure.svg
    with pytest.raises(kclib.InputError, match="needs a matplotlib figure or the text of an SVG"):
        show.Figure("drift", "Drift.", "drift.png")
    with pytest.raises(kclib.InputError, match="has no axes"):
        show.Figure("drift", "Drift.", figure.svg).axes[0]


@pytest.mark.parametrize("status", ["excluded", "included"])
def test_one_far_result_is_marked_at_the_edge_and_does_not_flatten_the_others(status):
    rows = [*results([10.01, 9.99, 10.0, 10.02], 0.01), result("Far", 31.5, 0.01, status=status)]
    (figure,) = show.results_figures(kclib.evaluate(study(root(rows, "mean"))))
    low, high = figure.axes[0].get_ylim()
    assert 9.9 < low < 9.97
    assert 10.04 < high < 10.1
    assert "31.500" in texts(figure)
    # The mean of all five is 14.3, and so lies beyond the edge itself.
    assert any("14.3" in text.replace(" ", "") for text in texts(figure)) == (status == "included")


def test_the_marks_at_the_edge_follow_the_analysts_limits():
    figure = show.equivalence_figure(
        evaluated([1.25, 2, 2.75], 0.1, "assigned", assigned=(Assigned(2, 0),))
    )
    assert "0.75*" not in texts(figure)
    figure.axes[0].set_ylim(-0.5, 1)
    assert "−0.75*" in texts(figure)
    assert "0.75*" not in texts(figure)


def test_the_caption_speaks_of_arrows_and_cut_bars_only_while_there_are_some():
    evaluation = evaluated(
        [10.01, 9.99, 10.0, 10.02, 31.5], 0.01, "assigned", assigned=(Assigned(10, 0),)
    )
    for figure, zero in (
        (show.equivalence_figure(evaluation), 0),
        (show.results_figures(evaluation)[0], 10),
    ):
        assert "arrow" in figure.caption
        figure.caption += " Mine."
        for (low, high), expected in {
            (-1, 30): "",
            (-1, 1): "arrow",
            (-1, 21.51): "continues",
            (30, -1): "",
        }.items():
            figure.axes[0].set_ylim(zero + low, zero + high)
            caption = figure._repr_mimebundle_()[MIME]["caption"]
            assert "".join(re.findall("arrow|continues", caption)) == expected
            assert any("1.500" in text for text in texts(figure)) == (expected == "arrow")
            assert "Mine." in caption
        figure.caption = "Only mine."
        figure.axes[0].set_ylim(zero - 1, zero + 1)
        assert figure.caption == "Only mine."


def test_order_levels_and_size(k19):
    figure = show.equivalence_figure(k19, order="alphabetical", levels=25, size=(5, 3))
    assert names(figure.axes[0]) == sorted(k19.by_family.lab)
    assert {len(ends) for ends in bars(figure.axes[0]).values()} == {1}
    assert "at 25\u00a0°C" in figure.caption
    assert "alphabetical" in figure.caption
    assert tuple(figure.axes[0].figure.get_size_inches()) == (5, 3)
    figures = show.results_figures(k19, order=["PTB", "NIST"], levels=[25, 37])
    assert [each.label for each in figures] == ["fig-results", "fig-results-2"]
    assert names(figures.axes[1])[:2] == ["PTB", "NIST"]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"level": 25}, 'Did you mean "levels"'),
        ({"levels": 20}, "15, 25 and 37"),
        ({"levels": ["25 °C"]}, "Choose from the numbers"),
        ({"measurands": "Cd"}, "no named measurands"),
        ({"order": "size"}, "alphabetical"),
        ({"order": ["NITS"]}, 'Did you mean "NIST"'),
        ({"size": (17, 9)}, "in inches"),
    ],
)
def test_a_wrong_keyword_is_explained(k19, keywords, message):
    with pytest.raises(kclib.InputError, match=message):
        show.equivalence_figure(k19, **keywords)


def test_each_measurand_is_drawn_in_its_unit_and_all_of_them_in_percent(elements):
    figures = show.results_figures(elements)
    assert [ax.get_ylabel() for ax in figures.axes] == ["$x$ / (µg/kg)", "$x$ / (mg/kg)"]
    together = show.equivalence_figure(elements).axes[0]
    assert together.get_ylabel().endswith(" / %")
    assert np.mean(bars(together)["L01"], axis=1) == pytest.approx([-5, 2, -1.5])
    alone = show.equivalence_figure(elements, measurands="Pb").axes[0]
    assert alone.get_ylabel() == "$d$ / (mg/kg)"
    assert np.mean(bars(alone)["L01"]) == pytest.approx(1)


def test_a_percentage_of_a_negative_value_is_headed_by_its_size():
    rows = results([-9, -10, -11], 1, level=1) + results([-19, -20, -21], 1, level=2)
    ax = show.equivalence_figure(kclib.evaluate(study(root(rows, "mean"), relative=True))).axes[0]
    assert "d/|V|" in ax.get_ylabel()
    assert np.mean(bars(ax)["L01"], axis=1) == pytest.approx([10, 5, 7.5])


def test_a_second_method_stands_among_the_results_under_its_name():
    rows = [
        *results([1, 2, 3], 0.5, method="IDMS"),
        result("L01", 2.5, 0.25, method="INAA", status="information"),
    ]
    found = bars(show.results_figures(kclib.evaluate(study(root(rows)))).axes[0])
    assert found == {
        "L01 (IDMS)": [(0, 2)],
        "L02": [(1, 3)],
        "L01 (INAA)◊": [(2, 3)],
        "L03": [(2, 4)],
    }


def test_each_result_stands_over_the_value_of_its_own_sample():
    own = zip(results([10, 12], 0.5), (Decimal("10.5"), Decimal(11)), strict=True)
    rows = [replace(row, reference=value, u_reference=Decimal("0.1")) for row, value in own]
    evaluation = kclib.evaluate(study(root(rows, "assigned")))
    lines, bands, *_ = show.results_figures(evaluation).axes[0].collections
    assert [line[0, 1] for line in lines.get_segments()] == [10.5, 11]
    assert bands.get_segments()[1].ravel() == pytest.approx([1, 10.8, 1, 11.2])
    assert show.consensus_figures(evaluation) == []


def test_published_d_are_drawn_as_they_stand_and_nothing_else_is():
    evaluation = evaluated([1, 2, 6], 0.5, "published")
    assert bars(show.equivalence_figure(evaluation).axes[0]) == {
        "L01": [(0, 2)],
        "L02": [(1, 3)],
        "L03": [(5, 7)],
    }
    assert (
        show.results_figures(evaluation)
        == show.link_figure(evaluation)
        == show.binomial_figures(evaluation)
        == []
    )
    assert show.components_figure(evaluation, kclib.components(evaluation, 100)) == []


@pytest.mark.parametrize(("count", "legend"), [(2, ["f0", "f1"]), (17, ["$D$ for one family"])])
def test_each_family_has_a_thin_bar_and_a_shape_while_shapes_can_be_told_apart(count, legend):
    roots = [
        root(results([i, 0], 1), "assigned", f"K{i}", f"f{i}", assigned=(Assigned(0, 0),))
        for i in range(count)
    ]
    evaluation = kclib.evaluate(study(*roots))
    ax = show.overall_figure(evaluation).axes[0]
    assert np.mean(bars(ax)["L01"], axis=1) == pytest.approx([*range(count), (count - 1) / 2])
    assert ax.get_legend_handles_labels()[1] == [*legend, "$Ð$"]
    assert show.overall_figure(evaluation, asymmetric=True) == []


def test_an_arrow_runs_from_where_an_anchor_took_part_to_what_it_links():
    later = successor("S", [result("L02", 5, 1), result("N", 6, 1)], ["L02"])
    evaluation = kclib.evaluate(study(root(results([1, 2, 3], 1)), later))
    arrow, name = show.link_figure(evaluation).axes[0].texts
    assert (arrow.xyann, arrow.xy, name.get_text()) == ((0, 0), (0, 1), "L02")


def test_only_the_excluded_measurand_of_a_laboratory_is_marked():
    rows = [
        *results([1.9, 2.0, 2.1], 0.2, measurand="Cd"),
        *results([51, 50], 2, measurand="Pb"),
        result("L03", 49, 2, measurand="Pb", status="excluded"),
        result("L04", 2, 0.2, measurand="Cd", status="excluded"),
        result("L04", 50, 2, measurand="Pb", status="excluded"),
    ]
    evaluation = kclib.evaluate(study(root(rows, "mean")))
    together = show.equivalence_figure(evaluation, order="alphabetical")
    assert names(together.axes[0]) == ["L01", "L02", "L03", "L04#"]
    assert texts(together).count("#") == 1
    assert "applies only to that bar" in together.caption
    cadmium, lead = show.measurand_figures(evaluation, order="alphabetical")
    assert (names(cadmium.axes[0])[2], names(lead.axes[0])[2]) == ("L03", "L03#")


@pytest.mark.parametrize("count", [2, 9])
def test_the_overall_figure_uses_the_word_that_the_study_has_for_a_family(count):
    roots = [root(results([i, 0], 1), id=f"K{i}", family=f"f{i}") for i in range(count)]
    figure = show.overall_figure(kclib.evaluate(study(*roots, family_word=("buffer", "buffers"))))
    assert "over all buffers" in figure.caption
    assert "famil" not in " ".join([figure.caption, *texts(figure)])


def test_each_result_is_drawn_over_the_value_that_a_function_gives_it():
    def shifted_mean(rows):
        mean = sum(rows.x) / 4
        return [mean + shift for shift in (-3, -1, 1, 3)]

    in_notebook = study(root(results([1, 3, 4, 8], 1), "notebook"))
    evaluation = kclib.evaluate(in_notebook, kclib.Method(reference=shifted_mean))
    lines, bands, *_ = show.results_figures(evaluation).axes[0].collections
    assert [line[0, 1] for line in lines.get_segments()] == pytest.approx([1, 3, 5, 7])
    assert bands.get_segments()[0][:, 1] == pytest.approx([0, 2])  # u(V) = 1/√4
