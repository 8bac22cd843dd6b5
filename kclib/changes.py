"""What differs between two studies, as one table. docs/drafts.md has its columns."""

import math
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
_COLUMNS = [
    "kind",
    *_PLACE,
    "method",
    "what",
    "old",
    "new",
    "U95_old",
    "U95_new",
    "unit_old",
    "unit_new",
]
# Every other field of a Comparison is a setting, so that one added later is not overlooked.
_NO_SETTINGS = (
    "id",
    "results",
    "text",
    "annexes",
    "sources",
    "warnings",
    "measurands",
    *REPORT_KEYS,
)
_TEXTS = [key for key in REPORT_KEYS if key != "previous"]

Row = dict[str, Any]


def diff(old: Study, new: Study, method: Method | None = None) -> pd.DataFrame:
    """A row for each input, status, setting, reference value, d, verdict or text that differs.

    The order of rows and the spelling of a number are no differences. Both studies are evaluated with `method`.
    """
    rows = []
    if len(old.comparisons) == len(new.comparisons) == 1:
        (before,), (after,) = old.comparisons, new.comparisons
        old = replace(old, comparisons=(replace(before, id=after.id),))
        if old.sources and new.sources:
            rows = list(
                _differing("setting", {"id": before.id}, {"id": after.id}, comparison=after.id)
            )
        else:  # a lone table has its id, family and title from the name of its file
            old = replace(
                old,
                title=new.title,
                comparisons=(replace(before, id=after.id, family=after.family),),
            )
    return _table([*rows, *_changes(_evaluated(old, method), evaluate(new, method))])


def since(old: Study, evaluation: Evaluation) -> pd.DataFrame:
    """As `diff`, from `old` to the part of a study that `evaluation` rests on, and with its method."""
    asked = [comparison.id for comparison in evaluation.comparisons]
    if len(asked) > 1:
        return _table(
            _changes(_evaluated(old, evaluation.method), evaluation),
            families=evaluation.study.families,
        )
    if asked[0] not in [comparison.id for comparison in old.comparisons]:
        return _table([_added(evaluation.comparisons[0], "new")])
    return _table(_changes(_evaluated(old, evaluation.method, asked[0]), evaluation))


def _evaluated(old: Study, method: Method | None, comparison: str | None = None) -> Evaluation:
    try:
        return evaluate(old, method, comparison=comparison)
    except InputError as error:
        raise InputError(f"The earlier study, {old.name}, cannot be evaluated:\n{error}") from None


def _table(rows: Iterable[Row], families: Iterable[str] | None = None) -> pd.DataFrame:
    kept = [
        row for row in rows if families is None or "family" not in row or row["family"] in families
    ]
    kept.sort(key=lambda row: KINDS.index(row["kind"]))
    table = pd.DataFrame(
        [[row.get(name) for name in _COLUMNS] for row in kept], columns=_COLUMNS, dtype=object
    )
    return table.astype(dict.fromkeys(("level", "U95_old", "U95_new"), float))


def _changes(old: Evaluation, new: Evaluation) -> Iterator[Row]:
    names = renamed(old.study, new.study)
    yield from _of_the_study(old.study, new.study, names)
    before = {c.id: with_names(old.method.apply(c), names) for c in old.study.comparisons}
    after = {c.id: new.method.apply(c) for c in new.study.comparisons}
    yield from (_added(c, "old") for id, c in before.items() if id not in after)
    for id, comparison in after.items():
        if id in before:
            yield from _of_the_settings(before[id], comparison)
            yield from _of_the_results(before[id], comparison)
        else:
            yield _added(comparison, "new")
    for family in new.study.families:
        # A successor is linked through the comparisons that are listed before it.
        common = [
            id for id, comparison in after.items() if id in before and comparison.family == family
        ]
        was = [id for id in before if id in common]
        yield from _differing(
            "setting", *({"order of the comparisons": ", ".join(ids)} for ids in (was, common))
        )
    both = {c.id for c in old.comparisons} & {c.id for c in new.comparisons}
    yield from _of_the_figures(_figures(old, both, names), _figures(new, both, {}))


def _differing(
    kind: str, old: Mapping[str, Any], new: Mapping[str, Any], **place: Any
) -> Iterator[Row]:
    for what in new:
        if old[what] != new[what]:
            yield {
                "kind": kind,
                **place,
                "what": what,
                "old": written(old[what]),
                "new": written(new[what]),
            }


