"""`kclib notebook`, and the reports that its notebooks give."""

import re
import shutil
from pathlib import Path

import nbformat
import openpyxl
import pytest
from show.notebooks import run

import kclib
from kclib.cli import main
from kclib.document.blocks import Figure
from kclib.markdown.cells import PLACEHOLDER, tags
from kclib.reporting.anonymous.named_only import Cutter
from kclib.reporting.request import Request, make_jobs

from reports.running import TABLE, files, pages, write_notebook, write_study
from studies import DATA, ROOT

DRAFTS = ROOT / "tests" / "released" / "format-1-drafts"
# The template cannot evaluate a study whose reference value is left to the notebook.
STUDIES = [
    path.parent
    for path in (*sorted(DATA.glob("*/study.toml")), DRAFTS / "study.toml")
    if 'estimator = "notebook"' not in path.read_text(encoding="utf-8")
]


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def own(study, id, **options):
    return run(
        str(study),
        id,
        path=Path(f"notebooks/{Path(study).name}/comparison-{id.lower()}.ipynb"),
        **options,
    )


def sources(path):
    return "\n".join(cell.source for cell in nbformat.read(path, as_version=4).cells)


@pytest.mark.parametrize("study", STUDIES, ids=lambda path: path.name)
def test_a_fresh_own_notebook_gives_the_text_and_the_figures_of_the_template(study):
    assert main(["notebook", str(study)]) == 0
    for comparison in kclib.read_study(study).comparisons[:3]:
        ours, template = own(study, comparison.id), run(str(study), comparison.id)
        assert (ours.text, ours.warnings) == (template.text, [])
        assert [b.caption for b in ours.blocks if isinstance(b, Figure)] == [
            b.caption for b in template.blocks if isinstance(b, Figure)
        ]
        # Every Markdown cell that is no note is printed, apart from a heading with no text yet.
        named = {tag for cell in ours.notebook.cells for tag in cell.metadata.get("tags", [])} - {
            "if-written"
        }
        holds = ours.document.title.conditions
        assert all(holds[tag.removeprefix("if-")] for tag in named if tag.startswith("if-"))


def test_it_has_only_the_steps_of_its_design_and_keeps_those_that_an_edit_can_bring(capsys):
    assert main(["notebook", str(DATA / "ccqm-k34")]) == 0
    root, linked = (
        sources(f"notebooks/ccqm-k34/comparison-ccqm-k34{end}.ipynb") for end in ("", ".1")
    )
    # The annex on other estimators explains this term, which is no step of the evaluation.
    root = root.replace("Enlarged uncertainties are just large enough", "")
    assert not re.search("(?i)ratio link|link_|linked|enlarge|assigned|own sample|template", root)
    assert not re.search("(?i)ratio link|V_KC \\* R|enlarge|candidates|Cox", linked)
    assert all(
        name in each
        for each in (root, linked)
        for name in ("u_min_table", "left_out", "edits", "changes")
    )
    assert 'comparison = "CCQM-K34.1"' in linked
    assert capsys.readouterr().out.count("created notebooks") == 3


def test_the_text_becomes_a_cell_for_each_section_with_its_pictures_and_tables(capsys):
    study = shutil.copytree(DRAFTS, Path("data/s"))
    before = files(study)
    assert main(["notebook", "data/s", "--comparison", "TEST-K5"]) == 0
    assert "remove the key text of TEST-K5" in capsys.readouterr().out
    (path,) = Path("notebooks/s").iterdir()
    cells = nbformat.read(path, as_version=4).cells
    headings = [
        cell.source.split("\n")[0].split(" {")[0] for cell in cells if cell.source.startswith("## ")
    ]
    assert headings[:5] == [
        "## Abstract",
        "## Summary",
        "## Participants",
        "## Schedule",
        "## Reported results",
    ]
    assert headings.index("## Discussion") == headings.index("## Symbols") - 1
    assert [list(cell.attachments) for cell in cells if "attachments" in cell] == [
        ["picture-1.svg"]
    ]
    assert (
        'show.file_table(study + "/book.xlsx", "The participants.", sheet="Participants"'
        in sources(path)
    )
    assert 'study = "../../data/s"' in sources(path)
    assert "A private remark" in sources(path)

    path.write_text("mine")
    assert main(["notebook", "data/s", "--comparison", "TEST-K5"]) == 0
    assert (path.read_text(), files(study)) == ("mine", before)


