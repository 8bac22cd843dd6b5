import shutil
from pathlib import Path

import matplotlib
import pytest
from playwright.sync_api import sync_playwright

from kclib.document.blocks import Column, Figure, Table, Title
from kclib.document.elements import data_uri

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
POINTS = """[...document.querySelectorAll('td:first-child .number')].map(number => {
    const range = document.createRange(), at = number.firstChild.data.indexOf('.');
    range.setStart(number.firstChild, at);
    range.setEnd(number.firstChild, at + 1);
    return range.getBoundingClientRect().left;
})"""


@pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")
def test_the_html_fits_a_phone_with_its_own_fonts_and_no_request(report, svg, tmp_path):
    rows = [[cell] * 14 for cell in ("−0.10", "10.2345*", "<0.1")]
    made = report(
        Title("中国计量院", status="Draft A", simulated=True),
        "## Results\n$$" + " + ".join(["x_i^2"] * 30) + "$$\n\n![](https://example.invalid/a.png)",
        Table("Wide", [Column("x")] * 14, rows, bold={(1, 0)}),
        Figure("f", "Plot", svg("中国计量院")),
    )
    path = tmp_path / "report.html"
    path.write_text(made.html, encoding="utf-8")
    requests = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page(
            viewport={"width": 360, "height": 700}, offline=True
        )
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        fonts = page.evaluate(
            "document.fonts.ready.then(fonts => [...fonts].map(font => [font.family, font.status]))"
        )
        points = page.evaluate(POINTS)
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        assert page.evaluate("document.images[0].naturalWidth") == 480
    assert {family for family, status in fonts if status == "loaded"} == {
        "STIXGeneral",
        "Report CJK",
        "Report Math",
    }
    assert max(points) - min(points) < 1
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]


@pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")
@pytest.mark.parametrize("cells", [("−0.10", "10.2345678*", "<0.1"), ("1234567.1", "1.2*", "−3.4")])
def test_decimal_points_line_up_in_a_font_whose_bold_digits_are_wider(cells):
    table = Table("", [Column("x")], [[cell] for cell in cells], bold={(1, 0)})
    faces = "".join(
        f"@font-face {{font-family: Wide; font-weight: {weight}; "
        f"src: url({data_uri('font/ttf', file.read_bytes())})}}"
        for weight, name in (("normal", "DejaVuSerif.ttf"), ("bold", "DejaVuSerif-Bold.ttf"))
        for file in [Path(matplotlib.get_data_path(), "fonts", "ttf", name)]
    )
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page(offline=True)
        page.set_content(
            f"<style>{faces} table {{font: 22px Wide}}</style>"
            f"{table._repr_mimebundle_()['text/html']}"
        )
        fonts = page.evaluate(
            "document.fonts.ready.then(fonts => [...fonts].map(font => font.status))"
        )
        points = page.evaluate(POINTS)
    assert fonts == ["loaded", "loaded"]
    assert max(points) - min(points) < 1


@pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")
def test_no_line_starts_with_the_punctuation_after_a_formula(report):
    made = report(
        "## Results\nThe results show no scatter (by the test, $p > 0.05$). They are consistent."
    )
    drops = """() => {
        const math = document.querySelector('p math'), range = document.createRange(), drops = [];
        range.setStart(math.nextSibling, 0);
        range.setEnd(math.nextSibling, 1);
        for (let width = 150; width < 500; width++) {
            math.closest('p').style.width = `${width}px`;
            drops.push(range.getBoundingClientRect().left < math.getBoundingClientRect().left);
        }
        return drops;
    }"""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page(offline=True)
        page.set_content(made.html)
        assert page.evaluate(drops) == [False] * 350
