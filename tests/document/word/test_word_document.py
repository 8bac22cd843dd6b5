"""The Word file as a whole: its text, styles, fields, pictures and pages."""

import csv
import shutil
import subprocess
import time
from io import BytesIO
from pathlib import Path
from xml.etree.ElementTree import tostring

import pypdfium2
import pytest
from PIL import Image
from word_files import fields, find, text

from kclib.document import word
from kclib.document.blocks import Column, Figure, Table, Text, Title
from kclib.document.elements import data_uri
from kclib.markdown import escape

NAMES = Path(__file__).parents[2] / "read" / "inputs" / "names-stay-text.csv"


@pytest.fixture
def cells(svg):
    rows = [[f"L{i}", f"−0.00{i}", "0.012"] for i in range(70)]
    columns = [
        Column("Laboratory", "left"),
        Column("$d$", group="25 °C"),
        Column("$U_{95}$", group="25 °C"),
    ]
    return [
        Title("pH of a buffer", "Final report", ["Pilot"], "2024-03-05", "Draft B", True, "SIM-K1"),
        "## Model {#sec-model}\n\nThe *mean*[^1] is $V = 9.25$, by @eq-mean; "
        "see @tbl-d, @fig-d, @sec-more, @sec-last.",
        r"$$V = \frac{1}{n} \sum_i x_i$$ {#eq-mean}",
        r"$$\begin{aligned} a &= |b| + \mathrm{H}^+ \\ &\le P(A|B) \end{aligned}$$",
        "## Results\n\n3. third\n4. fourth[^2]\n   - inner\n\n"
        "Again[^1], in @sec-model.\n\n```\nx  = 1\n```",
        "[^1]: Of 11 results.\n\n[^2]: With $k = 2$.",
        Table("Degrees of equivalence", columns, rows, note="For $k = 2$.", label="tbl-d"),
        Figure("d", "The same, drawn", svg("L1"), label="fig-d"),
        "## Annex: More {#sec-more}\n\n### Last {#sec-last}\n\n> A quotation.",
    ]


def test_it_says_what_the_html_says(in_word, report, cells):
    file = in_word(*cells)
    file.assert_says_what(report(*cells).html)
    assert file.warnings == []


def test_python_docx_finds_the_styles_the_table_and_the_page(in_word, cells):
    document = in_word(*cells).document
    styled = [(paragraph.style.name, paragraph.text) for paragraph in document.paragraphs]
    assert [
        line for line in styled if line[0] in ("Title", "Heading 1", "Heading 2", "Caption")
    ] == [
        ("Title", "pH of a buffer"),
        ("Heading 1", "Model"),
        ("Heading 1", "Results"),
        ("Caption", "Table 1. Degrees of equivalence"),
        ("Caption", "Figure 1. The same, drawn"),
        ("Heading 1", "More"),
        ("Heading 2", "Last"),
    ]
    assert [cell.text for cell in document.tables[-1].rows[-1].cells] == ["L69", "−0.0069", "0.012"]
    [section] = document.sections
    assert (round(section.page_width.mm), round(section.page_height.mm)) == (210, 297)
    assert section.header.paragraphs[0].text.split() == [
        "SIM-K1",
        "Draft",
        "B",
        "Simulated",
        "data",
    ]
    assert (document.core_properties.title, str(document.core_properties.created.date())) == (
        "pH of a buffer",
        "2024-03-05",
    )


def test_numbers_and_references_are_fields_that_hold_what_an_update_would_give(in_word, cells):
    file = in_word(*cells)
    counters = [(code.split()[1], result) for code, result in file.fields if code.startswith("SEQ")]
    assert counters == [("Equation", "1"), ("Table", "1"), ("Figure", "1")]
    references = [
        (result.replace("\u00a0", " "), file.bookmarked(code.split()[1]), r"\r" in code)
        for code, result in file.fields
        if code.startswith("REF")
    ]
    # With \r, a field gives the number of the paragraph and not its words.
    assert references == [
        ("1", "1", False),
        ("Table 1", "Table 1", False),
        ("Figure 1", "Figure 1", False),
        ("Annex A", "More", True),
        ("A.1", "Last", True),
        ("1", "Model", True),
    ]
    assert [code for code, _ in fields(file.parts["footer"])] == ["PAGE", "NUMPAGES"]
    assert not file.all(
        ".//w:updateFields | .//@w:dirty"
    )  # Either makes Word ask a question on opening.


def test_a_citation_follows_the_number_of_its_work(in_word):
    bibtex = "@book{a, title={First}, year=2001} @book{b, title={Second}, year=2002}"
    file = in_word(Title("T", bibtex=bibtex), "As in [@b], and [@a; @b].")
    cited = [
        (result, file.bookmarked(code.split()[1]))
        for code, result in file.fields
        if code.startswith("REF")
    ]
    assert sorted(cited) == [("1", "1"), ("1", "1"), ("2", "2")]
    assert [result for code, result in file.fields if code.startswith("SEQ Reference")] == [
        "1",
        "2",
    ]
    assert file.styled("Bibliography")[0].startswith("[1]Second")


def test_a_footnote_is_words_own_and_a_second_call_repeats_its_number(in_word, cells):
    file = in_word(*cells)
    assert [text(note).strip() for note in file.all("w:footnote[w:p/w:r/w:footnoteRef]")] == [
        "Of 11 results.",
        "With k=2.",
    ]
    assert [result for code, result in file.fields if code.startswith("NOTEREF")] == ["1"]


