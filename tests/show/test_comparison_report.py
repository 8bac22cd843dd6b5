"""The comparison notebook runs on every kind of comparison, and says only what is true."""

import re

import pytest
from show.notebooks import NEW, RELEASED, run

import kclib
from kclib import show

from studies import DATA, ROOT

CASES = ROOT / "tests" / "evaluation" / "cases"
ELEMENTS = """lab,measurand,unit,value,U,k,method,status
A,Pb,mg/kg,10.0,0.2,2,ID-MS,
A,Pb,mg/kg,10.9,0.6,3,XRF,information
B,Pb,mg/kg,10.2,0.4,2,ID-MS,
C,Pb,mg/kg,12.0,0.25,2.5,AAS,
A,Cd,µg/kg,115000,200,2,ID-MS,
B,Cd,µg/kg,116010,200,2,ID-MS,
C,Cd,µg/kg,116930,200,2,AAS,
"""


def write(folder, table, keys, more=""):
    (folder / "k.csv").write_text(table, encoding="utf-8")
    head = f'format = 1\ntitle = "T"\nquantity = "content"\nsimulated = true\n{more}\n'
    (folder / "study.toml").write_text(
        f'{head}[[comparison]]\nid = "K"\nresults = "k.csv"\n{keys}\n', encoding="utf-8"
    )
    return folder


def evaluate(folder, comparison=None, **settings):
    study = kclib.read_study(folder)
    return kclib.evaluate(
        study, kclib.Method(**settings), comparison=comparison or study.comparisons[-1].id
    )


def said(*blocks):
    return " ".join(" ".join(getattr(block, "markdown", "") for block in blocks).split())


@pytest.fixture(scope="module")
def elements(tmp_path_factory):
    keys = 'estimator = "median"\nmeasurands = {Cd = {estimator = "mean"}}'
    return write(tmp_path_factory.mktemp("elements"), ELEMENTS, keys)


@pytest.fixture(scope="module")
def report(elements):
    return run(elements, whole=True)


def test_one_table_has_every_reference_value_in_its_own_unit(report):
    # Pb: MAD = 0.2, u = 1.858·0.2/√2. Cd: s = 965.35, u = s/√3 = 557,
    # so V ends in the tens, as u does.
    assert report.table("tbl-reference").rows == [
        ["Pb", "mg/kg", "median", "3", "10.20", "0.26", "0.53"],
        ["Cd", "µg/kg", "arithmetic mean", "3", "115980", "560", "1100"],
    ]
    assert "(10.20 ± 0.53) mg/kg for Pb and (116000 ± 1100) µg/kg for Cd (Table 2)" in report.text
    assert "are first expressed in % of the reference value" in report.text
    assert report.warnings == []


def test_a_second_method_is_shown_as_reported_and_its_laboratory_counts_once(report):
    assert [row[2:] for row in report.table("tbl-results").rows[:2]] == [
        ["A", "ID-MS", "10.0", "0.1", "2", "0.2"],
        ["A", "XRF", "10.9◊", "0.2", "3", "0.6"],
    ]
    assert "three laboratories reported the content for Pb and Cd" in report.text
    assert "There is one result for information only: A (Pb)" in report.text


def test_u_min_is_rounded_up_and_called_arithmetic(report):
    # d = 1.8 and u(V) = 0.2628: u_min = √(0.81 − 0.069) = 0.8608.
    assert report.table("tbl-u-min").rows == [["Pb", "C", "1.80", "6.40", "0.10", "0.87"]]
    assert "each working group has its own rule" in report.text


def test_a_worked_example_fails_when_its_formula_is_not_the_tables(elements):
    wrong = "show.worked_example(result, one, d=one.x - one.V, U95=2 * one.u_x)"
    with pytest.raises(kclib.InputError, match=r"gives U95 = 0\.2 for A, but the table has 0\.562"):
        run(elements, edits=[("d=d, U95=U95", wrong)])


