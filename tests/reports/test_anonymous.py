"""Anonymous builds give the named numbers, and no name."""

import base64
import codecs
import csv
import datetime
import io
import re
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import nbformat
import openpyxl
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell
from pandas.testing import assert_frame_equal
from PIL import Image, PngImagePlugin

import kclib
from kclib import show
from kclib.changes import diff
from kclib.cli import main
from kclib.document.blocks import References
from kclib.document.elements import plain
from kclib.document.text.from_markdown import parse
from kclib.errors import InputError
from kclib.reporting import anonymous
from kclib.reporting.anonymous.coding import Coding
from kclib.reporting.anonymous.key import assign_codes, key_file
from kclib.reporting.anonymous.named_only import Cutter
from kclib.reporting.anonymous.search import Search
from kclib.reporting.anonymous.staging import coded_files, readable_files
from kclib.reporting.anonymous.words import Coder
from kclib.reporting.anonymous.writing import files_of
from kclib.reporting.exporters import HTMLReport
from kclib.reporting.init import init
from kclib.reporting.request import Request, make_jobs
from kclib.show.shared.templates import STANDARD_NOTEBOOKS

from reports.running import files, pages, run
from studies import ROOT

EVERY_KEY = ROOT / "tests" / "released" / "format-1"
NAMES = re.compile("ALFA|BRAVO|CHARLIE|FOXTROT|GOLF|OLDLAB|Ruritanian", re.IGNORECASE)
HEAD = """format = 1
title = "Metals, coordinated by ALFA"
quantity = "mass fraction"
authors = ["ALFA's staff"]
source = "A letter from BRAVO"
simulated = true
"""
NOW = """bibliography = "works.bib"
previous = "draft-a"
aliases = {OLDLAB = "BRAVO", "Ruritanian Bureau" = "CHARLIE"}
"""
METALS = """[[comparison]]
id = "K1-ALFA"
results = "metals.csv"
estimator = "weighted-mean"
d_coverage = "welch"
omit = ["pairs", "alternatives"]
not_in_kcdb = ["FOXTROT"]
text = "text.md"
annexes = [{file = "cells.csv", title = "Cells of ALFA"}]
[comparison.measurands]
Cd = {unit = "µg/kg", estimator = "mean-pooled", correlations = [["ALFA", "CHARLIE", 0.4]]}
Pb = {unit = "mg/kg", u_material = 0.02}
"""
OTHERS = """[[comparison]]
id = "K1.1"
family = "K1-ALFA"
results = "later.csv"
unit = "mg/kg"
anchors = ["ALFA"]
linking = "ratio"
[[comparison]]
id = "gas"
results = "gas.csv"
unit = "µmol/mol"
estimator = "assigned"
[[comparison]]
id = "printed"
results = "printed.csv"
unit = "mg/kg"
estimator = "published"
"""
RESULTS = """lab,measurand,value,U,k,dof,method,year,status,note
ALFA,Pb,10.0,0.2,2,,the ALFA way,2020,,
ALFA,Pb,10.9,0.4,2,,XRF,2020,information,-see Bravo
OLDLAB,Pb,10.1,0.3,2.3,8,IDMS,2020,,
CHARLIE,Pb,9.8,0.2,2,,IDMS,2021,,
FOXTROT,Pb,10.3,0.4,2,,AAS,2020,excluded,
ALFA,Cd,5.0,0.2,2,,IDMS,2020,,
OLDLAB,Cd,5.2,0.2,2,,IDMS,2020,,
CHARLIE,Cd,5.1,0.4,2,,IDMS,2021,,
"""
TEXT = """## Sample

Alfa sent it to the Ruritanian
Bureau and to OLDLAB [@alfa2020], as @tbl-alfa shows. <!-- a private remark -->

![Cells.](cells.csv){#tbl-alfa}

![A cell.](cell.png)

![A plan.](plan.svg)

<!-- results -->

## Discussion

<!--
a private remark
-->
Nothing more.
"""
PLAN = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="30">'
    '<text y="20">to BRAVO</text></svg>'
)


