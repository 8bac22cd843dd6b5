"""Executed notebooks as typeset reports.

`document` reads a notebook into one numbered tree of elements, which `html` and `pdf` both write out.
"""

from kclib.build.render.compiler import png
from kclib.build.render.document import figures
from kclib.build.render.exporters import HTMLReport, PDFReport

__all__ = ["HTMLReport", "PDFReport", "figures", "png"]