@pytest.mark.parametrize("path", [NEW, RELEASED], ids=["new", "released"])
def test_published_figures_are_kept_and_no_reference_value_is_claimed(tmp_path, path):
    report = run(
        write(tmp_path, "lab,d,U\nA,0.50,0.40\nB,0.74,1.06\n", 'estimator = "published"\nk = 2'),
        path=path,
    )
    assert [row[:3] for row in report.table("tbl-equivalence").rows] == [
        ["A", "0.50*", "0.40"],
        ["B", "0.74", "1.06"],
    ]
    assert "are not computed. They are taken from the table of results" in report.text
    assert not any(
        words in report.text
        for words in ("KCRV", "Consistency", "Pairs of", "Pairwise", "Candidate")
    )
    assert report.warnings == []


def test_each_result_is_compared_with_its_own_sample(tmp_path):
    table = "lab,value,u,reference,u_reference\nA,101,0.3,100,0.4\nB,49,1.2,50,0.5\n"
    report = run(write(tmp_path, table, 'estimator = "assigned"'))
    assert report.table("tbl-results").rows[0] == ["A", "101", "0.3", "100", "0.4"]
    assert r"U_{95} &= 2 \sqrt{0.300^2 + 0.400^2} = 1.00" in said(*report.blocks)
    assert "reference value of their own sample" in report.text
    assert report.warnings == []


def test_omitted_parts_leave_no_heading_and_no_reference(tmp_path):
    keys = 'estimator = "mean"\nomit = ["pairs", "alternatives", "compatibility"]'
    report = run(write(tmp_path, "lab,value,u\nA,1,0.1\nB,1.1,0.1\nC,3,0.1\n", keys), whole=True)
    assert not any(
        words in report.text
        for words in (
            "Pairs of",
            "Pairwise",
            "Other reference",
            "approaches of Cox",
            "Compatibility",
        )
    )
    assert report.table("tbl-candidates").rows[0][:2] == ["Arithmetic mean", "1.7"]
    assert report.warnings == []


def test_a_link_is_worked_and_a_failed_anchor_is_not_called_unbiased():
    report = run(CASES / "failed-anchor", "S")
    assert (
        "An earlier result in the link was not compatible with its reference value: A in K"
        in report.text
    )
    assert "bias" not in report.text
    assert "A pair with a result of the root comparison therefore includes" in report.text
    assert r"V &= V_\mathrm{S} = 102.000" in said(*report.blocks)
    assert report.warnings == []


def test_the_analysts_text_stands_before_and_after_the_results(tmp_path):
    (tmp_path / "t.md").write_text(
        "## Sample\n\nMade [@own].\n\n<!-- results -->\n\n## Thanks\n\nSee @tbl-results.\n"
    )
    (tmp_path / "w.bib").write_text("@misc{own, title = {A made-up protocol}, year = {2020}}")
    keys = 'estimator = "mean"\ntext = "t.md"'
    report = run(
        write(tmp_path, "lab,value,u\nA,1,0.1\nB,1.1,0.1\n", keys, 'bibliography = "w.bib"')
    )
    order = ["Made [1]", "Reported results", "See Table 1", "made-up protocol", "Annex A"]
    assert sorted(order, key=report.text.index) == order
    result = report.names["result"]
    assert "t.md" in report.table("tbl-files").data.File.tolist()
    assert "t.md" not in str(show.provenance(result, result))
    assert report.warnings == []


@pytest.mark.parametrize(
    ("case", "settings", "block", "phrase"),
    [
        ("enlarged-loo", {}, show.equivalence_rule, "still be incompatible"),
        ("ratio-link", {"linking": "ratio"}, show.link_rule, r"d = V_\mathrm{KC}\,(R - 1)"),
        ("dark-successor", {}, show.equivalence_rule, "of the root comparison is included"),
        ("bayes-dof-outlier", {"dark_uncertainty": True}, show.equivalence_rule, "are predictive"),
        (
            "loo-dark-mc",
            {"preset": "capability", "draws": 0},
            show.comparison_summary,
            "consistent subset: X.",
        ),
    ],
)
def test_the_text_follows_the_method(case, settings, block, phrase):
    assert phrase in said(block(evaluate(CASES / case, **settings)))


