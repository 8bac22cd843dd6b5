"""A study folder, or one results table, as a Study."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from kclib.errors import InputError, suggestion
from kclib.read.faults import Faults, quoted
from kclib.read.files.cells import clean, fold
from kclib.read.files.encoding import decode
from kclib.read.files.opening import find_in, open_file, open_inside
from kclib.read.study.annex import read_annex
from kclib.read.study.consistency import structure_faults
from kclib.read.study.published_csv import read_published
from kclib.read.study.renames import stored_names, with_names
from kclib.read.study.sample import with_readings
from kclib.read.study.shared_units import common, with_units, without_lone_names
from kclib.read.study.study_toml import read_settings
from kclib.read.table.context import Context
from kclib.read.table.doubts.slips import name_slips
from kclib.read.table.from_file import read_results, without_sheets_in_use
from kclib.read.table.layout.heading import NAMES, key, level_name
from kclib.read.table.results.all_rows import Table
from kclib.read.table.units import Unit, same_unit
from kclib.read.table.words import measurand_key
from kclib.study import CHECKS, Comparison, Source, Study

_DEFAULT_ESTIMATOR = "dersimonian-laird"
_COMMON_WORD = re.compile(
    r"(?:Mass|Amount|Mol(?:e|ar|ality)|Concentration|Content|Volume|Activity|Purity|Density|Conductivity|Length"
    r"|Resistance|Pressure|Measured|Reported|Mean|Total|Relative|Equivalent|Electrolytic|Isotop(?:e|ic))\b"
)


def read_study(path: str | os.PathLike[str], sheet: str | None = None) -> Study:
    """Read a study's folder, its study.toml, or one results table, of which `sheet` names the worksheet.

    The path "book.xlsx[Lead]" names a worksheet too.

    Nothing is printed. What reading decided is in each `Source.decisions`, and probable slips are in
    `Comparison.warnings`. Bad input raises an InputError with one line for each fault.
    """
    path = Path(path)
    if (named := re.fullmatch(r"(.+)\[([^][]+)\]", path.name)) and not os.path.lexists(path):
        path, sheet = path.with_name(named[1]), sheet or named[2]
    is_folder = os.path.isdir(path)  # noqa: PTH112, as Path.is_dir raises for a name that is too long
    if sheet is not None and (is_folder or path.suffix.lower() == ".toml"):
        raise InputError(
            f"{path}: a study names its worksheets itself. Write sheet = {quoted(sheet)} in study.toml."
        )
    if is_folder:
        name = find_in(path, "study.toml")
        if not name:
            hidden = find_in(path, "study.toml.txt")
            remedy = (
                f"Rename {hidden}."
                if hidden
                else "Add one, or name a results table in place of the folder."
            )
            raise InputError(f"{path}: the folder has no study.toml. {remedy}")
        return _read_folder(path, name)
    if path.suffix.lower() == ".toml":
        return _read_folder(path.parent, path.name)
    return _read_single(path, sheet)


def _read_folder(folder: Path, name: str, *, with_previous: bool = True) -> Study:
    file = open_inside(folder, name)
    fields, entries = read_settings(file)
    faults = Faults()
    for keys in (fields, *entries):
        if (previous := keys.pop("previous", None)) and with_previous:
            with faults.at(f"{file.path}, previous"):
                keys["previous"] = _read_previous(folder, previous)
    shared = Context(
        in_study=True,
        value_names=(fields["quantity"], fields.get("symbol", "")),
        aliases={fold(other): name for other, name in fields.get("aliases", {}).items()},
        **{name: fields.get(name, "") for name in ("unit", "level", "level_unit")},
    )
    comparisons: list[Comparison] = []
    stored: list[tuple[str, str]] = []
    level_units: dict[str, Unit] = {}
    for keys in entries:
        with faults.at():
            known = (
                name
                for c in comparisons
                if c.family == keys["family"]
                for name in c.measurand_names
                if name
            )
            context = replace(shared, keys=keys, known_measurands=tuple(dict.fromkeys(known)))
            comparison, table = _read_comparison(folder, context, file.path)
            comparisons.append(comparison)
            stored += table.stored_names
            # Without a level_unit in study.toml, only the headings can show that two linked tables differ.
            with faults.at(f"{table.file.path}, level"):
                level_units.setdefault(comparison.family, Unit("")).meet(
                    table.level_unit, comparison.id
                )
    if "bibliography" in fields:
        with faults.at():
            bibliography = open_inside(folder, fields["bibliography"])
            fields["bibliography"], decisions = decode(bibliography)
            fields["sources"] += (bibliography.source(decisions),)
    faults.check()
    shown = stored_names(comparisons, stored)
    aliases = shown | {other: shown.get(fold(name), name) for other, name in shared.aliases.items()}
    comparisons = [with_names(comparison, aliases, fold) for comparison in comparisons]
    # Each as it stood at its time, so that a later comparison changes no warning of an earlier one.
    slips = {
        c.id: name_slips(comparisons[: i + 1]).get(c.id, ()) for i, c in enumerate(comparisons)
    }
    name = clean(folder.resolve().name if folder.name in ("", "..") else folder.name)
    study = Study(name, comparisons=tuple(comparisons), **fields)
    heeded = [
        replace(c, warnings=without_sheets_in_use((*c.warnings, *slips[c.id]), study.files))
        for c in comparisons
    ]
    study = with_units(without_lone_names(replace(study, comparisons=tuple(heeded))))
    for comparison, fault in structure_faults(study):
        faults.add(f"{file.path}, comparison {comparison.id}", fault)
    if published := find_in(folder, "published.csv"):
        with faults.at():
            figures, source = read_published(open_inside(folder, published), study, aliases)
            study = replace(study, published=figures, published_source=source)
    faults.check()
    return study


def _read_previous(folder: Path, subfolder: str) -> Study:
    """The last draft. Its own `previous` is not followed: a copied study.toml names a folder that is not there."""
    file = open_inside(folder, f"{subfolder}/study.toml")
    inner = (folder / file.name).parent
    if inner.resolve() == folder.resolve():
        raise InputError(
            "it names the study's own folder. Copy the last draft into a subfolder, and name that."
        )
    return _read_folder(inner, "study.toml", with_previous=False)


def _read_comparison(folder: Path, context: Context, path: str) -> tuple[Comparison, Table]:
    keys, faults, text, annexes = context.keys, Faults(), "", []
    sources: list[Source] = []
    with faults.at():
        table = read_results(open_inside(folder, keys["results"]), context, keys.get("sheet"))
    if "text" in keys:
        from kclib.read.study.prose import (
            read_prose,
        )  # slow to import, and most studies have no text

        with faults.at():
            text, sources = read_prose(folder, keys["text"])
    for entry in keys.get("annexes", ()):
        with faults.at():
            annex, source = read_annex(folder, **entry)
            annexes.append(annex)
            sources.append(source)
    faults.check()
    files = tuple(dict.fromkeys([table.source, *sources]))
    comparison = replace(
        _comparison(table, context, path), text=text, annexes=tuple(annexes), sources=files
    )
    return with_readings(comparison, folder, context), table


def _comparison(table: Table, context: Context, path: str) -> Comparison:
    fields: dict[str, Any] = _fields(context.keys) | {
        "results": table.results,
        "unit": context.unit_of(None) or table.units.get(None, ""),
        "measurands": _measurands(context.keys, table, path),
    }
    if table.estimator == "published" and any(
        result.status == "supplementary" for result in table.results
    ):
        fields.setdefault("supplementary", True)  # its d is published like the others
    return Comparison(sources=(table.source,), warnings=tuple(table.warnings), **fields)


def _fields(keys: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a comparison or a measurand as fields of a Comparison."""
    return {name: value for name, value in keys.items() if name not in ("sheet", "k", *CHECKS)}


