"""Running the command, writing small notebooks and studies, and reading back what was written."""

import os
import subprocess
import sys
from pathlib import Path

import nbformat
import pypdfium2

TABLE = "lab,value,u\nA,1.00,0.02\nB,1.03,0.04\nC,0.99,0.03\n"
PARAMETERS = 'study = ""\ncomparison = ""'
_READ_ONLY = "import kclib\ndata = kclib.read_study(study)\n"
READ = _READ_ONLY + "from kclib import show\n"
EVALUATE = READ + "result = kclib.evaluate(data, comparison=comparison)\n"


def run(*arguments, cwd, **environment):
    command = [sys.executable, "-m", "kclib", *map(str, arguments)]
    options = {"capture_output": True, "encoding": "utf-8", "errors": "replace"}
    return subprocess.run(command, cwd=cwd, env=os.environ | environment, **options)


def pages(pdf):
    return [
        " ".join(page.get_textpage().get_text_range().split())
        for page in pypdfium2.PdfDocument(pdf)
    ]


def printed(pdf):
    return " ".join(pages(Path(pdf).read_bytes()))


def files(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in Path(folder).rglob("*")
        if path.is_file() and path.name != ".kclib.lock"
    }


def append(path, text):
    with Path(path).open("a", encoding="utf-8") as file:
        file.write(text)


def write_notebook(path, *cells, parameters=PARAMETERS):
    """Each cell is the source of a code cell, or a whole cell."""
    first = nbformat.v4.new_code_cell(parameters, metadata={"tags": ["parameters"]})
    others = [nbformat.v4.new_code_cell(cell) if isinstance(cell, str) else cell for cell in cells]
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=[first, *others]), path)


def add_markdown(path, source):
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.append(nbformat.v4.new_markdown_cell(source))
    nbformat.write(notebook, path)


def write_study(folder, *ids, notebook=None):
    """Comparisons of one family each, with a table each."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    text = 'format = 1\ntitle = "T"\nquantity = "q"\n'
    for id in ids:
        (folder / f"{id}.csv").write_text(TABLE)
        text += f'[[comparison]]\nid = "{id}"\nresults = "{id}.csv"\nestimator = "mean"\n'
        if notebook:
            text += f'notebook = "{notebook}"\n'
    (folder / "study.toml").write_text(text)


def write_small_templates(folder):
    """Notebooks that take no time, to stand in for those that kclib carries."""
    values = "[str(result.value) for each in {} for result in each.results]"
    of_one = values.format("[data.comparison(comparison)]")
    of_all = values.format("data.comparisons")
    general = 'study = ""\nsettings = {}'
    write_notebook(
        folder / "comparison.ipynb",
        _READ_ONLY + f"print(comparison, {of_one}, settings)",
        parameters='study = ""\ncomparison = ""  # with k = 2\nsettings = {}',
    )
    for name in ("synthesis", "coverage"):
        write_notebook(
            folder / f"{name}.ipynb", _READ_ONLY + f"print({of_all})", parameters=general
        )
    for name in ("family", "laboratory"):
        parameters = f'{general}\n{name} = ""'
        write_notebook(folder / f"{name}.ipynb", f"print({name})", parameters=parameters)
