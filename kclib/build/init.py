"""`kclib init`: a workspace with the notebooks, an example study and an entry sheet."""

import io
import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any, get_args

from xlsxwriter import Workbook

from kclib.errors import InputError
from kclib.show.shared.templates import STANDARD_NOTEBOOKS
from kclib.study import Status

_TEMPLATE = Path(__file__).parent / "workspace"
_ENTRY_COLUMNS = {
    "lab": "The laboratory's name, spelt the same in every comparison.",
    "level": "The temperature or other level, as a number. Leave it empty if there is only one.",
    "value": "The measured value.",
    "U": "The expanded uncertainty, in the unit of the value. For a standard uncertainty, enter it with k = 1.",
    "k": "The coverage factor of U.",
    "status": "Leave it empty for an ordinary result. A laboratory's second result is for information.",
    "note": "Why a result is left out, or anything else to print beside it.",
    "measurand": "The element, compound or other measurand. Leave it empty if there is only one.",
    "method": "The method of measurement, if the report is to show it.",
}


def _entry_sheet() -> bytes:
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        sheet = book.add_worksheet("results")
        sheet.write_row(0, 0, _ENTRY_COLUMNS, book.add_format({"bold": True, "bottom": 1}))
        positive = {"validate": "decimal", "criteria": ">", "value": 0}
        rules: dict[str, Any] = {
            "U": positive,
            "k": positive,
            "status": {"validate": "list", "source": list(get_args(Status))},
        }
        for column, (name, hint) in enumerate(_ENTRY_COLUMNS.items()):
            # As text, a name such as 01 or SEP1 stays what was typed.
            style = book.add_format({"num_format": "@"}) if name in ("lab", "measurand", "method", "note") else None
            sheet.set_column(column, column, 45 if name == "note" else 14, style)
            rule = rules.get(name, {"validate": "any"})
            sheet.data_validation(1, column, 1000, column, {**rule, "input_title": name, "input_message": hint})
        sheet.freeze_panes(1, 0)
    return file.getvalue()


def _files() -> Iterator[tuple[Path, bytes]]:
    for path in sorted(_TEMPLATE.rglob("*")):
        if path.is_file():
            yield path.relative_to(_TEMPLATE), path.read_bytes()
    for path in sorted(STANDARD_NOTEBOOKS.glob("*.ipynb")):
        yield Path("notebooks", path.name), re.sub(rb"\.\./data/[\w.-]+", b"../data/example", path.read_bytes())
    yield Path("entry-sheet.xlsx"), _entry_sheet()


def create(path: Path, content: bytes) -> str:
    """Write a file unless it is there already, and say which."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists():
            return f"kept    {path}"
        with path.open("xb") as file:
            file.write(content)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another folder.") from None
    return f"created {path}"


def init(folder: Path) -> Iterator[str]:
    for name, content in _files():
        yield create(folder / name, content)
