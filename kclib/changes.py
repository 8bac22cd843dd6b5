"""What differs between two studies, as one table. docs/drafts.md describes its columns."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from itertools import product
from typing import Any

import pandas as pd

from kclib import material
from kclib.errors import InputError
from kclib.evaluation.record import Evaluation, evaluate
from kclib.method import Method
from kclib.read.study.renames import renamed, with_names
from kclib.stats.arrays import NOISE
from kclib.study import REPORT_KEYS, Assigned, Comparison, Readings, Result, Study

KINDS = ("setting", "input", "status", "reference", "d", "verdict", "text")
_PLACE = ["comparison", "measurand", "level", "lab"]
_SIDES = ["old", "new", "U95_old", "U95_new", "unit_old", "unit_new"]
_COLUMNS = ["kind", *_PLACE, "method", "what", *_SIDES]
_STUDY_SETTINGS = ("quantity", "symbol", "level", "level_unit", "simulated")
# Every other field of a Comparison is a setting, so that a new field is not overlooked.
_NOT_SETTINGS = ("id", "results", "text", "annexes", "sources", "warnings", "measurands")
_REPORT_TEXTS = [key for key in REPORT_KEYS if key != "previous"]
# Every other field of a Result is compared as it is.
_NOT_INPUTS = ("lab", "measurand", "level", "status", "uncertainty", "k", "percent", "stated")

Row = dict[str, Any]
Place = tuple[Any, ...]  # the comparison, measurand, level and laboratory


def diff(old: Study, new: Study, method: Method | None = None) -> pd.DataFrame:
    """List what differs between two versions of a study.

    The order of the rows and the spelling of a number are not differences.

    Parameters
    ----------
    old, new : Study
        The two versions, as `kclib.read_study` returns them.
    method : Method, optional
        How both versions are evaluated. By default, each follows its own study.toml.

    Returns
    -------
    DataFrame
        One row for each setting, input, status, reference value, d, verdict or text that differs.
        The columns `kind` and `what` say what differs, and `old` and `new` give both sides.
        docs/drafts.md describes all the columns.
    """
    rows: list[Row] = []
    if len(old.comparisons) == len(new.comparisons) == 1:
        # Two single comparisons are compared with each other, whatever their ids are.
        before = old.comparisons[0]
        after = new.comparisons[0]
        if old.sources and new.sources:
            rows += _differing("setting", {"id": before.id}, {"id": after.id}, comparison=after.id)
        else:  # a lone table takes its id, family and title from the name of its file
            before = replace(before, family=after.family)
            old = replace(old, title=new.title)
        old = replace(old, comparisons=(replace(before, id=after.id),))
    rows += _changes(_evaluated(old, method), evaluate(new, method))
    return _table(rows)


def since(old: Study, evaluation: Evaluation) -> pd.DataFrame:
    """The table of `diff`, from `old` to the part of a study that `evaluation` is based on."""
    if len(evaluation.comparisons) > 1:
        rows = _changes(_evaluated(old, evaluation.method), evaluation)
        families = evaluation.study.families
        return _table(row for row in rows if "family" not in row or row["family"] in families)
    (comparison,) = evaluation.comparisons
    if comparison.id not in [each.id for each in old.comparisons]:
        return _table([_whole_comparison(comparison, "new")])
    return _table(_changes(_evaluated(old, evaluation.method, comparison.id), evaluation))


def written(value: Any) -> str | None:
    """A setting or a cell as it would be typed, or None if it is empty."""
    match value:
        case None | "" | ():
            return None
        case bool():
            return str(value).lower()
        case float():
            return str(value).removesuffix(".0")
        case frozenset():
            return "; ".join(sorted(str(written(item)) for item in value)) or None
        case tuple():
            return ", ".join(str(written(item)) for item in value)
        case Readings():
            return _readings_in_words(value)
        case Assigned(level=None):
            return f"{written(value.value)} with u = {written(value.u)}"
        case Assigned():
            return f"{written(replace(value, level=None))} at {written(value.level)}"
    return str(value)


def _readings_in_words(readings: Readings) -> str:
    """The number of readings, their mean, and the uncertainty that follows from them."""
    figures = material.figures(readings)
    name = "u_stab" if readings.days else "u_bb"
    if readings.relative:
        size = f"{100 * figures[name] / abs(figures['mean']):.3g} %"
    else:
        size = f"{figures[name]:.3g}"
    return f"{figures['n']} readings with mean {figures['mean']:.7g}, {name} = {size}"


def _evaluated(old: Study, method: Method | None, comparison: str | None = None) -> Evaluation:
    """The evaluation of the earlier study. An error says that it is about that study."""
    try:
        return evaluate(old, method, comparison=comparison)
    except InputError as error:
        raise InputError(f"The earlier study, {old.name}, cannot be evaluated:\n{error}") from None


def _table(rows: Iterable[Row]) -> pd.DataFrame:
    """The rows as a DataFrame, in the order of their kinds."""
    ordered = sorted(rows, key=lambda row: KINDS.index(row["kind"]))
    cells = [[row.get(name) for name in _COLUMNS] for row in ordered]
    table = pd.DataFrame(cells, columns=_COLUMNS, dtype=object)
    return table.astype({"level": float, "U95_old": float, "U95_new": float})


def _differing(
    kind: str, old: Mapping[str, Any], new: Mapping[str, Any], **place: Any
) -> Iterator[Row]:
    """A row for each key of `new` that has another value in `old`."""
    for what in new:
        if old[what] != new[what]:
            sides = {"old": written(old[what]), "new": written(new[what])}
            yield {"kind": kind, **place, "what": what, **sides}


def _attributes(record: object, names: Iterable[str]) -> Row:
    return {name: getattr(record, name) for name in names}


def _changes(old: Evaluation, new: Evaluation) -> Iterator[Row]:
    """Every difference between two evaluations, in their inputs and in their figures."""
    new_names = renamed(old.study, new.study)
    yield from _study_changes(old.study, new.study, new_names)

    before = {
        comparison.id: with_names(old.method.apply(comparison), new_names)
        for comparison in old.study.comparisons
    }
    after = {comparison.id: new.method.apply(comparison) for comparison in new.study.comparisons}
    for id, comparison in before.items():
        if id not in after:
            yield _whole_comparison(comparison, "old")
    for id, comparison in after.items():
        if id in before:
            yield from _setting_changes(before[id], comparison)
            yield from _text_changes(before[id], comparison)
            yield from _result_changes(before[id], comparison)
        else:
            yield _whole_comparison(comparison, "new")

    # The order matters, since a successor is linked through the comparisons listed before it.
    for family in new.study.families:
        new_order = [id for id in after if id in before and after[id].family == family]
        old_order = [id for id in before if id in new_order]
        what = "order of the comparisons"
        yield from _differing("setting", {what: ", ".join(old_order)}, {what: ", ".join(new_order)})

    common_ids = {each.id for each in old.comparisons} & {each.id for each in new.comparisons}
    yield from _figure_changes(_figures(old, common_ids, new_names), _figures(new, common_ids, {}))


def _whole_comparison(comparison: Comparison, side: str) -> Row:
    """The row of a comparison that only one side has. Its results are counted, and not listed."""
    count = len(comparison.results)
    return {
        "kind": "input",
        "comparison": comparison.id,
        "family": comparison.family,
        "what": "comparison",
        side: "1 result" if count == 1 else f"{count} results",
    }


def _study_settings(study: Study) -> Row:
    settings = _attributes(study, _STUDY_SETTINGS)
    is_stated = study.relative or study.absolute
    settings["relative"] = study.relative if is_stated else None
    return settings


def _study_changes(old: Study, new: Study, new_names: Mapping[str, str]) -> Iterator[Row]:
    """The changes in what belongs to the study as a whole."""
    yield from _differing("setting", _study_settings(old), _study_settings(new))
    texts = (*_REPORT_TEXTS, "source")
    yield from _differing("text", _attributes(old, texts), _attributes(new, texts))
    for old_name, name in new_names.items():
        yield {"kind": "input", "lab": name, "what": "name", "old": old_name, "new": name}
    if old.bibliography.split() != new.bibliography.split():
        yield {"kind": "text", "what": "bibliography"}
    old_published = {replace(figure, row=0) for figure in old.published}
    new_published = {replace(figure, row=0) for figure in new.published}
    if old_published != new_published:
        yield {"kind": "text", "what": "published.csv"}


def _settings(comparison: Comparison) -> Row:
    """The settings of a comparison. Each list becomes a set, since its order has no effect."""
    ignored = (*_NOT_SETTINGS, *REPORT_KEYS)
    names = [field.name for field in fields(comparison) if field.name not in ignored]
    settings = _attributes(comparison, names)
    settings["correlations"] = tuple(
        (*sorted((first, second)), r) for first, second, r in comparison.correlations
    )
    for name, value in settings.items():
        if isinstance(value, tuple):
            settings[name] = frozenset(value)
    return settings


def _setting_changes(old: Comparison, new: Comparison) -> Iterator[Row]:
    """The changed settings of a comparison. A change that all measurands share is one row."""
    place = {"comparison": new.id, "family": new.family}
    measurands = [name for name in new.measurand_names if name in old.measurand_names] or [None]
    rows_of = {}
    for name in measurands:
        before = _settings(old.for_measurand(name))
        after = _settings(new.for_measurand(name))
        rows_of[name] = list(_differing("setting", before, after, **place))
    first_rows = rows_of[measurands[0]]
    shared = [row for row in first_rows if all(row in rows for rows in rows_of.values())]
    yield from shared
    for name, rows in rows_of.items():
        for row in rows:
            if row not in shared:
                yield row | {"measurand": name}


def _text_changes(old: Comparison, new: Comparison) -> Iterator[Row]:
    """The changes in a comparison's title, status, date, authors, text and annexes."""
    place = {"comparison": new.id, "family": new.family}
    before = _attributes(old, _REPORT_TEXTS)
    after = _attributes(new, _REPORT_TEXTS)
    yield from _differing("text", before, after, **place)
    if old.text.split() != new.text.split():
        yield {"kind": "text", **place, "what": "text"}
    if old.annexes != new.annexes:
        yield {"kind": "text", **place, "what": "annexes"}


