"""The reference value of a root comparison, its grounds, and the consistency of the results."""

from typing import Any

from kclib.document import rounding
from kclib.document.blocks import Text
from kclib.document.table import Column, Table
from kclib.evaluation.assertions import ASSERTIONS, needed
from kclib.evaluation.record import Evaluation
from kclib.show import words
from kclib.stats.registry import ESTIMATORS


def interval_cells(row: Any) -> list[str]:
    return [rounding.like(row.low, row.U95), rounding.like(row.high, row.U95)]


def _remarks(evaluation: Evaluation) -> list[str]:
    study, comparison, table = evaluation.study, words.only(evaluation), evaluation.reference
    estimator, said = ESTIMATORS[comparison.estimator or ""], []
    if len(single := table[table.n == 1]) and not estimator.external:
        said.append(f"Only one result counts{words.at(study, single.level)}, so $V$ and $u(V)$ are its own.")
    if len(plain := table[(table.tau == 0) & (table.n > 1)]):
        where = words.at(study, plain.level)
        if estimator.enlarges:
            said.append(f"The results{where} are compatible with $V$ as they stand, so nothing is added.")
        elif comparison.estimator != "power-moderated-mean":
            said.append(rf"The results{where} show no excess scatter: $\tau = 0$, and $V$ is the weighted mean")
            said.append("with the weights $1/u_i^2$.")
    for stage in evaluation._stages:
        if (weights := stage.reference.weights) is not None and not weights.all():
            outside = words.names(lab for lab, weight in zip(stage.counted_labs, weights, strict=True) if not weight)
            said.append(f"The set $C${words.at(study, [stage.level])} leaves out {outside}.")
    if comparison.correlations:
        pairs = (f"{rounding.plain(r)} between {words.names(labs)}" for *labs, r in comparison.correlations)
        said.append(f"The correlation coefficient is {words.shortened(pairs)}.")
        if estimator.correlations == "fit" and evaluation._stages[0].reference.weights is not None:
            said.append(r"The formulas are used in their general form, with the covariance matrix $\Sigma$ of the")
            said.append(r"results: $u^2(\sum a_i x_i) = a^\mathrm{T} \Sigma a$, and a weighted mean is the")
            said.append("generalised least-squares mean.")
    return said


def definition(evaluation: Evaluation) -> Text:
    """The chosen estimator with its formula, and whatever is special about it for these results."""
    estimator = ESTIMATORS[words.only(evaluation).estimator or ""]
    opening = f"The reference value $V$ is the **{estimator.title}**"
    opening += "." if estimator.external else " of the $n$ results $x_i$ that count, with standard uncertainties $u_i$."
    return Text(f"{opening} {estimator.description}\n\n{' '.join(_remarks(evaluation))}")


def reference_table(evaluation: Evaluation) -> Table:
    """V at each level, with its uncertainty."""
    study, comparison, table = evaluation.study, words.only(evaluation), evaluation.reference
    estimator = ESTIMATORS[comparison.estimator or ""]
    asymmetric, with_tau = any(map(words.is_asymmetric, table.itertuples())), table[table.n > 1].tau.notna().any()
    heads = [Column(words.head(symbol, study.unit)) for symbol in ("$V$", "$u(V)$", "$U_{95}(V)$")]
    heads += [Column(words.head(end, study.unit), group="95 % interval") for end in ("from", "to")] * asymmetric
    heads += [Column(words.head(r"$u(\delta)$" if estimator.enlarges else r"$\tau$", study.unit))] * int(with_tau)
    rows = [
        [
            *words.level_cells(row.level),
            str(row.n),
            rounding.like(row.value, row.U95),
            *map(rounding.significant, (row.u, row.U95)),
            *(interval_cells(row) if asymmetric else []),
            *([rounding.significant(row.tau)] if with_tau else []),
        ]
        for row in table.itertuples()
    ]
    if asymmetric:
        note = "$U_{95}$ is the larger half of the interval."
    elif any(stage.reference.interval for stage in evaluation._stages):
        each = (f"{rounding.ratio(r.U95 / r.u)}{words.at(study, [r.level])}" for r in table.itertuples() if r.u)
        student = " Student's $t$ is used where several results count." * (
            comparison.coverage == "t" or estimator.student
        )
        note = f"The coverage factor is {words.shortened(each)}.{student}"
    else:
        note = r"$U_{95}(V) = 2\,u(V)$."
    columns = [*words.level_columns(study, evaluation.levels), Column("$n$"), *heads]
    return Table(f"The reference value: the {estimator.title}.", columns, rows, note)


def assertions(evaluation: Evaluation) -> Text:
    """The assertions that study.toml records, or else those that the estimator implies."""
    comparison = words.only(evaluation)
    if comparison.assertions:
        opening = "The choice rests on these recorded assumptions, numbered as the assertions of Cox (1999):"
    else:
        opening = "This estimator implies these assumptions, numbered as the assertions of Cox (1999):"
    items = (f"- **Assertion {n}.** {ASSERTIONS[n]}" for n in sorted(comparison.assertions or needed(comparison)))
    return Text("\n".join([opening, "", *items]))


def consistency_table(evaluation: Evaluation) -> Table:
    """χ², its p-value and the Birge ratio at each level."""
    heads = (r"$\chi^2$", "$n - 1$", "$p$", r"$R_\mathrm{B}$")
    rows = [
        [
            *words.level_cells(r.level),
            rounding.ratio(r.chi2),
            str(max(r.n - 1, 0)),
            rounding.probability(r.p),
            rounding.ratio(r.birge),
        ]
        for r in evaluation.reference.itertuples()
    ]
    columns = [*words.level_columns(evaluation.study, evaluation.levels), *map(Column, heads)]
    return Table("Consistency of the results that count with their weighted mean.", columns, rows)


def consistency(evaluation: Evaluation) -> Text:
    """What χ² says, in a sentence or two."""
    table, said = evaluation.reference, []
    if len(failing := table[table.p < 0.05]):
        ratios = " to ".join(dict.fromkeys(rounding.fixed(b, -1) for b in (failing.birge.min(), failing.birge.max())))
        said.append(words.opening(words.where(evaluation, failing.level), "the results are not consistent with one"))
        said.append(f"another: they scatter {ratios} times as much as their uncertainties explain")
        said.append(r"($\chi^2$ test, $p < 0.05$).")
    if len(passing := table[table.p >= 0.05]):
        said.append(words.opening(words.where(evaluation, passing.level), "the results scatter no more than their"))
        said.append(r"uncertainties explain ($\chi^2$ test, $p \ge 0.05$).")
    if len(untested := table[table.p.isna()]):
        said.append(words.opening(words.where(evaluation, untested.level), "consistency cannot be tested: that takes"))
        said.append("two results that count, and none that are fully correlated.")
    return Text(" ".join(said))
