"""Running the command, and reading back what it wrote."""

import os
import subprocess
import sys

import nbformat
import pypdfium2

TABLE = "lab,value,u\nA,1.00,0.02\nB,1.03,0.04\nC,0.99,0.03\n"


def run(*arguments, cwd, **environment):
    command = [sys.executable, "-m", "kclib", *map(str, arguments)]
    options = {"capture_output": True, "encoding": "utf-8", "errors": "replace"}
    return subprocess.run(command, cwd=cwd, env=os.environ | environment, **options)


def pages(pdf):
    return [
        " ".join(page.get_textpage().get_text_range().split())
        for page in pypdfium2.PdfDocument(pdf)
    ]


def files(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }


def write_notebook(path, *cells, parameters='study = ""\ncomparison = ""'):
    path.parent.mkdir(parents=True, exist_ok=True)
    first = nbformat.v4.new_code_cell(parameters, metadata={"tags": ["parameters"]})
    nbformat.write(
        nbformat.v4.new_notebook(cells=[first, *map(nbformat.v4.new_code_cell, cells)]), path
    )


def write_study(folder, *ids, notebook=None):
    """Comparisons of one family each, with a table each."""
    folder.mkdir(parents=True, exist_ok=True)
    text = 'format = 1\ntitle = "T"\nquantity = "q"\n'
    for id in ids:
        (folder / f"{id}.csv").write_text(TABLE)
        text += f'[[comparison]]\nid = "{id}"\nresults = "{id}.csv"\nestimator = "mean"\n'
        if notebook:
            text += f'notebook = "{notebook}"\n'
    (folder / "study.toml").write_text(text)