def write_study(folder, others=""):
    draft_a = RESULTS.replace("9.8,", "9.7,") + "GOLF,Pb,11,1,2,,AAS,2020,,\n"
    texts = {
        "study.toml": HEAD + NOW + METALS + others,
        "metals.csv": RESULTS,
        "text.md": TEXT,
        "cells.csv": "Laboratory,E / mV\nALFA,-1.0\nBRAVO,2.0\nCHARLIE,3.0\nFOXTROT,4.0\n",
        "plan.svg": PLAN,
        "works.bib": "@techreport{alfa2020, title={Bottling}, institution={ALFA}, year={2020}}",
        "later.csv": "lab,measurand,value,u\nALFA,Pb,100,1\nFOXTROT,Pb,103,2\n",
        "gas.csv": "lab,value,u,reference,u_reference\n"
        "ALFA,50.1,0.1,50.0,0.05\nBRAVO,49.0,0.2,49.3,0.04\n",
        "printed.csv": "lab,value,U,k\nALFA,0.3,0.2,2\nCHARLIE,-0.1,0.4,2\n",
        "published.csv": "source,comparison,measurand,lab,quantity,printed\n"
        "ALFA's slide,K1-ALFA,Cd,OLDLAB,d,0.10\n",
        "draft-a/study.toml": HEAD + re.sub(r"(text|annexes) = .*\n", "", METALS),
        "draft-a/metals.csv": draft_a,
    }
    (folder / "draft-a").mkdir(parents=True)
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
    remarks = PngImagePlugin.PngInfo()
    remarks.add_text("Author", "ALFA")
    Image.new("RGB", (40, 30), "red").save(folder / "cell.png", pnginfo=remarks)
    return folder


def prepared(study, folder, keep_text=False):
    return anonymous.prepare(
        study, folder, [], kclib.Method(), folder / "key.csv", keep_text=keep_text
    )


def readable(name, content):
    """All the text in a file, in its parts and in the images that it embeds."""
    if name.endswith(".pdf"):
        return " ".join(pages(content))
    if name.endswith((".xlsx", ".docx")):
        archive = zipfile.ZipFile(io.BytesIO(content))
        return " ".join(readable(part, archive.read(part)) for part in archive.namelist())
    if content.startswith(b"\x89PNG"):
        return str(Image.open(io.BytesIO(content)).info)
    text = content.decode(errors="replace")
    images = (
        base64.b64decode(data) for data in re.findall(r"image/[\w+]+;base64,([\w+/=]+)", text)
    )
    return " ".join(
        [re.sub(r"base64,[\w+/=]+", "", text), *(readable("", image) for image in images)]
    )


@pytest.mark.parametrize(("keep_text", "relative"), [(False, ""), (True, "relative = false\n")])
def test_the_copy_has_every_number_of_the_study_and_no_name(tmp_path, keep_text, relative):
    folder = write_study(tmp_path / "study", OTHERS)
    (folder / "study.toml").write_text(relative + HEAD + NOW + METALS + OTHERS, encoding="utf-8")
    named = kclib.read_study(folder)
    copy = prepared(named, tmp_path, keep_text=keep_text)
    for name, content in copy.files.items():
        assert not NAMES.search(name + readable(name, content)), name
    key = dict(line.split(",") for line in copy.key[tmp_path / "key.csv"].decode().splitlines()[1:])
    assert sorted(key.values()) == ["ALFA", "BRAVO", "CHARLIE", "FOXTROT", "GOLF"]

    def decoded(table):
        table = table.replace(key | {"K1-X": "K1-ALFA"}).drop(columns="source", errors="ignore")
        places = [
            name for name in ("comparison", "family", "measurand", "lab", "what") if name in table
        ]
        return table.sort_values(places, ignore_index=True)

    tables = []
    for study in (named, copy.study):
        result = kclib.evaluate(study)
        changed = (
            diff(study.previous, study)
            .query("kind in ('reference', 'd')")
            .astype({"old": float, "new": float})
        )
        tables.append(
            [result.reference, result.equivalence, result.by_family, result.overall, changed]
        )
        tables[-1].append(
            kclib.audit(study)[["comparison", "measurand", "lab", "printed", "computed"]]
        )
    for with_names, with_codes in zip(*tables, strict=True):
        assert_frame_equal(decoded(with_codes), decoded(with_names), rtol=1e-12)

    first = copy.study.comparisons[0]
    assert (first.omit, [key[code] for code in first.not_in_kcdb]) == (
        ("pairs", "alternatives"),
        ["FOXTROT"],
    )
    own = [r for r in first.results if key[r.lab] == "ALFA" and r.measurand == "Pb"]
    assert [(r.status, r.year) for r in own] == [("included", 2020), ("information", 2020)]
    if keep_text:
        bravo = next(code for code in key if key[code] == "BRAVO")
        assert (own[0].method, own[1].note) == (f"the {own[0].lab} way", f"-see {bravo}")
        rows = first.annexes[0].rows
        assert list(rows) == sorted(rows) and (own[0].lab, "-1.0") in rows
        assert re.findall(r"^\| (P\d+)", first.text, re.MULTILINE) == [row[0] for row in rows]
    else:
        assert {r.method for r in first.results} == {"", "method 1", "method 2"}
        assert "title, text, notes, methods, annexes and bibliography" in copy.messages[0]


