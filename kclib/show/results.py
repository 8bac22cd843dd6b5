"""The results of one comparison as they were reported."""

from collections.abc import Callable, Sequence

from kclib.document import rounding
from kclib.document.blocks import Text
from kclib.document.markup import escape
from kclib.document.rounding import MISSING, as_reported
from kclib.document.table import Column, Table
from kclib.evaluation.record import Evaluation
from kclib.evaluation.sample import alphabetical
from kclib.evaluation.supplementary import is_off_level
from kclib.show import words
from kclib.study import Result


def _uncertainty(result: Result, sign: bool) -> str:
    return MISSING if result.uncertainty is None else as_reported(result.uncertainty) + " %" * (sign and result.percent)


def results_table(evaluation: Evaluation) -> Table:
    """Every result with the digits that were reported, whatever its status."""
    study, comparison = evaluation.study, words.only(evaluation)
    stated = [result for result in comparison.results if result.uncertainty is not None]
    factors, percent = {result.k for result in stated}, all(result.percent for result in stated)
    symbol, kind = ("$u$", "standard uncertainties") if factors <= {None} else ("$U$", "expanded uncertainties")
    parts: dict[str, Callable[[Result], str]] = {
        words.head(escape(study.symbol) or "$x$", study.unit): lambda r: as_reported(r.value) + words.marks([r.status]),
        words.head(symbol, "%" if percent else study.unit): lambda r: _uncertainty(r, sign=not percent),
    }
    caption = f"Results as reported, with their {kind} {symbol}"
    if len(factors) > 1:
        parts["$k$"] = lambda r: as_reported(r.k) if r.k else "1" if r.uncertainty else MISSING
        caption += " and coverage factors $k$"
    elif k := next(iter(factors), None):
        caption += f" ($k = {k}$)"
    if any(result.dof for result in stated):
        parts[r"$\nu$"] = lambda r: rounding.plain(r.dof) if r.dof else "∞"
        caption += r", and their degrees of freedom $\nu$"
    found = {(result.lab, result.level): result for result in comparison.results}
    labs = sorted({lab for lab, _ in found}, key=alphabetical)
    rows = [
        [
            lab,
            *(
                cell(found[lab, at]) if (lab, at) in found else MISSING
                for at in comparison.levels
                for cell in parts.values()
            ),
        ]
        for lab in labs
    ]
    columns = [Column(head, group=words.level_name(study, level)) for level in comparison.levels for head in parts]
    note = ("Anchor laboratories are in bold." if comparison.anchors else "") + words.legend(
        r.status for r in found.values()
    )
    anchors = [(i, 0) for i, lab in enumerate(labs) if lab in comparison.anchors]
    return Table(f"{caption}.", [words.LAB, *columns], rows, note.strip(), bold=anchors)


def _treatment(result: Result, evaluation: Evaluation) -> Sequence[str]:
    """Whatever sets this result apart from an ordinary one."""
    study, comparison = evaluation.study, words.only(evaluation)
    stage = next((stage for stage in evaluation._stages if stage.level == result.level), None)
    gets_d, said = stage is not None and result.lab in stage.summaries, []
    counts = result.status == "included" or (result.status == "expired" and comparison.is_root)
    if result.status == "supplementary" and stage and gets_d:
        used = stage.sample.results[stage.sample.labs.index(result.lab)]
        value, u = rounding.pair(float(used.value), used.u or 0)
        said.append(f"Supplementary: not in the reference value, and used as {value} with u = {u}.")
        if is_off_level(result):
            said.append(f"It was moved from {study.level_name(result.measured_at)} along the reference values,")
            said.append("and a tenth of the shift was added to u in quadrature.")
        if result.u is None:
            said.append("It has no uncertainty, and takes the largest that the laboratory reported elsewhere.")
    elif result.status != "included":
        said.append(f"{result.status.capitalize()}: {'in' if counts else 'not in'} the reference value,")
        said.append(
            "but has a degree of equivalence."
            if gets_d
            else f"{'but' if counts else 'and'} has no degree of equivalence."
        )
    elif not gets_d and result.lab not in comparison.anchors:
        said.append("No degree of equivalence: this level could not be linked.")
    if result.corrected is not None and counts:
        said.append(f"Corrected to {as_reported(result.corrected)} for the reference value and for links.")
        said += ["Its own degree of equivalence uses the value first reported."] * gets_d
    elif result.corrected is not None:
        said.append(f"The corrected value {as_reported(result.corrected)} is not used.")
    return said


def left_out(evaluation: Evaluation) -> Table | Text:
    """Every result that was left out, adjusted or has a note, with the reason."""
    comparison = words.only(evaluation)
    results = sorted(comparison.results, key=lambda r: (alphabetical(r.lab), r.level or 0))
    rows = [
        [r.lab, *words.level_cells(r.level), " ".join(said) or "Used as reported.", r.note or MISSING]
        for r in results
        if (said := _treatment(r, evaluation)) or r.note
    ]
    if not rows:
        return Text("No result was left out, and no value was adjusted.")
    levels = words.level_columns(evaluation.study, comparison.levels)
    columns = [words.LAB, *levels, Column("Treatment", "left"), Column("Reason or note", "left")]
    return Table("Results that were left out or adjusted, or that carry a note.", columns, rows)
