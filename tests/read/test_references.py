"""Tables with a reference value for each result, and tables of published degrees of equivalence."""

from decimal import Decimal

import pytest

import kclib
from kclib.read import read_study
from kclib.reporting.exports import exports

from studies import ROOT, real, rounds_to, row

HEAD = 'format = 1\ntitle = "A study"\nquantity = "amount fraction"\n'


@pytest.fixture
def with_estimator(study):
    def read(estimator, text, more=""):
        keys = (
            f'{HEAD}[[comparison]]\nid = "K1"\n'
            f'results = "k1.csv"\nestimator = "{estimator}"\n{more}'
        )
        return study(files={"study.toml": keys, "k1.csv": text})

    return read


@pytest.mark.parametrize(
    "text",
    [
        "lab,value,u,reference,u_reference\nA,100.2,0.3,100.05,0.02\n",
        "lab,value,U,k,reference,U_reference\nA,100.2,0.6,2,100.05,0.04\n",
        "lab,value,U,k,reference,U_reference (k = 2)\nA,100.2,0.9,3,100.05,0.04\n",
        "Lab,x_grav,u(x_grav),x_lab,u(x_lab)\nA,100.05,0.02,100.2,0.3\n",
    ],
)
def test_each_result_may_have_its_own_reference(with_estimator, table, text):
    for study in (with_estimator("assigned", text), table(text)):
        (result,) = study.comparisons[0].results
        assert (result.value, result.reference, result.u_reference) == tuple(
            map(Decimal, ("100.2", "100.05", "0.02"))
        )
        assert (result.u, study.comparisons[0].estimator) == (0.3, "assigned")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "lab,value,u,reference,u_reference\nA,1.5,0.1,,0.1\n",
            'row 2 (A), column "reference": the reference value is m',
        ),
        ("lab,value,u,reference\nA,1.5,0.1,1.4\n", 'no column "u_reference"'),
        ("lab,value,u,u_reference\nA,1.5,0.1,0.1\n", "columns reference and u_reference"),
        ("lab,value,u,reference,U_reference\nA,1.5,0.1,1.4,0.1\n", "no coverage factor"),
        ("lab,value / g,u,reference / mg,u_reference\nA,1.5,0.1,1400,100\n", "contradicts"),
    ],
)
def test_a_faulty_reference_is_refused(with_estimator, refusal, text, cause):
    assert cause in refusal(with_estimator, "assigned", text)


def test_references_that_another_estimator_ignores_draw_a_warning(with_estimator):
    (comparison,) = with_estimator(
        "mean", "lab,value,u,reference,u_reference\nA,1.5,0.1,1.4,0.1\n"
    ).comparisons
    assert (
        comparison.results[0].reference is None
        and 'estimator = "assigned"' in comparison.warnings[0]
    )


@pytest.mark.parametrize(
    "text",
    [
        "lab,d,U\nA,-0.07,0.40\n",
        "lab,d,U(d),k\nA,-0.07,0.40,2\n",
        "NMI,DoE,U95(DoE)\nA,-0.07,0.40\n",
        "lab,D,U_D\nA,-0.07,0.40\n",
        "Lab i\tD_i\tU_i\n\t/ (µmol/mol)\t/ (µmol/mol)\nA\t−0.07\t0.40\n",
        "Lab i,Cylinder,Di / (mg/kg),Ui / (mg/kg),Di / %,Ui / %\nA,4711,-0.07,0.40,-0.7,4.0\n",
        "Lab i,Di,Ui,Dij,Uij,Dij,Uij\nA,-0.07,0.40,,,0.1,0.5\n",
        "Laboratory,D,U below,U above\n,1,1,1\nA,-0.07,0.38,0.40\n",
    ],
)
def test_published_degrees_of_equivalence_are_read_as_they_stand(with_estimator, table, text):
    for study in (with_estimator("published", text), table(text)):
        (result,) = study.comparisons[0].results
        assert (study.comparisons[0].estimator, result.value, result.u) == (
            "published",
            Decimal("-0.07"),
            0.2,
        )


