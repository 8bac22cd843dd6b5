import base64
from io import BytesIO

import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output
from PIL import Image
from pypdfium2.raw import FPDF_PAGEOBJ_IMAGE

from kclib.document.blocks import Text

FORMULAS = [
    r"\begin{aligned} a &= b & c &= d \\ &= \frac{\sum_i w_i}{\sqrt[3]{x}} \end{aligned}",
    r"\begin{cases} 1 & \text{if } x > 0 \\ -x' & \text{otherwise} \end{cases}",
    r"\begin{pmatrix} a & b \\ c \end{pmatrix} \begin{vmatrix} 1 \end{vmatrix} \binom{n}{k}",
    r"\left[\begin{array}{l|r} a & b \\ \hline 1 & \end{array}\right]",
    r"\hat\tau \bar{Ð} \tilde x \vec a \dot b \overline{ab} \underline{c} \underbrace{a+b}_{c}",
    r"\operatorname{med}_i \max_{j} \lim_{x\to0} \int_0^\infty \prod_{\substack{i\\j}} \ln x",
    r"\left\{ a \middle| b \right. \Big( \|x\| \Big) \left| y \right| "
    r"\boxed{z} \phantom{a}\!\quad",
    r"25\,^\circ\mathrm{C} \; {\rm mol/kg} \; {}^{14}\mathrm{C} \; 1{,}5 \; "
    r"\dfrac12 \; \# \$ \& \_ \% \text{}",
    r'\begin{align} a &= "b" \tag{1} \\ c &= d; e \tag{2} \end{align}',
]


def picture(kind="PNG"):
    data = BytesIO()
    Image.new("RGB", (2000, 30), "navy").save(data, kind)
    return data.getvalue()


def encoded(kind="PNG"):
    return base64.b64encode(picture(kind)).decode()


def images(made):
    """How many raster images the HTML and the PDF have."""
    found = [image for page in made.document for image in page.get_objects([FPDF_PAGEOBJ_IMAGE])]
    return len(made.soup.find_all("img")), len(found)


def test_markdown_appears_in_both_formats(report):
    made = report(
        "3. first\n4. second\n   - inner `a_b`\n\n> quoted [link](https://example.org)\n\n---\n"
        "```\nx  = #1\n```\n\n| Head | N |\n|---|--:|\n| cell | 12 |\n\n<LOD> ~~old~~"
    )
    assert made.shows("first", "inner a_b", "quoted link", "x = #1", "Head", "cell", "<LOD> old")
    assert "4. second" in made.pages[0]
    assert made.warnings == []


@pytest.mark.parametrize("latex", FORMULAS)
def test_a_formula_is_typeset(report, latex):
    made = report(f"$${latex}$$\n\nand ${latex}$")
    assert made.warnings == []
    assert len(made.soup.find_all("math")) == 2
    assert made.lacks("\\")


def test_a_formula_keeps_its_symbols_and_its_tag_in_the_pdf(report):
    text = report(r"$$Ð + 2.5\mathrm{K} \le \chi \tag{7}$$").pages[0].replace(" ", "")
    assert "Ð+2.5K≤𝜒(7)" in text


def test_images_come_from_files_attachments_data_and_outputs(report, tmp_path):
    (tmp_path / "a b.jpg").write_bytes(picture("JPEG"))
    attached = new_markdown_cell(
        "See ![](attachment:p.png)", attachments={"p.png": {"image/png": encoded()}}
    )
    made = report(
        '![alt](a%20b.jpg "Cell")',
        attached,
        Text(f"![](data:image/png;base64,{encoded()})"),
        {"image/png": encoded() + "\n"},
        {"image/jpeg": encoded("JPEG")},
        folder=tmp_path,
    )
    assert images(made) == (5, 5)
    assert made.shows("Figure 1. Cell")


def test_only_a_markdown_cell_may_read_an_image_outside_the_folder(report, tmp_path):
    (tmp_path / "private.png").write_bytes(picture())
    (folder := tmp_path / "notebooks").mkdir()
    for address in ("../private.png", "%2e%2e/private.png", (tmp_path / "private.png").as_posix()):
        made = report(Text(f"![](<{address}>)"), folder=folder)
        assert images(made) == (0, 0)
        assert "outside the notebook's folder" in made.warnings[0]
    assert images(report("![](../private.png)", folder=folder)) == (1, 1)


@pytest.mark.parametrize("view", [lambda frame: frame, lambda frame: frame.style.format("{:.1f}")])
def test_a_frame_with_several_levels_keeps_its_heads_and_cells(report, view):
    frame = pd.DataFrame(
        [[1.5, 2.5], [3.5, 4.5]],
        index=pd.MultiIndex.from_product([["A_*"], ["one", "two"]], names=["lab", "run"]),
        columns=pd.MultiIndex.from_product([["25 °C"], ["x", "u"]]),
    )
    made = report({"text/html": view(frame)._repr_html_()})
    assert "25 °C lab run x u A_* one 1.5 2.5 two 3.5 4.5" in made.pages[0]
    assert [cell.text for cell in made.soup.select("tbody tr")[1]] == ["", "two", "3.5", "4.5"]
    assert made.warnings == []


def test_text_outputs_appear(report):
    pieces = [
        new_output("stream", name="stdout", text=text) for text in ("\x1b[1mprin", "ted\x1b[0m\n")
    ]
    made = report(
        new_code_cell(outputs=pieces),
        {"text/markdown": "**strong**"},
        {"text/latex": r"$\displaystyle 7 + 8$"},
        {"text/plain": repr(pd.Series([1.25], index=["key"]))},
        {"text/html": "<b>raw</b>", "text/plain": "<IPython.core.display.HTML object>"},
    )
    assert made.shows("printed", "strong", "7", "key 1.25 dtype: float64 raw")
    assert made.warnings == []


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        ({"application/vnd.jupyter.widget-view+json": {}, "text/plain": "IntSlider()"}, "widget"),
        ({"application/javascript": "f()"}, "JavaScript"),
        ({"text/html": "<div></div><script>f()</script>"}, "JavaScript"),
        ({"application/pdf": "AAAA"}, "application/pdf"),
        ({"image/png": "AAAA"}, "not a readable"),
        (
            {
                "image/svg+xml": '<svg xmlns="http://www.w3.org/2000/svg">'
                '<image href="a.png"/></svg>'
            },
            "another file",
        ),
        ({"text/html": pd.DataFrame({"a": range(100)})._repr_html_()}, "truncated"),
        ({"text/html": pd.DataFrame({"a": [1]}).style.highlight_max()._repr_html_()}, "colours"),
        ({"text/plain": repr(pd.Series(range(100)))}, "truncated"),
        ("![](https://example.invalid/a.png)", "remote image"),
        ("![](absent.png)", "absent.png"),
        (r"$\foo$", r"\foo"),
        (
            new_code_cell(
                outputs=[new_output("error", ename="KeyError", evalue="1", traceback=[])]
            ),
            "KeyError",
        ),
    ],
)
def test_what_cannot_be_shown_leaves_a_note_and_a_warning_that_names_the_cell(report, item, cause):
    made = report("Before", item)
    (warning,) = made.warnings
    assert warning.startswith("Cell 2")
    assert cause in warning
    assert made.shows("[Not shown:", cause)


def test_a_part_that_typst_refuses_does_not_stop_the_pdf(report):
    made = report(
        "Before",
        {"image/svg+xml": '<svg xmlns="http://www.w3.org/2000/svg" width="0" height="0"/>'},
    )
    assert "Before [Not shown:" in made.pages[0]
    assert made.warnings[0].startswith("Cell 2")
