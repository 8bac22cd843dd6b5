"""The reference value of a root comparison, its grounds, and the consistency of the results."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Blocks, Table, Text
from kclib.evaluation.assertions import ASSERTIONS, needed
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.comparison.material import sizes
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import Part, for_each, parts, rows_of, valued
from kclib.show.shared.phrases import Findings

SIGNIFICANT = 0.05  # the p-value of χ² below which results are called inconsistent


def _definition(part: Part) -> Iterator[str]:
    if not part.settings.is_root:
        return
    estimator = part.estimator
    if part.is_published:
        yield "No reference value is computed here, since the degrees of equivalence are taken as they stand."
    elif part.has_own_samples:
        yield (
            "Each laboratory measured a sample of its own. Its reference value $V$ and the standard uncertainty "
            "$u(V)$ were assigned to that sample, and stand beside its result. No common value is computed."
        )
    elif estimator.external:
        yield f"The reference value $V$ is the **{estimator.title}**. {estimator.description}"
    else:
        yield (
            f"The reference value $V$ is the **{escape(estimator.title)}** of the $n$ results $x_i$ that count, with "
            f"standard uncertainties $u_i$. {estimator.description}"
        )
        yield from _remarks(part)
    if part.settings.u_material and not part.is_published:
        given, unit = part.settings.u_material, part.settings.unit
        u = (
            words.shortened(sizes(part))
            if given == "measured"
            else words.with_unit(rounding.plain(given), unit)
        )
        yield (
            rf"The material's inhomogeneity and instability have the standard uncertainty $u_\mathrm{{mat}}$ = {u}, "
            "whose square is added to $u^2(V)$."
        )


def _remarks(part: Part) -> Iterator[str]:
    """Whatever is special about the estimator for these results."""
    table, results, settings = part.reference, part.rows(part.evaluation.results), part.settings
    if len(single := table[table.n == 1]):
        yield f"Only one result counts{part.at(single)}, so $V$ and its uncertainty are those of that result."
    if len(plain := table[(table.tau == 0) & (table.n > 1)]):
        if part.estimator.enlarges:
            yield f"The results{part.at(plain)} are compatible with $V$ as they stand, so nothing is added."
        elif settings.estimator != "power-moderated-mean":
            yield (
                rf"The results{part.at(plain)} show no excess scatter: $\tau = 0$, and $V$ is the weighted mean with "
                "the weights $1/u_i^2$."
            )
    for _, outside in results[results.counts & (results.weight == 0)].groupby(
        "level", dropna=False
    ):
        yield f"The set $C${part.at(outside)} leaves out {words.names(outside.lab)}."
    if settings.correlations:
        pairs = (
            f"{rounding.plain(r)} between {words.names(labs)}" for *labs, r in settings.correlations
        )
        yield f"The correlation coefficient is {words.shortened(pairs)}."
        if part.estimator.correlations == "fit" and results.weight.notna().any():
            yield (
                r"The formulas are used in their general form, with the covariance matrix $\Sigma$ of the results: "
                r"$u^2(\sum a_i x_i) = a^\mathrm{T} \Sigma a$, and a weighted mean is the generalised least-squares "
                "mean."
            )


def definition(evaluation: Evaluation) -> Text | Blocks:
    """The chosen estimator with its formula, and whatever is special about it for these results."""
    return for_each(evaluation, _definition)


def _coverage(evaluation: Evaluation, frame: pd.DataFrame) -> str:
    frame = frame[frame.u > 0]
    factors = frame.U95 / frame.u
    if np.allclose(factors, 2):
        return r"$U_{95}(V) = 2\,u(V)$."
    each = (
        k + words.places(evaluation, rows)
        for k, rows in frame.groupby(factors.map(rounding.ratio), sort=False)
    )
    said = f"The coverage factor is {words.shortened(each)}."
    if any(part.settings.coverage == "t" or part.estimator.student for part in valued(evaluation)):
        said += " Student's $t$ is used where several results count and the estimator has no interval of its own."
    return said


def reference_table(evaluation: Evaluation) -> Table | tables.NoTable:
    """V for each measurand and level, with its uncertainty."""
    every = valued(evaluation)
    frame = rows_of(evaluation.reference, every)
    frame = frame.assign(
        estimator=frame.estimator.map(words.title_of), tau=frame.tau.where(frame.n > 1)
    )
    columns, caption = (
        ["measurand", "level", "unit", "estimator", "n", "value", "u", "U95"],
        "The reference values.",
    )
    if frame.estimator.nunique() == 1:
        columns.remove("estimator")
        caption = f"The reference value: the {escape(frame.estimator.iloc[0])}."
    if any(map(words.is_asymmetric, frame.itertuples())):
        columns += ["low", "high"]
        notes = ["$U_{95}$ is the larger half of the interval."]
    else:
        notes = [_coverage(evaluation, frame)]
    heads = {"u": "$u(V)$", "U95": "$U_{95}(V)$"}
    if frame.tau.notna().any():
        columns.append("tau")
        enlarged = rows_of(frame, [part for part in every if part.estimator.enlarges])
        if enlarged.tau.count() == frame.tau.count():
            heads["tau"] = r"$u(\delta)$"
        elif len(enlarged):
            notes.append(
                rf"Under $\tau$ stands the enlargement $u(\delta)${words.places(evaluation, enlarged)}."
            )
    if len(material := rows_of(frame, [part for part in every if part.settings.u_material])):
        notes.append(
            rf"$u(V)$ includes $u_\mathrm{{mat}}${words.places(evaluation, material, among=frame)}."
        )
    return tables.if_any(
        evaluation.study,
        frame,
        caption,
        columns,
        sections=["measurand"] if len(evaluation.levels) > 1 else [],
        heads=heads,
        pairs={name: ["u", "U95"] for name in ("value", "low", "high")},
        groups=dict.fromkeys(("low", "high"), "95 % interval"),
        note=" ".join(notes),
        label="tbl-reference",
    )


def _assertions(part: Part) -> Iterator[str]:
    settings = part.settings
    if not part.has_value:
        return
    if settings.assertions:
        opening, numbers = (
            "The choice rests on these recorded assumptions",
            list(settings.assertions),
        )
    elif isinstance(settings.estimator, str):
        opening, numbers = "The estimator implies these assumptions", needed(settings)
    else:
        return
    items = (f"- **Assertion {n}.** {ASSERTIONS[n]}" for n in sorted(numbers))
    yield "\n".join([f"{opening}, numbered as the assertions of Cox [@cox1999]:", "", *items])


def assertions(evaluation: Evaluation) -> Text | Blocks:
    """The assertions that study.toml records, or else those that the estimator implies."""
    return for_each(evaluation, _assertions)


def tested(evaluation: Evaluation) -> pd.DataFrame:
    """The rows of `reference` whose results are meant to agree: those of one sample, or several anchors."""
    table = evaluation.reference
    table = table[table.value.notna() & (table.n > 0)]
    return table if words.only(evaluation).is_root else table[table.n > 1]


def consistency_table(evaluation: Evaluation) -> Table | tables.NoTable:
    """χ², its p-value and the Birge ratio for each measurand and level."""
    frame = tested(evaluation)
    subject = "results that count" if words.only(evaluation).is_root else "anchors"
    bottles = rows_of(frame, [part for part in parts(evaluation) if part.settings.u_material])
    where = words.places(evaluation, bottles, among=frame)
    return tables.if_any(
        evaluation.study,
        frame.assign(dof=(frame.n - 1).clip(lower=0)),
        f"Consistency of the {subject} with their weighted mean.",
        ["measurand", "level", "chi2", "dof", "p", "birge"],
        heads={"dof": "$n - 1$", "birge": r"$R_\mathrm{B}$"},
        note=rf"$\chi^2$ has $u_i^2 + u_\mathrm{{mat}}^2$ as each variance{where}."
        if len(bottles)
        else "",
        label="tbl-consistency",
    )


def consistency_phrases(evaluation: Evaluation) -> dict[str, str]:
    """Which results pass the χ² test, which fail it and by how much, and which cannot be tested."""
    table, noun = (
        tested(evaluation),
        "results that count" if words.only(evaluation).is_root else "anchors",
    )
    failing = table[table.p < SIGNIFICANT]
    kinds = {
        "inconsistent": failing,
        "consistent": table[table.p >= SIGNIFICANT],
        "untested": table[table.p.isna()],
    }
    found = {
        name: f"the {noun}{words.places(evaluation, rows)}" if len(rows) else ""
        for name, rows in kinds.items()
    }
    ratios = dict.fromkeys(
        rounding.significant(ratio) for ratio in (failing.birge.min(), failing.birge.max())
    )
    return found | {"birge": " to ".join(ratios) if len(failing) else ""}


def consistency(evaluation: Evaluation) -> Text | Blocks:
    """What χ² says, in a sentence or two."""
    said = Findings(consistency_phrases(evaluation)).text("""
        At the 5 % level, {inconsistent} fail this test.
        At the 5 % level, {consistent} pass this test.
        The test cannot be made for {untested}.
    """)
    return words.text(said.markdown)