def test_a_comment_that_runs_over_a_heading_stays_private():
    write_study(Path("s"), "a")
    Path("s/study.toml").write_text(Path("s/study.toml").read_text() + 'text = "text.md"\n')
    Path("s/text.md").write_text(
        "## One\n\nPublic. <!-- secret\n\n## Two\n\nsecret -->\n\nAlso public."
    )
    assert main(["notebook", "s"]) == 0
    report = own("s", "a")
    assert (report.text, report.warnings) == (run("s", "a").text, [])


def test_a_change_of_design_is_named_both_ways():
    write_study(Path("s"), "a")
    settings = Path("s/study.toml")
    assert main(["notebook", "s"]) == 0
    settings.write_text(
        settings.read_text().replace('"mean"', '"mean-enlarged"') + 'omit = ["pairs"]\n'
    )
    report = own("s", "a")
    gone, missing = report.warnings
    assert re.match(r"Cell \d+ \(“## Annex: Pair.*if-pairs.* no longer holds", gone)
    assert re.search("“Enlarged uncertainties” applies now.*if-enlarged", missing)
    assert "Pairwise degrees of equivalence" not in report.text


@pytest.mark.parametrize(
    ("flags", "stem"),
    [(["--family", "a"], "family-a"), (["--synthesis"], "synthesis"), ([], "comparison-a.1")],
)
def test_a_build_takes_the_own_notebook_of_that_report_alone(flags, stem):
    write_study(Path("data/s"), "a", "b")
    Path("data/s/a.1.csv").write_text(TABLE.replace("C,", "D,"))
    successor = '[[comparison]]\nid = "a.1"\nfamily = "a"\nresults = "a.1.csv"\nanchors = ["A"]\n'
    Path("data/s/study.toml").write_text(Path("data/s/study.toml").read_text() + successor)
    assert main(["notebook", "data/s", *(flags or ["--comparison", "a.1"])]) == 0
    (job,) = make_jobs(Request(), print)
    assert [report.stem for report in job.reports if report.notebook.parent.name == "s"] == [stem]
    if flags:
        parameters = {"settings": {"draws": 200}} | ({"family": "a"} if "--family" in flags else {})
        paths = (
            Path(f"notebooks/s/{stem}.ipynb"),
            ROOT / "notebooks" / f"{stem.partition('-')[0]}.ipynb",
        )
        ours, template = (run("data/s", path=path, **parameters).text for path in paths)
        assert ours == template


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--synthesis"], "only one family"),
        (["--family", "a"], "one level"),
        (["--comparison", "b"], "no comparison"),
    ],
)
def test_a_report_that_the_study_lacks_is_refused(flags, message, capsys):
    write_study(Path("s"), "a")
    assert main(["notebook", "s", *flags]) == 2
    assert message in capsys.readouterr().err
    assert not Path("notebooks").exists()


def test_a_workspace_of_the_last_release_gets_a_notebook_that_builds_and_warns_of_the_text_key(
    capsys,
):
    shutil.copytree(ROOT / "tests/released/notebooks-2", "notebooks")
    write_study(Path("data/s"), "a")
    Path("data/s/study.toml").write_text(
        Path("data/s/study.toml").read_text() + 'text = "text.md"\n'
    )
    Path("data/s/text.md").write_text("## Sample\n\nThe first wording.")
    assert main(["notebook", "data/s"]) == 0
    Path("data/s/text.md").write_text("## Sample\n\nThe second wording.")
    assert main(["report"]) == 0
    (warning,) = re.findall("Warning: s/.*", capsys.readouterr().err)
    assert "s/comparison-a, its notebook does not show the text file" in warning
    text = " ".join(pages("reports/s/comparison-a.pdf"))
    assert ("The first wording" in text, "text.md" in text) == (True, False)
    assert "other figures" not in Path("reports/index.html").read_text(encoding="utf-8")


