"""What has changed: since the last draft, by a notebook's edits, or between any two studies."""

import math
import re
from decimal import Decimal
from typing import Any

import pandas as pd

from kclib.changes import since
from kclib.document import rounding
from kclib.document.blocks import Blocks, Table, Text
from kclib.errors import listing
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.shared import words
from kclib.study import Study

FIGURES = ("reference", "d")
_AMOUNTS = ("result", "value", "uncertainty", "corrected", "reference", "u_reference")
_NAMES = {
    "V": "reference value $V$",
    "V_S": r"anchors’ value $V_\mathrm{S}$",
    "d": "degree of equivalence $d$",
}
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:E[-+]\d+)?")


def changes(evaluation: Evaluation) -> Blocks:
    """What has changed since the draft that study.toml names as `previous`."""
    study, previous = evaluation.study, evaluation.study.previous
    if previous is None:
        return Blocks()
    found = since(previous, evaluation)
    draft = "the previous draft"
    ids = [
        c.id for c in previous.comparisons if [c.id] == [each.id for each in evaluation.comparisons]
    ]
    if (status := (previous.up_to(ids[0]) if ids else previous).statuses) not in (
        "",
        study.statuses,
    ):
        draft += f" ({escape(status)})"
    caption = f"Changes since {draft}."
    tables = _table(evaluation, found, caption, ("Before", "Now"), "tbl-changes")
    if (
        found.what.eq("comparison").all()
        and len(found) == 1 == len(evaluation.comparisons)
        and found.new[0]
    ):
        return Blocks([Text(f"**Changes.** {escape(found.comparison[0])} was not in {draft}.")])
    if tables:
        sentences = [f"@tbl-changes lists what has changed since {draft}.", *_verdicts(found)]
        if evaluation.method.settings:
            sentences.append(
                "The earlier figures are computed from that draft's files by the method of this report."
            )
    else:
        sentences = [
            f"No result, setting, reference value or degree of equivalence has changed since {draft}."
        ]
    if found.what.isin(["text", "annexes"]).any():
        sentences.append("The text or the annexes have been revised, which is not listed.")
    return Blocks([Text(" ".join(["**Changes.**", *sentences])), *tables])


def edits(evaluation: Evaluation) -> Blocks:
    """What `Study.with_results` has changed from the files, with a warning that nothing else has those edits."""
    if evaluation.study.on_file is None:
        return Blocks()
    found = since(evaluation.study.on_file, evaluation)
    tables = _table(
        evaluation,
        found,
        "Edits made in the notebook.",
        ("From the files", "In this report"),
        "tbl-edits",
    )
    if not tables:
        return Blocks()
    warning = (
        "The results were edited in this report's notebook. "
        "The study's tables and its other reports come from the files, and lack these edits."
    )
    sentences = ["**Edited results.**", warning, "@tbl-edits lists them.", *_verdicts(found)]
    return Blocks(
        [
            Text(" ".join(sentences), warning=f"{warning} To keep an edit, make it in the file."),
            *tables,
        ]
    )


def _verdicts(found: pd.DataFrame) -> list[str]:
    if labs := words.names(dict.fromkeys(found.lab[found.kind == "verdict"])):
        return [f"The verdict on compatibility changes for {labs}."]
    return (
        ["No verdict on compatibility in this report has changed."]
        if (found.kind == "d").any()
        else []
    )


def sides_of(row: Any) -> list[str]:
    """What was and what is, as plain text."""
    if row.kind in FIGURES:
        pairs = ((row.old, row.U95_old), (row.new, row.U95_new))
        return [
            rounding.MISSING if x is None else " ± ".join(rounding.pair(x, U95)) for x, U95 in pairs
        ]
    texts = [rounding.MISSING if side is None else side for side in (row.old, row.new)]
    if row.what in _AMOUNTS:
        return [
            _NUMBER.sub(lambda number: rounding.as_reported(Decimal(number[0])), text)
            for text in texts
        ]
    return texts


def unit_of(row: Any) -> str:
    if row.kind not in FIGURES and row.what not in _AMOUNTS:
        return ""
    units = [
        unit
        for side, unit in ((row.old, row.unit_old), (row.new, row.unit_new))
        if side is not None
    ]
    if len(set(units)) == 1:
        return units[0] or ""
    return ", then ".join(unit or "none" for unit in units)


def who_of(row: Any) -> str:
    return f"{row.lab} ({row.method})" if row.method else row.lab or ""


def _key(row: Any) -> tuple[Any, ...]:
    return row.comparison, row.measurand, words.level_of(row.level), row.lab


