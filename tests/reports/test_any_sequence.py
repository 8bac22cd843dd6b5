"""After any edits, failures and interruptions, a build leaves what a fresh build would write."""

import errno
import io
import random
import shutil
from functools import partial
from pathlib import Path

import nbformat
import pytest

from kclib.reporting.notebook_file import NotebookError, code_cells
from kclib.reporting.recorder import Recording

from reports.running import TABLE, add_markdown, append, files, write_notebook, write_study

PARAMETERS = 'study = ""\ncomparison = ""\nsettings = {}'
OWN = Path("notebooks/s/comparison-a.ipynb")
FLAGS = [
    [],
    [],
    ["--seed", "2"],
    ["--estimator", "median"],
    ["--coverage"],
    ["--comparison", "a"],
]


def execute_here(notebook, path, parameters, kernels, warn):
    """Run the cells in this process, which is ten times as fast as starting a kernel."""
    names = {}
    for cell in code_cells(notebook):
        text = io.StringIO()
        names["print"] = partial(print, file=text)
        try:
            exec(cell.source, names)
        except ZeroDivisionError as error:
            raise NotebookError(str(error)) from None
        names |= parameters
        cell.outputs = [nbformat.v4.new_output("stream", name="stdout", text=text.getvalue())]
    return Recording()


def change_a_result(rng):
    table = rng.choice(sorted(Path("data/s").glob("?.csv")))
    table.write_text(TABLE.replace("1.03", rng.choice(["1.03", "1.04"])))


def change_the_comparisons(rng):
    write_study("data/s", *rng.choice(["a", "ab", "ac"]))


def change_a_key(rng):
    write_study("data/s", "a", "b")
    append("data/s/study.toml", f"kappa = {rng.choice([2, 3])}\n")


def change_the_markdown(rng):
    add_markdown("notebooks/comparison.ipynb", rng.choice(["A sentence.", "![Sites.](sites.csv)"]))


def change_a_file(rng):
    sites = Path("notebooks/sites.csv")
    if sites.exists() and rng.random() < 0.3:
        sites.unlink()
    else:
        sites.write_text(f"lab,town\nA,{rng.choice(['North', 'South'])}\n")


def change_the_own_notebook(rng):
    if OWN.exists() and rng.random() < 0.5:
        OWN.unlink()
        return
    sites = Path("notebooks/sites.csv").resolve()
    cell = f"import os\nprint(os.path.exists({str(sites)!r}))"
    write_notebook(OWN, cell, parameters=PARAMETERS)


EDITS = [
    change_a_result,
    change_the_comparisons,
    change_a_key,
    change_the_markdown,
    change_a_file,
    change_the_own_notebook,
]


class Killed(BaseException):
    """After this, the process changes no file any more."""


def build_until_it_is_stopped(build, flags, rng, monkeypatch):
    """Let the build replace or remove a few files. Then the disk is full, or it is killed."""
    allowance = iter(range(rng.randrange(40)))
    error = rng.choice([Killed(), OSError(errno.ENOSPC, "No space left on device")])

    def limited(method):
        def call(path, *arguments, **keywords):
            if "reports" in path.parts and next(allowance, None) is None:
                raise error
            return method(path, *arguments, **keywords)

        return call

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", limited(Path.replace))
        if isinstance(error, Killed):
            patch.setattr(Path, "unlink", limited(Path.unlink))
        try:
            build(*flags)
        except Killed:
            return


def build_with_a_failing_cell(build, flags):
    template = Path("notebooks/comparison.ipynb")
    sound = template.read_bytes()
    write_notebook(template, "1 / 0", parameters=PARAMETERS)
    build(*flags)
    template.write_bytes(sound)


@pytest.mark.parametrize("seed", range(10))
def test_an_ordinary_build_leaves_the_files_of_a_forced_build_in_an_empty_folder(
    build, monkeypatch, seed
):
    rng = random.Random(seed)
    monkeypatch.setattr("kclib.reporting.report.execute", execute_here)
    # A real kernel has made these reports, and it records its outputs a little otherwise.
    shutil.rmtree("reports")
    for _ in range(6):
        for edit in rng.sample(EDITS, rng.randrange(3)):
            edit(rng)
        flags = ["--jobs", "1", *rng.choice(FLAGS)]
        fate = rng.random()
        if fate < 0.4:
            build_until_it_is_stopped(build, flags, rng, monkeypatch)
        elif fate < 0.5:
            build_with_a_failing_cell(build, flags)
        else:
            build(*flags)
    last_flags = [] if "--comparison" in flags else flags[2:]
    assert build("--jobs", "1", *last_flags)[0] == 0
    assert build("--jobs", "1", *last_flags, "--force", "--out", "fresh")[0] == 0
    assert files("reports") == files("fresh")
