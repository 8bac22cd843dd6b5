"""Reading one comparison: its results table, and the other files that its keys name."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from kclib.errors import suggestion
from kclib.read.faults import Faults, quoted
from kclib.read.files.opening import open_inside
from kclib.read.study.annex import read_annex
from kclib.read.study.sample import with_readings
from kclib.read.table.context import Context
from kclib.read.table.from_file import read_results
from kclib.read.table.results.all_rows import Table
from kclib.read.table.words import measurand_key
from kclib.study import CHECKS, Comparison, Source

# These keys say how to read a file. They are not copied into the Comparison.
_READING_KEYS = ("sheet", "k", *CHECKS)


def read_comparison(folder: Path, context: Context, settings_path: str) -> tuple[Comparison, Table]:
    """The comparison whose keys are `context.keys`, and its results table."""
    keys = context.keys
    faults = Faults()
    text = ""
    annexes = []
    sources: list[Source] = []
    with faults.at():
        table = read_results(open_inside(folder, keys["results"]), context, keys.get("sheet"))
    if "text" in keys:
        # The Markdown parser is slow to import, and most studies have no text.
        from kclib.read.study.prose import read_prose

        with faults.at():
            text, sources = read_prose(folder, keys["text"])
    for entry in keys.get("annexes", ()):
        with faults.at():
            annex, source = read_annex(folder, **entry)
            annexes.append(annex)
            sources.append(source)
    faults.check()
    comparison = replace(
        comparison_from(table, context, settings_path),
        text=text,
        annexes=tuple(annexes),
        sources=tuple(dict.fromkeys([table.source, *sources])),
    )
    return with_readings(comparison, folder, context), table


def comparison_from(table: Table, context: Context, settings_path: str) -> Comparison:
    """The comparison with the results of this table and the settings in `context.keys`."""
    fields = _fields(context.keys)
    fields["results"] = table.results
    fields["unit"] = context.unit_of(None) or table.units.get(None, "")
    fields["measurands"] = _measurand_fields(context.keys, table, settings_path)
    has_supplementary = any(result.status == "supplementary" for result in table.results)
    if table.estimator == "published" and has_supplementary:
        fields.setdefault("supplementary", True)  # its d is published like the others
    return Comparison(sources=(table.source,), warnings=tuple(table.warnings), **fields)


def _fields(keys: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a comparison or a measurand, as fields of a Comparison."""
    return {name: value for name, value in keys.items() if name not in _READING_KEYS}


def _measurand_fields(
    keys: Mapping[str, Any], table: Table, settings_path: str
) -> dict[str, dict[str, Any]]:
    """The fields of each measurand, under its name as the table spells it."""
    measurands = {name: {"unit": unit} for name, unit in table.units.items() if name}
    spellings = {measurand_key(name): name for name in measurands}
    faults = Faults()
    for typed_name, own_keys in keys.get("measurands", {}).items():
        name = spellings.get(measurand_key(typed_name))
        if name:
            measurands[name] |= _fields(own_keys) | {"unit": table.units[name]}
            continue
        if measurands:
            remedy = suggestion(typed_name, measurands)
        else:
            remedy = 'The table names no measurands. Add a column "measurand".'
        faults.add(
            f"{settings_path}, comparison {keys['id']}: measurands",
            f"there is no measurand {quoted(typed_name)} in {table.source.name}. {remedy}",
        )
    faults.check()
    return measurands
