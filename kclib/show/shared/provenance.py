"""Where a report comes from: its files, its settings and its software."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Blocks, Table, Text
from kclib.errors import listing
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.method import is_direct
from kclib.show.shared.versions import versions
from kclib.show.shared.words import NBSP
from kclib.stats.registry import name_of
from kclib.study import Assigned, Comparison, Source

Settings = dict[str, str]
_STATED = ("assigned", "assertions", "correlations", "u_material", "omit", "not_in_kcdb")  # listed only where they are


def _written(value: object) -> str:
    """A setting as study.toml would have it."""
    match value:
        case tuple():
            return f"[{', '.join(map(_written, value))}]"
        case Assigned():
            return f"{value.value!r} with u = {value.u!r}" + ("" if value.level is None else f" at {value.level:g}")
        case bool():
            return str(value).lower()
        case float():
            return rounding.plain(value)
    return f"{name_of(value)} (a function in the notebook)" if callable(value) else str(value)


def _settings(comparison: Comparison) -> Settings:
    """Those that have an effect on this comparison."""
    if comparison.anchors:
        keys = ["anchors", "linking", "link_estimator", "shortest_link", "coverage"]
    elif is_direct(comparison):
        keys = ["estimator"]
    else:
        keys = ["estimator", "covariance", "coverage", "leave_one_out", "dark_uncertainty"]
    keys += ["d_coverage", "kappa", "supplementary"]
    return {key: _written(getattr(comparison, key)) for key in [*keys, *(k for k in _STATED if getattr(comparison, k))]}


def _by_comparison(evaluation: Evaluation) -> dict[str, Settings]:
    found = {}
    for comparison in map(evaluation.method.apply, evaluation.study.comparisons):
        for name in comparison.measurand_names:
            found[f"{comparison.id} ({name})" if name else comparison.id] = _settings(comparison.for_measurand(name))
    return found


def _common(each: dict[str, Settings]) -> Settings:
    """The settings that several have, and on which all agree. One that a comparison may leave unstated needs all."""
    values: dict[str, list[str]] = {}
    for settings in each.values():
        for key, value in settings.items():
            values.setdefault(key, []).append(value)
    least = {key: max(len(each), 2) if key in (*_STATED, "anchors") else 2 for key in values}
    return {key: own[0] for key, own in values.items() if len(set(own)) == 1 and len(own) >= least[key]}


def _rows(evaluation: Evaluation, first: Evaluation) -> Iterator[tuple[str, Settings]]:
    """The settings of an evaluation, with what is common stated once. A later one states how it differs."""
    method, each = evaluation.method, _by_comparison(evaluation)
    general: dict[str, object] = {"preset": method.preset, "draws": method.draw_count, "relative": evaluation.relative}
    if method.draw_count:
        general["interval"] = method.interval
    title = "Evaluation" if evaluation is first else "Also evaluated with"
    yield title, {key: _written(value) for key, value in (general | {"seed": method.seed}).items()}
    common = _common(each)
    before = _by_comparison(first) if evaluation is not first else {}
    yield "In common", _beyond(common, _common(before))
    alike: dict[tuple[tuple[str, str], ...], list[str]] = {}
    for name, settings in each.items():
        alike.setdefault(tuple(_beyond(_beyond(settings, common), before.get(name, {})).items()), []).append(name)
    for own, names in alike.items():
        yield ", ".join(names), dict(own)


def _beyond(settings: Settings, said: Settings) -> Settings:
    return {key: value for key, value in settings.items() if said.get(key) != value}


def _settings_table(evaluations: tuple[Evaluation, ...]) -> Table:
    rows: list[tuple[str, str]] = []
    rules = []
    for evaluation in evaluations:
        rules.append(len(rows))
        for name, settings in _rows(evaluation, evaluations[0]):
            if settings:
                rows.append((name, ", ".join(f"{key}{NBSP}={NBSP}{value}" for key, value in settings.items())))
    notes = []
    if any(name == "In common" for name, _ in rows):
        notes.append("A setting in common holds for every comparison and measurand that uses it.")
    if len(evaluations) > 1:
        notes.append("Below a rule stands only what differs from the first evaluation.")
    frame = pd.DataFrame(rows, columns=["For", "Setting"])
    return Table.from_frame(frame, "Settings.", rules=rules[1:], note=" ".join(notes), label="tbl-settings")


def software() -> Text:
    """The versions that made the report."""
    return Text(f"Computed and typeset with {listing(f'{name}{NBSP}{number}' for name, number in versions().items())}.")


def _keys_of(toml: Source, comparisons: tuple[Comparison, ...]) -> Source:
    """study.toml, with a digest of what these comparisons take from it. Their names in use stand for the aliases."""
    own = [[toml.keys.get(each.id), sorted({result.lab for result in each.results})] for each in comparisons]
    digest = hashlib.sha256(json.dumps([toml.keys.get(""), *own]).encode()).hexdigest()
    return replace(toml, name=f"{toml.name} (the keys used)", sha256=digest)


def provenance(evaluation: Evaluation, *others: Evaluation, published: bool = False, text: bool = True) -> Blocks:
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
        study, sources=tuple(_keys_of(toml, used) for toml in study.sources[:1]), comparisons=used, elsewhere=()
    )
    sources = [*study.files, study.published_source] if published and study.published_source else study.files
    files = pd.DataFrame({source.name: f"`{source.sha256}`" for source in sources}.items(), columns=["File", "SHA-256"])
    blocks = Blocks()
    if study.source:
        blocks.append(Text(f"Source of the data: {escape(study.source.rstrip('.'))}."))
    blocks.append(Table.from_frame(files, "Input files.", markdown=["SHA-256"], label="tbl-files"))
    if decisions := [f"- {escape(decision)}" for decision in evaluation.method.decisions(study)]:
        blocks.append(Text("Reading the files took these decisions:\n\n" + "\n".join(decisions)))
    return Blocks([*blocks, _settings_table((evaluation, *others)), software()])
