"""One results table as a Study."""

import re
from pathlib import Path

from kclib.read.files.cells import clean
from kclib.read.files.opening import open_file
from kclib.read.table.headings import NAMES, key
from kclib.read.table.layout import Context, level_name
from kclib.read.table.results import Table, read_table
from kclib.read.table.units import same_unit
from kclib.study import Comparison, Study

DEFAULT_ESTIMATOR = "dersimonian-laird"


def read_single(path: Path, sheet: str | None = None) -> Study:
    table = read_table(open_file(path, clean(path.name)), Context(), sheet)
    name = clean(path.stem) or "results"
    comparison = Comparison(
        id=name,
        family=name,
        results=table.results,
        estimator=DEFAULT_ESTIMATOR,
        sources=(table.source,),
        warnings=table.warnings,
        unit=table.unit,
    )
    heading = table.block.value.name
    quantity = "" if key(heading) in NAMES["value"].split() else heading
    is_symbol = re.fullmatch(r"\S{1,3}|\w{1,2}[_(]\S+", quantity)
    return Study(
        name=name,
        title=name,
        quantity=quantity or "value",
        comparisons=(comparison,),
        symbol=quantity if is_symbol else "",
        unit=table.unit,
        level=_level(table),
        level_unit=table.level_unit,
    )


def _level(table: Table) -> str:
    if table.results[0].level is None:
        return ""
    column = table.block.columns.get("level")
    is_temperature = any(same_unit(table.level_unit, unit) for unit in ("°C", "K"))
    return (column and level_name(column)) or ("temperature" if is_temperature else "level")
