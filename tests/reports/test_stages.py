"""Comparisons at different stages in one study. A later one leaves a finished report alone."""

import io
from dataclasses import replace

import openpyxl
import pytest
from show.notebooks import flat

import kclib
from kclib import show
from kclib.changes import diff
from kclib.cli import main
from kclib.reporting import anonymous
from kclib.reporting.exports import exports

from reports.running import EVALUATE, files, pages, write_notebook

HEAD = """format = 1
title = "Lead"
quantity = "q"
status = "Final report"
date = 2024-03-01
authors = "The pilot"
"""
ROOT = '[[comparison]]\nid = "K1"\nresults = "k1.csv"\nestimator = "mean"\n'
LATER = """[[comparison]]
id = "K1.1"
family = "K1"
results = "later.csv"
anchors = ["ALFA"]
title = "ALFA and DELTA"
status = "Draft A for DELTA"
date = 2026-05-04
authors = "Staff of ALFA"
"""
FILES = {
    "k1.csv": (
        "element,lab,value,u,unit\n"
        "Pb,ALFA,1.00,0.02,mg/kg\nPb,BRAVO,1.03,0.04,mg/kg\nPb,GOLF,0.99,0.03,mg/kg\n"
    ),
    "later.csv": (
        "element,lab,value,u,unit\nPb,ALFA,1.01,0.02,mg kg⁻¹\nPb,DELTA,1.02,0.04,mg kg⁻¹\n"
    ),
}
CADMIUM = FILES["later.csv"] + "Cd,ALFA,5.0,0.2,µg/kg\nCd,ECHO,5.1,0.2,µg/kg\n"
WORK = "@book{{{0}, author = {{Cox, M. G.}}, title = {{{0}}}, year = {{1999}}}}\n"


def written(folder, toml, more=None):
    for name, text in (FILES | {"study.toml": toml} | (more or {})).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return kclib.read_study(folder)


def front(title):
    return title.title, title.status, title.date, *title.authors


@pytest.fixture
def both(tmp_path):
    return written(tmp_path / "s", HEAD + ROOT + LATER)


@pytest.mark.parametrize(
    ("id", "expected"),
    [
        ("K1", ("Lead", "Final report", "2024-03-01", "The pilot")),
        ("K1.1", ("ALFA and DELTA", "Draft A for DELTA", "2026-05-04", "Staff of ALFA")),
    ],
)
def test_a_comparison_has_its_own_title_also_in_a_released_notebook(both, id, expected):
    assert front(show.title(kclib.evaluate(both, comparison=id), "Anything")) == expected
    assert front(show.title(both, f"Report on {id}")) == expected


def test_a_successor_takes_the_studys_keys_and_not_its_roots(tmp_path):
    study = written(
        tmp_path, f'{HEAD}{ROOT}status = "Draft B"\ndate = 2030-01-01\n{LATER.split("title")[0]}'
    )
    assert front(show.title(study, "Report on K1.1")) == (
        "Lead",
        "Final report",
        "2024-03-01",
        "The pilot",
    )


def test_what_is_about_several_comparisons_carries_each_status_and_the_latest_date(both):
    each = "Draft A for DELTA (K1.1); Final report (K1)"
    for title in (
        show.title(kclib.evaluate(both, family="K1"), "Family"),
        show.title(both, "Any other words"),
    ):
        assert front(title) == ("Lead", each, "2026-05-04", "The pilot")
    assert show.laboratory_title(both, "BRAVO").status == each.replace("DELTA", "X")
    book = openpyxl.load_workbook(io.BytesIO(exports(kclib.evaluate(both), None)["tables.xlsx"]))
    assert {sheet.oddHeader.center.text for sheet in book} == {each} == {both.remark}


def test_a_comparison_has_its_own_previous_draft(tmp_path):
    draft = {f"a/{name}": text.replace("1.02", "1.20") for name, text in FILES.items()}
    draft["a/study.toml"] = HEAD + ROOT + LATER
    study = written(
        tmp_path, f'{HEAD}{ROOT}{LATER.replace("Draft A", "Draft B")}previous = "a"\n', draft
    )
    assert not show.changes(kclib.evaluate(study, comparison="K1"))
    said, table = show.changes(kclib.evaluate(study, comparison="K1.1"))
    assert "(Draft A for DELTA)" in said.markdown and table.rows[0][:4] == [
        "DELTA",
        "value",
        "1.20",
        "1.02",
    ]
    found = diff(study.comparison("K1.1").previous, study).query("kind == 'text'")
    assert found[["comparison", "what", "new"]].to_numpy().tolist() == [
        ["K1.1", "status", "Draft B for DELTA"]
    ]


