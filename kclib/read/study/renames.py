"""The laboratories of a study under other names."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from kclib.read.files.cells import fold
from kclib.study import Comparison, Study


def laboratories(study: Study) -> set[str]:
    return {result.lab for comparison in study.comparisons for result in comparison.results}


def present_names(study: Study) -> dict[str, str]:
    """The name in use for each way of writing a laboratory's name, which is to be looked up by its `fold`."""
    labs = {fold(lab): lab for lab in laboratories(study)}
    return {fold(other): labs[fold(name)] for other, name in study.aliases.items() if fold(name) in labs} | labs


def renamed(old: Study, new: Study) -> dict[str, str]:
    """The name in `new` of each laboratory of `old` that is spelt otherwise there, or that an alias renames."""
    present = present_names(new)
    present = {
        fold(name): present[fold(other)] for other, name in old.aliases.items() if fold(other) in present
    } | present
    names = {lab: present.get(fold(lab), lab) for lab in sorted(laboratories(old))}
    return {lab: name for lab, name in names.items() if name != lab}


def with_names(comparison: Comparison, names: Mapping[str, str]) -> Comparison:
    """The comparison with these names in its results and its settings."""

    def name(lab: str) -> str:
        return names.get(lab, lab)

    def settings(own: Mapping[str, Any]) -> dict[str, Any]:
        changed: dict[str, Any] = {key: tuple(map(name, own[key])) for key in ("anchors", "not_in_kcdb") if key in own}
        if "correlations" in own:
            changed["correlations"] = tuple((name(a), name(b), r) for a, b, r in own["correlations"])
        return changed

    return replace(
        comparison,
        results=tuple(replace(result, lab=name(result.lab)) for result in comparison.results),
        measurands={measurand: {**own, **settings(own)} for measurand, own in comparison.measurands.items()},
        **settings(vars(comparison)),
    )