def _uncertainty_in_words(result: Result) -> str | None:
    """The uncertainty as it was reported, such as "U = 0.02 (k = 2)"."""
    if result.uncertainty is None:
        return None
    amount = f"{result.uncertainty} %" if result.percent else str(result.uncertainty)
    return f"U = {amount} (k = {result.k})" if result.k else f"u = {amount}"


def _result_in_words(result: Result | None) -> str | None:
    """A whole result, such as "10.2, u = 0.1, excluded"."""
    if result is None:
        return None
    status = None if result.status == "included" else result.status
    return ", ".join(filter(None, [str(result.value), _uncertainty_in_words(result), status]))


def _have_same_uncertainty(old: Result, new: Result) -> bool:
    """Whether two results have the same u, in whatever form each was reported."""
    if (old.uncertainty, old.k, old.percent) == (new.uncertainty, new.k, new.percent):
        return True
    if not old.u or not new.u:
        return False
    return math.isclose(old.u, new.u, rel_tol=1e-14)


def _cell_changes(old: Result, new: Result) -> list[Row]:
    """A row for each column in which two results differ."""
    inputs = [field.name for field in fields(Result) if field.name not in _NOT_INPUTS]
    rows = list(_differing("input", _attributes(old, inputs), _attributes(new, inputs)))
    rows += _differing("status", {"status": old.status}, {"status": new.status})
    if not _have_same_uncertainty(old, new):
        sides = {"old": _uncertainty_in_words(old), "new": _uncertainty_in_words(new)}
        rows.append({"kind": "input", "what": "uncertainty", **sides})
    return rows