def _gathered(rows: list[Any]) -> list[Any]:
    """One row for all the results of a measurand or a level that came or went with its reference value."""
    for reference in [
        row for row in rows if row.kind == "reference" and None in (row.old, row.new)
    ]:
        side, other = ("new", "old") if reference.old is None else ("old", "new")
        there = [
            r
            for r in rows
            if _key(r)[:3] == _key(reference)[:3] and r.lab and getattr(r, other) is None
        ]
        if results := [row for row in there if row.what == "result"]:
            gone = {row.Index for row in there if row.what in ("result", "d")}
            whole = results[0]._replace(
                lab=None, method=None, what="results", **{side: str(len(results))}
            )
            rows = [*(row for row in rows if row.Index not in gone), whole]
    return rows


def _chosen(found: pd.DataFrame) -> tuple[list[Any], list[Any]]:
    """The rows that a reader needs, and the d that only follow from them.

    When V moves every d does. So a d is listed only where its own result or its verdict changed, or it came or went.
    """
    rows = _gathered([row for row in found.itertuples() if row.kind != "text"])
    visible = [row for row in rows if row.kind not in FIGURES or len(set(sides_of(row))) > 1]
    own = {
        _key(row)
        for row in rows
        if row.kind in ("input", "status", "verdict") and row.what != "note"
    }

    def follows(row: Any) -> bool:
        return row.kind == "d" and _key(row) not in own and None not in (row.old, row.new)

    return [row for row in visible if not follows(row)], [row for row in visible if follows(row)]


def _following(study: Study, rows: list[Any]) -> str:
    """A note on the d that are not listed."""
    if not rows:
        return ""
    places = words.names(
        filter(None, dict.fromkeys(words.place_name(study, row) for row in rows)), most=6
    )
    count = words.count(len(rows), "other degree of equivalence", "other degrees of equivalence")
    note = f"Not listed: {count}" + (f" ({places})" if places else "")
    note += " whose $d$ or $U_{95}$ changes as a consequence, with the same verdict as before."
    units = {unit for row in rows for unit in (row.unit_old, row.unit_new)}
    shift = max(rows, key=lambda row: abs(row.new - row.old))
    size = abs(shift.new - shift.old)
    if len(units) == 1 and rounding.like(size, shift.U95_new) != rounding.like(0, shift.U95_new):
        note += f" The largest shift of such a $d$ is {words.with_unit(rounding.significant(size), units.pop())}."
    return note


def _table(
    evaluation: Evaluation, found: pd.DataFrame, caption: str, heads: tuple[str, str], label: str
) -> list[Table]:
    """The changes by place and laboratory, each cause before its effect. A column that says nothing is left out."""
    study = evaluation.study
    listed, following = _chosen(found)
    if not listed and not following:
        return []
    if not listed or len(following) <= 2:
        listed, following = [*listed, *following], []
    ids = [None, *(comparison.id for comparison in study.comparisons), *found.comparison]
    measurands = [
        None,
        *(name for c in study.comparisons for name in c.measurand_names),
        *found.measurand,
    ]

    def order(row: Any) -> tuple[Any, ...]:
        level = -math.inf if math.isnan(row.level) else row.level
        place = (
            ids.index(row.comparison),
            row.kind != "setting",
            measurands.index(row.measurand),
            level,
        )
        return *place, row.kind == "reference", (row.lab or "").casefold(), row.what == "note"

    listed.sort(key=order)
    only = [comparison.id for comparison in evaluation.comparisons]
    named = len(only) > 1 or any(row.comparison not in (None, *only) for row in listed)
    rows = []
    for row in listed:
        what = _NAMES[row.what] if row.kind in FIGURES else escape(row.what)
        comparison = row.comparison if named and row.comparison else ""
        rows.append(
            [
                comparison,
                words.place_name(study, row),
                who_of(row),
                what,
                *sides_of(row),
                unit_of(row),
            ]
        )
    frame = pd.DataFrame(rows, columns=["comparison", "place", "lab", "what", "old", "new", "unit"])
    kinds = [name for name in ("measurand", "level") if found[name].notna().any()]
    place = words.sentence(listing(kinds).replace("level", words.level_word(study)))
    titles = ("Comparison", place, "Laboratory", "What", *heads, "Unit")
    notes = (
        [f"After ± stands the expanded uncertainty {words.U95}."]
        if any(r.kind in FIGURES for r in listed)
        else []
    )
    table = Table.from_frame(
        frame,
        caption,
        columns=[name for name in frame if frame[name].ne("").any()],
        heads=dict(zip(frame, titles, strict=True)),
        markdown=["what"],
        rules=[i for i in range(1, len(rows)) if rows[i][:3] != rows[i - 1][:3]],
        note=" ".join([*notes, _following(study, following)]).strip(),
        label=label,
    )
    return [table]