def test_a_build_with_its_text_has_the_analysts_edit_but_no_name_and_no_comment(tmp_path):
    folder = write_study(tmp_path / "data" / "ALFA's")
    (folder / "published.csv").unlink()
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "notebooks" / "drift.csv").write_text("lab,drift\nCHARLIE,0.25\n")
    notebook = nbformat.read(STANDARD_NOTEBOOKS / "comparison.ipynb", as_version=4)
    (cell,) = (
        cell for cell in notebook.cells if re.search(r"^results = ", cell.source, re.MULTILINE)
    )
    edit = 'charlie = pd.read_csv("drift.csv").set_index("lab").drift["CHARLIE"]\n'
    edit += (
        'results.loc[(results.lab == "CHARLIE") & (results.measurand == "Cd"), "value"] += charlie'
    )
    cell.source = re.sub(
        r"(?m)^results = .*", lambda line: f"{line[0]}\n{edit}", cell.source, count=1
    )
    notebook.cells.append(
        nbformat.v4.new_markdown_cell("Checked by Bravo. <!-- a private remark -->")
    )
    notebook.metadata.authors = [{"name": "ALFA"}]
    nbformat.write(notebook, tmp_path / "notebooks" / "comparison.ipynb")

    done = run("report", "--anonymous", "--keep-text", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "may identify a laboratory in other ways" in done.stderr and "No work" not in done.stderr
    written = files(tmp_path / "reports")
    codes = dict(line.split(",")[::-1] for line in written.pop("x-s-key.csv").decode().splitlines())
    assert {name.rpartition(".")[2] for name in written} >= {
        "pdf",
        "html",
        "docx",
        "ipynb",
        "xlsx",
        "svg",
        "md",
    }
    for name, content in written.items():
        text = name + readable(name, content)
        assert not NAMES.search(text) and "private remark" not in text, name
    text = readable(".pdf", written["x-s/comparison-k1-x.pdf"])
    for phrase in (
        "Metals, coordinated by {ALFA}",
        "{ALFA} sent it to the {CHARLIE} and to {BRAVO} [1], as Table",
        "to {BRAVO} Figure",
        "{CHARLIE} value 9.7 9.8",
        "{CHARLIE} value 5.1 5.35",
        "Checked by {BRAVO}.",
    ):
        assert phrase.format_map(codes) in text


@pytest.mark.parametrize("name", ["comparison.ipynb", "alfa-s/comparison-k1-alfa.ipynb"])
def test_plain_anonymous_says_that_it_leaves_out_an_edited_notebook(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    request = Request(paths=[write_study(Path("ALFA's"))], anonymous=True)
    notebook = nbformat.read(STANDARD_NOTEBOOKS / "comparison.ipynb", as_version=4)
    Path("notebooks/alfa-s").mkdir(parents=True)
    for warned in (False, True):
        nbformat.write(notebook, Path("notebooks", name))
        (job,) = make_jobs(request, (said := []).append)
        assert job.reports[0].notebook == STANDARD_NOTEBOOKS / "comparison.ipynb"
        assert (f"not your {Path(name).name}" in said[-1]) == warned
        notebook.cells.append(new_code_cell("1 + 1"))


@pytest.mark.parametrize(
    ("text", "coded"),
    [
        ("NMIJ, aist and NMIJ/AIST", "P1, P1 and P1"),
        (r"A\&B, A&B", "P2, P2"),
        (r"DELTA's \delta, \Delta", r"P3's \delta, \Delta"),
        ("IN is in, L1 is not L12", "P4 is in, P5 is not L12"),
        ("IRA (1978), IRA", "P6, X"),
        (r'print("a\nDELTA")', r'print("a\nP3")'),
        ("A is 01", "A is 01"),
        ("DELTAs result, in the Deltas", "P3s result, in the Deltas"),
    ],
)
def test_names_are_told_from_other_words(text, coded):
    names = ["NMIJ/AIST", "A&B", "DELTA", "IN", "L1", "IRA (1978)", "IRA (2000)", "A", "01"]
    assert Coder({name: f"P{n}" for n, name in enumerate(names, 1)}, {}).text(text) == coded


@pytest.mark.parametrize(
    "old",
    ["code,laboratory\nP07,ВНИИМ\nP01,OMH\n", "\ufeffcode;laboratory\r\nP07;ВНИИМ\r\nP01;OMH\r\n"],
)
def test_the_key_is_marked_for_excel_and_a_renamed_institute_keeps_its_code(tmp_path, old):
    (tmp_path / "t.csv").write_text("lab,value,u\nВНИИМ,1,1\nBKFH,2,1\n", encoding="utf-8")
    (tmp_path / "key.csv").write_bytes(old.encode())
    study = replace(kclib.read_study(tmp_path / "t.csv"), aliases={"OMH": "BKFH"})
    key = prepared(study, tmp_path).key[tmp_path / "key.csv"]
    assert key == codecs.BOM_UTF8 + "code,laboratory\nP01,BKFH\nP07,ВНИИМ\n".encode()


def test_an_anonymous_build_names_nobody_even_over_a_named_one(tmp_path):
    shutil.copytree(EVERY_KEY, tmp_path / "ALFA" / "study")
    (tmp_path / "study.csv").write_text("lab,value,u\nALFA,1,1\nBRAVO,2,1\n")
    assert run("report", "study.csv", cwd=tmp_path).returncode == 0
    assert run("report", "ALFA/study", "--anonymous", cwd=tmp_path).returncode == 0
    written = files(tmp_path / "reports")
    key = dict(csv.reader(written.pop("study-key.csv").decode().splitlines()[1:]))
    assert sorted(key.values()) == ["ALFA", "BRAVO", "CHARLIE", "DELTA", "ECHO", "FOXTROT"]
    secrets = re.compile(
        "|".join([*key.values(), "OLDLAB", "A leak", "The pilot laboratory 31"]), re.IGNORECASE
    )
    for name, content in written.items():
        assert not secrets.search(re.sub(r"\\+delta", "", name + readable(name, content))), name
    assert all(
        code in readable("a.pdf", written["study/family-first.pdf"])
        for code in key
        if key[code] != "FOXTROT"
    )

    copy = tmp_path / "reports/study/data"
    named, coded = (
        kclib.evaluate(kclib.read_study(path)).equivalence for path in (EVERY_KEY, copy)
    )
    tables = (
        t.set_index(["level", "lab"]).sort_index()[["d", "u"]]
        for t in (named, coded.replace({"lab": key}))
    )
    assert_frame_equal(*tables)


def test_codes_stay_when_the_data_change_and_do_not_follow_the_alphabet(tmp_path):
    labs = [f"Institute {letter}" for letter in "ABCDEFGHIJ"]
    table, key = tmp_path / "t.csv", tmp_path / "key.csv"
    table.write_text("lab,value,u\n" + "".join(f"{lab},1,1\n" for lab in [*labs, "=A1"]))
    codes = assign_codes(kclib.read_study(table), key)
    assert [codes[lab] for lab in labs] != sorted(codes[lab] for lab in labs)
    key.write_bytes(key_file(codes))
    table.write_text(table.read_text() + "Newcomer,2,1\n")
    assert assign_codes(kclib.read_study(table), key) == codes | {"Newcomer": "P12"}


@pytest.mark.parametrize(
    "table",
    [
        "lab,value,u_rel / %\nA,10,1\nB,11,2\n",
        "lab,value,U,k\nA,-1,1,1\nB,2,3,2.5\n",
        "lab,value,u,k,U\nA,1,0.12,2,0.25\nB,2,,2,0.4\n",
        "lab,value,u,U\nA,1,0.12,0.25\nB,2,0.2,\n",
    ],
)
def test_the_anonymised_copy_keeps_each_form_of_uncertainty(tmp_path, table):
    (tmp_path / "t.csv").write_text(table)
    named = kclib.read_study(tmp_path / "t.csv")
    for name, content in files_of(
        Coding(named, {"A": "P01", "B": "P02"}, keep_text=False).coded()
    ).items():
        (tmp_path / name).write_bytes(content)
    before, after = (
        [replace(r, lab="") for r in s.comparisons[0].results]
        for s in (named, kclib.read_study(tmp_path))
    )
    assert after == before


CODES = {
    "ALFA": "P03",
    "BRAVO": "P01",
    "CHARLIE": "P02",
    "Zeta Metrology Institute": "P03",
    "NORM": "P04",
}


def with_codes(folder):
    coder = Coder(CODES, {})
    return coded_files(readable_files(folder, coder, folder / "reports"), coder)


def small_study(folder, text="", keys=""):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "r.csv").write_text(
        "lab,value,u\nALFA,10.12,0.05\nBRAVO,10.21,0.06\nCHARLIE,10.05,0.04\n"
    )
    (folder / "text.md").write_text(text, encoding="utf-8")
    comparison = (
        '[[comparison]]\nid = "K1-ALFA"\nresults = "r.csv"\nestimator = "mean"\ntext = "text.md"\n'
    )
    (folder / "study.toml").write_text(
        f'format = 1\ntitle = "T"\nquantity = "q"\n{keys}\n{comparison}'
    )
    return folder


def test_a_name_with_markup_in_it_gets_its_code(tmp_path):
    text = (
        "One Zeta&nbsp;Metrology&nbsp;Institute. Two **Zeta** Metrology Institute. "
        "Three Zeta Metrology Institute. "
        "Four BRAVOs result. Five Zeta *Metrology Institute*. Six Zeta <b>Metrology</b> Institute."
    )
    (tmp_path / "key.csv").write_text("code,laboratory\nP03,ALFA\nP01,BRAVO\n")
    study = kclib.read_study(
        small_study(tmp_path / "s", text, 'aliases = {"Zeta Metrology Institute" = "ALFA"}')
    )
    copy = prepared(study, tmp_path, keep_text=True)
    printed = plain(parse(copy.study.comparisons[0].text)).strip()
    assert printed == "One P03. Two P03. Three P03. Four P01s result. Five P03. Six P03."
    assert not copy.search.fault(copy.files) and "spelling differs" not in copy.messages[-1]


def test_each_word_that_is_replaced_although_it_is_spelt_otherwise_is_listed(tmp_path):
    study = kclib.read_study(
        small_study(tmp_path, "NORM met the norm, as did Bravo.", 'aliases = {NORM = "ALFA"}')
    )
    assert (
        prepared(study, tmp_path, keep_text=True)
        .messages[-1]
        .endswith('"the norm" (NORM) and "did Bravo" (BRAVO).')
    )


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("a\n\n## P {.named-only}\nb\n### Sub\nc\n## Next\nd", "a\n\n## Next\nd"),
        ("## A\n### P {#sec-p .named-only -}\nb\n### B\nc", "## A\n### B\nc"),
        ("## P {.named-only}\n### Q {.named-only}\nb\n### R\nc\n# Top", "# Top"),
        ("## P {.named-only}\n```\n## code\n```\n<!--\n## comment\n-->\nb", ""),
        ("## P {.named-only}\nb\n\n<!-- results -->\nc", "<!-- results -->\nc"),
        ("Type `{.named-only}`. <!-- stays -->", "Type `{.named-only}`. <!-- stays -->"),
    ],
)
def test_a_named_only_section_goes_with_its_subsections(text, kept):
    assert Cutter().text(text) == kept


