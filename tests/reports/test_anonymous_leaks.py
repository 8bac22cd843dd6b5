"""What could give the key away without being a name: the order of a table, and a new key."""

import io
from pathlib import Path

import openpyxl
import pytest

import kclib
from kclib.cli import main
from kclib.errors import InputError
from kclib.reporting import anonymous
from kclib.reporting.anonymous.staging import coded_files
from kclib.reporting.anonymous.table_order import with_tables_in_order
from kclib.reporting.anonymous.words import Coder
from kclib.reporting.request import Request, make_jobs
from kclib.show.shared.templates import STANDARD_NOTEBOOKS

from reports.running import add_markdown, files, write_notebook

CODES = {"Alfa": "P03", "Bravo": "P01", "Coca": "P04", "Delta": "P02"}
HEAD = 'format = 1\ntitle = "T"\nquantity = "q"\n'
K1 = '[[comparison]]\nid = "K1"\nresults = "r.csv"\n'
MEAN = K1 + 'estimator = "mean"\n'


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes the study s with these keys and further files."""
    monkeypatch.chdir(tmp_path)
    Path("s").mkdir()
    Path("s/r.csv").write_text("lab,value,u\nAlfa,1,1\nBravo,2,1\nCoca,3,1\nDelta,4,1\n")
    key = "".join(f"{code},{name}\n" for name, code in CODES.items())
    Path("key.csv").write_text(f"code,laboratory\n{key}")

    def write(keys, **others):
        Path("s/study.toml").write_text(HEAD + keys, encoding="utf-8")
        for name, text in others.items():
            Path("s", name.replace("_", ".")).write_text(text, encoding="utf-8")

    return write


def copied():
    study = kclib.read_study("s")
    return anonymous.prepare(study, Path("s"), [], kclib.Method(), Path("key.csv"), keep_text=True)


def test_the_columns_of_an_annex_and_of_a_table_in_the_text_follow_the_codes(write):
    shipping = "what,Alfa,Bravo,Coca,Delta\nbottle,11,25,7,40\n"
    keys = MEAN + 'annexes = ["a.csv"]\ntext = "t.md"\n'
    write(keys, a_csv=shipping, t_md="![Bottles.](a.csv)")
    copy = copied()
    (comparison,) = copy.study.comparisons
    assert comparison.annexes[0].head == ("what", "P01", "P02", "P03", "P04")
    assert comparison.annexes[0].rows == (("bottle", "25", "40", "11", "7"),)
    assert "|what|P01|P02|P03|P04|" in comparison.text.replace(" ", "")
    assert "|bottle|25|40|11|7|" in comparison.text.replace(" ", "")
    assert not any("alphabetical order" in message for message in copy.messages)


@pytest.mark.parametrize(
    ("table", "coded"),
    [
        ('Bottles\nAlfa;Bravo\n"1;a";2,5\n', 'Bottles\nP01;P03\n2,5;"1;a"\n'),
        ("t,Alfa / g,Bravo / g,mean\n1,2,3,4\n", "t,P01 / g,P03 / g,mean\n1,3,2,4\n"),
        ("t,Alfa,u,Bravo,u\n1,2,3,4,5\n", "t,P01,u,P03,u\n1,4,5,2,3\n"),
        ("t,Alfa,,Bravo,\n,x,u,x,u\n1,2,3,4,5\n", "t,P01,,P03,\n,x,u,x,u\n1,4,5,2,3\n"),
        (
            ",cold,,warm,\nt,Alfa,Bravo,Alfa,Bravo\n1,2,3,4,5\n",
            ",cold,,warm,\nt,P01,P03,P01,P03\n1,3,2,5,4\n",
        ),
        ("day,1,2\nlab,Alfa,Bravo\nx,3,4\n", "day,2,1\nlab,P01,P03\nx,4,3\n"),
        ("day,,2\nlab,Alfa,Bravo\nx,3,4\n", "day,,2\nlab,P03,P01\nx,3,4\n"),
        ("from,to\nCoca,Alfa\nCoca,Bravo\n", "from,to\nP04,P03\nP04,P01\n"),
    ],
)
def test_columns_follow_the_codes_where_that_changes_no_meaning(tmp_path, table, coded):
    (tmp_path / "t.csv").write_text(table)
    assert coded_files({"t": tmp_path / "t.csv"}, Coder(CODES, {})) == {"t": coded.encode()}


def test_a_markdown_column_takes_its_alignment_and_its_escaped_bar_along():
    table = "| | P03 | P01 |\n|---|:--|--:|\n| x | a\\|b | 2 |"
    moved = "| | P01 | P03 |\n|---|--:|:--|\n| x | 2 | a\\|b |"
    assert with_tables_in_order(table, CODES.values()) == moved


def test_merged_heads_in_a_workbook_move_with_their_columns(tmp_path):
    book = openpyxl.Workbook()
    for row in (["t", "Alfa", None, "Bravo"], [None, "x", "u", "x", "u"], [1, 2, 3, 4, 5]):
        book.active.append(row)
    book.active.merge_cells("B1:C1")
    book.active.merge_cells("D1:E1")
    book.save(tmp_path / "t.xlsx")
    (content,) = coded_files({"t": tmp_path / "t.xlsx"}, Coder(CODES, {})).values()
    sheet = openpyxl.load_workbook(io.BytesIO(content)).active
    assert [cell.value for cell in sheet[1]] == ["t", "P01", None, "P03", None]
    assert [cell.value for cell in sheet[3]] == [1, 4, 5, 2, 3]


def test_an_alphabetical_list_in_the_text_is_warned_of(write):
    write(MEAN + 'text = "t.md"\n', t_md="Alfa, Bravo, Coca and Delta took part.")
    assert "the text of K1 lists the codes in the alphabetical order" in copied().messages[-1]


def test_the_keys_for_words_and_readings_survive_and_name_nobody(write):
    keys = 'family_word = ["Alfa matrix", "Alfa matrices"]\nbias_test = false\n' + MEAN
    keys += '[comparison.homogeneity]\nfile = "b.csv"\nwhere = {owner = "Bravo"}\n'
    keys += 'columns = {bottle = "jar of Alfa", value = "by Coca"}\n'
    rows = "Bravo,a,2.4\nBravo,a,2.5\nBravo,b,2.7\nBravo,b,2.6\nDelta,c,9\nDelta,c,8\n"
    write(keys, b_csv="owner,jar of Alfa,by Coca\n" + rows)
    copy = copied()
    assert (copy.study.family_word, copy.study.bias_test) == (("X matrix", "X matrices"), False)
    readings = copy.study.comparisons[0].homogeneity
    assert (readings.at, readings.values) == (("1", "1", "2", "2"), (2.4, 2.5, 2.6, 2.7))
    assert not copy.search.fault(copy.files)


def test_a_reference_value_from_a_notebook_needs_keep_text(write):
    write(K1 + 'estimator = "notebook"\n' + MEAN.replace("K1", "K2"))
    study = {"paths": [Path("s")], "anonymous": True}
    with pytest.raises(InputError, match=r"for K1 comes from your own notebook .* Add --keep-text"):
        make_jobs(Request(**study), print)
    assert make_jobs(Request(**study, keep_text=True), print)
    assert make_jobs(Request(**study, comparison="K2"), print)


def test_a_template_whose_settings_were_edited_counts_as_an_own_notebook(write):
    write(MEAN)
    template = (STANDARD_NOTEBOOKS / "comparison.ipynb").read_bytes()
    Path("notebooks").mkdir()
    edited = template.replace(b"settings = {}", b"settings = {'estimator': 'median'}")
    Path("notebooks/comparison.ipynb").write_bytes(edited)
    (job,) = make_jobs(Request(paths=[Path("s")], anonymous=True, keep_text=True), print)
    assert b"{'estimator': 'median'}" in job.reports[0].saved


def test_an_own_notebook_is_sent_without_its_code_and_its_notes(build):
    own = "notebooks/s/comparison-a.ipynb"
    write_notebook(own, "print('My discussion.')  # as Ingeborg asked")
    add_markdown(own, "> **Not printed.** Telephone Ingeborg.")
    assert build("--anonymous", "--keep-text", "--comparison", "a", "--out", "sent")[0] == 0
    sent = files("sent/s")
    assert b"My discussion." in sent["comparison-a.ipynb"]
    assert [name for name, content in sent.items() if b"Ingeborg" in content] == []


def test_a_notebook_that_misses_a_file_of_the_workspace_is_told_why(build):
    Path("extra.csv").write_text("lab,town\nA,North\n")
    write_notebook("notebooks/s/comparison-a.ipynb", "open('../../extra.csv').read()")
    status, _, errors = build("--anonymous", "--keep-text", "--comparison", "a")
    assert (status, "move it into one of these folders" in errors) == (1, True)


def test_new_codes_after_an_archived_draft_are_warned_of(build):
    flags = ["--anonymous", "--comparison", "a"]
    assert main(["archive", "data/s", "draft-a", *flags, "--out", "first"]) == 0

    def said(out):
        lines = []
        make_jobs(Request(anonymous=True, out=Path(out)), lines.append)
        return "\n".join(lines)

    assert "other codes" not in said("first")
    assert f"copy {Path('data/s/draft-a/s-key.csv')} to {Path('second/s-key.csv')}" in said(
        "second"
    )
