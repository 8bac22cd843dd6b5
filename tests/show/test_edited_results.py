"""What a notebook has edited is never called reported or published."""

from show.notebooks import run

from studies import ROOT

MIXED = ROOT / "tests" / "released" / "format-1-measurands"


def edited(comparison, column, value):
    source = "results = data.results(comparison)\n"
    source += f"results.loc[results.lab == 'BRAVO', '{column}'] = {value}"
    return run(MIXED, comparison, edits=[("data.results(comparison)", source)])


def test_an_edited_reference_of_one_result_is_marked():
    report = edited("TEST-K3", "reference", 19.9)
    assert [row[0] for row in report.table("tbl-results").rows if "ᵉ" in "".join(row)] == ["BRAVO"]
    assert "no value was adjusted" not in report.text


def test_an_edited_published_d_is_not_said_to_be_as_published():
    report = edited("TEST-K4", "value", -0.2)
    assert "or as edited" in report.table("tbl-equivalence").caption
    assert "as they were published" not in report.text


def test_the_files_of_the_previous_draft_are_among_the_inputs():
    names = [name for name, _ in run(MIXED, "TEST-K3").table("tbl-files").rows]
    assert names[-2:] == ["draft-a/study.toml", "draft-a/cylinders.csv"]