def test_a_template_of_the_last_release_warns_that_it_lacks_the_sample(capsys):
    write_study(Path("data/s"), "a")
    write_notebook(Path("notebooks/comparison.ipynb"))
    Path("data/s/bottles.csv").write_text("bottle,value\n1,1.00\n1,1.01\n2,1.02\n2,1.00\n")
    Path("data/s/study.toml").write_text(
        Path("data/s/study.toml").read_text() + 'homogeneity = "bottles.csv"\n'
    )
    assert main(["report"]) == 0
    assert "it has no section on the sample" in capsys.readouterr().err


def test_an_anonymous_report_refuses_a_laboratory_that_its_notebook_adds(capsys):
    write_study(Path("data/s"), "a")
    add = """import kclib.show
data = kclib.read_study(study)
results = data.results("a")
results.loc[3] = results.loc[0].replace({results.lab[0]: "KILO"})
kclib.show.results_table(kclib.evaluate(data.with_results("a", results), comparison="a"))"""
    write_notebook(Path("notebooks/s/comparison-a.ipynb"), add)
    assert main(["report", "--anonymous", "--keep-text"]) == 1
    assert "adds KILO, which has no code" in capsys.readouterr().err
    assert not list(Path("reports/s").glob("comparison*"))


def test_a_section_for_named_reports_ends_at_the_results_whatever_its_rank():
    cutter = Cutter()
    assert [
        cutter.text(cell) for cell in ("# People {.named-only}", "### Staff", "## Results")
    ] == [
        "",
        "",
        "## Results",
    ]


def test_a_new_workspace_builds_its_own_notebook_without_a_warning(capsys):
    assert main(["init", "."]) == 0
    assert main(["notebook", "data/example"]) == 0
    assert main(["report", "--comparison", "EXAMPLE-K1"]) == 0
    assert "Warning" not in capsys.readouterr().err


@pytest.mark.parametrize("workspace_templates", [None, "notebooks-3"])
def test_text_that_is_typed_over_a_placeholder_is_printed(workspace_templates):
    if workspace_templates:
        shutil.copytree(ROOT / "tests/released" / workspace_templates, "notebooks")
    write_study("s", "a")
    assert main(["notebook", "s"]) == 0
    assert "Not printed" not in own("s", "a").text
    path = Path("notebooks/s/comparison-a.ipynb")
    notebook = nbformat.read(path, as_version=4)
    markdown = [cell for cell in notebook.cells if cell.cell_type == "markdown"]
    assert not any("remove-cell" in tags(cell) for cell in markdown)
    for number, cell in enumerate(c for c in markdown if c.source.startswith(PLACEHOLDER)):
        cell.source = f"My text {number}."
    nbformat.write(notebook, path)
    report = own("s", "a")
    assert (re.findall(r"My text (\d)", report.text), report.warnings) == (["0", "1", "2"], [])


def test_a_study_whose_reference_value_is_left_to_the_notebook_gets_a_working_function(capsys):
    write_study("data/s", "a")
    settings = Path("data/s/study.toml")
    Path("data/s/a.1.csv").write_text(TABLE.replace("C,", "D,"))
    successor = '[[comparison]]\nid = "a.1"\nfamily = "a"\nresults = "a.1.csv"\nanchors = ["A"]\n'
    settings.write_text(settings.read_text().replace('"mean"', '"notebook"') + successor)
    assert main(["notebook", "data/s"]) == 0
    assert main(["report", "--comparison", "a"]) == 0
    assert "Warning: s/" not in capsys.readouterr().err
    weights = [0.02**-2, 0.04**-2, 0.03**-2]
    weighted_mean = (1.00 * weights[0] + 1.03 * weights[1] + 0.99 * weights[2]) / sum(weights)
    sheet = openpyxl.load_workbook("reports/s/comparison-a.xlsx")["a"]
    assert sheet["G3"].value == pytest.approx(weighted_mean)
    assert "a" not in openpyxl.load_workbook("reports/s/tables.xlsx").sheetnames
    index = Path("reports/index.html").read_text(encoding="utf-8")
    assert "Without the figures that only a notebook gives, for a and a.1" in index
    linked = own("data/s", "a.1")
    assert list(linked.names["result"].equivalence.V) == pytest.approx([weighted_mean] * 2)
    assert linked.warnings == []