def test_named_only_anywhere_but_on_a_heading_is_refused():
    with pytest.raises(InputError, match="marks no section"):
        Cutter().text("![Participants.](labs.csv){#tbl-labs .named-only}")


def test_the_participants_of_a_new_workspace_are_named_only(tmp_path):
    list(init(tmp_path))
    text = tmp_path / "data/example/text.md"
    filled = re.sub(
        r"(?m)^## (Participants|Sample).*", r"\g<0>\n\nOf the \1.", text.read_text(encoding="utf-8")
    )
    text.write_text(filled, encoding="utf-8")
    study = kclib.read_study(text.parent)
    coded = prepared(study, tmp_path, keep_text=True).study.comparisons[0].text
    assert "Of the Participants" in study.comparisons[0].text
    assert "Participants" not in coded and "Of the Sample" in coded


def notebook_file(*cells):
    return nbformat.v4.writes(nbformat.v4.new_notebook(cells=list(cells))).encode()


def workbook_file(text):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = text
    book.save(file)
    return file.getvalue()


SVG = base64.b64encode(b"<svg><text><tspan>AL</tspan><tspan>FA</tspan></text></svg>").decode()
PRINTED = [nbformat.v4.new_output("stream", text="by alfa")]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.html", b"<p>AL<strong>F</strong>A</p>"),
        ("a.html", b"<p>Zeta<br>Metrology&#x2009;Institute</p>"),
        ("a.html", b"<p>ALFA<sup>a</sup></p>"),
        ("a.html", b'<p><a href="https://alfa.example">site</a></p>'),
        ("a.html", f'<p><img src="data:image/svg+xml;base64,{SVG}"></p>'.encode()),
        ("a.md", b"AL**F**A"),
        ("a.md", b"AL&shy;FA"),
        ("a.bib", b"@misc{a, institution = {{Z}eta {M}etrology {I}nstitute}}"),
        ("a.ipynb", notebook_file(new_markdown_cell("A*LF*A"))),
        ("a.ipynb", notebook_file(new_code_cell("1", outputs=PRINTED))),
        ("a.xlsx", workbook_file("from ALFA")),
        ("a.csv", b"lab\nNORM\n"),
        ("figures/alfa.png", b""),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_search_finds_a_name_as_it_is_rendered(name, content):
    assert "still has the name" in Search(Coder(CODES, {}), "").fault({name: content})


