"""The capability sheet of one laboratory. It is sent on its own, so nothing here names another."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Figure, Figures, Table, Title
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.family import capability
from kclib.show.figures import canvas
from kclib.show.figures.dot_and_bar import THICK, Chart, Look
from kclib.show.figures.equivalence import intervals
from kclib.show.figures.keywords import Levels, Measurands, chosen
from kclib.show.shared import opening_and_closing, tables, words
from kclib.show.shared.lab_names import hiding_others
from kclib.show.shared.phrases import Findings
from kclib.stats.arrays import NOISE
from kclib.study import Study

_NAMES = ["family", "comparison", "measurand", "method"]  # the columns whose text comes from a file
_OPTIONAL = (
    "overall",
    "basis",
    "bias",
    "verdict",
    "kappa",
    "all_compatible",
    "incompatible",
    "factor",
)
_PLACE = ["comparison", "measurand", "level"]
_OTHERS = Look(colour="#999999", filled=True, size=1.6, width=0)
_SUPERSEDED = Look("D", canvas.COLOURS[0], size=4.5, width=1.1)


def laboratory_title(study: Study, laboratory: str) -> Title:
    """The title block, without the study's authors."""
    hide = hiding_others(study, laboratory)
    title = opening_and_closing.title(study, f"Capability sheet for {laboratory}")
    return replace(title, title=hide(title.title), status=hide(title.status), authors=())


def _own_results(evaluation: Evaluation, laboratory: str) -> pd.DataFrame:
    """Its rows of `results` by family, with those of `equivalence`. `shown_family` and the like name no other."""
    study, hide = evaluation.study, hiding_others(evaluation.study, laboratory)
    own, degrees = (
        table[table.lab == laboratory] for table in (evaluation.results, evaluation.equivalence)
    )
    keys = ["comparison", "measurand", "level", "status"]
    own = own.rename(columns={"unit": "unit_x"})
    own = own.merge(
        degrees.drop(columns=own.columns.difference(keys), errors="ignore"), "left", keys
    )
    years = own.comparison.map(
        {comparison.id: comparison.year for comparison in study.comparisons}
    ).astype(float)
    ids = [comparison.id for family in study.families.values() for comparison in family]
    own = own.assign(
        year=own.year.fillna(years),
        position=own.comparison.map(ids.index),
        rank=pd.factorize(own.measurand)[0],
        **{f"shown_{name}": own[name].fillna("").map(hide) for name in _NAMES},
    )
    return own.sort_values(["position", "rank", "level"], kind="stable", ignore_index=True)


def _printable(rows: pd.DataFrame) -> pd.DataFrame:
    """With no other laboratory's name, and without the family where it says nothing."""
    rows = rows.assign(**{name: rows[f"shown_{name}"] for name in _NAMES})
    return rows.drop(columns="family") if (rows.family == rows.comparison).all() else rows


