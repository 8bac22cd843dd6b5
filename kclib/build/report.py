"""One report's files, from its notebook."""

import os
from pathlib import Path

from kclib.build.execute import as_saved, execute
from kclib.build.exporters import HTMLReport, PDFReport
from kclib.build.kernels import Kernels
from kclib.build.names import distinct, slug
from kclib.build.plan import Report
from kclib.document import compiler
from kclib.document.notebook import figures


def _seen_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another Windows drive
        return path.as_posix()


def make(report: Report, study: Path, folder: Path, kernels: Kernels) -> tuple[dict[str, bytes], list[str]]:
    """The files by their names within `folder`, and a warning for whatever could not be rendered."""
    notebook = execute(report.notebook, {"study": str(study.resolve())} | report.parameters, kernels)
    files, warnings = {}, list[str]()
    for suffix, exporter in (("pdf", PDFReport), ("html", HTMLReport)):
        resources = {"metadata": {"path": str(report.notebook.parent), "name": report.stem}}
        body, resources = exporter().from_notebook_node(notebook, resources)
        files[f"{report.stem}.{suffix}"] = body if isinstance(body, bytes) else body.encode()
        warnings += resources.get("warnings", [])
    drawn = figures(notebook)
    for name, svg in zip(distinct(map(slug, drawn)), drawn.values(), strict=True):
        files[f"figures/{report.stem}--{name}.svg"] = svg.encode()
        files[f"figures/{report.stem}--{name}.png"] = compiler.png(svg)
    # The saved notebook runs again where it lies.
    parameters = {"study": _seen_from(folder.resolve(), study.resolve())} | report.parameters
    files[f"{report.stem}.ipynb"] = as_saved(notebook, parameters)
    return files, [f"{report.notebook.name}: {warning}" for warning in dict.fromkeys(warnings)]
