"""The laboratories of a study, and the other names that they have."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from kclib.read.files.cells import fold
from kclib.study import Comparison, Study


def laboratories(study: Study) -> set[str]:
    """The names of all laboratories that have a result."""
    return {result.lab for comparison in study.comparisons for result in comparison.results}


def present_names(study: Study) -> dict[str, str]:
    """The name in use for each name or alias of a laboratory. Look a name up by its `fold`."""
    labs = {fold(lab): lab for lab in laboratories(study)}
    aliases = {
        fold(other): labs[fold(name)] for other, name in study.aliases.items() if fold(name) in labs
    }
    return aliases | labs


def renamed(old: Study, new: Study) -> dict[str, str]:
    """The new name of each laboratory of `old` that has another spelling or name in `new`."""
    in_new = present_names(new)
    # The new study may use a name that was only an alias in the old study.
    by_old_alias = {
        fold(name): in_new[fold(other)]
        for other, name in old.aliases.items()
        if fold(other) in in_new
    }
    new_names = by_old_alias | in_new
    names = {lab: new_names.get(fold(lab), lab) for lab in sorted(laboratories(old))}
    return {lab: name for lab, name in names.items() if name != lab}


def stored_names(
    comparisons: Sequence[Comparison], stored: Iterable[tuple[str, str]]
) -> dict[str, str]:
    """Aliases from the text that a workbook stores to the name that it shows.

    A cell may store 7 and show 007, or store NIMa and show NIM with a footnote mark. If the
    stored text is itself a name in some table, it becomes an alias only if it is a number:
    L1 with the footnote mark 1 is not L11.
    """
    labs_by_table = [
        {fold(result.lab) for result in comparison.results} for comparison in comparisons
    ]
    aliases: dict[str, str] = {}
    for text, shown in stored:
        tables_with_text = [labs for labs in labs_by_table if fold(text) in labs]
        is_other_name = bool(tables_with_text) and fold(text) != fold(shown)
        one_table_has_both = any(fold(shown) in labs for labs in tables_with_text)
        if not is_other_name or (text.isdigit() and not one_table_has_both):
            aliases.setdefault(fold(text), shown)
    return aliases


def with_names(
    comparison: Comparison, names: Mapping[str, str], key: Callable[[str], str] = str
) -> Comparison:
    """The comparison with new names for its laboratories, in its results and in its settings.

    `key` turns a present name into its key in `names`.
    """

    def new_name(lab: str) -> str:
        return names.get(key(lab), lab)

    def renamed_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
        changed: dict[str, Any] = {}
        for setting in ("anchors", "not_in_kcdb"):
            if setting in settings:
                changed[setting] = tuple(map(new_name, settings[setting]))
        if "correlations" in settings:
            changed["correlations"] = tuple(
                (new_name(first), new_name(second), r)
                for first, second, r in settings["correlations"]
            )
        return changed

    results = tuple(replace(result, lab=new_name(result.lab)) for result in comparison.results)
    measurands = {
        measurand: {**settings, **renamed_settings(settings)}
        for measurand, settings in comparison.measurands.items()
    }
    return replace(
        comparison, results=results, measurands=measurands, **renamed_settings(vars(comparison))
    )
