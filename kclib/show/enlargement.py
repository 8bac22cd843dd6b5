"""Results before and after their uncertainties are enlarged (Kessel et al. 2011, section 5)."""

from collections.abc import Iterator

import numpy as np

from kclib.document import rounding
from kclib.document.blocks import Block
from kclib.document.markup import escape
from kclib.document.table import Column, Table
from kclib.evaluation.record import Evaluation
from kclib.show import words
from kclib.show.figures.results import enlargement_figure


def enlargement_results(before: Evaluation, after: Evaluation) -> Iterator[Block]:
    """For each level, a table of u and ζ as reported and as enlarged, and a figure of both."""
    study, kappa = after.study, words.only(after).kappa
    for plain, enlarged in zip(before._stages, after._stages, strict=True):
        level, added = plain.level, float(np.asarray(enlarged.reference.tau))
        where, rows, bold = words.at(study, [level]), [], []
        both = zip(*(words.at_level(e.equivalence, level).itertuples() for e in (before, after)), strict=True)
        reported = {result.lab: result for result in plain.sample.results}
        for i, (old, new) in enumerate(both):
            # Both uncertainties end where the reported value does, so that the enlargement can be checked.
            place = min(int(reported[old.lab].value.as_tuple().exponent), rounding.last_place(old.u_x))
            place = max(place, rounding.last_place(old.u_x, 3))
            value, u_old, u_new = (rounding.fixed(each, place) for each in (old.x, old.u_x, np.hypot(old.u_x, added)))
            lab = old.lab + words.marks([old.status])
            rows.append([lab, value, u_old, rounding.ratio(old.zeta), u_new, rounding.ratio(new.zeta)])
            bold += [(i, j) for j, row in ((3, old), (5, new)) if words.incompatible(row, kappa)]
        u_old, u_new = (rounding.significant(float(stage.reference.u)) for stage in (plain, enlarged))
        value = rounding.like(enlarged.value, float(enlarged.reference.u))
        rows.append(["Reference value", value, u_old, "", u_new, ""])
        columns = [words.LAB, Column(words.head(escape(study.symbol) or "$x$", study.unit))]
        heads = (words.head("$u$", study.unit), r"$\zeta$")
        columns += [Column(head, group=group) for group in ("As reported", "Enlarged") for head in heads]
        square = f"{words.bracketed(study.unit)}²" if study.unit else ""
        variance = words.with_unit(rounding.significant(added**2, 4), square)
        caption = (
            rf"Compatibility with the reference value{where}, before and after $u^2(\delta)$ = {variance} is added."
        )
        note = r"Bold: $\zeta > \kappa$." * bool(bold) + words.legend(after.equivalence.status)
        yield Table(caption, columns, rows, note.strip(), bold, rules=[len(rows) - 1])
        yield enlargement_figure(before, after, level)
