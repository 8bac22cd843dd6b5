"""A study that is one results table. Its settings come from the headings."""

import re
from pathlib import Path

from kclib.read.files.cells import clean
from kclib.read.files.opening import open_file
from kclib.read.study.one_comparison import comparison_from
from kclib.read.study.shared_units import common_unit, with_units, without_lone_names
from kclib.read.table.context import Context
from kclib.read.table.from_file import read_results
from kclib.read.table.layout.heading import NAMES, key, level_name
from kclib.read.table.results.all_rows import Table
from kclib.read.table.units import same_unit
from kclib.study import Study

_DEFAULT_ESTIMATOR = "dersimonian-laird"
# Words that have a capital letter only because they begin a heading.
_COMMON_WORD = re.compile(
    r"(?:Mass|Amount|Mol(?:e|ar|ality)|Concentration|Content|Volume|Activity|Purity|Density"
    r"|Conductivity|Length|Resistance|Pressure|Measured|Reported|Mean|Total|Relative|Equivalent"
    r"|Electrolytic|Isotop(?:e|ic))\b"
)
# A symbol is very short, or has an index or an argument: pH, w_Pb, x(CO).
_SYMBOL = re.compile(r"\S{1,3}|\w{1,2}[_(]\S+")


def read_single_table(path: Path, sheet: str | None) -> Study:
    """The study of one comparison, which is named after the file."""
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
    study = Study(
        name=name,
        title=name,
        quantity=quantity or "value",
        comparisons=(comparison_from(table, Context(keys=keys), str(path)),),
        symbol=quantity if _SYMBOL.fullmatch(quantity) else "",
        unit=common_unit(table.units.values()),
        level=_level(table),
        level_unit=table.level_unit,
    )
    return with_units(without_lone_names(study))


def _quantity(table: Table) -> str:
    """The quantity that the heading of the values names, or an empty text."""
    column = table.block.value
    names_measurand = column.measurand and column.measurand in column.name
    is_general = key(column.name) in NAMES["value"].split()
    if names_measurand or is_general or table.estimator == "published":
        return ""
    if _COMMON_WORD.match(column.name):
        # Reports use the quantity within sentences.
        return column.name[0].lower() + column.name[1:]
    return column.name


def _level(table: Table) -> str:
    """The word for the levels, or an empty text if the table has no levels."""
    if table.results[0].level is None:
        return ""
    column = table.block.columns.get("level")
    name = level_name(column) if column else ""
    if name:
        return name
    is_temperature = any(same_unit(table.level_unit, unit) for unit in ("°C", "K"))
    return "temperature" if is_temperature else "level"