def written(value: Any) -> str | None:
    """A setting or a cell as it would be typed; None where there is none."""
    match value:
        case None | "" | ():
            return None
        case bool():
            return str(value).lower()
        case float():
            return str(value).removesuffix(".0")
        case frozenset():
            return "; ".join(sorted(str(written(each)) for each in value)) or None
        case tuple():
            return ", ".join(str(written(each)) for each in value)
        case Readings():
            found, name = material.figures(value), "u_stab" if value.days else "u_bb"
            size = (
                f"{100 * found[name] / abs(found['mean']):.3g} %"
                if value.relative
                else f"{found[name]:.3g}"
            )
            return f"{found['n']} readings with mean {found['mean']:.7g}, {name} = {size}"
        case Assigned(level=None):
            return f"{written(value.value)} with u = {written(value.u)}"
        case Assigned():
            return f"{written(replace(value, level=None))} at {written(value.level)}"
    return str(value)


def _added(comparison: Comparison, side: str) -> Row:
    """A comparison that only one side has. Its results and figures are not listed one by one."""
    n = len(comparison.results)
    place = {"comparison": comparison.id, "family": comparison.family}
    return {
        "kind": "input",
        **place,
        "what": "comparison",
        side: "1 result" if n == 1 else f"{n} results",
    }


def _of_the_study(old: Study, new: Study, names: Mapping[str, str]) -> Iterator[Row]:
    def settings(study: Study) -> Row:
        chosen = {
            name: getattr(study, name)
            for name in ("quantity", "symbol", "level", "level_unit", "simulated")
        }
        return chosen | {"relative": study.relative if study.relative or study.absolute else None}

    yield from _differing("setting", settings(old), settings(new))
    was, now = ({key: getattr(study, key) for key in (*_TEXTS, "source")} for study in (old, new))
    yield from _differing("text", was, now)
    for lab, name in names.items():
        yield {"kind": "input", "lab": name, "what": "name", "old": lab, "new": name}
    if old.bibliography.split() != new.bibliography.split():
        yield {"kind": "text", "what": "bibliography"}
    before, after = ({replace(figure, row=0) for figure in study.published} for study in (old, new))
    if before != after:
        yield {"kind": "text", "what": "published.csv"}


def _settings(comparison: Comparison) -> Row:
    settings = {
        f.name: getattr(comparison, f.name)
        for f in fields(comparison)
        if f.name not in _NO_SETTINGS
    }
    settings["correlations"] = tuple((*sorted((a, b)), r) for a, b, r in comparison.correlations)
    return {
        name: frozenset(value) if isinstance(value, tuple) else value
        for name, value in settings.items()
    }


def _of_the_settings(old: Comparison, new: Comparison) -> Iterator[Row]:
    """A change that holds for every measurand is one row."""
    place = {"comparison": new.id, "family": new.family}
    measurands = [name for name in new.measurand_names if name in old.measurand_names] or [None]
    each = {}
    for name in measurands:
        before, after = _settings(old.for_measurand(name)), _settings(new.for_measurand(name))
        each[name] = list(_differing("setting", before, after, **place))
    common = [row for row in each[measurands[0]] if all(row in rows for rows in each.values())]
    yield from common
    yield from (
        row | {"measurand": name}
        for name, rows in each.items()
        for row in rows
        if row not in common
    )
    was, now = ({key: getattr(each, key) for key in _TEXTS} for each in (old, new))
    yield from _differing("text", was, now, **place)
    if old.text.split() != new.text.split():
        yield {"kind": "text", **place, "what": "text"}
    if old.annexes != new.annexes:
        yield {"kind": "text", **place, "what": "annexes"}


def _uncertainty(result: Result) -> str | None:
    if result.uncertainty is None:
        return None
    amount = f"{result.uncertainty} %" if result.percent else str(result.uncertainty)
    return f"U = {amount} (k = {result.k})" if result.k else f"u = {amount}"


def _of_a_result(old: Result, new: Result) -> list[Row]:
    apart = ("lab", "measurand", "level", "status", "uncertainty", "k", "percent", "stated")
    before, after = (
        {f.name: getattr(r, f.name) for f in fields(r) if f.name not in apart} for r in (old, new)
    )
    rows = [
        *_differing("input", before, after),
        *_differing("status", {"status": old.status}, {"status": new.status}),
    ]
    as_typed = (old.uncertainty, old.k, old.percent) == (new.uncertainty, new.k, new.percent)
    if not as_typed and not (old.u and new.u and math.isclose(old.u, new.u, rel_tol=1e-14)):
        rows.append(
            {
                "kind": "input",
                "what": "uncertainty",
                "old": _uncertainty(old),
                "new": _uncertainty(new),
            }
        )
    return rows