def test_the_search_takes_nothing_else_for_a_name():
    names = ["NORM", "L10", "CEA", "ASH", "National Physical Laboratory"]
    search = Search(Coder(dict.fromkeys(names, "P01"), {}), "Ash")
    digest = "cea" + "1" * 61
    page = f'<p>the norm of Ash</p><path d="M0 0 L10 5"/><td>L</td><td>10</td><code>{digest}</code>'
    works = show.references(kclib.read_study(EVERY_KEY)).bibtex
    shown = new_code_cell(
        "", outputs=[nbformat.v4.new_output("display_data", References(works)._repr_mimebundle_())]
    )
    citing = nbformat.v4.new_notebook(cells=[new_markdown_cell("[@cox1999]"), shown])
    cited, _ = HTMLReport().from_notebook_node(citing)
    assert "National Physical Laboratory" in cited
    assert not search.fault(
        {"a.html": page.encode(), "a.bib": works.encode(), "cited.html": cited.encode()}
    )


@pytest.mark.parametrize(
    ("rows", "warned"),
    [
        ([["Lab", "Country"], ["P01", "Ruritania"], ["P02", "Freedonia"]], True),
        ([["Lab", "P01", "P02"], ["Country", "Ruritania", "Freedonia"]], True),
        ([["Lab", "Country"], ["P01", "Ruritania"], ["P02", "Ruritania"]], False),
        ([["Lab", "Mass", "Status"], ["P01", "1.2 mg", "excluded"], ["P02", "1.3 mg", ""]], False),
    ],
)
def test_a_table_with_words_for_one_code_alone_is_warned_of(rows, warned):
    page = (
        "<table>"
        + "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in rows)
        + "</table>"
    )
    warnings = list(Search(Coder(CODES, {}), "").telling_tables(page))
    assert ['such as "Freedonia" and "Ruritania"' in warning for warning in warnings] == [
        True
    ] * warned