def _paired(
    old: Sequence[Result], new: Sequence[Result]
) -> Iterator[tuple[Result | None, Result | None]]:
    """Pair a laboratory's old rows at one level with the new rows that are most like them."""

    def distance(pair: tuple[int, int]) -> tuple[bool, int, str]:
        before = old[pair[0]]
        after = new[pair[1]]
        # The last item breaks a tie, so that the order of the rows has no effect.
        differences = len(_cell_changes(before, after))
        return before.method != after.method, differences, repr((before, after))

    unpaired_old = dict(enumerate(old))
    unpaired_new = dict(enumerate(new))
    for i, j in sorted(product(unpaired_old, unpaired_new), key=distance):
        if i in unpaired_old and j in unpaired_new:
            yield unpaired_old.pop(i), unpaired_new.pop(j)
    for result in unpaired_old.values():
        yield result, None
    for result in unpaired_new.values():
        yield None, result


def _laboratory_changes(old: Sequence[Result], new: Sequence[Result]) -> Iterator[Row]:
    """The changes in one laboratory's rows for one measurand and level."""
    has_several_rows = len(old) > 1 or len(new) > 1
    for before, after in _paired(old, new):
        if before and after:
            rows = _cell_changes(before, after)
        else:
            sides = {"old": _result_in_words(before), "new": _result_in_words(after)}
            rows = [{"kind": "input", "what": "result", **sides}]
        latest = after or before
        method = latest.method if latest and has_several_rows else ""
        for row in rows:
            yield row | {"method": method or None}


