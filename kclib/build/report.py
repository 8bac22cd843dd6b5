"""One report's files, from its notebook."""

import os
from pathlib import Path

import nbformat

from kclib.build.content import read_content
from kclib.build.execute import as_saved, execute
from kclib.build.folder import Entry, Folder
from kclib.build.kernels import Kernels
from kclib.build.names import distinct, shortened, slug
from kclib.build.plan import Report
from kclib.document import html, pdf, word
from kclib.document.blocks import MIME
from kclib.document.notebook import figures, without_comments
from kclib.document.pdf import compiler

# Characters in a file's path below --out. That leaves over 100 of the 260 that Windows allows.
_LONGEST = 150
_EDITS = "tbl-edits"  # the label of the table of `show.edits`


def _seen_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another Windows drive
        return path.as_posix()


def _file(folder: Folder, name: str, suffix: str) -> str:
    return shortened(name, _LONGEST - len(f"{folder.path.name}/.ipynb")) + suffix


def earlier_run(report: Report, folder: Folder) -> bytes | None:
    """The notebook that the last build saved, if its results and settings are still the same."""
    entry, file = folder.manifest.entries.get(report.stem), _file(folder, report.stem, ".ipynb")
    if entry and report.numbers and entry.numbers == report.numbers:
        return folder.as_written(file, entry.files.get(file, ""))
    return None


def make(report: Report, study: Path, folder: Folder, kernels: Kernels, force: bool) -> tuple[Entry, dict[str, bytes]]:
    """The report's entry in the manifest, and its files by their names within `folder`."""
    saved = None if force else earlier_run(report, folder)
    earlier = nbformat.v4.reads(saved.decode()) if saved else None
    notebook = execute(report.notebook, {"study": str(study.resolve())} | report.parameters, kernels, earlier)
    document = read_content(notebook, report.notebook.parent, report.stem)
    shown = (output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", []))
    edited = any(data.get(MIME, {}).get("label") == _EDITS for data in shown)
    # The saved notebook runs again where it lies.
    parameters = {"study": _seen_from(folder.path.resolve(), study.resolve())} | report.parameters
    formats = {".pdf": pdf.write(document), ".docx": word.write(document), ".html": html.write(document).encode()}
    formats[".ipynb"] = as_saved(without_comments(notebook), parameters)
    files = {_file(folder, report.stem, suffix): content for suffix, content in formats.items()}
    drawn = figures(notebook)
    for name, svg in zip(distinct(map(slug, drawn)), drawn.values(), strict=True):
        for suffix, content in ((".svg", svg.encode()), (".png", compiler.png(svg))):
            files[_file(folder, f"figures/{report.stem}--{name}", suffix)] = content
    warnings = [f"{report.notebook.name}: {warning}" for warning in dict.fromkeys(document.warnings)]
    return Entry(report.title, report.fingerprint, numbers=report.numbers, warnings=warnings, edited=edited), files
