"""data/simulated-ph: its shape, and the offsets that its script plants."""

import re
import subprocess
import sys

import pytest

import kclib
from kclib import show

from studies import DATA, real, row


@pytest.fixture(scope="module", params=["official", "capability"])
def synthesis(request):
    return kclib.evaluate(
        real("simulated-ph"),
        kclib.Method(preset=request.param, draws=2000 * (request.param != "official")),
    )


def test_the_script_writes_the_committed_files(tmp_path):
    subprocess.run([sys.executable, DATA / "simulate_ph.py", tmp_path], check=True)
    written, committed = (
        {p.name: p.read_bytes() for p in f.iterdir()} for f in (tmp_path, DATA / "simulated-ph")
    )
    assert written == committed


def test_it_has_the_shape_of_duewers_tables_1_and_2(synthesis):
    assert (len(synthesis.comparisons), len(synthesis.overall)) == (11, 20)
    assert list(synthesis.by_family.groupby("family", sort=False).size()) == [15, 12, 14, 15, 12]


def test_the_synthesis_finds_the_constant_offset_and_no_other(synthesis):
    found = row(synthesis.overall[synthesis.overall.d.abs() > synthesis.overall.U95])
    assert found.lab == "L08"
    assert found.d == pytest.approx(0.010, abs=found.u)


def test_the_synthesis_finds_the_two_carbonate_offsets(synthesis):
    table = synthesis.by_family
    high = table[(table.d > table.U95) & (table.lab != "L08")]
    assert list(zip(high.lab, high.family, strict=True)) == [
        ("L05", "carbonate"),
        ("L09", "carbonate"),
    ]


def test_the_statements_tell_a_steady_bias_from_one_family_that_exceeds_its_uncertainty():
    official = kclib.evaluate(real("simulated-ph"))
    statements = show.statements(official).data.set_index("lab").statement
    assert list(statements.index[statements.str.contains("Has a|differs")]) == ["L08"]
    assert statements["L08"].startswith("**Has a positive offset.**")
    for lab in ("L05", "L09"):
        assert re.fullmatch(
            r"The mean offset is between .* exceeds \$U_\{95\}\(D\)\$ in carbonate\.",
            statements[lab],
        )
    found = show.findings(official)
    assert found.biased.startswith("L08 has a positive offset")
    assert found.exceeding == "L05 and L09 in carbonate"


def test_a_sensitivity_panel_that_cannot_apply_says_why():
    notes = (
        kclib.sensitivity(kclib.evaluate(real("ccqm-k19")), draws=200).groupby("panel").note.first()
    )
    assert notes[notes != ""].to_dict() == dict.fromkeys(
        "ce", "the buffer has no linked comparison"
    )


def test_the_shortest_link_moves_only_the_comparison_that_is_linked_through_a_successor():
    changes = kclib.sensitivity(kclib.evaluate(real("simulated-ph"), family="phosphate"), draws=200)
    alone, shortest = (changes[changes.panel == panel].reset_index() for panel in "ac")
    assert set(alone.comparison[alone.d != shortest.d]) == {"DEMO-R9"}
