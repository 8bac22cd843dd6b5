"""A study folder as a Study."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from kclib.errors import InputError
from kclib.read.faults import Faults, quoted
from kclib.read.files.cells import clean, fold
from kclib.read.files.opening import find_in, open_inside
from kclib.read.study.annex import read_annex
from kclib.read.study.published import read_published
from kclib.read.study.settings import Settings, read_settings
from kclib.read.study.single import read_single
from kclib.read.study.structure import structure_faults
from kclib.read.table.layout import Context
from kclib.read.table.results import Table, read_table
from kclib.read.table.slips import name_slips
from kclib.read.table.units import same_unit
from kclib.study import Comparison, Source, Study


def read_study(path: str | os.PathLike[str]) -> Study:
    """Read a study's folder, its study.toml, or one results table.

    Nothing is printed. What reading decided is in each `Source.decisions`, and probable slips are in
    `Comparison.warnings`. Bad input raises an InputError with one line for each fault.
    """
    path = Path(path)
    if os.path.isdir(path):  # noqa: PTH112, as Path.is_dir raises for a name that is too long
        name = find_in(path, "study.toml")
        if not name:
            hidden = find_in(path, "study.toml.txt")
            remedy = f"Rename {hidden}." if hidden else "Add one, or name a results table in place of the folder."
            raise InputError(f"{path}: the folder has no study.toml. {remedy}")
        return _read_folder(path, name)
    if path.suffix.lower() == ".toml":
        return _read_folder(path.parent, path.name)
    return read_single(path)


def _read_folder(folder: Path, name: str) -> Study:
    file = open_inside(folder, name)
    settings = read_settings(file)
    faults, comparisons = Faults(), []
    firsts: dict[tuple[str, str], tuple[str, str]] = {}
    for keys in settings.comparisons:
        with faults.at():
            comparison, table = _read_comparison(folder, keys, settings)
            comparisons.append(comparison)
            # Without units in study.toml, only the headings can show that two linked tables differ.
            for of, unit in (("value", table.unit), ("level", table.level_unit)):
                if unit:
                    first, other = firsts.setdefault((comparison.family, of), (unit, comparison.id))
                    if not same_unit(unit, first):
                        raise InputError(
                            f"{folder / table.source.name}: the {of} is in {quoted(unit)}, but in {other} it is "
                            f"in {quoted(first)}. Give a family's results in one unit."
                        )
    faults.check()
    slips = name_slips(comparisons)
    study = Study(
        name=clean(folder.resolve().name if folder.name in ("", "..") else folder.name),
        comparisons=tuple(replace(c, warnings=(*c.warnings, *slips.get(c.id, ()))) for c in comparisons),
        sources=(settings.source,),
        **settings.study,
    )
    for comparison, fault in structure_faults(study):
        faults.add(f"{file.path}, comparison {comparison.id}", fault)
    if published := find_in(folder, "published.csv"):
        with faults.at():
            figures, source = read_published(open_inside(folder, published), study, settings.aliases)
            study = replace(study, published=figures, published_source=source)
    faults.check()
    return study


def _read_comparison(folder: Path, keys: dict[str, Any], settings: Settings) -> tuple[Comparison, Table]:
    def renamed(lab: str) -> str:
        return settings.aliases.get(fold(lab), lab)

    context = Context(
        in_study=True,
        value_names=(settings.study["quantity"], settings.study.get("symbol", "")),
        k=keys.get("k"),
        aliases=settings.aliases,
        **{name: settings.study.get(name, "") for name in ("unit", "level", "level_unit")},
    )
    faults, text, annexes = Faults(), "", []
    sources: list[Source] = []
    with faults.at():
        table = read_table(open_inside(folder, keys["results"]), context, keys.get("sheet"))
    if "text" in keys:
        from kclib.read.study.prose import read_prose  # slow to import, and most studies have no text

        with faults.at():
            text, sources = read_prose(folder, keys["text"])
    for entry in keys.get("annexes", ()):
        with faults.at():
            annex, source = read_annex(folder, **entry)
            annexes.append(annex)
            sources.append(source)
    faults.check()
    fields = {name: value for name, value in keys.items() if name not in ("sheet", "k")}
    fields |= {
        "results": table.results,
        "anchors": tuple(map(renamed, keys.get("anchors", ()))),
        "correlations": tuple((renamed(a), renamed(b), r) for a, b, r in keys.get("correlations", ())),
        "text": text,
        "annexes": tuple(annexes),
        "sources": tuple(dict.fromkeys([table.source, *sources])),
        "warnings": table.warnings,
    }
    return Comparison(**fields), table