def _results_by_place(comparison: Comparison) -> dict[Place, list[Result]]:
    """The rows of each laboratory for each measurand and level."""
    results = defaultdict(list)
    for result in comparison.results:
        results[result.measurand, result.level, result.lab].append(result)
    return results


def _result_changes(old: Comparison, new: Comparison) -> Iterator[Row]:
    """The changes in a comparison's results, by measurand, level and laboratory."""
    old_results = _results_by_place(old)
    new_results = _results_by_place(new)
    measurands = [*new.measurand_names, *old.measurand_names]
    units = {
        name: {"unit_old": old.for_measurand(name).unit, "unit_new": new.for_measurand(name).unit}
        for name in measurands
    }

    def position(key: Place) -> tuple[int, float, str]:
        measurand, level, lab = key
        return measurands.index(measurand), level or 0, lab.casefold()

    for key in sorted(old_results | new_results, key=position):
        measurand, level, lab = key
        place = {"comparison": new.id, "measurand": measurand, "level": level, "lab": lab}
        for row in _laboratory_changes(old_results[key], new_results[key]):
            yield place | {"family": new.family} | units[measurand] | row


def _verdict(row: Row, kappa: float) -> str:
    """Whether ζ ≤ κ, and what the interval says if it disagrees with that."""
    includes_zero = not row["mark"]
    if abs(row["d"]) > kappa * row["u"] * (1 + NOISE):
        return "not compatible, but its interval covers zero" if includes_zero else "not compatible"
    return "compatible" if includes_zero else "compatible, but its interval misses zero"


def _records(table: pd.DataFrame, ids: set[str]) -> list[Row]:
    """The rows of a result table for these comparisons, with None for a missing value."""
    table = table[table.comparison.isin(ids)]
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _figures(
    evaluation: Evaluation, ids: set[str], new_names: Mapping[str, str]
) -> dict[Place, Row]:
    """The reference values and the d of these comparisons, by their place."""
    settings = {
        (comparison.id, name): comparison.for_measurand(name)
        for comparison in evaluation.comparisons
        for name in comparison.measurand_names
    }
    rows = []
    for row in _records(evaluation.reference.dropna(subset="value"), ids):
        is_root = settings[row["comparison"], row["measurand"]].is_root
        rows.append(row | {"kind": "reference", "what": "V" if is_root else "V_S"})
    for row in _records(evaluation.equivalence, ids):
        verdict = _verdict(row, settings[row["comparison"], row["measurand"]].kappa)
        row["lab"] = new_names.get(row["lab"], row["lab"])
        rows.append(row | {"kind": "d", "what": "d", "value": row["d"], "verdict": verdict})
    return {tuple(row.get(name) for name in _PLACE): row for row in rows}


def _agree(old: Row, new: Row) -> bool:
    """Whether two figures have the same value and U95, apart from the noise of floating point."""
    return all(
        math.isclose(old[name], new[name], rel_tol=1e-15, abs_tol=NOISE * new["U95"])
        for name in ("value", "U95")
    )


def _figure_changes(old: Mapping[Place, Row], new: Mapping[Place, Row]) -> Iterator[Row]:
    """The changed reference values, d and verdicts."""
    for key in dict.fromkeys([*new, *old]):
        before = old.get(key, {})
        after = new.get(key, {})
        latest = after or before
        place = {name: latest.get(name) for name in (*_PLACE, "family")}
        if not (before and after and _agree(before, after)):
            row = place | {"kind": latest["kind"], "what": latest["what"]}
            for side, figure in (("old", before), ("new", after)):
                row[side] = figure.get("value")
                row[f"U95_{side}"] = figure.get("U95")
                row[f"unit_{side}"] = figure.get("unit")
            yield row
        if "verdict" in before and "verdict" in after:
            yield from _differing("verdict", before, {"verdict": after["verdict"]}, **place)
