"""One results table as a Study."""

import re
from pathlib import Path

from kclib.read.files.cells import clean
from kclib.read.files.opening import open_file
from kclib.read.study.shared_units import common, with_units, without_lone_names
from kclib.read.table.context import Context
from kclib.read.table.from_file import read_results
from kclib.read.table.layout.heading import NAMES, key, level_name
from kclib.read.table.results.all_rows import Table
from kclib.read.table.units import same_unit
from kclib.study import Comparison, Study

DEFAULT_ESTIMATOR = "dersimonian-laird"
_COMMON_WORD = re.compile(
    r"(?:Mass|Amount|Mol(?:e|ar|ality)|Concentration|Content|Volume|Activity|Purity|Density|Conductivity|Length"
    r"|Resistance|Pressure|Measured|Reported|Mean|Total|Relative|Equivalent|Electrolytic|Isotop(?:e|ic))\b"
)


def read_single(path: Path, sheet: str | None = None) -> Study:
    table = read_results(open_file(path, clean(path.name)), Context(), sheet)
    name = clean(path.stem) or "results"
    unit = common(table.units.values())
    comparison = Comparison(
        id=name,
        family=name,
        results=table.results,
        estimator=table.estimator or DEFAULT_ESTIMATOR,
        supplementary=table.estimator == "published",
        sources=(table.source,),
        warnings=tuple(table.warnings),
        unit=unit,
        measurands={name: {"unit": own} for name, own in table.units.items() if name},
    )
    quantity = _quantity(table)
    is_symbol = re.fullmatch(r"\S{1,3}|\w{1,2}[_(]\S+", quantity)
    study = Study(
        name=name,
        title=name,
        quantity=quantity or "value",
        comparisons=(comparison,),
        symbol=quantity if is_symbol else "",
        unit=unit,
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
