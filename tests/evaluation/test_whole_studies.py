"""Whole studies drawn at random, in which the features meet."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

import kclib
from kclib.changes import diff
from kclib.evaluation.chain import LINK_ESTIMATORS
from kclib.stats.estimator import Estimator
from kclib.stats.means import weighted
from kclib.stats.registry import ESTIMATORS
from kclib.study import Assigned

from studies import result, root, study, successor

TAU = 0.7
KEY = ["comparison", "measurand", "level", "lab"]
LINKINGS = ["national-standard", "offset", "capability", "ratio"]


def held(x, u, options):
    """A random-effects mean whose τ is known, so that its weights are fixed."""
    return weighted(x, 1 / (u**2 + TAU**2), np.full(x.shape[:-1], TAU))


def drawn(seed, *, fixed):
    """A root and up to three successors.

    Unless its weights are `fixed`, it has any estimator, and awkward data.
    """
    rng = np.random.default_rng([seed, fixed])

    def pick(*options):
        return options[rng.integers(len(options))]

    places = [
        (name, level) for name in pick([None], ["Cd", "Pb"]) for level in pick([None], [1.0, 2.0])
    ]
    if len({level is None for _, level in places}) > 1:
        places = [(name, level or 1.0) for name, level in places]
    estimator = pick(
        "weighted-mean", "mean-propagated", "assigned", "own", "held", "held", "held-enlarged"
    )
    estimator = estimator if fixed else pick(*ESTIMATORS, "own", "published")
    centre, digits = (100, 3) if fixed else (pick(100, 100, 0), pick(3, 3, 0))

    def rows(labs, sound, size=1, own=False):
        """The first `sound` laboratories are included."""
        found = []
        for (name, level), (i, lab) in (
            (place, each) for place in places for each in enumerate(labs)
        ):
            status = (
                "included"
                if i < sound
                else pick("included", "excluded", "expired", "supplementary", "withdrawn")
            )
            x, u = (
                size * round(rng.normal(centre, 1), digits),
                size * round(10 ** rng.uniform(-1.3, 0), 3),
            )
            more = pick(
                {}, {}, {}, {"corrected": x + size / 2}, {} if fixed else {"dof": pick(1, 2, 9)}
            )
            if own:
                more = {"reference": Decimal(centre + i), "u_reference": Decimal("0.2")}
            if fixed or rng.random() > 0.1:
                found.append(result(lab, x, u, status=status, measurand=name, level=level, **more))
        return found or rows(labs, sound, size, own)

    def settings(labs, size=1):
        r = pick(-0.5, 0.6) if fixed else pick(-1, 0.6, 1)
        correlations = pick((), ((labs[0], labs[-1], r),), ((labs[0], labs[1], r),))
        chosen = {"u_material": size * pick(0, 0, 0.2, 1), "supplementary": pick(False, True)}
        return chosen | {"correlations": correlations, "d_coverage": pick(2, 2, 3, "welch")}

    known = list("ABCDEFG")[: rng.integers(3 if fixed else 2, 8)]
    first = root(
        rows(known, 3 if fixed else 1, own=estimator == "own"),
        "assigned" if estimator == "own" else estimator,
        assigned=tuple(
            Assigned(centre, 0.3, level)
            for level in {level for _, level in places if estimator != "own"}
        ),
        covariance=pick("include", "include", "ignore"),
        leave_one_out=pick(False, len(known) > (2 if fixed else 5)),
        dark_uncertainty=estimator == "held"
        or pick(False, True),  # without it, that τ would be added as scatter
        **settings(known),
    )
    comparisons, known, ratios = [first], known[:3], False
    for n in range(pick(0, 1, 2, 3) * (estimator != "published")):
        anchors = [
            str(lab) for lab in rng.choice(known, min(pick(1, 2, 3), len(known)), replace=False)
        ]
        linking = "capability" if estimator == "own" else pick(*LINKINGS)
        # The u(d) of a ratio depends on the values, so weights that came from it would not be
        # fixed.
        means = ["mean-propagated"] if ratios else ["mean-propagated", "weighted-mean"]
        size, labs = 0.1 if linking == "ratio" else 1, [*anchors, f"P{n}", pick("D", f"Q{n}")]
        chosen = {
            "linking": linking,
            "link_estimator": pick(*(means if fixed else LINK_ESTIMATORS)),
        }
        chosen |= {"shortest_link": pick(False, True)} | settings(labs, size)
        comparisons.append(
            successor(f"S{n}", rows(labs, len(anchors) + 1, size), anchors, **chosen)
        )
        known, ratios = [*known, f"P{n}"], ratios or linking == "ratio"
    return study(*comparisons, relative=pick(False, False, True))


def moved(comparison, lab, step):
    """With a laboratory's results, or without one the assigned values, higher by this step."""
    if lab is None:
        return replace(
            comparison,
            assigned=tuple(replace(a, value=a.value + float(step)) for a in comparison.assigned),
        )
    results = (
        replace(r, value=r.value + step, corrected=r.corrected and r.corrected + step)
        if r.lab == lab
        else r
        for r in comparison.results
    )
    return replace(comparison, results=tuple(results))


