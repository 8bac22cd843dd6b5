"""The shipped reports on the simulated pH study follow the paper, and their sentences are true."""

import re

import nbformat
import pytest
from show.notebooks import FAMILY, SHEET, SYNTHESIS, run

from kclib import show

from studies import DATA, ROOT, real

STUDY = str(DATA / "simulated-ph")
OWN_SYNTHESIS = ROOT / "notebooks" / "simulated-ph" / "synthesis.ipynb"
OWN_PHOSPHATE = ROOT / "notebooks" / "simulated-ph" / "family-phosphate.ipynb"
QUICK = {"draws": 500}
FAMILY_WORD = re.compile(r"\bfamil(y|ies)\b", re.IGNORECASE)


@pytest.fixture(scope="module")
def synthesis():
    return run(STUDY, settings=QUICK, path=OWN_SYNTHESIS)


@pytest.fixture(scope="module")
def phosphate():
    return run(STUDY, settings=QUICK, path=OWN_PHOSPHATE, family="phosphate", whole=True)


def text(report):
    return report.text.replace("\xa0", " ")


def summary(report):
    return text(report).partition("Introduction")[0]


def without_keys(report):
    return re.sub(r"family_word|family-\w+\.ipynb", "", report.text)


def test_the_own_reports_say_buffer_and_draw_no_warning(synthesis, phosphate):
    for report in (synthesis, phosphate):
        assert not FAMILY_WORD.search(without_keys(report))
        assert report.warnings == []
    assert synthesis.document.title.subtitle == "Synthesis of all buffers"
    assert phosphate.document.title.subtitle == "Report on the phosphate buffer"


def test_the_other_reports_of_a_study_of_ph_do_not_say_family():
    assert real("ccqm-k19").family_word == ("buffer", "buffers")
    assert not FAMILY_WORD.search(without_keys(run(STUDY, "DEMO-K9.2")))
    assert not FAMILY_WORD.search(without_keys(run(STUDY, path=SHEET, laboratory="L06")))


@pytest.mark.parametrize("path", [FAMILY, SYNTHESIS, SHEET, OWN_SYNTHESIS, OWN_PHOSPHATE])
def test_no_markdown_says_family_and_every_note_has_the_visible_mark(path):
    for cell in nbformat.read(path, 4).cells:
        assert "remove-cell" not in cell.metadata.get("tags", [])
        if cell.cell_type == "markdown":
            assert not FAMILY_WORD.search(cell.source.replace("--family", ""))
            assert ("Run All Cells" in cell.source) <= cell.source.startswith("> **Not printed.**")


def test_the_summaries_give_the_combined_values_and_leave_the_own_test_to_its_annex(
    synthesis, phosphate
):
    for report, includes_zero in ((synthesis, "19 of the 20"), (phosphate, "14 of the 15")):
        assert f"includes zero for {includes_zero} laboratories" in summary(report)
        assert "It does not include zero for L08" in summary(report)
        assert "outside the scope of the CIPM Mutual Recognition Arrangement" in summary(report)
        assert "offset" not in summary(report)
        annex = text(report).partition("A test for a reproducible offset")[2]
        assert "This test is kclib's own." in annex
        assert "L08 has a positive offset" in annex
        assert "statement of capability" not in text(report).lower()


def test_the_synthesis_says_that_the_buffers_can_be_combined_and_names_carbonate(synthesis):
    section = text(synthesis).partition("Can the buffers be combined?")[2]
    assert "The buffers can be combined." in section
    assert "The disagreement disappears for L05 and L09 if carbonate is left out." in section
    assert "The largest s, in carbonate," in section


def test_the_range_of_s_is_said_to_be_pooled(synthesis):
    assert "values are pooled within each buffer (root mean square)" in text(synthesis)


def test_distant_results_are_named_with_the_criterion_and_without_reproach(synthesis):
    assert "results that agree with one another (χ2 test at the 5 % level)" in text(synthesis)
    assert "DEMO-K18: L05, L08, L09, L11 and L18" in text(synthesis)
    assert not re.search("discordant|should have been", text(synthesis))


def test_the_second_method_is_said_to_change_the_uncertainty_too(synthesis):
    first = synthesis.names["official"].overall.set_index("lab").U95
    second = synthesis.names["capability"].overall.set_index("lab").U95
    lab = (second - first).abs().idxmax()
    assert f"is from {first[lab]:#.2g} to {second[lab]:#.2g} ({lab})." in summary(synthesis)


def test_the_interval_of_an_offset_has_its_confidence_and_its_own_name(synthesis):
    assert text(synthesis).count("with 95 % confidence.") == 19
    heads = [column.head for column in show.statements(synthesis.names["official"]).columns]
    assert [head for head in heads if "U_{95}" in head] == ["$U_{95}(Ð)$", "$U_{95}(b)$"]


def test_the_annex_gives_the_outcome_of_the_check_between_buffers(synthesis, phosphate):
    assert synthesis.names["official"].overall.apart.isna().all()
    assert "No offset is found to differ between the buffers." in text(synthesis)
    assert "For L05 and L09, the values of D disagree in a χ2 test, which" in text(synthesis)
    assert not re.search("found to differ|which ignores", text(phosphate))


def test_the_summary_names_each_D_that_only_the_second_method_marks(synthesis):
    assert re.search(
        r"By that method, the interval of D no longer includes zero for L01, .* in carbonate",
        summary(synthesis),
    )


def test_monte_carlo_has_the_equations_of_the_paper(synthesis, phosphate):
    assert "equations 20 and 23 of Duewer et al." in text(synthesis)
    assert "equation 20 of Duewer et al." in text(phosphate)
    assert "no formula" not in text(synthesis) + text(phosphate)


def test_the_panel_on_the_shortest_link_names_the_corrected_result(phosphate):
    assert (
        "In panel (c), DEMO-R9 is linked through the corrected result of L06 in DEMO-K9, "
        "instead of its result in DEMO-K9.1."
    ) in text(phosphate)


def test_the_participation_has_the_totals_of_the_paper(synthesis):
    totals = synthesis.table("tbl-participation").rows[-2]
    assert list(totals) == ["Laboratories", "15", "12", "14", "15", "12", "20"]


def test_the_synthesis_finds_the_offsets_that_the_simulation_put_in(synthesis):
    listed = synthesis.table("tbl-truth").data
    assert list(listed.lab) == ["L05", *["L08"] * 5, "L09"]
    assert set(listed.covered) == {"yes"}
    assert "61 values of D have no true offset, and none of them gave a false alarm." in text(
        synthesis
    )
    assert re.search(r"and \d of them gave a false alarm \(in carbonate\)", text(synthesis))
    assert "reveals the offset of L08." in text(synthesis)
    assert "does not reveal the offset of L05 and L09" in text(synthesis)


@pytest.mark.parametrize(
    ("name", "step", "wrong"),
    [
        ("phosphate", "+ V_R - V_S", "- V_R + V_S"),
        ("synthesis", "by_lab.variance.mean()", "by_lab.variance.sum()"),
        ("synthesis", "d[:share]", "d"),
    ],
)
def test_a_wrong_step_stops_the_report(name, step, wrong, request):
    report = request.getfixturevalue(name)
    cells = [cell.source for cell in report.notebook.cells if cell.cell_type == "code"]
    steps = [source for source in cells if step in source]
    checks = [source for source in cells if "assert_allclose(d," in source]
    with pytest.raises(AssertionError, match=r"Not equal to tolerance|not strictly|not less"):
        exec("\n".join([*steps, *checks]).replace(step, wrong), dict(report.names))
