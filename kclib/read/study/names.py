"""The names by which a study.toml and its tables call the laboratories."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from kclib.read.files.cells import fold
from kclib.study import Comparison


def renamed(fields: Mapping[str, Any], aliases: Mapping[str, str]) -> dict[str, Any]:
    """The fields of a comparison or a measurand, with the names to use. `aliases` is by folded name."""

    def name_of(lab: str) -> str:
        return aliases.get(fold(lab), lab)

    fields = dict(fields)
    for key in fields.keys() & {"anchors", "not_in_kcdb"}:
        fields[key] = tuple(map(name_of, fields[key]))
    if "correlations" in fields:
        fields["correlations"] = tuple((name_of(a), name_of(b), r) for a, b, r in fields["correlations"])
    return fields


def stored_names(comparisons: Sequence[Comparison], stored: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Aliases from what a workbook stores to the name that it shows: from 7 to 007, and from NIMa to the NIM of NIMᵃ.

    Where the stored text is a name in another table, only a number is the same laboratory: L1¹ is not L11.
    """
    tables = [{fold(result.lab) for result in comparison.results} for comparison in comparisons]
    aliases: dict[str, str] = {}
    for text, name in stored:
        holders = [labs for labs in tables if fold(text) in labs]
        is_free = not holders or fold(text) == fold(name)
        if is_free or (text.isdigit() and not any(fold(name) in labs for labs in holders)):
            aliases.setdefault(fold(text), name)
    return aliases


def with_aliases(comparison: Comparison, aliases: Mapping[str, str]) -> Comparison:
    if not aliases:
        return comparison
    fields = renamed({key: getattr(comparison, key) for key in ("anchors", "not_in_kcdb", "correlations")}, aliases)
    return replace(
        comparison,
        results=tuple(replace(result, lab=aliases.get(fold(result.lab), result.lab)) for result in comparison.results),
        measurands={name: renamed(own, aliases) for name, own in comparison.measurands.items()},
        **fields,
    )
