"""Anonymous builds give the named numbers, and no name."""

import base64
import codecs
import csv
import io
import re
import shutil
import zipfile
from dataclasses import replace

import nbformat
import pytest
from pandas.testing import assert_frame_equal
from PIL import Image, PngImagePlugin

import kclib
from kclib.build import anonymous
from kclib.build.anonymous.words import Coder
from kclib.changes import diff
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
PLAN = """<svg xmlns="http://www.w3.org/2000/svg" width="90" height="30"><text y="20">to BRAVO</text></svg>"""


def write_study(folder, others=""):
    draft_a = RESULTS.replace("9.8,", "9.7,") + "GOLF,Pb,11,1,2,,AAS,2020,,\n"
    texts = {
        "study.toml": HEAD + NOW + METALS + others,
        "metals.csv": RESULTS,
        "text.md": TEXT,
        "cells.csv": "Laboratory,E / mV\nALFA,-1.0\nBRAVO,2.0\nCHARLIE,3.0\nFOXTROT,4.0\n",
        "plan.svg": PLAN,
        "works.bib": "@techreport{alfa2020, title = {Bottling}, institution = {ALFA}, year = {2020}}",
        "later.csv": "lab,measurand,value,u\nALFA,Pb,100,1\nFOXTROT,Pb,103,2\n",
        "gas.csv": "lab,value,u,reference,u_reference\nALFA,50.1,0.1,50.0,0.05\nBRAVO,49.0,0.2,49.3,0.04\n",
        "printed.csv": "lab,value,U,k\nALFA,0.3,0.2,2\nCHARLIE,-0.1,0.4,2\n",
        "published.csv": "source,comparison,measurand,lab,quantity,printed\nALFA's slide,K1-ALFA,Cd,OLDLAB,d,0.10\n",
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
    images = (base64.b64decode(data) for data in re.findall(r"image/[\w+]+;base64,([\w+/=]+)", text))
    return " ".join([re.sub(r"base64,[\w+/=]+", "", text), *(readable("", image) for image in images)])


@pytest.mark.parametrize(("keep_text", "relative"), [(False, ""), (True, "relative = false\n")])
def test_the_copy_has_every_number_of_the_study_and_no_name(tmp_path, keep_text, relative):
    folder = write_study(tmp_path / "study", OTHERS)
    (folder / "study.toml").write_text(relative + HEAD + NOW + METALS + OTHERS, encoding="utf-8")
    named = kclib.read_study(folder)
    copy = anonymous.prepare(named, tmp_path / "key.csv", None, keep_text=keep_text)
    for name, content in copy.files.items():
        assert not NAMES.search(name + readable(name, content)), name
    key = dict(line.split(",") for line in copy.key.decode().splitlines()[1:])
    assert sorted(key.values()) == ["ALFA", "BRAVO", "CHARLIE", "FOXTROT", "GOLF"]

    def decoded(table):
        table = table.replace(key | {"K1-X": "K1-ALFA"}).drop(columns="source", errors="ignore")
        places = [name for name in ("comparison", "family", "measurand", "lab", "what") if name in table]
        return table.sort_values(places, ignore_index=True)

    tables = []
    for study in (named, copy.study):
        result = kclib.evaluate(study)
        changed = diff(study.previous, study).query("kind in ('reference', 'd')").astype({"old": float, "new": float})
        tables.append([result.reference, result.equivalence, result.by_family, result.overall, changed])
        tables[-1].append(kclib.audit(study)[["comparison", "measurand", "lab", "printed", "computed"]])
    for with_names, with_codes in zip(*tables, strict=True):
        assert_frame_equal(decoded(with_codes), decoded(with_names), rtol=1e-12)

    first = copy.study.comparisons[0]
    assert (first.omit, [key[code] for code in first.not_in_kcdb]) == (("pairs", "alternatives"), ["FOXTROT"])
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
        assert "title, text, notes, methods, annexes, bibliography, authors and source" in copy.messages[0]


def test_a_build_with_its_text_has_the_analysts_edit_but_no_name_and_no_comment(tmp_path):
    folder = write_study(tmp_path / "data" / "ALFA's")
    (folder / "published.csv").unlink()
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "notebooks" / "drift.csv").write_text("lab,drift\nCHARLIE,0.25\n")
    notebook = nbformat.read(STANDARD_NOTEBOOKS / "comparison.ipynb", as_version=4)
    (cell,) = (cell for cell in notebook.cells if re.search(r"^results = ", cell.source, re.MULTILINE))
    edit = 'charlie = pd.read_csv("drift.csv").set_index("lab").drift["CHARLIE"]\n'
    edit += 'results.loc[(results.lab == "CHARLIE") & (results.measurand == "Cd"), "value"] += charlie'
    cell.source = re.sub(r"(?m)^results = .*", lambda line: f"{line[0]}\n{edit}", cell.source, count=1)
    notebook.cells.append(nbformat.v4.new_markdown_cell("Checked by Bravo. <!-- a private remark -->"))
    notebook.metadata.authors = [{"name": "ALFA"}]
    nbformat.write(notebook, tmp_path / "notebooks" / "comparison.ipynb")

    done = run("report", "--anonymous", "--keep-text", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "can give a laboratory away in other ways" in done.stderr and "No work" not in done.stderr
    written = files(tmp_path / "reports")
    codes = dict(line.split(",")[::-1] for line in written.pop("x-s-key.csv").decode().splitlines())
    assert {name.rpartition(".")[2] for name in written} >= {"pdf", "html", "docx", "ipynb", "xlsx", "svg", "md"}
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


def test_plain_anonymous_says_that_it_leaves_out_an_edited_notebook(tmp_path):
    named = kclib.read_study(write_study(tmp_path / "study"))
    notebook = nbformat.read(STANDARD_NOTEBOOKS / "comparison.ipynb", as_version=4)
    for warned in (False, True):
        nbformat.write(notebook, tmp_path / "comparison.ipynb")
        copy = anonymous.prepare(named, tmp_path / "key.csv", tmp_path, keep_text=False)
        assert (copy.notebooks, "not your comparison.ipynb" in copy.messages[-1]) == (None, warned)
        notebook.cells.append(nbformat.v4.new_code_cell("1 + 1"))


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
    ],
)
def test_names_are_told_from_other_words(text, coded):
    names = ["NMIJ/AIST", "A&B", "DELTA", "IN", "L1", "IRA (1978)", "IRA (2000)", "A", "01"]
    assert Coder({name: f"P{n}" for n, name in enumerate(names, 1)}, {}).text(text) == coded