def test_beside_the_measured_values_d_is_read_only_on_request(with_estimator, table):
    text = "Lab i,x_i,u_i,D_i,U_i\nA,9.93,0.15,-0.07,0.40\n"
    (published,), (measured,) = (
        s.comparisons[0].results for s in (with_estimator("published", text), table(text))
    )
    assert (float(published.value), published.u, float(measured.value), measured.u) == (
        -0.07,
        0.2,
        9.93,
        0.15,
    )


def test_published_d_may_have_levels_and_measurands(table):
    found = table("lab,D at 15 °C,U,D at 25 °C,U\nA,0.1,0.4,0.2,0.6\n").comparisons[0].results
    assert [(r.level, r.u) for r in found] == [(15, 0.2), (25, 0.3)]
    found = table(",Pb,,Cd,\nlab,D_i,U_i,D_i,U_i\nA,0.1,0.4,0.2,0.6\n").comparisons[0].results
    assert [(r.measurand, r.u) for r in found] == [("Pb", 0.2), ("Cd", 0.3)]


def test_d_is_not_taken_for_a_measured_value_in_silence(with_estimator, refusal):
    assert 'estimator = "published"' in refusal(with_estimator, "mean", "lab,d,U,k\nA,0.1,0.4,2\n")
    assert (
        'estimator = "published"'
        in with_estimator("mean", "lab,d,u(d)\nA,0.1,0.4\n").comparisons[0].warnings[0]
    )
    values = "lab,value,u\nA,9.9,0.1\nB,10.0,0.1\nC,10.1,0.1\n"
    assert "far from 0" in with_estimator("published", values).comparisons[0].warnings[0]


def test_a_family_has_any_number_of_published_comparisons_beside_its_root(with_estimator, refusal):
    other = '[[comparison]]\nid = "{}"\nfamily = "K1"\nresults = "k1.csv"\n{}\n'
    text, successor = "lab,value,u\nA,0.1,0.4\n", other.format("K4", 'anchors = ["A"]')
    more = (
        other.format("K2", 'estimator = "mean"')
        + other.format("K3", 'estimator = "published"')
        + successor
    )
    assert [c.is_root for c in with_estimator("published", text, more).comparisons] == [
        True,
        True,
        True,
        False,
    ]
    assert "cannot be linked" in refusal(with_estimator, "published", text, successor)
    assert "exactly as given" in refusal(with_estimator, "published", text, "leave_one_out = true")


@pytest.mark.parametrize("name", ["ccqm-k19", "simulated-metals"])
def test_the_sheets_for_the_database_read_back(tmp_path, name):
    evaluation = kclib.evaluate(real(name))
    (tmp_path / "tables.xlsx").write_bytes(exports(evaluation, None)["tables.xlsx"])
    study = read_study(tmp_path / "tables.xlsx")
    (comparison,) = study.comparisons
    found = {
        (r.lab, study.place_name(r.measurand, r.level)): (float(r.value), 2 * r.u)
        for r in comparison.results
    }
    for each in evaluation.equivalence.itertuples():
        if each.lab not in real(name).comparisons[0].not_in_kcdb:
            place = real(name).place_name(
                each.measurand, each.level if each.level == each.level else None
            )
            assert found.pop((each.lab, place)) == pytest.approx((each.d, each.U95))
            assert comparison.for_measurand(each.measurand).unit == each.unit
    assert not found and not comparison.warnings


def test_the_released_study_with_measurands_keeps_its_meaning():
    """Its published.csv holds plain means and differences of its results."""
    study = read_study(ROOT / "tests/released/format-1-measurands")
    evaluation = kclib.evaluate(study)
    for figure in study.published:
        where = {"comparison": figure.comparison, "measurand": figure.measurand, "lab": figure.lab}
        table = evaluation.equivalence if figure.lab else evaluation.reference
        found = row(table, **{name: value for name, value in where.items() if value})
        assert rounds_to(getattr(found, figure.quantity), str(figure.printed))
    linked = row(evaluation.equivalence, lab="FOXTROT", measurand="NO")
    assert (linked.d, linked.unit) == (pytest.approx(49.7 * 502 / 50.2 - 501), "nmol/mol")
