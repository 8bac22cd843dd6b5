"""The project's own files agree with one another, and the manual's examples run."""

import ast
import re
import shlex
import shutil
import subprocess
import sys
import tomllib

import nbformat
import pytest
import yaml

import kclib
from kclib import harned, material, show
from kclib.read.study.renames import laboratories
from kclib.show.shared.lab_names import mentions
from kclib.stats.registry import ESTIMATORS

from studies import DATA, ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def text(path):
    return (ROOT / path).read_text(encoding="utf-8")


def names(requirements):
    return {re.match(r"[\w.-]+", requirement)[0] for requirement in requirements}


def test_the_conda_environment_agrees_with_pyproject():
    *listed, pip = yaml.safe_load(text("environment.yml"))["dependencies"]
    assert f"python{PROJECT['requires-python']}" in listed
    assert pip == {"pip": ["-e .[lab]"]}
    conda = names(listed) - {"python", "pip"}
    assert conda >= {"jupyterlab", "pandas", "numpy", "matplotlib", "papermill", "nbconvert"}
    assert conda <= names(PROJECT["dependencies"] + PROJECT["optional-dependencies"]["lab"])


def test_the_citation_file_agrees_with_pyproject():
    citation = yaml.safe_load(text("CITATION.cff"))
    assert citation["version"] == PROJECT["version"]
    assert citation["license"] == PROJECT["license"]


def test_the_lock_pins_every_dependency():
    extras = [
        requirement for extra in PROJECT["optional-dependencies"].values() for requirement in extra
    ]
    assert names(PROJECT["dependencies"] + extras) <= set(
        re.findall(r"^([\w.-]+)==", text("requirements.lock"), re.M)
    )


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_has_parameters_short_cells_no_outputs_and_no_laboratorys_name(path):
    notebook = nbformat.read(path, as_version=4)
    parameters, *steps = (cell for cell in notebook.cells if cell.cell_type == "code")
    assert parameters.metadata.tags == ["parameters"]
    assert not any(cell.outputs for cell in steps)
    assert max(len(cell.source.splitlines()) for cell in steps) <= 14
    labs = {lab for name in DATA.glob("ccqm-*") for lab in laboratories(kclib.read_study(name))}
    assert not mentions(labs | {"NPL", "BIPM"}).search(
        " ".join(cell.source for cell in notebook.cells)
    )


def test_every_public_name_exists_and_is_in_the_manual():
    for module in (kclib, show, harned, material):
        for name in module.__all__:
            assert getattr(module, name)
            assert re.search(rf"`{name}[`(]", text("docs/api.md")), name


def test_every_condition_of_the_templates_is_in_the_manual():
    cells = [cell for path in NOTEBOOKS for cell in nbformat.read(path, as_version=4).cells]
    tags = {tag for cell in cells for tag in cell.metadata.get("tags", [])}
    conditions = {tag for tag in tags if tag.startswith("if-")}
    assert "if-linked" in conditions
    assert conditions <= set(re.findall(r"`(if-[\w-]+)`", text("docs/notebooks.md")))


def test_every_estimator_is_in_the_manual_with_its_assertions():
    for name, estimator in ESTIMATORS.items():
        (line,) = re.findall(
            rf"^\| [^|]*`{name}`[^|]*\|[^|]*\|([\d, ]*)\| \S+ \|$", text("docs/estimators.md"), re.M
        )
        assert ast.literal_eval(f"[{line}]") == list(estimator.assertions)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", text(page)))
    for path, anchor in re.findall(r'(?:\]\(|src=")([\w./-]*)(?:#([\w-]+))?[)"]', prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(target), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if re.search("```(sh|python)", text(p))], ids=lambda p: p.stem
)
def test_the_examples_run(page, tmp_path):
    """A block that names a file is saved as that file. Installing and make have run already."""
    for folder in ("data", "notebooks"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    coverage = (
        tmp_path / "notebooks" / "coverage.ipynb"
    )  # that it runs is the point here, and not its precision
    coverage.write_bytes(coverage.read_bytes().replace(b"trials = 2000", b"trials = 40"))
    here = tmp_path
    for language, file, body in BLOCK.findall(text(page)):
        if file:
            (here / file).parent.mkdir(parents=True, exist_ok=True)
            (here / file).write_text(body, encoding="utf-8")
        commands = [["-c", body]] if language == "python" else []
        for program, *arguments in map(shlex.split, body.splitlines() if language == "sh" else []):
            if program == "make":
                assert re.search(rf"^{arguments[0]}:", text("Makefile"), re.MULTILINE)
            elif program != "python":
                commands.append(["-m", *([program] if program != "jupyter" else []), *arguments])
        for command in commands:
            if command[1] == "cd":
                here /= command[2]
            elif command[1] == "cp":
                for name in command[2:-1]:
                    shutil.copy(here / name, here / command[-1])
            elif command[1] == "mkdir":
                (here / command[2]).mkdir()
            else:
                done = subprocess.run([sys.executable, *command], cwd=here, capture_output=True)
                assert done.returncode == int(command[2:3] == ["diff"]), done.stderr.decode()