@pytest.mark.parametrize(
    "old", ["code,laboratory\nP07,ВНИИМ\nP01,OMH\n", "\ufeffcode;laboratory\r\nP07;ВНИИМ\r\nP01;OMH\r\n"]
)
def test_the_key_is_marked_for_excel_and_a_renamed_institute_keeps_its_code(tmp_path, old):
    (tmp_path / "t.csv").write_text("lab,value,u\nВНИИМ,1,1\nBKFH,2,1\n", encoding="utf-8")
    (tmp_path / "key.csv").write_bytes(old.encode())
    study = replace(kclib.read_study(tmp_path / "t.csv"), aliases={"OMH": "BKFH"})
    key = anonymous.prepare(study, tmp_path / "key.csv", None, keep_text=False).key
    assert key == codecs.BOM_UTF8 + "code,laboratory\nP01,BKFH\nP07,ВНИИМ\n".encode()


def test_an_anonymous_build_names_nobody_even_over_a_named_one(tmp_path):
    shutil.copytree(EVERY_KEY, tmp_path / "ALFA" / "study")
    (tmp_path / "study.csv").write_text("lab,value,u\nALFA,1,1\nBRAVO,2,1\n")
    assert run("report", "study.csv", cwd=tmp_path).returncode == 0
    assert run("report", "ALFA/study", "--anonymous", cwd=tmp_path).returncode == 0
    written = files(tmp_path / "reports")
    key = dict(csv.reader(written.pop("study-key.csv").decode().splitlines()[1:]))
    assert sorted(key.values()) == ["ALFA", "BRAVO", "CHARLIE", "DELTA", "ECHO", "FOXTROT"]
    secrets = re.compile("|".join([*key.values(), "OLDLAB", "A leak", "The pilot laboratory 31"]), re.IGNORECASE)
    for name, content in written.items():
        assert not secrets.search(re.sub(r"\\+delta", "", name + readable(name, content))), name
    assert all(code in readable("a.pdf", written["study/family-first.pdf"]) for code in key if key[code] != "FOXTROT")

    copy = tmp_path / "reports/study/data"
    named, coded = (kclib.evaluate(kclib.read_study(path)).equivalence for path in (EVERY_KEY, copy))
    tables = (t.set_index(["level", "lab"]).sort_index()[["d", "u"]] for t in (named, coded.replace({"lab": key})))
    assert_frame_equal(*tables)


def test_codes_stay_when_the_data_change_and_do_not_follow_the_alphabet(tmp_path):
    labs = [f"Institute {letter}" for letter in "ABCDEFGHIJ"]
    table, key = tmp_path / "t.csv", tmp_path / "key.csv"
    table.write_text("lab,value,u\n" + "".join(f"{lab},1,1\n" for lab in [*labs, "=A1"]))
    codes = anonymous.assign_codes(kclib.read_study(table), key)
    assert [codes[lab] for lab in labs] != sorted(codes[lab] for lab in labs)
    key.write_bytes(anonymous.key_file(codes))
    table.write_text(table.read_text() + "Newcomer,2,1\n")
    assert anonymous.assign_codes(kclib.read_study(table), key) == codes | {"Newcomer": "P12"}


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
    for name, content in anonymous.anonymised(named, {"A": "P01", "B": "P02"}).items():
        (tmp_path / name).write_bytes(content)
    before, after = (
        [replace(r, lab="") for r in s.comparisons[0].results] for s in (named, kclib.read_study(tmp_path))
    )
    assert after == before
