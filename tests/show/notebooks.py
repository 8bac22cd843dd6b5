"""Running a notebook's cells in this process, without a kernel, and reading their report."""

import ast
import re
from dataclasses import dataclass, replace

import matplotlib
import nbformat

from kclib.document import notebook
from kclib.document.blocks import Block, Figure, Table
from kclib.document.elements import plain
from kclib.document.text import files

from studies import ROOT

matplotlib.use("agg")  # as in a kernel, a cell's plot opens no window
FAMILY = ROOT / "notebooks" / "family.ipynb"
SYNTHESIS = ROOT / "notebooks" / "synthesis.ipynb"
SHEET = ROOT / "notebooks" / "laboratory.ipynb"
NEW = ROOT / "notebooks" / "comparison.ipynb"
RELEASED = ROOT / "tests" / "released" / "notebooks-1" / "comparison.ipynb"
# Cells that no sentence outside their own section refers to
SLOW = re.compile(r"_figures\(|\bcox\b|\bevery =|sensitivity")
BLANK = '<svg xmlns="http://www.w3.org/2000/svg" width="1pt" height="1pt" viewBox="0 0 1 1"></svg>'


@dataclass
class Report:
    names: dict
    blocks: list
    text: str
    warnings: list
    document: object
    notebook: object

    def table(self, label):
        (found,) = (
            block for block in self.blocks if isinstance(block, Table) and block.label == label
        )
        return found


def flat(shown):
    if isinstance(shown, list | tuple):
        return [block for each in shown for block in flat(each)]
    return [shown] if isinstance(shown, Block) else []


def run(study, comparison="", settings=None, *, path=NEW, edits=(), whole=False, **parameters):
    """Run a notebook, after making the `edits`.

    An edit is a phrase and the source that replaces the cell with that phrase. An edit without a
    phrase adds a cell.
    """
    nb = nbformat.read(path, as_version=4)
    names = {}
    blocks = []
    for phrase, source in edits:
        if phrase:
            (cell,) = (
                cell for cell in nb.cells if cell.cell_type == "code" and phrase in cell.source
            )
            cell.source = source
        else:
            nb.cells.append(nbformat.v4.new_code_cell(source))
    for cell in nb.cells:
        if cell.cell_type != "code" or (SLOW.search(cell.source) and not whole):
            continue
        tree = ast.parse(cell.source)
        shown = []
        last = tree.body.pop() if isinstance(tree.body[-1], ast.Expr) else None
        names["display"] = lambda *each, shown=shown: shown.append(each)
        exec(compile(tree, "cell", "exec"), names)
        if last:
            shown.append(eval(compile(ast.Expression(last.value), "cell", "eval"), names))
        if "parameters" in cell.metadata.get("tags", []):
            names.update(study=study, comparison=comparison, settings=settings or {}, **parameters)
        undrawn = [
            replace(b, svg=BLANK) if isinstance(b, Figure) and not whole else b for b in flat(shown)
        ]
        cell.outputs = [
            nbformat.v4.new_output("display_data", block._repr_mimebundle_()) for block in undrawn
        ]
        blocks += flat(shown)
    if not whole:
        nb.cells = [cell for cell in nb.cells if not re.search("(@sec|if)-alternatives", str(cell))]
    document = notebook.read(nb, files.Folder(path.parent), "comparison")
    text = " ".join(" ".join(plain(part) for part in document.parts).split())
    return Report(names, blocks, text, document.warnings, document, nb)