@pytest.mark.parametrize(
    ("table", "coded"),
    [
        (
            'Drift\n\nNo;Lab;x\n1;ALFA;"a\nb"\n2;BRAVO;1,5',
            'Drift\n\nNo;Lab;x\n2;P01;1,5\n1;P03;"a\nb"\n',
        ),
        ("lab,x\nALFA,1\n,2\nBRAVO,3\n", "lab,x\nP03,1\n,2\nP01,3\n"),
        ("lab,ALFA,BRAVO\nALFA,0,1\nBRAVO,-1,0\n", "lab,P01,P03\nP01,0,-1\nP03,1,0\n"),
        ("day,step\n1,ALFA sends\n2,BRAVO measures\n", "day,step\n1,P03 sends\n2,P01 measures\n"),
    ],
)
def test_rows_follow_the_codes_where_that_changes_no_meaning(tmp_path, table, coded):
    (tmp_path / "t.csv").write_text(table)
    assert with_codes(tmp_path) == {"t.csv": coded.encode()}


def write_workbook(path):
    book = openpyxl.Workbook()
    book.active.append(["A secret", 1])
    sheet = book.create_sheet("Cells of ALFA")
    sheet.append(["Lab", "Potential", None, "Sent", "Share", "Mass"])
    sheet.append([None, "first", "second"])
    sheet.merge_cells("B1:C1")
    for n, lab in enumerate(["ALFA", "BRAVO", "CHARLIE"], 1):
        sheet.append([lab, n + 0.23456, -n / 10, datetime.date(2024, 3, n), n / 8, n * 1000.5])
        for cell, look in zip(
            sheet[n + 2][1:], ["0.00", "0.000", "d/m/yy", "0%", "#,##0.0"], strict=True
        ):
            cell.number_format = look
    book.save(path)