def _measurands(keys: Mapping[str, Any], table: Table, path: str) -> dict[str, dict[str, Any]]:
    """Each measurand's own fields, under its name as the table spells it."""
    measurands = {name: {"unit": unit} for name, unit in table.units.items() if name}
    names = {measurand_key(name): name for name in measurands}
    faults = Faults()
    for name, own in keys.get("measurands", {}).items():
        if spelt := names.get(measurand_key(name)):
            measurands[spelt] = measurands[spelt] | _fields(own) | {"unit": table.units[spelt]}
        else:
            remedy = (
                suggestion(name, measurands)
                if names
                else "The table names none: add a column measurand."
            )
            place = f"{path}, comparison {keys['id']}: measurands"
            faults.add(
                place, f"there is no measurand {quoted(name)} in {table.source.name}. {remedy}"
            )
    faults.check()
    return measurands


def _read_single(path: Path, sheet: str | None) -> Study:
    table = read_results(open_file(path, clean(path.name)), Context(), sheet)
    name = clean(path.stem) or "results"
    estimator = table.estimator or _DEFAULT_ESTIMATOR
    keys = {
        "id": name,
        "family": name,
        "estimator": estimator,
        "supplementary": estimator == "published",
    }
    quantity = _quantity(table)
    is_symbol = re.fullmatch(r"\S{1,3}|\w{1,2}[_(]\S+", quantity)
    study = Study(
        name=name,
        title=name,
        quantity=quantity or "value",
        comparisons=(_comparison(table, Context(keys=keys), str(path)),),
        symbol=quantity if is_symbol else "",
        unit=common(table.units.values()),
        level=_level(table),
        level_unit=table.level_unit,
    )
    return with_units(without_lone_names(study))


def _quantity(table: Table) -> str:
    """What the heading of the values says was measured, if it says that."""
    value = table.block.value
    is_measurand = value.measurand and value.measurand in value.name
    if is_measurand or table.estimator == "published" or key(value.name) in NAMES["value"].split():
        return ""
    # The quantity stands within sentences.
    return value.name[0].lower() + value.name[1:] if _COMMON_WORD.match(value.name) else value.name


def _level(table: Table) -> str:
    if table.results[0].level is None:
        return ""
    column = table.block.columns.get("level")
    is_temperature = any(same_unit(table.level_unit, unit) for unit in ("°C", "K"))
    return (column and level_name(column)) or ("temperature" if is_temperature else "level")