def laboratory_table(evaluation: Evaluation, laboratory: str) -> Table | tables.NoTable:
    """Each of its d with u_min, its D in each family and its Ð; nothing if it has no d."""
    own = tables.signed(evaluation, _own_results(evaluation, laboratory).dropna(subset="d"))
    if own.empty:
        return tables.NoTable()
    combined = {"d": "D", "U95": "U95_D", "mark": "signs_D", "unit": "unit_D"}
    families, overall = (
        table[table.lab == laboratory].rename(columns=combined)
        for table in (evaluation.by_family, evaluation.overall)
    )
    own = own.assign(in_family=own.family.where(own.current.eq(True) & own.factor.notna()))
    rows = _printable(
        own.join(families.set_index("family")[list(combined.values())], on="in_family")
    )
    superseded = ~rows.current.astype(bool)
    rows["comparison"] = rows.comparison.where(~superseded, "(" + rows.comparison + ")")
    rows["u_x"] = rows.u_x.where(rows.rule != "published")
    enough = set(
        rows.u_min[np.isclose(rows.u_min, rows.u_x, rtol=NOISE, atol=0)]
    )  # printed as u is
    first = "family" if "family" in rows and rows.family.nunique() > 1 else "comparison"
    if len(overall) and len(families) > 1:
        unit = rows.unit.iloc[0] if rows.unit.nunique() == 1 else ""  # one unit goes into the heads
        total = overall[list(combined.values())].assign(unit=unit, **{first: "Overall, Ð"})
        rows = pd.concat([rows, total], ignore_index=True)
    units = list(rows.unit_D.dropna().unique())
    keys = [*dict.fromkeys([first, "comparison"]), "year"]
    percent = ["d_percent"] if evaluation.relative and own.comparison.duplicated().any() else []
    numbers = [name for name in ("u_x", "d", "U95", *percent, "u_min") if rows[name].notna().any()]
    said = [
        words.meanings(rows.signs, rows.signs_D),
        words.changed_formulas(own, combined=True, u_min=True),
    ]
    if not enough.issuperset(rows.u_min.dropna()):
        said.append(r"A $u_\mathrm{min}$ above $u$ is rounded up.")
    if superseded.any():
        said.append(words.SUPERSEDED)
    if len(overall) and len(families) == 1:
        said.append("With one family, $Ð$ is $D$.")
    if len(overall) and len(units) > 1:
        said.append("$Ð$ combines only the $D$ that are in %.")
    if (own.rule == "ratio").any():
        said.append(
            r"A ratio link gives $d$ at the magnitude of its root, but not $u$ and $u_\mathrm{min}$."
        )
    if (own.unit != own.unit_x).any():
        other = words.names(own.unit_x[own.unit != own.unit_x].unique())
        said.append(
            rf"Where a result was reported in {other}, so are its $u$ and $u_\mathrm{{min}}$."
        )
    return tables.table(
        evaluation.study,
        rows.assign(bold_D=rows.signs_D == "*"),
        f"The laboratory’s degrees of equivalence, {words.how_d(evaluation)}.",
        [
            *keys,
            "measurand",
            "level",
            "unit",
            *numbers,
            "D",
            "U95_D",
            *(["unit_D"] if len(units) > 1 else []),
        ],
        heads={"unit_D": "Unit"},
        units=dict.fromkeys(("D", "U95_D"), units[0] if len(units) == 1 else ""),
        groups=dict.fromkeys(("D", "U95_D", "unit_D"), "Combined"),
        formats={
            "u_min": lambda u: rounding.significant(u) if u in enough else rounding.at_least(u)
        },
        sections=[*keys, "D", "U95_D"],
        note=words.joined(said),
        label="tbl-laboratory",
    )


def _why_not(row: Any) -> str:
    """Why a result has no d."""
    if row.anchor and row.counts:
        return "An anchor of the link."
    if row.status not in ("included", "excluded"):
        return (
            "For information only."
            if row.status == "information"
            else f"{words.sentence(row.status)}."
        )
    return "Named as an anchor." if row.anchor else "Could not be linked."


def laboratory_left_out(evaluation: Evaluation, laboratory: str) -> Table | tables.NoTable:
    """Its results that have no d, with the reason; nothing if there are none."""
    own = _own_results(evaluation, laboratory)
    rows = _printable(own[own.d.isna()])
    rows = rows.assign(
        x=rows.value, u_x=rows.u, unit=rows.unit_x, why=list(map(_why_not, rows.itertuples()))
    )
    keys = [name for name in ("family", "comparison") if name in rows]
    return tables.if_any(
        evaluation.study,
        rows,
        "The laboratory’s results that have no degree of equivalence.",
        [*keys, "year", "measurand", "level", "method", "unit", "x", "u_x", "why"],
        heads={"why": "Reason"},
        sections=keys,
        label="tbl-left-out",
    )


def _capability(evaluation: Evaluation, laboratory: str, own: pd.DataFrame) -> dict[str, str]:
    overall, families = (
        table[table.lab == laboratory] for table in (evaluation.overall, evaluation.by_family)
    )
    if overall.empty:
        return {}
    row = overall.iloc[0]
    used = own[
        own.current.eq(True)
        & own.factor.notna()
        & own.family.isin(families.family[families.unit == row.unit])
    ]
    (verdict,) = capability.verdicts(
        evaluation, overall, hiding_others(evaluation.study, laboratory)
    )
    for old in own[own.lapsed.eq(True)].itertuples():
        where = escape(
            f"{evaluation.study.place_name(old.shown_measurand, old.level)} in {old.shown_comparison}"
        )
        verdict += f" Its result for {where} was not compatible, and is left out, as its later ones lack that level."
    return {
        "overall": words.amount(row.d, row.U95, row.unit),
        "basis": f"{words.count(len(used), 'current result')} in {words.names(used.shown_comparison.unique(), 20)}",
        "bias": words.amount(row["mean"], row.U95_mean, row.unit),
        "verdict": verdict,
    }