@pytest.mark.filterwarnings("ignore:.*number format shows")
def test_a_workbook_with_codes_is_read_and_printed_as_the_named_one(tmp_path):
    write_workbook(tmp_path / "named.xlsx")
    (tmp_path / "coded.xlsx").write_bytes(with_codes(tmp_path)["named.xlsx"])
    both = [(tmp_path / "named.xlsx", "Cells of ALFA"), (tmp_path / "coded.xlsx", "Cells of P03")]
    named, coded = (kclib.read_table(*each) for each in both)
    assert_frame_equal(
        coded, named.replace(CODES).sort_values("Lab", ignore_index=True), check_exact=True
    )
    named, coded = (
        show.file_table(path, sheet=sheet).markdown.splitlines() for path, sheet in both
    )
    assert coded == named[:2] + sorted(Coder(CODES, {}).text(line) for line in named[2:])


@pytest.fixture
def build(tmp_path, monkeypatch, capsys):
    """Builds a study with these cells as its notebook. Gives the status, warnings and files."""
    monkeypatch.chdir(tmp_path)
    Path("notebooks/alfa-s").mkdir(parents=True)
    Path("reports").mkdir()
    Path("reports/x-s-key.csv").write_text("code,laboratory\nP03,ALFA\nP01,BRAVO\nP02,CHARLIE\n")
    first = new_code_cell(
        f'study = "{tmp_path.as_posix()}"\ncomparison = "K1-ALFA"',
        metadata={"tags": ["parameters"]},
    )

    def run(*cells):
        Path("notebooks/alfa-s/comparison-k1-alfa.ipynb").write_bytes(notebook_file(first, *cells))
        status = main(
            ["report", "data/ALFA's", "--anonymous", "--keep-text", "--comparison", "K1-ALFA"]
        )
        return status, capsys.readouterr().err, files(Path("reports/x-s"))

    return run


