from dataclasses import replace
from decimal import Decimal

import pytest

import kclib
from kclib import show
from kclib.auditing import recompute
from kclib.evaluation.chain import Chain
from kclib.study import Assigned, Published

from studies import real, result, results, root, row, study


@pytest.fixture(scope="module")
def k19():
    return kclib.audit(real("ccqm-k19"))


def test_25_of_k19s_85_figures_differ_and_no_d_does(k19):
    differing = k19[k19.verdict == "differs"]
    assert (len(k19), len(differing)) == (85, 25)
    assert "d" not in set(differing.quantity)
    assert {(37, "DPL"), (15, "CENAM")} <= set(zip(differing.level, differing.lab, strict=True))
    assert row(k19, level=15, estimator="mean", quantity="value").verdict == "differs"


def test_k19s_hints_are_said_once_for_each_table(k19):
    assert set(k19.query("source == 'Table 12' and verdict == 'differs'").hint) == {"u(V) halved"}
    assert (
        list(k19.query("source == 'Annex B'").hint)
        == ["an expanded uncertainty given for a standard one"] * 3
    )
    assert (
        "Table 12: 10 of 22 figures differ. "
        "A possible cause is that the uncertainty of the reference value was halved."
    ) in show.audit_summary(real("ccqm-k19"), k19).markdown


@pytest.mark.parametrize("name", ["ccqm-k34", "ccqm-k2"])
def test_nothing_differs_in_a_sound_report(name):
    assert set(kclib.audit(real(name)).verdict) == {"agrees", "rounding"}


@pytest.mark.parametrize(
    ("name", "index", "wrong", "hint"),
    [
        ("ccqm-k34", 3, "0.0008", "a reversed sign"),
        ("ccqm-k34", 0, "4.89280", None),
        ("ccqm-k34", 21, "-0.0007", "a reversed sign"),
        ("ccqm-k2", 0, "62.97", None),
        ("ccqm-k2", 17, "2.80", None),
    ],
)
def test_a_planted_error_is_the_only_one_found(name, index, wrong, hint):
    figures = list(real(name).published)
    figures[index] = replace(figures[index], printed=Decimal(wrong))
    findings = kclib.audit(replace(real(name), published=tuple(figures)))
    assert list(findings.index[findings.verdict == "differs"]) == [index]
    assert findings.hint.dropna().tolist() == ([hint] if hint else [])


def finding(rows, quantity, printed, **more):
    figure = Published(2, "K", quantity, Decimal(printed), **more)
    return row(kclib.audit(study(root(rows, "mean-propagated"), published=(figure,))))


@pytest.mark.parametrize(
    ("printed", "verdict"),
    [
        ("1.2", "agrees"),
        ("1.3", "agrees"),
        ("1.25", "agrees"),
        ("1.30", "rounding"),
        ("1.31", "differs"),
    ],
)
def test_the_three_verdicts(printed, verdict):
    # The mean is 1.25, and the inputs' rounding lets it move by 0.05.
    assert finding(results(["1.2", "1.3"], "0.1"), "value", printed).verdict == verdict


def test_a_value_is_as_precise_as_its_uncertainty():
    assert finding(results(["9.14", "9.14"], "0.0045"), "value", "9.1420").verdict == "differs"


@pytest.mark.parametrize(
    ("quantity", "printed", "lab", "hint"),
    [  # V = 2 with u²(V) = 1/2, and u²(d) = 1/2 for L01 and 3/2 for X
        ("U95", "0.707", None, "a standard uncertainty given for an expanded one"),
        ("value", "4.000", None, "an excluded result counted"),
        ("U95", "2.449", "L01", "the covariance with the reference value ignored"),
        ("U95", "3.464", "X", "u(V) doubled"),
        ("U95", "2.000", "X", "u(V) left out"),
    ],
)
def test_each_slip_is_named(quantity, printed, lab, hint):
    rows = [*results(["1.000", "3.000"], "1.000"), result("X", "8.000", "1.000", status="excluded")]
    assert finding(rows, quantity, printed, lab=lab).hint == hint


@pytest.mark.parametrize(
    ("quantity", "more", "message"),
    [
        ("U", {}, 'no quantity "U"'),
        ("d", {"lab": "L1"}, "Did you mean"),
        ("value", {"level": 5}, "Leave the level empty"),
    ],
)
def test_a_figure_that_does_not_exist_is_refused_with_its_row(quantity, more, message):
    with pytest.raises(kclib.InputError, match=f"published.csv, row 2: .*{message}"):
        finding(results([1, 2], 1), quantity, "1", **more)


