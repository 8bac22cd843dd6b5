"""The laboratories of a study under other names."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from kclib.read.files.cells import fold
from kclib.study import Comparison, Study


def laboratories(study: Study) -> set[str]:
    return {result.lab for comparison in study.comparisons for result in comparison.results}


def present_names(study: Study) -> dict[str, str]:
    """The name in use for each way of writing a laboratory's name, which is to be looked up by its `fold`."""
    labs = {fold(lab): lab for lab in laboratories(study)}
    return {
        fold(other): labs[fold(name)] for other, name in study.aliases.items() if fold(name) in labs
    } | labs


def renamed(old: Study, new: Study) -> dict[str, str]:
    """The name in `new` of each laboratory of `old` that is spelt otherwise there, or that an alias renames."""
    present = present_names(new)
    present = {
        fold(name): present[fold(other)]
        for other, name in old.aliases.items()
        if fold(other) in present
    } | present
    names = {lab: present.get(fold(lab), lab) for lab in sorted(laboratories(old))}
    return {lab: name for lab, name in names.items() if name != lab}


def stored_names(
    comparisons: Sequence[Comparison], stored: Iterable[tuple[str, str]]
) -> dict[str, str]:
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


def with_names(
    comparison: Comparison, names: Mapping[str, str], key: Callable[[str], str] = str
) -> Comparison:
    """The comparison with these names in its results and its settings. Each is looked up by its `key`."""

    def name(lab: str) -> str:
        return names.get(key(lab), lab)

    def naming(settings: Mapping[str, Any]) -> dict[str, Any]:
        changed: dict[str, Any] = {
            k: tuple(map(name, settings[k])) for k in settings.keys() & {"anchors", "not_in_kcdb"}
        }
        if "correlations" in settings:
            changed["correlations"] = tuple(
                (name(a), name(b), r) for a, b, r in settings["correlations"]
            )
        return changed

    return replace(
        comparison,
        results=tuple(replace(result, lab=name(result.lab)) for result in comparison.results),
        measurands={
            measurand: {**own, **naming(own)} for measurand, own in comparison.measurands.items()
        },
        **naming(vars(comparison)),
    )