def test_a_negative_reference_value_heads_its_percentages_with_the_modulus():
    heads = [
        column.head
        for column in show.equivalence_table(evaluate(CASES / "relative-negative")).columns
    ]
    assert "$(d/|V|)$ / %" in heads


def test_the_dagger_is_for_monte_carlo_alone_and_has_no_worked_example():
    result = evaluate(DATA / "ccqm-k19", preset="capability", draws=2000)
    plain = evaluate(DATA / "ccqm-k19", preset="capability", draws=0).equivalence
    only = (result.equivalence.d.abs() > result.equivalence.U95) & (plain.d.abs() <= plain.U95)
    table = show.equivalence_table(result)
    daggers = [
        (i, j) for i, row in enumerate(table.rows) for j, cell in enumerate(row[:-2]) if "†" in cell
    ]
    assert len(daggers) == only.sum() > 0
    assert not set(daggers) & set(table.bold)
    assert "no worked example" in said(show.worked_example(result, result.equivalence.head(1), d=0))


def test_the_settings_state_once_what_is_common():
    (table,) = (
        b
        for b in show.provenance(evaluate(DATA / "ccqm-k34"))
        if getattr(b, "label", "") == "tbl-settings"
    )
    assert " ".join(table.data.Setting).count("kappa") == 1
    assert "estimator" in table.data.set_index("For").Setting["CCQM-K34"]


def test_a_misspelt_finding_is_named_and_braces_in_a_formula_are_not_findings():
    found = show.findings(evaluate(CASES / "median-3"))
    assert found.text(r"{Laboratories}: $U_{95}$, $V_\mathrm{KC}$").markdown.startswith(
        "Three laboratories: $U_{95}$"
    )
    with pytest.raises(kclib.InputError, match='Did you mean "laboratories"'):
        found.text("{root} and {labratories}")


def test_a_single_result_and_a_successor_that_cannot_be_linked_are_reported(tmp_path):
    (tmp_path / "s.csv").write_text("lab,temperature,value,u\nA,25,1,0.1\nN,25,1.1,0.1\n")
    keys = 'family = "f"\nestimator = "mean"\n'
    keys += '[[comparison]]\nid = "S"\nfamily = "f"\nresults = "s.csv"\nanchors = ["A"]'
    write(
        tmp_path,
        "lab,temperature,value,u\nA,15,1,0.1\n",
        keys,
        'level = "temperature"\nlevel_unit = "°C"',
    )
    single, unlinked = run(tmp_path, "K"), run(tmp_path, "S")
    assert "A alone makes the reference value" in single.text
    assert "The results at 25 °C could not be linked to K." in unlinked.text
    assert single.warnings == unlinked.warnings == []


def test_a_stated_coverage_factor_is_not_called_95_percent(tmp_path):
    result = evaluate(
        write(tmp_path, "lab,value,u\nA,1,0.1\nB,1.1,0.1\n", 'estimator = "mean"\nd_coverage = 3')
    )
    text = said(show.comparison_summary(result), show.equivalence_rule(result))
    assert ("coverage factor 3 in place of 2" in text, "$k = 3$" in text, "95 %" in text) == (
        True,
        True,
        False,
    )


def test_the_ready_made_summary_has_the_notebooks_sentences():
    report = run(ROOT / "data/ccqm-k19")
    shown = " ".join(block.markdown for block in report.blocks if isinstance(block, show.Text))
    ready = said(show.comparison_summary(report.names["result"]))
    assert ready.startswith("In CCQM-K19") and "does not include zero" in ready
    assert ready in said(show.Text(re.sub(r" \(@[\w-]+\)", "", shown)))


def test_u_k_and_U_are_all_printed_as_they_were_typed(tmp_path):
    table = "lab,value,u,k,U\nA,0.4230,0.0049,2.00,0.010\nB,0.4143,0.0030,2.2,0.0066\n"
    rows = show.results_table(evaluate(write(tmp_path, table, 'estimator = "mean"'))).rows
    assert rows == [line.split(",") for line in table.splitlines()[1:]]
