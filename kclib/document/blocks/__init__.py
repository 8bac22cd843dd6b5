"""What a notebook displays: a title, text, tables, figures and the list of references.

A block shows itself in JupyterLab as HTML, and carries its fields as JSON for the exporters. Styles
are inline and use the current colour, so that they hold in a dark theme and an untrusted notebook.
"""

from kclib.document.blocks.base import MIME, Block, Blocks, References, Text, Title
from kclib.document.blocks.columns import Column, bracketed, head
from kclib.document.blocks.figure import SIMULATED, Figure, Figures
from kclib.document.blocks.table import Table

__all__ = [
    "MIME",
    "SIMULATED",
    "Block",
    "Blocks",
    "Column",
    "Figure",
    "Figures",
    "References",
    "Table",
    "Text",
    "Title",
    "bracketed",
    "head",
]
