"""The changes in what a study states: its comparisons, settings, results and texts."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, replace

from kclib.changes.results import result_changes
from kclib.changes.rows import Row, attributes, differing
from kclib.changes.versions import Version
from kclib.read.study.renames import with_names
from kclib.study import REPORT_KEYS, Comparison, Study

_STUDY_SETTINGS = ("quantity", "symbol", "level", "level_unit", "simulated", "bias_test")
# Every other field of a Comparison is a setting, so that a new field is not overlooked.
_NOT_SETTINGS = ("id", "results", "text", "annexes", "sources", "warnings", "measurands")
_REPORT_TEXTS = [key for key in REPORT_KEYS if key != "previous"]


def input_changes(old: Version, new: Version, new_names: Mapping[str, str]) -> Iterator[Row]:
    """Every difference in the inputs. `new_names` has the laboratories that were renamed."""
    yield from _study_changes(old.study, new.study, new_names)
    old_general = old.general_settings()
    new_general = new.general_settings()
    # A setting that an archive did not record is taken as unchanged.
    yield from differing("setting", new_general | old_general, new_general)

    before = {each.id: with_names(each, new_names) for each in old.study.comparisons}
    after = {each.id: each for each in new.study.comparisons}
    for id, comparison in before.items():
        if id not in after:
            yield whole_comparison(comparison, "old")
    for id, comparison in after.items():
        if id in before:
            yield from _setting_changes(old, before[id], new, comparison)
            yield from _text_changes(before[id], comparison)
            yield from result_changes(before[id], comparison)
        else:
            yield whole_comparison(comparison, "new")

    # The order matters, since a successor is linked through the comparisons listed before it.
    for family in new.study.families:
        new_order = [id for id in after if id in before and after[id].family == family]
        old_order = [id for id in before if id in new_order]
        what = "order of the comparisons"
        yield from differing("setting", {what: ", ".join(old_order)}, {what: ", ".join(new_order)})


def whole_comparison(comparison: Comparison, side: str) -> Row:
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
    settings = attributes(study, _STUDY_SETTINGS)
    is_stated = study.relative or study.absolute
    settings["relative"] = study.relative if is_stated else None
    return settings


def _study_changes(old: Study, new: Study, new_names: Mapping[str, str]) -> Iterator[Row]:
    """The changes in what belongs to the study as a whole."""
    yield from differing("setting", _study_settings(old), _study_settings(new))
    texts = (*_REPORT_TEXTS, "source", "family_word")
    yield from differing("text", attributes(old, texts), attributes(new, texts))
    for old_name, name in new_names.items():
        yield {"kind": "input", "lab": name, "what": "name", "old": old_name, "new": name}
    if old.bibliography.split() != new.bibliography.split():
        yield {"kind": "text", "what": "bibliography"}
    old_published = {replace(figure, row=0) for figure in old.published}
    new_published = {replace(figure, row=0) for figure in new.published}
    if old_published != new_published:
        yield {"kind": "text", "what": "published.csv"}


def _settings(version: Version, whole: Comparison, measurand: str | None) -> Row:
    """The settings in force for a measurand. A list becomes a set, as its order has no effect."""
    comparison = whole.for_measurand(measurand)
    ignored = (*_NOT_SETTINGS, *REPORT_KEYS)
    names = [field.name for field in fields(comparison) if field.name not in ignored]
    settings = attributes(comparison, names)
    settings["correlations"] = tuple(
        (*sorted((first, second)), r) for first, second, r in comparison.correlations
    )
    for name, value in settings.items():
        if isinstance(value, tuple):
            settings[name] = frozenset(value)
    return settings | version.method_settings(comparison.id, measurand)


def _setting_changes(
    old_version: Version, old: Comparison, new_version: Version, new: Comparison
) -> Iterator[Row]:
    """The changed settings of a comparison. A change that all measurands share is one row."""
    place = {"comparison": new.id, "family": new.family}
    measurands = [name for name in new.measurand_names if name in old.measurand_names] or [None]
    rows_of = {}
    for name in measurands:
        before = _settings(old_version, old, name)
        after = _settings(new_version, new, name)
        rows_of[name] = list(differing("setting", before, after, **place))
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
    before = attributes(old, _REPORT_TEXTS)
    after = attributes(new, _REPORT_TEXTS)
    yield from differing("text", before, after, **place)
    if old.text.split() != new.text.split():
        yield {"kind": "text", **place, "what": "text"}
    if old.annexes != new.annexes:
        yield {"kind": "text", **place, "what": "annexes"}
