"""A Word file read back, and the rules by which Word would refuse it."""

import posixpath
import re
from collections import Counter
from io import BytesIO
from zipfile import ZipFile

import docx
from bs4 import BeautifulSoup
from lxml import etree

PREFIXES = {
    "w": "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
    "m": "http://schemas.openxmlformats.org/officeDocument/2006/math",
    "r": "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
    "wp": "http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing",
}
# The children that each element may have, in the order of ECMA-376, part 1, annex A.
# Only the elements that kclib writes are listed.
ORDER = {
    "pPr": "pStyle keepNext keepLines widowControl numPr pBdr shd tabs spacing ind jc outlineLvl",
    "rPr": "lit nor sty rStyle rFonts b i strike noProof color sz szCs u shd vertAlign lang",
    "numPr": "ilvl numId",
    "tbl": "tblPr tblGrid tr",
    "tblPr": "tblStyle tblW jc tblBorders tblLayout tblCellMar",
    "tblBorders": "top bottom",
    "tblCellMar": "left right",
    "tr": "trPr tc",
    "tc": "tcPr p",
    "tcPr": "tcW gridSpan tcBorders vAlign",
    "sectPr": "headerReference footerReference pgSz pgMar",
    "sdt": "sdtPr sdtContent",
    "styles": "docDefaults style",
    "style": "name basedOn next qFormat pPr rPr tblPr",
    "numbering": "abstractNum num",
    "num": "abstractNumId lvlOverride",
    "lvl": "start numFmt pStyle lvlText lvlJc pPr",
    "settings": "footnotePr compat mathPr",
    "inline": "extent docPr cNvGraphicFramePr graphic",
    "d": "dPr e",
    "dPr": "begChr endChr",
    "f": "fPr num den",
    "rad": "radPr deg e",
    "sSubSup": "e sub sup",
    "nary": "naryPr sub sup e",
    "naryPr": "chr limLoc subHide supHide",
    "groupChrPr": "chr pos vertJc",
    "m": "mPr mr",
    "mPr": "plcHide cGpRule cGp mcs",
    "mcPr": "count mcJc",
}


def find(node, path):
    return etree.XPath(path, namespaces=PREFIXES, smart_strings=False)(node)


def text(node):
    """The visible text of an element, without the numbers that Word adds to headings and items."""
    return "".join(find(node, ".//w:t/text() | .//m:t/text()")).replace("\u200b", "")


def name(node):
    return node.tag.rpartition("}")[2]


def fields(root):
    """Each field's instruction and the result that it holds, in the order in which they end."""
    found, pending = [], []
    for node in find(root, ".//w:fldChar | .//w:instrText | .//w:t"):
        if name(node) == "instrText":
            pending[-1][0] += node.text.strip()
        elif name(node) == "t":
            for field in pending:
                field[1] += node.text
        elif (step := node.get(f"{{{PREFIXES['w']}}}fldCharType")) == "begin":
            pending.append(["", ""])
        elif step == "end":
            found.append(tuple(pending.pop()))
    assert not pending
    return found


