"""kclib.read_table"""

import datetime

import pandas as pd
import pytest
from read.books import Percent, ods, workbook, xls, xlsx

import kclib


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "t.csv").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return kclib.read_table(tmp_path / "t.csv", **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        "bottle,drift / (mg/kg),by\n1,-0.25,A\n2,1.5,NA\n",
        (
            "Bottles\nSample:;K1;new\n\nbottle;drift [mg/kg];by\n"
            "1;−0,25;A\n2;1,5;NA\n\n* Preliminary\n"
        ),
        "bottle\tdrift\tby\n\tmg/kg\t\n1\t–0.25\tA\nbottle\tdrift\tby\n2\t1.5\tNA\n".encode(
            "utf-16"
        ),
        *(
            write(
                Data=[
                    ["Bottles"],
                    ["", "bottle", "drift (mg/kg)", "by"],
                    ["", 1, -0.25, "A"],
                    ["", 2, 1.5, "NA"],
                ]
            )
            for write in (xlsx, xls, ods)
        ),
    ],
    ids=["plain", "German", "row of units", "xlsx", "xls", "ods"],
)
def test_every_form_of_one_table_gives_one_frame(read, content):
    frame = read(content)
    pd.testing.assert_frame_equal(
        frame, pd.DataFrame({"bottle": [1, 2], "drift": [-0.25, 1.5], "by": ["A", "NA"]})
    )
    assert frame.attrs["units"] == {"drift": "mg/kg"}


@pytest.mark.parametrize(
    "dates",
    [
        ("2024-02-01", "2024-03-15"),
        ("01.02.2024", "15.03.2024"),
        ("01/02/2024", "15/03/2024"),
        ("2/1/2024", "3/15/2024"),
        ("1 February 2024", "15-Mar-24"),
    ],
)
def test_dates_are_read_where_their_column_leaves_no_doubt(read, dates):
    frame = read("date;value\n{};1,234\n{};2,5\n".format(*dates))
    assert list(frame.date.dt.strftime("%Y-%m-%d")) == ["2024-02-01", "2024-03-15"]
    assert list(frame.value) == [1.234, 2.5]


@pytest.mark.parametrize(
    "dates", [["01/02/2024", "01/03/2024"], ["13/02/2024", "02/13/2024"], ["1.2.24", "1.3.24"]]
)
def test_an_ambiguous_date_stays_text(read, dates):
    assert list(read("date,value\n{},1\n{},2\n".format(*dates)).date) == dates


def test_a_workbook_gives_its_dates_and_percentages_on_the_sheet_that_is_named(read, refusal):
    data = xlsx(
        One=[["a", "b"], [1, 2]],
        Two=[["date", "loss"], [datetime.date(2024, 2, 1), Percent(0.015)]],
    )
    frame = read(data, sheet="two")
    assert (frame.date[0], frame.loss[0], frame.attrs["units"]) == (
        pd.Timestamp(2024, 2, 1),
        1.5,
        {"loss": "%"},
    )
    assert '"One" and "Two"' in refusal(read, data)


def test_codes_and_limits_stay_text_and_gaps_are_missing(read):
    frame = read("code,a,b,c\n007,1.5,2.5,\n008,<0.5,–,\n009,1.7,2.7,\n")
    assert (list(frame.code), list(frame.a)) == (["007", "008", "009"], [1.5, "<0.5", 1.7])
    assert list(frame.b.isna()) == [False, True, False] and frame.c.isna().all()


def test_no_column_is_lost_to_a_heading_that_is_repeated_merged_or_missing(read):
    assert list(read("m / g,m / kg,u,u,\n1.5,2,3,4,5\n")) == ["m / g", "m / kg", "u", "u'", "E"]
    merged = workbook([["bottle", "value"], ["", 1, 2], [7, 1.5, 1.6]], ["A1:A2", "B1:C1"])
    assert read(merged).to_dict("list") == {"bottle": [7], "value 1": [1.5], "value 2": [1.6]}
    assert read(workbook([["bottle", "value"], [7, 1.5, 1.6]], ["B1:C1"])).shape == (1, 3)


def test_a_row_of_units_may_have_dashes(read):
    assert read("a,b\n[-],–\n1,2\n").to_dict("list") == {"a": [1], "b": [2]}


def test_a_table_of_words_keeps_every_row(read):
    assert read("lab,country\nA,\nK,N\nC,Chad\n").to_dict("list") == {
        "lab": [*"AKC"],
        "country": ["", "N", "Chad"],
    }


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a;b\n1;1,234\n2;1,235\n", "ambiguous"),
        ("a,b\n1,1,5\n2,1,6\n", "more cells"),
        ("1,1.5\n2,1.6\n", "no headings"),
        ("a,b\n1,1.5 %\n2,1.6\n", "one unit"),
        (xlsx(Data=[["a", "b"], [1, "=1+1"]]), "formula"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_doubtful_table_is_refused(read, refusal, content, cause):
    assert cause in refusal(read, content)


def test_a_hidden_row_is_read_with_a_warning(read):
    with pytest.warns(UserWarning, match="row 3 .* is hidden"):
        assert len(read(workbook([["a", "b"], [1, 2], [3, 4]], hidden_rows=[3]))) == 2