def _paired(
    old: Sequence[Result], new: Sequence[Result]
) -> Iterator[tuple[Result | None, Result | None]]:
    """A laboratory's rows at one level, each with the one that is most like it on the other side."""

    def distance(pair: tuple[int, int]) -> tuple[bool, int, str]:
        before, after = old[pair[0]], new[pair[1]]
        return (
            before.method != after.method,
            len(_of_a_result(before, after)),
            repr((before, after)),
        )

    left, right = dict(enumerate(old)), dict(enumerate(new))
    for i, j in sorted(product(left, right), key=distance):
        if i in left and j in right:
            yield left.pop(i), right.pop(j)
    yield from ((result, None) for result in left.values())
    yield from ((None, result) for result in right.values())


def _whole(result: Result | None) -> str | None:
    if result is None:
        return None
    status = None if result.status == "included" else result.status
    return ", ".join(filter(None, [str(result.value), _uncertainty(result), status]))


def _of_the_results(old: Comparison, new: Comparison) -> Iterator[Row]:
    groups: dict[tuple[str | None, float | None, str], tuple[list[Result], list[Result]]] = {}
    for side, comparison in enumerate((old, new)):
        for result in comparison.results:
            groups.setdefault((result.measurand, result.level, result.lab), ([], []))[side].append(
                result
            )
    measurands = [*new.measurand_names, *old.measurand_names]
    units = {
        name: (old.for_measurand(name).unit, new.for_measurand(name).unit) for name in measurands
    }
    for key in sorted(
        groups, key=lambda key: (measurands.index(key[0]), key[1] or 0, key[2].casefold())
    ):
        place = dict(zip(_PLACE, (new.id, *key), strict=True)) | {"family": new.family}
        place |= dict(zip(("unit_old", "unit_new"), units[key[0]], strict=True))
        several = max(map(len, groups[key])) > 1
        for before, after in _paired(*groups[key]):
            if before and after:
                rows = _of_a_result(before, after)
            else:
                rows = [
                    {"kind": "input", "what": "result", "old": _whole(before), "new": _whole(after)}
                ]
            method = next(result.method for result in (after, before) if result) if several else ""
            yield from (place | row | {"method": method or None} for row in rows)


def _verdict(row: Row, kappa: float) -> str:
    """ζ against κ, and the interval where it says otherwise."""
    if abs(row["d"]) > kappa * row["u"] * (1 + NOISE):
        return "not compatible" if row["mark"] else "not compatible, but its interval covers zero"
    return "compatible, but its interval misses zero" if row["mark"] else "compatible"


def _figures(
    evaluation: Evaluation, ids: set[str], names: Mapping[str, str]
) -> dict[tuple[Any, ...], Row]:
    """The reference values and the d of these comparisons, by their place."""
    settings = {
        (c.id, name): c.for_measurand(name)
        for c in evaluation.comparisons
        for name in c.measurand_names
    }
    figures = {}
    for table in (evaluation.reference.dropna(subset="value"), evaluation.equivalence):
        table = table[table.comparison.isin(ids)]
        for row in table.astype(object).where(table.notna(), None).to_dict("records"):
            comparison = settings[row["comparison"], row["measurand"]]
            if "lab" in row:
                row |= {
                    "kind": "d",
                    "what": "d",
                    "value": row["d"],
                    "verdict": _verdict(row, comparison.kappa),
                }
                row["lab"] = names.get(row["lab"], row["lab"])
            else:
                row |= {"kind": "reference", "what": "V" if comparison.is_root else "V_S"}
            figures[tuple(row.get(name) for name in _PLACE)] = row
    return figures


def _agree(old: Row, new: Row) -> bool:
    """Whether value and U95 are the same but for the noise of floating point."""
    return all(
        math.isclose(old[n], new[n], rel_tol=1e-15, abs_tol=NOISE * new["U95"])
        for n in ("value", "U95")
    )


def _of_the_figures(
    old: Mapping[tuple[Any, ...], Row], new: Mapping[tuple[Any, ...], Row]
) -> Iterator[Row]:
    for key, either in (
        dict(new) | {key: row for key, row in old.items() if key not in new}
    ).items():
        before, after = old.get(key, {}), new.get(key, {})
        place = {name: either.get(name) for name in (*_PLACE, "family")}
        if not (before and after and _agree(before, after)):
            row = place | {"kind": either["kind"], "what": either["what"]}
            for side, figure in (("old", before), ("new", after)):
                row |= {
                    side: figure.get("value"),
                    f"U95_{side}": figure.get("U95"),
                    f"unit_{side}": figure.get("unit"),
                }
            yield row
        if "verdict" in before and "verdict" in after:
            yield from _differing("verdict", before, {"verdict": after["verdict"]}, **place)
