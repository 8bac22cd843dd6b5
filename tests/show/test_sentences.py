"""A report's sentences are true of its data, and claim no more than its tests show."""

import nbformat
import pytest
from show.notebooks import FAMILY, SHEET, SYNTHESIS, run

import kclib
from kclib import show
from kclib.document import notebook
from kclib.errors import suggestion

from studies import ROOT, evaluated, result, results, root, study, successor

CASES = ROOT / "tests" / "evaluation" / "cases"
MIXED = (
    ROOT / "tests" / "released" / "format-1-measurands"
)  # a ratio link, own samples and published figures
QUICK = {"draws": 200}


def statements(evaluation):
    return show.statements(evaluation).data.set_index("lab").statement


def test_the_capability_method_names_what_it_does_not_replace():
    report = run(MIXED, settings=QUICK, path=SYNTHESIS)
    assert "In TEST-K3 and TEST-K4, the reference values are published or assigned" in report.text
    assert "In TEST-K2.1, the ratio link is kept" in report.text
    assert "There are no points for TEST-K3 and TEST-K4." in report.text
    assert (
        "The quantity compared is the amount fraction. In total" in report.text
    )  # not all of them measured CO and NO
    assert report.table("tbl-comparisons").rows[-1][-1] == "not computed: d as published"
    assert report.warnings == []


@pytest.mark.parametrize(
    ("path", "parameters"), [(FAMILY, {"family": "f"}), (SYNTHESIS, {})], ids=["family", "all"]
)
def test_no_method_is_described_where_nothing_gets_a_d(monkeypatch, path, parameters):
    data = study(root(results([1, 2, 3], 1, status="expired"), "mean"))
    monkeypatch.setattr(kclib, "read_study", lambda path: data)
    monkeypatch.setattr(kclib.Study, "with_results", lambda self, id, frame: self)
    monkeypatch.setattr(
        show, "provenance", lambda *evaluations: None, raising=False
    )  # it has no files
    report = run("", settings=QUICK, path=path, **parameters)
    assert "no laboratories obtained degrees of equivalence" in report.text
    assert not any(
        words in report.text for words in ("capability method", "In each draw", "departs from")
    )
    assert (
        "No result has a degree of equivalence."
        in show.comparison_summary(report.names["official"]).markdown
    )
    assert report.warnings == []


def test_an_offset_based_on_one_result_says_so():
    evaluation = evaluated([0, 0, 0, 9], 1, "median")
    assert (
        statements(evaluation)["L04"]
        == "**Has a positive offset,** but this is based on one result only. "
        "$|D|$ exceeds $U_{95}(D)$."
    )
    assert "For L04, the finding is based on one" in show.offset_annex(evaluation)[0].markdown
    steady = kclib.evaluate(kclib.read_study(CASES / "steady-bias"))
    assert statements(steady)["X"] == "**Has a positive offset.**"
    assert show.findings(steady, steady).one_result == ""


def test_a_bilateral_test_does_not_claim_to_allow_for_dark_uncertainty():
    evaluation = kclib.evaluate(study(root(results([0, 9], 1), "mean")))
    assert show.findings(evaluation, evaluation).without_tau == "L01 and L02"
    assert "Too few other laboratories" in statements(evaluation)["L01"]


def test_a_laboratory_that_alone_gives_its_reference_value_is_not_tested():
    alone = root([result("N", 1, 1), result("L01", 2, 1, status="withdrawn")], "mean", "K2", "g")
    evaluation = kclib.evaluate(study(root(results([0, 9, 4], 1), "mean"), alone))
    assert statements(evaluation)["N"].startswith("Not tested")
    assert "Too few" not in statements(evaluation)["L01"]
    assert show.findings(evaluation, evaluation).unproven == "L01, L02 and L03"


def test_a_result_is_not_said_to_yield_to_a_later_one_when_it_yields_to_an_earlier():
    table = show.equivalence_table(
        kclib.evaluate(kclib.read_study(CASES / "supplementary-supersedes"))
    )
    assert table.rows[-1][1] == "(X)"
    assert "later" not in table.note


def test_a_ratio_link_is_worked():
    report = run(CASES / "ratio-link", "K.1", {"linking": "ratio"})
    (worked,) = (
        block.markdown
        for block in report.blocks
        if "orked example" in getattr(block, "markdown", "")
    )
    assert r"R &= \frac{10.5000}{10.0000} \times \frac{100.000}{100.000} = 1.0500" in worked
    assert r"(0.00476^2 + 0.00500^2 + 0.00500^2 + 0.00289^2)} = 1.89" in worked  # 2 × 105 × 0.0090
    assert report.warnings == []


def test_a_ratio_link_is_worked_with_dark_uncertainty_and_a_correlation(monkeypatch):
    first = root(results([100, 104, 97], 0.5), dark_uncertainty=True)
    rows = [result("L01", 10, 0.05), result("N", 10.5, 0.05)]
    data = study(
        first, successor("S", rows, ["L01"], linking="ratio", correlations=(("L01", "N", 0.5),))
    )
    monkeypatch.setattr(kclib, "read_study", lambda path: data)
    edits = [
        ("kclib.evaluate", "result = kclib.evaluate(data, comparison='S')"),
        ("show.provenance", "None"),
    ]
    report = run("", "S", edits=edits)  # the cell fails unless its formula gives the table's U95
    assert report.names["ratio"][["c", "tau"]].gt(0).all(axis=None)
    assert any(
        r"- 2 \times 0.00001190)" in getattr(block, "markdown", "") for block in report.blocks
    )