def variance_from_slopes(whole, evaluation, tau, step=Decimal("1e-6")):
    """The slopes of each d.

    Measurands and levels are independent, so one evaluation gives the slopes at all of them.
    """
    table, variance, effects = evaluation.equivalence, 0, {}
    places = [
        (row.measurand, None if np.isnan(row.level) else row.level) for row in table.itertuples()
    ]
    for comparison in whole.comparisons:

        def slopes(lab, comparison=comparison):
            changed = tuple(
                moved(c, lab, step) if c is comparison else c for c in whole.comparisons
            )
            return (
                kclib.evaluate(replace(whole, comparisons=changed)).equivalence.d - table.d
            ) / float(step)

        gain = 1
        if comparison.linking == "ratio":
            links = evaluation.links[evaluation.links.comparison == comparison.id]
            terms = (
                table[KEY[1:3]].merge(links[links.term == term], "left").value
                for term in ("V_R", "V_S")
            )
            gain = np.divide(*terms).fillna(1)
        errors, u = {}, {(r.measurand, r.level, r.lab): r.u for r in comparison.results}
        for lab in {r.lab for r in comparison.results}:
            slope = slopes(lab)
            errors[lab] = slope * [u[*place, lab] for place in places]
            effects[lab] = effects.get(lab, 0) + slope * tau / gain
            variance += errors[lab] ** 2 + (slope * comparison.u_material) ** 2
        variance += sum(
            2 * r * errors[first] * errors[second] for first, second, r in comparison.correlations
        )
        variance += (0.3 * slopes(None)) ** 2 if comparison.assigned else 0
    return (
        variance
        + sum(effect**2 for effect in effects.values())
        + 0.2**2 * (table.rule == "own-reference")
    )


@pytest.mark.parametrize("seed", range(24))
def test_with_fixed_weights_the_slopes_the_draws_and_the_warning_agree_with_u95_full(
    seed, monkeypatch
):
    monkeypatch.setitem(ESTIMATORS, "held", Estimator(held, "mean", (4,), "u"))
    monkeypatch.setitem(
        ESTIMATORS, "held-enlarged", Estimator(held, "mean", (4,), "u", enlarges=True)
    )
    whole = drawn(seed, fixed=True)
    evaluation = kclib.evaluate(whole)
    table, first = evaluation.equivalence, whole.comparisons[0]
    has_tau = first.estimator.startswith("held")
    tau = np.sqrt(max(TAU**2 - first.u_material**2, 0)) if has_tau else 0
    u = np.sqrt(variance_from_slopes(whole, evaluation, tau))
    with_k_2 = tuple(replace(each, d_coverage=2) for each in whole.comparisons)
    U95_full = kclib.evaluate(replace(whole, comparisons=with_k_2)).equivalence.U95_full
    assert list(U95_full) == pytest.approx(list(2 * u), rel=1e-4)

    simulated = kclib.evaluate(whole, kclib.Method(draws=5000)).equivalence
    assert list(simulated.u) == pytest.approx(list(u), rel=0.045)  # 4.5 standard errors

    warnings = [warning for warning in evaluation.warnings if "understates" in warning]
    short = table[0.8 * table.U95_full > table.U95]
    assert bool(warnings) == bool(len(short))
    for row in short.itertuples():
        assert any(each.startswith(row.comparison) and f" {row.lab}" in each for each in warnings)


FIGURES = {
    "equivalence": ["d", "u", "U95", "low", "high"],
    "pairwise": ["d", "u", "U95"],
    "by_family": ["d", "u", "U95"],
    "overall": ["d", "u", "U95"],
    "links": ["u"],
    "anchors": ["d", "u"],
}


@pytest.mark.parametrize("seed", range(45))
def test_with_any_estimator_the_figures_are_finite_or_the_study_is_refused(seed):
    whole = drawn(seed, fixed=False)
    other = replace(whole, comparisons=tuple(moved(c, "A", Decimal(1)) for c in whole.comparisons))
    method = kclib.Method(draws=100 * (seed % 3 == 0))
    try:
        evaluation = kclib.evaluate(whole, method)
        changes = diff(other, whole, method)
    except kclib.InputError:
        return
    for name, columns in FIGURES.items():
        assert np.isfinite(getattr(evaluation, name)[columns].to_numpy(float)).all(), name
    table, warnings = evaluation.equivalence, " ".join(evaluation.warnings)
    if evaluation.overall[["mean", "U95_mean"]].isna().any(axis=None):
        assert "tests nothing" in warnings
    computed = table[table.rule != "published"]
    assert np.isfinite(
        table.U95_full[~table.rule.isin(["published", "bootstrap", "predictive"])].astype(float)
    ).all()
    if (
        computed[["zeta", "k", "u_min"]].isna().any(axis=None)
        or evaluation.pairwise.zeta.isna().any()
    ):
        assert "no ζ" in warnings
    figures = changes[changes.kind.isin(["reference", "d"])]
    assert all(value is None or np.isfinite(value) for value in (*figures.old, *figures.new))