@pytest.mark.parametrize("keep_text", [False, True])
def test_an_anonymous_copy_keeps_the_stages_and_no_name(tmp_path, keep_text):
    draft = {f"a/{name}": text.replace("DELTA", "GONE") for name, text in FILES.items()}
    draft["a/study.toml"] = HEAD + ROOT + LATER
    named = written(tmp_path / "s", f'{HEAD}{ROOT}{LATER}previous = "a"\n', draft)
    coded = anonymous.prepare(
        named, tmp_path, [], kclib.Method(), tmp_path / "key.csv", keep_text=keep_text
    ).files
    assert not any(
        word in content
        for content in coded.values()
        for word in (b"ALFA", b"DELTA", b"GONE", b"Staff")
    )
    texts = {name: content.decode("utf-8-sig") for name, content in coded.items()}
    later = written(tmp_path / "copy", "", texts).up_to("K1.1")
    assert (later.status, later.date, len(later.previous.comparisons)) == (
        "Draft A for X",
        "2026-05-04",
        2,
    )


def shown(study):
    result = kclib.evaluate(study, comparison="K1")
    # Only the check before an export uses the digests, and no report prints them.
    title = replace(show.title(result, "K1"), inputs=())
    blocks = flat([title, show.comparison_summary(result), show.provenance(result)])
    return [block._repr_mimebundle_() for block in blocks], exports(result, None)


@pytest.mark.parametrize(
    ("root", "later"),
    [
        (FILES["k1.csv"], CADMIUM),
        (
            "lab,value,u,status\nALFA,1,0.1,\nB,1,0.1,\nC,1,,supplementary\n",
            "lab,value,u\nALFA,1,1\n",
        ),
    ],
    ids=["more measurands", "a result without an uncertainty"],
)
def test_a_later_comparison_changes_nothing_that_an_earlier_one_shows(tmp_path, root, later):
    tables = {"k1.csv": root, "later.csv": later}
    before = shown(written(tmp_path, HEAD + ROOT, tables))
    assert shown(written(tmp_path, HEAD + ROOT + LATER, tables)) == before


def test_the_digest_of_the_keys_follows_what_the_report_rests_on(tmp_path):
    def digest(toml):
        return flat(show.provenance(kclib.evaluate(written(tmp_path, toml), comparison="K1")))[
            0
        ].rows[0]

    first = digest(HEAD + ROOT)
    assert first[0] == "study.toml (the keys used)"
    assert digest(f'# A remark\n{HEAD}aliases = {{D = "DELTA"}}\n{ROOT}{LATER}kappa = 3') == first
    for changed in (
        f"{HEAD}{ROOT}kappa = 3",
        f"{HEAD}relative = true\n{ROOT}",
        f'{HEAD}aliases = {{BRAVO = "B"}}\n{ROOT}',
    ):
        assert digest(changed) != first


def test_a_finished_report_stays_byte_for_byte(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    start = EVALUATE
    cells = (
        'show.title(result, "Report")',
        'show.Text("See [@first].")',
        "show.equivalence_table(result)",
    )
    write_notebook(
        tmp_path / "notebooks" / "comparison.ipynb", start, *cells, "show.provenance(result)"
    )

    def built(toml, more):
        written(tmp_path / "data" / "s", f'{HEAD}bibliography = "works.bib"\n{toml}', more)
        assert main(["report", "--comparison", "K1", "--force"]) == 0
        found = files(tmp_path / "reports" / "s")
        return [found[f"comparison-k1.{suffix}"] for suffix in ("pdf", "docx", "html", "xlsx")]

    before = built(ROOT, {"works.bib": WORK.format("first")})
    assert "works.bib (the entries cited)" in pages(before[0])[0]
    more = {
        "works.bib": WORK.format("second") + WORK.format("first"),
        "later.csv": CADMIUM,
        "a/study.toml": HEAD + ROOT,
    }
    more |= {
        "a/k1.csv": FILES["k1.csv"] + "\n",
        "published.csv": "comparison,quantity,printed\nK1,value,1.01\n",
    }
    assert (
        built(f'aliases = {{"Alfa Institute" = "ALFA"}}\n{ROOT}{LATER}previous = "a"', more)
        == before
    )
    assert (
        "Draft A for DELTA (K1.1); Final report (K1)"
        in (tmp_path / "reports" / "index.html").read_text()
    )
