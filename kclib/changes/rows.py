"""The rows of a table of changes, and the text of their cells."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from kclib import material
from kclib.stats.registry import name_of
from kclib.study import Assigned, Level, Readings

Row = dict[str, Any]


def differing(
    kind: str, old: Mapping[str, Any], new: Mapping[str, Any], **place: Any
) -> Iterator[Row]:
    """A row for each key of `new` that has another value in `old`."""
    for what in new:
        if old[what] != new[what]:
            sides = {"old": written(old[what]), "new": written(new[what])}
            yield {"kind": kind, **place, "what": what, **sides}


def attributes(record: object, names: Iterable[str]) -> Row:
    """These attributes of a record, by name."""
    return {name: getattr(record, name) for name in names}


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
            parts = [_readings_in_words(part, level) for level, part in value.by_level().items()]
            return "; ".join(parts)
        case Assigned(level=None):
            return f"{written(value.value)} with u = {written(value.u)}"
        case Assigned():
            return f"{written(replace(value, level=None))} at {written(value.level)}"
    if callable(value):
        return f"{name_of(value)} (a function in the notebook)"
    return str(value)


def _readings_in_words(readings: Readings, level: Level) -> str:
    """The number of readings, their mean, and the uncertainty that follows from them."""
    figures = material.figures(readings)
    name = "u_stab" if readings.days else "u_bb"
    if readings.relative:
        size = f"{100 * figures[name] / abs(figures['mean']):.3g} %"
    else:
        size = f"{figures[name]:.3g}"
    at_level = "" if level is None else f" at {written(level)}"
    return f"{figures['n']} readings{at_level} with mean {figures['mean']:.7g}, {name} = {size}"
