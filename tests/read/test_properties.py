import csv
import io
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from read.books import ods, xls, xlsx

from kclib.errors import InputError

ROOT = Path(__file__).parents[2]
TABLES = [path.read_bytes() for path in sorted(Path(__file__).with_name("inputs").iterdir())]
SHEET = [["lab", "value", "u"], ["A", 1.5, 0.1]]


def examples(count):
    return settings(
        max_examples=count,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


def decimals(low, high):
    return st.integers(low, high).map(lambda n: Decimal(n).scaleb(-4))


NAMES = st.sampled_from(
    ["NA", "01", "1", "=1+1", "Métro", "A, B", 'the "C"', "D;E", "Lab 7", "u", "1,5", "-F"]
)
ROWS = st.lists(
    st.tuples(NAMES, decimals(-(10**9), 10**9), decimals(1, 10**6)),
    min_size=1,
    max_size=6,
    unique_by=lambda r: r[0],
)
FORMS = [
    (["value", "u"], lambda n, x, u: [n(x), n(u)]),
    (["Result / (mg/kg)", "Standard uncertainty [mg/kg]"], lambda n, x, u: [n(x), n(u)]),
    (["x", "U", "k"], lambda n, x, u: [n(x), n(3 * u), "3"]),
    (["value", "U (k = 2)"], lambda n, x, u: [n(x), n(2 * u)]),
    (["value", "u", "k", "U"], lambda n, x, u: [n(x), n(u), "2", n(2 * u)]),
    (["value ± U (k=2)"], lambda n, x, u: [f"{n(x)} ± {n(2 * u)}"]),
    (["x +/- u"], lambda n, x, u: [f"{n(x)}+/-{n(u)}"]),
    (["result"], lambda n, x, u: [f"{n(x)}({int(u * 10**4)})"]),
]


@st.composite
def typed_tables(draw):
    """Results, and the cells in which someone might type them."""
    rows, (headings, cells) = draw(ROWS), draw(st.sampled_from(FORMS))
    mark, group = draw(
        st.sampled_from([(".", ""), (",", ""), (".", ","), (",", "."), (",", "\xa0"), (".", "'")])
    )
    signs = str.maketrans({".": mark, ",": group, "-": draw(st.sampled_from("-−–"))})
    table = [[draw(st.sampled_from(["lab", "Laboratory ", "NMI"])), *headings]]
    table += [
        [lab, *cells(lambda number: f"{number:,f}".translate(signs), x, u)] for lab, x, u in rows
    ]
    order = draw(st.permutations(range(len(table[0]))))
    table = [[row[index] for index in order] for row in table]
    above = draw(st.sampled_from([[], [["Table 1: results, as reported"], [""]]]))
    below = draw(st.sampled_from([[], [[""], ["* One result came late."]]]))
    return [(lab, x, float(u)) for lab, x, u in rows], above + table + below


@examples(250)
@given(
    typed_tables(),
    st.sampled_from(",;\t|"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
)
def test_any_table_saved_as_text_reads_back_the_same(
    results, typed, separator, line_end, quoting, encoding
):
    expected, cells = typed
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator=line_end, quoting=quoting).writerows(
        cells
    )
    text = stream.getvalue().replace("−", "-") if encoding == "cp1252" else stream.getvalue()
    assert [(r.lab, r.value, r.u) for r in results(text.encode(encoding))] == expected


@pytest.mark.parametrize("write", [xlsx, xls, ods])
@examples(8)
@given(ROWS)
def test_any_table_saved_as_a_workbook_reads_back_the_same(results, write, rows):
    rows = [(lab.lstrip("=") + ".", x, float(u)) for lab, x, u in rows]
    data = write(Data=[SHEET[0], *([lab, float(x), u] for lab, x, u in rows)])
    assert [(r.lab, r.value, r.u) for r in results(data)] == rows


@st.composite
def damaged(draw, samples):
    data = bytearray(draw(st.sampled_from(samples)))
    pieces = st.binary(max_size=3) | st.sampled_from(
        [bytes([c]) for c in b'\n,;\t"=[]{}()%/-.e09 ']
    )
    for _ in range(draw(st.integers(1, 4))):
        start, piece = draw(st.integers(0, len(data))), draw(pieces)
        data[start : start + draw(st.sampled_from([len(piece), len(piece), 0, 9]))] = piece
    return bytes(data)


@examples(400)
@given(st.binary(max_size=200) | damaged(TABLES))
def test_arbitrary_bytes_give_a_result_or_an_input_error(table, data):
    with suppress(InputError):
        table(data)


@examples(30)
@given(damaged([write(Data=SHEET) for write in (xls, xlsx, ods)]))
def test_a_damaged_workbook_gives_a_result_or_an_input_error_in_silence(table, capfd, data):
    with suppress(InputError):
        table(data)
    assert capfd.readouterr() == ("", "")


@examples(150)
@given(st.sampled_from(["study.toml", "published.csv"]), st.data())
def test_a_damaged_study_gives_a_result_or_an_input_error(study, name, data):
    files = {
        path.name: path.read_bytes()
        for path in (ROOT / "data" / "ccqm-k34").iterdir()
        if path.is_file()
    }
    with suppress(InputError):
        study(files=files | {name: data.draw(damaged([files[name]]))})