def test_a_table_within_rounding_that_one_slip_would_make_exact_is_pointed_out(k19):
    assert (
        list(k19.dropna(subset="also_fits").query("source == 'Table 11'").also_fits)
        == ["u(V) halved"] * 11
    )
    assert kclib.audit(real("ccqm-k34")).also_fits.isna().all()


@pytest.mark.parametrize(
    ("printed", "verdict"), [("12.08", "rounding"), ("10.02", "rounding"), ("11.05", "differs")]
)
def test_a_value_that_an_estimator_jumps_over_is_not_within_rounding(printed, verdict):
    rows = results(["10.0", "10.1", "12.0", "12.1"], "0.2")
    assert finding(rows, "value", printed, estimator="cluster").verdict == verdict


def test_an_assigned_value_has_its_rounding_too():
    comparison = root(results(["10.0000"], "0.1000"), "assigned", assigned=(Assigned(10.0, 0.2),))
    figures = tuple(Published(2, "K", "d", Decimal(d), lab="L01") for d in ("0.04", "0.06"))
    assert list(kclib.audit(study(comparison, published=figures)).verdict) == [
        "rounding",
        "differs",
    ]


def test_more_digits_than_a_float_holds_are_not_judged():
    with pytest.raises(kclib.InputError, match="more than 15 digits"):
        finding(
            results(["429228004229873.13", "429228004229873.02"], "0.10"),
            "value",
            "429228004229872.99",
        )


@pytest.mark.parametrize(
    ("value", "u", "verdicts"),
    [
        ("168990", "250", ["agrees", "agrees"]),  # V = 168987.5 and u(V) = 247.56
        ("169000", "250", ["differs", "agrees"]),  # a value is no coarser than its uncertainty
        ("16899e1", "25e1", ["agrees", "agrees"]),
        ("168990", "248", ["differs", "agrees"]),
        ("168990", "200", ["agrees", "differs"]),  # an uncertainty has two digits
    ],
)
def test_an_integer_that_ends_in_zeros_ends_where_its_uncertainty_does(value, u, verdicts):
    rows = results(["168987.4", "168987.6"], "350.1")
    figures = (Published(2, "K", "value", Decimal(value)), Published(3, "K", "u", Decimal(u)))
    assert (
        list(kclib.audit(study(root(rows, "mean-propagated"), published=figures)).verdict)
        == verdicts
    )


def test_figures_that_agree_need_one_evaluation(monkeypatch):
    evaluations = []
    monkeypatch.setattr(
        recompute, "Chain", lambda *given: evaluations.append(given) or Chain(*given)
    )
    assert finding(results(["1.2", "1.3"], "0.1"), "value", "1.25").verdict == "agrees"
    assert len(evaluations) == 1


@pytest.mark.parametrize("estimator", ["dersimonian-laird-bootstrap", "bayes-gauss"])
@pytest.mark.parametrize(("factor", "verdict"), [(1.015, "agrees"), (1.15, "differs")])
def test_a_simulated_figure_may_differ_by_its_noise(estimator, factor, verdict):
    comparison = root(
        results([f"{x:.5f}" for x in (1, 3, 4, 8, 5)], "1.00000"), estimator, dark_uncertainty=True
    )
    U95 = row(kclib.evaluate(study(comparison)).equivalence, lab="L01").U95
    figure = Published(2, "K", "U95", Decimal(f"{factor * U95:.4f}"), lab="L01")
    assert row(kclib.audit(study(comparison, published=(figure,)))).verdict == verdict


def test_a_figure_names_its_measurand():
    rows = [*results([1, 3], 1, measurand="Pb"), *results([10, 30], 1, measurand="Cd")]
    assert finding(rows, "value", "20.0", measurand="Cd").verdict == "agrees"
    with pytest.raises(kclib.InputError, match="row 2: the column measurand must name"):
        finding(rows, "value", "20.0")


def test_a_figure_whose_reference_value_is_only_in_a_notebook_is_listed_as_not_checked():
    k19 = real("ccqm-k19")
    in_notebook = replace(k19, comparisons=(replace(k19.comparisons[0], estimator="notebook"),))
    findings = kclib.audit(in_notebook)
    # A figure that names its own estimator can still be computed.
    unchecked = findings.verdict == "not checked"
    assert list(unchecked) == [figure.estimator is None for figure in k19.published]
    assert findings.computed[unchecked].isna().all()
    summary = show.audit_summary(in_notebook, findings).markdown
    assert f"could not check {unchecked.sum()} figures of CCQM-K19" in summary
    assert len(show.audit_table(in_notebook, findings, "All.").data) == len(k19.published)


def test_the_symbols_are_those_of_the_audited_quantities(k19):
    table = show.audit_symbols(real("ccqm-k19"), k19[k19.quantity.isin(["d", "U95"])])
    assert [symbol for symbol, _ in table.rows] == ["$d$", "$U_{95}$"]