def test_monte_carlo_has_no_coverage_factor_to_judge():
    data = kclib.read_study(CASES / "dark-successor")
    by_draws, by_formula = (
        kclib.evaluate(data, kclib.Method(draws=n), comparison="S") for n in (200, 0)
    )
    assert "coverage factor" in show.link_rule(by_formula).markdown
    assert "coverage factor" not in show.link_rule(by_draws).markdown


def test_monte_carlo_does_not_pass_for_the_formula_of_D():
    data = kclib.read_study(MIXED)
    by_draws, by_formula = (
        kclib.evaluate(data, kclib.Method(draws=n), comparison="TEST-K2") for n in (200, 0)
    )
    assert "in place of that formula" in show.combined_summary(by_draws).markdown
    assert "Monte Carlo" not in show.combined_summary(by_formula).markdown


def test_each_reference_value_has_its_unit_and_only_percentages_are_combined():
    data = kclib.read_study(CASES / "mixed-units")
    values = [
        show.findings(kclib.evaluate(data, comparison=each.id)).reference_values
        for each in data.comparisons
    ]
    assert [value.strip("*").rpartition("\xa0")[2] for value in values] == ["mg/g", "µg/kg"]
    assert "$Ð$ / %" in [column.head for column in show.statements(kclib.evaluate(data)).columns]


def test_participation_is_not_blamed_where_all_took_part_in_every_family():
    evaluation = kclib.evaluate(kclib.read_study(CASES / "mixed-units"))
    said = show.components_summary(evaluation, kclib.components(evaluation, draws=100)).markdown
    assert "should be read together with its values of $D$" in said
    assert "took part" not in said


def test_what_holds_for_some_measurands_names_them():
    evaluation = kclib.evaluate(kclib.read_study(MIXED), comparison="TEST-K2")
    assert "$u(V)$ for CO includes the uncertainty of" in show.reference_table(evaluation).note
    assert "**Every measurand.** The KCRV is" in show.equivalence_rule(evaluation).markdown


def test_an_enlargement_under_leave_one_out_does_not_promise_compatibility():
    text = run(CASES / "enlarged-loo").text
    assert (
        "X is not compatible with the reference value of the other results, "
        "when the enlarged uncertainties are used." in text
    )
    assert "until each" not in text
    assert "They scatter 50 times as much" in text


def test_a_sheet_mentions_dots_only_if_it_has_any():
    data = kclib.read_study(CASES / "ratio-link")
    report = run(CASES / "ratio-link", settings={"linking": "ratio"}, path=SHEET, laboratory="D")
    assert "dots" not in report.text
    assert "This value is based on one result in K.1." in report.text
    assert "dots" in show.laboratory_figure(kclib.evaluate(data), "B").caption


def test_a_series_of_the_bipm_keeps_its_name_on_a_sheet():
    rows = [result("Own", 1, 1), result("BIPM", 2, 1)]
    data = study(root(rows, id="BIPM.RI(II)-K1.Co-60"), root(rows, id="CCQM-K1.BIPM", family="g"))
    table = show.laboratory_table(kclib.evaluate(data), "Own")
    assert list(table.data.comparison[:2]) == ["BIPM.RI(II)-K1.Co-60", "CCQM-K1.X"]


@pytest.mark.parametrize("simulated", [True, False])
def test_an_own_figure_of_simulated_data_is_marked_when_exported(simulated):
    svg = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 200 100"></svg>'
    blocks = show.Title("T", simulated=simulated), show.Figure("own", "Mine.", svg)
    cell = nbformat.v4.new_code_cell()
    cell.outputs = [
        nbformat.v4.new_output("display_data", block._repr_mimebundle_()) for block in blocks
    ]
    assert (
        "SIMULATED DATA" in notebook.figures(nbformat.v4.new_notebook(cells=[cell]))["own"]
    ) == simulated


def test_names_that_differ_only_in_case_are_both_offered():
    assert suggestion("dd", ["d", "D", "U95"]) == 'Did you mean "d" or "D"?'
    assert suggestion("zzz", ["d", "D"]) == "Choose from: d, D."


@pytest.mark.parametrize("estimator", ["mean", "published"])
def test_a_table_that_does_not_apply_can_be_edited_like_one_that_does(estimator):
    nothing = kclib.evaluate(study(root(results([1, 2], 1, status="expired"), estimator)))
    plain = (
        show.equivalence_table,
        show.u_min_table,
        show.statements,
        show.families_table,
        show.participation_table,
    )
    absent = [table(nothing) for table in plain]
    absent += [show.overall_table(nothing, nothing), show.material_table(nothing, "stability")]
    absent += [
        show.laboratory_table(nothing, "L01"),
        show.sensitivity_table(nothing, kclib.sensitivity(nothing, 100)),
    ]
    if estimator == "published":
        absent += [show.reference_table(nothing), show.consistency_table(nothing)]
    assert [table.drop("d").change(digits=3) for table in absent] == [[]] * len(absent)