def test_the_contents_are_a_field_of_links_to_the_headings(in_word):
    sections = [f"## Part {letter}\n\n{'Some words. ' * 400}" for letter in "abcdefghijkl"]
    file = in_word("## Start[^1]\n\n### Inner\n\n[^1]: Note.", *sections)
    assert [code for code, _ in file.fields] == [r'TOC \o "1-2" \h \z']
    assert file.styled("TOC1")[:2] == ["1Start", "2Part a"] and file.styled("TOC2") == ["1.1Inner"]
    assert [file.bookmarked(anchor) for anchor in find(file.body, "w:sdt//@w:anchor")][:3] == [
        "Start",
        "Inner",
        "Part a",
    ]


def test_names_stay_text(in_word):
    names = [row["lab"] for row in csv.DictReader(NAMES.read_text(encoding="utf-8").splitlines())]
    names += ['</w:t> &amp; "x"', "{ PAGE }"]
    table = Table("", [Column("Laboratory", "left")], [[name] for name in names])
    file = in_word(
        Title(names[4], status=names[-2]), table, *(Text(escape(name)) for name in names)
    )
    assert file.cells(file.tables[0])[1:] == [[name] for name in names]
    assert file.styled("BodyText") == names
    assert text(file.parts["header"]) == names[4] + names[-2]
    assert not file.fields and not find(file.body, ".//m:oMath | w:tbl//w:b")


def test_a_character_that_xml_forbids_is_noted(in_word):
    file = in_word(Title("T\x07"), Table("", [Column("a", "left")], [["x\x1by"]]))
    assert file.cells(file.tables[0])[1] == ["x[missing character U+001B]y"]
    assert [warning[:9] for warning in file.warnings] == ["The title", "Cell 2 (“"]


def test_a_link_cannot_leave_its_field(in_word):
    file = in_word('<https://example.org/a?b=1&c="2"\\o>')
    assert [code for code, _ in file.fields] == [
        'HYPERLINK "https://example.org/a?b=1&c=%222%22%5Co"'
    ]


def test_a_figure_is_only_a_png_of_300_dpi(in_word, svg):
    file = in_word(Figure("d", "Drawn", svg("L1")))
    [shape] = file.document.inline_shapes
    assert (shape.width.pt, shape.height.pt) == (360, 144)
    assert Image.open(BytesIO(file.files["word/media/image1.png"])).size == (1500, 600)
    assert [name for name in file.files if "/media/" in name] == ["word/media/image1.png"]


def test_a_figure_of_just_over_half_a_page_shrinks_so_that_two_fit(in_word, svg):
    file = in_word(
        *(Figure("d", "Drawn", svg().replace("144pt", f"{height}pt")) for height in (360, 540))
    )
    shrunk, tall = (shape.height.pt for shape in file.document.inline_shapes)
    assert 280 < shrunk < (297 - 27 - 25) / 2 / 25.4 * 72 - 30 and tall == pytest.approx(540)


def picture(kind, size, **options):
    data = BytesIO()
    Image.new("RGB", size).save(data, kind, **options)
    return f"![]({data_uri(f'image/{kind}', data.getvalue())})"


def test_pictures_are_upright_fit_the_page_and_have_a_type_that_word_shows(in_word):
    turned = Image.Exif()
    turned[0x0112] = 6
    file = in_word(
        picture("webp", (2000, 100)),
        picture("jpeg", (80, 40), exif=turned),
        f"a[^1]\n\n[^1]: {picture('gif', (8, 8))}",
    )
    sizes = [
        (round(shape.width.mm, 1), round(shape.height.mm, 1))
        for shape in file.document.inline_shapes
    ]
    assert sizes[0] == (170, 8.5) and sizes[1][1] == pytest.approx(2 * sizes[1][0], rel=0.01)
    stored = [
        Image.open(BytesIO(data)).format for name, data in file.files.items() if "/media/" in name
    ]
    assert stored == ["PNG", "JPEG", "PNG"]


def test_it_is_the_same_file_at_another_time_and_leaves_the_document_alone(
    report, cells, tmp_path, monkeypatch
):
    document = report(*cells, folder=tmp_path).tree
    before = [tostring(part) for part in [*document.parts, *document.footnotes]]
    first = word.write(document)
    monkeypatch.setattr(time, "time", lambda: 2e9)
    monkeypatch.setattr("sys.platform", "win32")
    assert word.write(document) == first
    assert [tostring(part) for part in [*document.parts, *document.footnotes]] == before


def test_an_empty_notebook_gives_a_file_that_opens(in_word):
    assert in_word().styled("Title") == ["Report"]


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_libreoffice_counts_as_the_pdf_does_and_reads_every_formula(in_word, cells, tmp_path):
    (tmp_path / "report.docx").write_bytes(in_word(*cells).data)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "report.docx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    pages = [
        " ".join(page.get_textpage().get_text_range().split())
        for page in pypdfium2.PdfDocument(tmp_path / "report.pdf")
    ]
    for n, page in enumerate(pages, 1):
        assert "SIM-K1 Draft B Simulated data" in page and f"Page {n} of {len(pages)}" in page
    whole = " ".join(pages)
    for phrase in (
        "1 Model",
        "2 Results",
        "3. third 4. fourth",
        "Annex A More",
        "A.1 Last",
        "Table 1, Figure 1, Annex A",
    ):
        assert phrase in whole
    assert whole.count("25 °C Laboratory") > 1
    assert "¿" not in whole  # its mark for a formula that it cannot read
