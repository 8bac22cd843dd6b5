"""No cell that is added, moved or deleted brings a sentence that the report did not have."""

from functools import cache

import nbformat
import pytest
from show.notebooks import NEW, run

from kclib.document import notebook
from kclib.document.blocks import Column, Table
from kclib.document.elements import plain
from kclib.document.text import files

from reports.running import TABLE, write_study
from studies import ROOT

ADDED = nbformat.v4.new_code_cell(
    "added",
    outputs=[
        nbformat.v4.new_output("display_data", Table("", [Column("Added")], [])._repr_mimebundle_())
    ],
)
QUICK = {"settings": {"draws": 200}}
CASES = {
    "comparison, root": {"comparison": "a"},
    "comparison, linked": {"comparison": "a.1"},
    "family": {"family": "a"} | QUICK,
    "synthesis": QUICK,
    "audit": {},
    "coverage": {"trials": 20},
    "laboratory": {"laboratory": "D"},
    "harned-cell": {"ionic_strength": None, "bottles": []},
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    write_study(folder, "a", "b")
    (folder / "a.1.csv").write_text(TABLE.replace("C,", "D,"))
    (folder / "text.md").write_text("<!-- results -->\n\nA discussion with no heading.")
    settings = (
        (folder / "study.toml").read_text().replace('id = "a"\n', 'id = "a"\ntext = "text.md"\n')
    )
    successor = '[[comparison]]\nid = "a.1"\nfamily = "a"\nresults = "a.1.csv"\nanchors = ["A"]\n'
    (folder / "study.toml").write_text(settings + successor)
    (folder / "published.csv").write_text(
        "source,comparison,quantity,printed\nTable 1,a,value,1.01\n"
    )
    return folder


def test_every_template_is_a_case_and_none_has_an_optional_cell():
    templates = list((ROOT / "notebooks").glob("*.ipynb"))
    assert {path.stem for path in templates} == {case.split(",")[0] for case in CASES}
    assert not any('"optional"' in path.read_text(encoding="utf-8") for path in templates)


@pytest.mark.parametrize("case", CASES)
def test_deleting_moving_or_adding_a_cell_brings_no_sentence(case, study, monkeypatch):
    whole = run(
        study, path=ROOT / "notebooks" / f"{case.split(',')[0]}.ipynb", whole=True, **CASES[case]
    )
    assert whole.warnings == []
    cells, show = whole.notebook.cells, notebook._show
    by_id = {id(cell): cell for cell in [*cells, ADDED]}
    # Each cell is set once, and without numbers, which move with every edit.
    once = cache(lambda key: show(by_id[key], files.Folder(NEW.parent)))
    monkeypatch.setattr(notebook, "_show", lambda cell, _: once(id(cell)))
    monkeypatch.setattr(notebook, "link", lambda *_: None)

    def passages(edited):
        nb = nbformat.NotebookNode(metadata={})
        dict.__setitem__(nb, "cells", edited)
        return {plain(part) for part in notebook.read(nb, files.Folder(NEW.parent), "report").parts}

    before = passages(cells)
    for i, cell in enumerate(cells):
        others = cells[:i] + cells[i + 1 :]

        assert passages([cell, *others]) == passages([*others, cell]) == before, cell.source
        assert passages(others) <= before, cell.source
        assert passages([*cells[: i + 1], ADDED, *cells[i + 1 :]]) - before == {"Added"}, (
            cell.source
        )


def test_a_condition_that_nothing_tells_draws_a_warning(study):
    report = run(study, "a", edits=[("show.title", "show.title(data, 'Report')")])
    assert "The degree of equivalence of a result has two parts" not in report.text
    assert any(
        "if-degrees is not known" in warning and "show.title(result" in warning
        for warning in report.warnings
    )