class WordFile:
    """Opening one checks it."""

    def __init__(self, data):
        self.data = data
        self.document = docx.Document(BytesIO(data))
        with ZipFile(BytesIO(data)) as archive:
            self.files = {entry: archive.read(entry) for entry in archive.namelist()}
        self.parts = {
            posixpath.basename(entry).removesuffix(".xml"): etree.fromstring(content)
            for entry, content in self.files.items()
            if re.fullmatch(r"word/\w+\.xml", entry)
        }
        self.body = self.parts["document"][0]
        self.fields = fields(self.body)
        self._check_order()
        self._check_tables()
        self._check_names()
        self._check_relationships()

    def all(self, path):
        return [found for part in self.parts.values() for found in find(part, path)]

    def styled(self, style):
        """The text of each paragraph in a style."""
        return [
            text(paragraph)
            for paragraph in find(self.body, f".//w:p[w:pPr/w:pStyle/@w:val='{style}']")
        ]

    @property
    def tables(self):
        return find(self.body, "w:tbl[w:tblPr/w:tblStyle/@w:val='ReportTable']")

    def cells(self, table):
        return [[text(cell) for cell in find(row, "w:tc")] for row in find(table, "w:tr")]

    def bookmarked(self, bookmark):
        [start] = self.all(f".//w:bookmarkStart[@w:name='{bookmark}']")
        inside = []
        for node in start.itersiblings():
            if name(node) == "bookmarkEnd" and find(node, "@w:id") == find(start, "@w:id"):
                return "".join(inside)
            inside.append(text(node))
        raise AssertionError(f"{bookmark} does not end in its paragraph")

    def assert_says_what(self, html):
        """Check that each passage has the same letters, digits and signs as in the HTML.

        They must be in the same order, and no number may be added or lost.
        """
        page = BeautifulSoup(html, "html.parser").main
        for added in page.select(":is(h2, h3, h4, h5, h6) .label, a.footnote, annotation"):
            added.decompose()
        runs = ".//w:r[not(w:rPr/w:rStyle/@w:val='FootnoteReference')] | .//m:r"
        paragraphs = find(self.body, "w:p | w:tbl//w:p") + find(self.parts["footnotes"], ".//w:p")
        whole = "".join(
            _letters(text(run)) for paragraph in paragraphs for run in find(paragraph, runs)
        )
        for passage in page.select("p, li, h2, h3, h4, figcaption, th, td, pre, .formula"):
            assert _letters(passage.get_text()) in whole, passage.get_text()
        in_word = Counter(
            re.findall(r"−?\d+\.\d+\*?", " ".join(text(cell) for cell in self.all(".//w:tc")))
        )
        in_html = Counter(
            re.findall(
                r"−?\d+\.\d+\*?", " ".join(cell.get_text() for cell in page.select("th, td"))
            )
        )
        assert in_word >= in_html  # A table that is split repeats its first columns.
        assert set(re.findall(r"\d+\.\d+", " ".join(map(text, paragraphs)))) <= set(
            re.findall(r"\d+\.\d+", _spaced(page))
        )

    def _check_order(self):
        for part in self.parts.values():
            for node in part.iter():
                children = [name(child) for child in node]
                if name(node) in ORDER and (name(node) != "num" or node.prefix == "w"):
                    assert children == sorted(children, key=ORDER[name(node)].split().index), name(
                        node
                    )
                elif name(node) == "p":
                    assert "pPr" not in children[1:]
            fields(part)
        assert name(self.body[-1]) == "sectPr"

    def _check_tables(self):
        for table in self.all(".//w:tbl"):
            columns = len(find(table, "w:tblGrid/w:gridCol"))
            assert 0 < columns <= 63 and find(table, "w:tr") and name(table.getnext()) == "p"
            for row in find(table, "w:tr"):
                spans = [int(span) for span in find(row, "w:tc/w:tcPr/w:gridSpan/@w:val")]
                assert len(find(row, "w:tc[w:p]")) + sum(spans) - len(spans) == columns

    def _check_names(self):
        for unique in (
            ".//w:bookmarkStart/@w:id",
            ".//w:bookmarkStart/@w:name",
            ".//wp:docPr/@id",
            "*/@w:styleId",
        ):
            assert len(set(self.all(unique))) == len(self.all(unique)), unique
        used = self.all(
            ".//*[self::w:pStyle or self::w:rStyle or self::w:tblStyle or self::w:basedOn]/@w:val"
        )
        assert set(used + self.all(".//w:next/@w:val")) <= set(self.all("w:style/@w:styleId"))
        assert set(self.all(".//w:numId/@w:val")) <= {"0", *self.all("w:num/@w:numId")}
        cited = re.findall(r"REF (\S+)", " ".join(self.all(".//w:instrText/text()"))) + self.all(
            ".//@w:anchor"
        )
        assert set(cited) <= set(self.all(".//w:bookmarkStart/@w:name"))
        assert self.all(".//w:footnoteReference/@w:id") == self.all(
            "w:footnote[not(@w:type)]/@w:id"
        )

    def _check_relationships(self):
        for kind, part in self.parts.items():
            for wanted in find(part, ".//@r:id | .//@r:embed"):
                targets = {
                    item.get("Id"): item
                    for item in etree.fromstring(self.files[f"word/_rels/{kind}.xml.rels"])
                }
                assert f"word/{targets[wanted].get('Target')}" in self.files


def _letters(text):
    """Word holds brackets, sums and accents as properties of a formula, not as its text."""
    return re.sub(r"[^\w.,−+±=<>*†%/]|[ˆˇ]", "", text)


def _spaced(page):
    return page.get_text() + " " + page.get_text(" ")
