"""The studies in data/, and the same results as people save them."""

import hashlib
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

from kclib.method import Method
from kclib.read import read_study

INPUTS = Path(__file__).with_name("inputs")
DATA = Path(__file__).parents[2] / "data"
K34 = {
    "NMIJ": ("4.89192", 0.00074),
    "KRISS": ("4.89259", 0.00016),
    "SMU": ("4.89269", 0.00016),
    "NIM": ("4.89272", 0.00027),
    "NIST": ("4.89298", 0.00016),
    "UNIIM": ("4.89458", 0.00076),
}


def results_of(path):
    return read_study(path).comparisons[0].results


@pytest.mark.parametrize("path", sorted(INPUTS.glob("k34*")), ids=lambda path: path.name)
def test_every_form_of_k34_gives_its_numbers(path):
    counted = [result for result in results_of(path) if result.status == "included"]
    assert {result.lab: (str(result.value), result.u) for result in counted} == K34


def test_k19_as_printed_gives_the_results_of_the_study():
    printed = read_study(INPUTS / "k19-as-printed.tsv")
    assert (printed.symbol, printed.level, printed.level_unit) == ("pa0", "temperature", "°C")
    assert {(r.lab, r.level, str(r.value), r.u) for r in printed.comparisons[0].results} == {
        (r.lab, r.level, str(r.value), r.u) for r in results_of(DATA / "ccqm-k19")
    }


def test_k19_keeps_its_withdrawn_result_and_needs_no_decision():
    comparison = read_study(DATA / "ccqm-k19" / "study.toml").comparisons[0]
    assert [(r.lab, r.level) for r in comparison.results if r.status == "withdrawn"] == [
        ("NCM", 15)
    ]
    source = comparison.sources[0]
    assert (
        source.sha256 == hashlib.sha256((DATA / "ccqm-k19" / source.name).read_bytes()).hexdigest()
    )
    assert (source.decisions, comparison.warnings) == ((), ())


def test_k34_has_two_successors_and_its_printed_figures():
    study = read_study(DATA / "ccqm-k34")
    assert [c.anchors for c in study.families["KHP"]] == [(), ("SMU",), ("SMU",)]
    assert study.published[0].printed.as_tuple() == Decimal("4.89270").as_tuple()


def test_a_single_table_is_named_after_its_file_and_says_which_estimator_it_got():
    study = read_study(INPUTS / "k34-pasted.txt")
    (comparison,) = study.comparisons
    assert {study.name, study.title, comparison.id, comparison.family} == {"k34-pasted"}
    assert (study.quantity, study.unit, comparison.estimator) == (
        "value",
        "mol/kg",
        "dersimonian-laird",
    )
    assert "the default" in Method().decisions(study)[-1]


def test_a_minus_sign_excludes_a_laboratory_of_the_consensus_builder():
    last = results_of(INPUTS / "k34.ncb")[-1]
    assert (last.lab, last.status) == ("EXTRA-1", "excluded")


def test_names_stay_text():
    labs = [result.lab for result in results_of(INPUTS / "names-stay-text.csv")]
    assert labs == ["NA", "01", "1", "=1+1", "<b>x</b> $a_b$ #c", "ВНИИМ", "中国计量院"]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("no-coverage-factor", "without a coverage factor"),
        ("u-with-k", "standard"),
        ("split-decimals", "commas"),
    ],
)
def test_an_ambiguous_file_is_refused_with_its_cause(refusal, name, cause):
    assert cause in refusal(read_study, INPUTS / f"refuse-{name}.csv")


def test_one_message_lists_every_fault(refusal):
    lines = refusal(read_study, INPUTS / "refuse-several-faults.csv").splitlines()
    wanted = [
        'row 3 (B), column "value": "<0.5"',
        'row 4 (C), column "u": "0"',
        "row 5 (D)",
        "row 6 (a)",
    ]
    for line, part in zip(lines, wanted, strict=True):
        assert f"refuse-several-faults.csv, {part}" in line


def test_reading_text_is_silent():
    program = "import sys; from kclib.read import read_study; read_study(sys.argv[1])"
    done = subprocess.run(
        [sys.executable, "-c", program, DATA / "ccqm-k19"], capture_output=True, cwd=DATA.parent
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
