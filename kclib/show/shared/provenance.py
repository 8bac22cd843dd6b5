"""Where a report comes from: its files, its settings and its software."""

import hashlib
import json
from dataclasses import replace
from itertools import chain

import pandas as pd

from kclib.changes import written
from kclib.document.blocks import Blocks, Table, Text
from kclib.errors import listing
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.method import is_direct
from kclib.show.shared.versions import versions
from kclib.show.shared.words import NBSP
from kclib.stats.registry import name_of
from kclib.study import Comparison, Source

_STATED = (
    "assigned",
    "assertions",
    "correlations",
    "u_material",
    "omit",
    "not_in_kcdb",
)  # listed only where they are


def _written(value: object) -> str:
    """A setting as study.toml would have it."""
    if isinstance(value, tuple):
        return f"[{', '.join(map(_written, value))}]"
    return (
        f"{name_of(value)} (a function in the notebook)" if callable(value) else str(written(value))
    )


def _setting(key: str, value: object) -> str:
    return f"{key}{NBSP}={NBSP}{_written(value)}"


def _settings(comparison: Comparison) -> list[str]:
    """Those that have an effect on this comparison."""
    if comparison.anchors:
        keys = ["anchors", "linking", "link_estimator", "shortest_link", "coverage"]
    elif is_direct(comparison):
        keys = ["estimator"]
    else:
        keys = ["estimator", "covariance", "coverage", "leave_one_out", "dark_uncertainty"]
    keys += ["d_coverage", "kappa", "supplementary"]
    keys += [key for key in _STATED if getattr(comparison, key)]
    return [_setting(key, getattr(comparison, key)) for key in keys]


def _in_force(evaluation: Evaluation) -> dict[str, list[str]]:
    """Each setting with the comparisons on which it has an effect, or the measurands if it is not on all of one's."""
    found: dict[str, list[str]] = {}
    for comparison in map(evaluation.method.apply, evaluation.study.comparisons):
        each = {
            name: _settings(comparison.for_measurand(name)) for name in comparison.measurand_names
        }
        for setting in dict.fromkeys(chain(*each.values())):
            some = [f"{comparison.id} ({name})" for name in each if setting in each[name]]
            found.setdefault(setting, []).extend(some if len(some) < len(each) else [comparison.id])
    return found


def _settings_table(evaluations: tuple[Evaluation, ...]) -> Table:
    """Each setting once, beside those for which it holds. A later evaluation states only how it differs."""
    rows: list[tuple[str, str]] = []
    rules, first = [], _in_force(evaluations[0])
    for i, evaluation in enumerate(evaluations):
        method, each = evaluation.method, _in_force(evaluation)
        general = {
            "preset": method.preset,
            "draws": method.draw_count,
            "relative": evaluation.relative,
        }
        interval = [("interval", method.interval)] if method.draw_count else []
        items = [*general.items(), *interval, ("seed", method.seed)]
        alike = {"Also evaluated with" if i else "Evaluation": [_setting(*item) for item in items]}
        ids = [comparison.id for comparison in evaluation.study.comparisons]
        for setting, names in sorted(each.items(), key=lambda item: item[1] != ids):
            if new := [name for name in names if not i or name not in first.get(setting, ())]:
                alike.setdefault(
                    "All" if new == ids and len(ids) > 1 else ", ".join(new), []
                ).append(setting)
        rules.append(len(rows))
        rows += [(names, ", ".join(settings)) for names, settings in alike.items()]
    note = (
        "Below a rule stands only what differs from the first evaluation."
        if len(evaluations) > 1
        else ""
    )
    frame = pd.DataFrame(rows, columns=["For", "Setting"])
    return Table.from_frame(frame, "Settings.", rules=rules[1:], note=note, label="tbl-settings")


def software() -> Text:
    """The versions that made the report."""
    return Text(
        f"Computed and typeset with {listing(f'{name}{NBSP}{number}' for name, number in versions().items())}."
    )


def _keys_of(toml: Source, comparisons: tuple[Comparison, ...]) -> Source:
    """study.toml, with a digest of what these comparisons take from it. Their names in use stand for the aliases."""
    own = [
        [toml.keys.get(each.id), sorted({result.lab for result in each.results})]
        for each in comparisons
    ]
    digest = hashlib.sha256(json.dumps([toml.keys.get(""), *own]).encode()).hexdigest()
    return replace(toml, name=f"{toml.name} (the keys used)", sha256=digest)


def provenance(
    evaluation: Evaluation, *others: Evaluation, published: bool = False, text: bool = True
) -> Blocks:
    """The input files, what reading them decided, the settings and the versions.

    `published` counts published.csv among the inputs. A comparison's text and annexes count only in the report on it,
    which has one evaluation of that comparison alone; with `text=False` they never do.
    """
    alone = text and not others and not published and len(evaluation.comparisons) == 1
    study, whole = evaluation.study, evaluation.comparisons[0].id if alone else None
    # Nothing that a later comparison adds is listed, so a finished report stays as it is.
    used = tuple(
        each if each.id == whole else replace(each, sources=each.sources[:1])
        for each in study.listed_up_to(study.comparisons[-1].id)
    )
    study = replace(
        study,
        sources=tuple(_keys_of(toml, used) for toml in study.sources[:1]),
        comparisons=used,
        elsewhere=(),
    )
    sources = (
        [*study.files, study.published_source]
        if published and study.published_source
        else study.files
    )
    if whole and (draft := study.previous):
        results = [each.sources[0] for each in draft.comparisons if each.id in {c.id for c in used}]
        sources += [
            replace(each, name=f"{each.name} of the previous draft")
            for each in (*draft.sources[:1], *results)
        ]
    files = pd.DataFrame(
        {source.name: f"`{source.sha256}`" for source in sources}.items(),
        columns=["File", "SHA-256"],
    )
    blocks = Blocks()
    if study.source:
        blocks.append(Text(f"Source of the data: {escape(study.source.rstrip('.'))}."))
    blocks.append(Table.from_frame(files, "Input files.", markdown=["SHA-256"], label="tbl-files"))
    if decisions := [f"- {escape(decision)}" for decision in evaluation.method.decisions(study)]:
        blocks.append(Text("Reading the files took these decisions:\n\n" + "\n".join(decisions)))
    return Blocks([*blocks, _settings_table((evaluation, *others)), software()])