def test_an_own_notebook_gets_tables_with_codes_and_loses_named_only_sections(
    build, tmp_path, monkeypatch
):
    text = (
        "See @tbl-staff.\n\n## Staff {.named-only}\n\n"
        "![Staff.](people.csv){#tbl-staff}\n\n## Sample\n\nWater."
    )
    folder = small_study(Path("data/ALFA's"), text)
    (folder / "people.csv").write_text("Lab,Country\nALFA,Ruritania\nBRAVO,Freedonia\n")
    (folder / "results-1.csv").write_text("Lab,Bath\nALFA,Thermowell\nBRAVO,Frigomix\n")
    write_workbook(folder / "book.xlsx")
    (tmp_path / "outside.csv").write_text("1")
    monkeypatch.setenv("ELSEWHERE", str(tmp_path))
    status, warnings, sent = build(
        new_code_cell("import kclib\nfrom kclib import show\ndata = kclib.read_study(study)"),
        new_markdown_cell(
            "ALFA is in @tbl-labs.\n\n## Participants {.named-only}\n\nFrom Ruritania."
        ),
        new_code_cell('show.file_table(study + "/people.csv", "Who.", label="tbl-labs")'),
        new_markdown_cell("### Late results"),
        new_code_cell(
            "rows = data.results(comparison)\n"
            'rows.loc[rows.lab == "ALFA", "value"] = 10.77  # Ruritania'
        ),
        new_code_cell('show.Text("Ruritania\\n\\n## Cells\\n\\nThese stay.")'),
        new_code_cell('show.file_table(f"{study}/book.xlsx", "Cells.", sheet="Cells of ALFA")'),
        new_code_cell(
            'show.Table.from_frame(kclib.read_table(study + "/results-1.csv"), "Baths.")'
        ),
        new_code_cell(
            'kclib.read_table(study + "/people" + ".csv")', metadata={"tags": ["remove-cell"]}
        ),
        new_code_cell('import os\nopen(os.environ["ELSEWHERE"] + "/outside.csv").close()'),
        new_code_cell(
            "result = kclib.evaluate(data.with_results(comparison, rows))\n"
            "show.results_table(result)"
        ),
        new_code_cell("show.own_text(result) + show.provenance(result)"),
    )
    assert status == 0, warnings
    for name, content in sent.items():
        text = name + readable(name, content)
        assert not NAMES.search(text) and not re.search(
            f"Ruritania|secret|Late results|{tmp_path.name}", text
        ), name
    assert sorted(name for name in sent if "data/" in name) == [
        "data/results-1-coded.csv",
        "data/study.toml",
        "data/text-1-coded.md",
    ]
    printed = readable(".pdf", sent["comparison-k1-x.pdf"])
    for phrase in (
        "P03 is in [table not in this draft].",
        "See [table not",
        "These stay.",
        "10.77",
        "Water.",
        "book.xlsx",
    ):
        assert phrase in printed
    assert re.search(r"P01 2.23 .* P02 3.23 .* P03 1.23 .* P01 Frigomix P03 Thermowell", printed)
    assert "people.csv" not in printed and b"outside.csv" not in sent[".kclib.json"]
    assert (
        "@tbl-labs reads [table not in this draft]" in warnings
        and "nothing in this report" not in warnings
    )
    assert re.findall(r"Table \d has words .* such as (.*?)\. ", warnings) == [
        '"Frigomix" and "Thermowell"'
    ]
    assert "reads a table outside the study" in warnings


def test_a_report_with_a_name_left_is_refused_and_the_index_marks_the_older_one(build):
    folder, safe = small_study(Path("data/ALFA's")), new_markdown_cell("Sent by Zeta.")
    status, _, before = build(safe)
    assert status == 0 and "Out of date" not in Path("reports/index.html").read_text(
        encoding="utf-8"
    )

    (folder / "r.csv").write_text((folder / "r.csv").read_text().replace("10.21", "10.22"))
    status, errors, sent = build(safe, new_code_cell('print("by AL" + "FA")'))
    assert status == 1 and 'still has the name "ALFA"' in errors
    assert (
        sent["comparison-k1-x.pdf"] == before["comparison-k1-x.pdf"]
        and sent["tables.xlsx"] != before["tables.xlsx"]
    )
    assert "Comparison K1-X<small>Out of date" in Path("reports/index.html").read_text(
        encoding="utf-8"
    )
    assert not any(NAMES.search(readable(name, content)) for name, content in sent.items())

    # The data are refused before any notebook runs, and the older report has what is now a name.
    small_study(folder, "AL**F**A", 'aliases = {Zeta = "BRAVO"}')
    status, errors, sent = build(safe)
    assert (
        status == 1
        and "data/text-1.md still has the name" in errors
        and "The earlier comparison-k1-x" in errors
    )
    assert not [name for name in sent if name.startswith("comparison") or name.endswith(".md")]