def _compatibility(evaluation: Evaluation, own: pd.DataFrame) -> dict[str, str]:
    if (judged := own.dropna(subset="u_min")).empty:
        return {}
    comparisons = {comparison.id: comparison for comparison in evaluation.comparisons}
    kappas = [
        comparisons[row.comparison].for_measurand(row.measurand).kappa
        for row in judged.itertuples()
    ]
    found = {"kappa": " or ".join(map(rounding.plain, sorted(set(kappas))))}
    beyond = [
        words.incompatible(row, kappa)
        for row, kappa in zip(judged.itertuples(), kappas, strict=True)
    ]
    short = judged[np.array(beyond) & judged.current.eq(True)]
    if not (count := judged.current.eq(True).sum()):
        return found
    if short.empty:
        return found | {
            "all_compatible": "each current result" if count > 1 else "its current result"
        }
    some = words.number(len(short)) if len(short) < count else "each"
    share = (
        f"{some} of its {words.number(count)} current results"
        if count > 1
        else "its current result"
    )
    factor = rounding.significant((short.u_min / short.u_x).max(), 3)
    return found | {
        "incompatible": share,
        "factor": f"up to {factor}" if len(short) > 1 else factor,
    }


def laboratory_findings(evaluation: Evaluation, laboratory: str) -> Findings:
    """The phrases of the sheet, by name."""
    own, hide = _own_results(evaluation, laboratory), hiding_others(evaluation.study, laboratory)
    settings = {
        key: value
        for key, value in evaluation.method.settings.items()
        if key not in ("draws", "seed")
    }
    return Findings(
        dict.fromkeys(_OPTIONAL, "")
        | _capability(evaluation, laboratory, own)
        | _compatibility(evaluation, own),
        laboratory=escape(laboratory),
        quantity=escape(hide(evaluation.study.quantity)),
        results=words.count(len(own), "result"),
        comparisons=words.count(own.comparison.nunique(), "comparison"),
        no_d="no degree of equivalence" if own.d.isna().all() else "",
        overrides=words.settings(settings),
        warnings=words.count(len(evaluation.warnings), "warning") if evaluation.warnings else "",
    )


def _slots(evaluation: Evaluation, own: pd.DataFrame) -> pd.DataFrame:
    """The group and the label of each of its results."""
    grouped = 1 < own.family.nunique() < len(own)
    named = own.family.nunique() == len(own)
    labels = []
    for row in own.itertuples():
        place = evaluation.study.place_name(row.shown_measurand, words.level_of(row.level))
        alone = own.comparison[own.family == row.family].nunique() == 1
        when = f"{row.year:.0f}" if pd.notna(row.year) else "" if alone else row.shown_comparison
        parts = [row.shown_family if named else "", place, when]
        labels.append(", ".join(dict.fromkeys(filter(None, parts))) + words.marks([row.status]))
    if max(map(len, labels)) <= 14:
        labels = [label.replace(", ", "\n") for label in labels]
    return own[_PLACE].assign(
        slot=range(len(own)), label=labels, group=own.shown_family if grouped else ""
    )


def laboratory_figure(
    evaluation: Evaluation,
    laboratory: str,
    *,
    levels: Levels = None,
    measurands: Measurands = None,
    size: canvas.Size = None,
    label: str = "fig-laboratory",
) -> Figure | Figures:
    """Each of its d, by family, year and level; nothing if it has none."""
    own = chosen(
        evaluation, _own_results(evaluation, laboratory).dropna(subset="d"), levels, measurands
    )
    if own.empty:
        return Figures()
    every = intervals(evaluation.equivalence, percent=evaluation.relative).merge(
        _slots(evaluation, own), on=_PLACE
    )
    mine, name = every.lab == laboratory, canvas.literal(laboratory)
    looks = {name: THICK, f"{name}, superseded": _SUPERSEDED, "another laboratory": _OTHERS}
    every["series"] = np.select(
        [~mine, every.current], ["another laboratory", name], f"{name}, superseded"
    )
    every["mark"] = every["mark"].where(mine, "")
    figures = []
    for i, (unit, bars) in enumerate(
        every.sort_values(["slot", "value"]).groupby("shown_in", sort=False)
    ):
        chart = Chart(
            bars, looks, None, canvas.width_of(size), most_rows=-(-bars.slot.nunique() // 24)
        )
        said = [rf"The laboratory’s $d \pm U_{{95}}$, {words.how_d(evaluation)}."]
        if (bars.lab != laboratory).any():
            said.append(
                "The dots beside a bar are the $d$ of the other laboratories in the same comparison, in"
            )
            said.append("rising order and without their intervals.")
        said.append(words.legend(bars.status[bars.lab == laboratory]))
        axis = canvas.axis_label(
            words.percent_of("d", bars) if (bars.unit != unit).any() else "$d$", str(unit)
        )
        stem, numbered = canvas.numbered("equivalence", i), canvas.numbered(label, i)
        figures.append(chart.about_zero(stem, said, numbered, axis, size, evaluation.study))
    return canvas.one_or_all(figures)
