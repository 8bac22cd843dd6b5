import errno
import json
import sys
import tomllib

import pytest

from kclib.cli import main

from reports.running import TABLE, run
from studies import DATA, ROOT

# Released columns. A table may gain more, after these.
COLUMNS = {
    "reference": "comparison family level estimator n value u U95 low high tau chi2 p",
    "equivalence": "comparison family level lab status x u_x d u U95 low high zeta current",
    "pairwise": "family level comparison_i lab_i comparison_j lab_j d u U95 zeta",
    "by_family": "family lab n d u U95 low high",
    "overall": "lab n d u U95 low high",
    "audit": (
        "source comparison level estimator lab versus versus_comparison quantity printed "
        "computed verdict hint"
    ),
}


@pytest.fixture
def command(capsys):
    return lambda *arguments: (main(list(map(str, arguments))), *capsys.readouterr())


def test_json_has_the_released_columns_and_null_for_what_is_missing(command):
    texts = [command(name, DATA / "ccqm-k34", "--json")[1] for name in ("evaluate", "audit")]
    tables = json.loads(texts[0]) | json.loads(texts[1])
    for name, columns in COLUMNS.items():
        assert " ".join(tables[name][0]).startswith(columns)
    assert "NaN" not in "".join(texts)
    assert (tables["reference"][0]["level"], tables["audit"][0]["printed"]) == (None, "4.89270")


def test_a_flag_overrides_the_preset_and_the_preset_overrides_the_study(command):
    def estimators(*flags):
        tables = json.loads(
            command("evaluate", DATA / "ccqm-k34", "--json", "--draws", 0, *flags)[1]
        )
        return [row["estimator"] for row in tables["reference"][:2]]

    assert estimators() == ["median", "mean-pooled"]
    assert estimators("--preset", "capability") == ["dersimonian-laird"] * 2
    assert estimators("--preset", "capability", "--estimator", "mean") == [
        "mean",
        "dersimonian-laird",
    ]


def test_a_lone_table_says_which_estimator_it_gets(command):
    status, out, err = command("evaluate", DATA / "ccqm-k2" / "results.csv")
    assert (status, "dersimonian-laird" in out, "the default" in err) == (0, True, True)
    assert (
        "the default"
        not in command("evaluate", DATA / "ccqm-k2" / "results.csv", "--estimator", "mean")[2]
    )


@pytest.mark.parametrize(
    ("name", "status"), [("ccqm-k19", 1), ("ccqm-k34", 0), ("simulated-ph", 2)]
)
def test_the_exit_status_of_an_audit(command, name, status):
    assert command("audit", DATA / name)[0] == status


def test_bad_input_gets_one_message_on_standard_error(command):
    status, out, err = command(
        "evaluate", ROOT / "tests/read/inputs/refuse-several-faults.csv", "--json"
    )
    assert (status, out) == (2, "")
    assert all(f"row {n}" in err for n in (3, 4, 5, 6))


@pytest.mark.parametrize("encoding", ["cp437", "cp1252", "ascii"])
def test_a_legacy_console_gets_readable_numbers(tmp_path, encoding):
    done = run("evaluate", DATA / "ccqm-k34", cwd=tmp_path, PYTHONIOENCODING=encoding)
    assert done.returncode == 0
    assert "-0.00012" in done.stdout


@pytest.mark.parametrize("number", [errno.EPIPE, errno.EINVAL], ids=["POSIX", "Windows"])
@pytest.mark.parametrize(("name", "status"), [("evaluate", 0), ("audit", 1)])
def test_a_closed_pipe_is_no_error_and_keeps_the_exit_status(
    tmp_path, monkeypatch, number, name, status
):
    def closed(text):
        if text:
            raise OSError(number, "closed")

    with (tmp_path / "pipe").open("w") as pipe, monkeypatch.context() as patch:
        pipe.write = closed
        patch.setattr(sys, "stdout", pipe)
        assert main([name, str(DATA / "ccqm-k19")]) == status


def test_the_version_is_that_of_the_project(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert capsys.readouterr().out == f"kclib {project['version']}\n"


def test_diff_ends_with_status_1_if_anything_changed(command, tmp_path):
    old, new = tmp_path / "old" / "t.csv", tmp_path / "new" / "t.csv"
    for path, table in ((old, TABLE), (new, TABLE.replace("1.03", "1.07"))):
        path.parent.mkdir()
        path.write_text(table)
    assert command("diff", old, old)[0] == 0
    status, out, _ = command("diff", old, new)
    assert (status, "1.07" in out) == (1, True)
    assert "B" in {
        row["lab"] for row in json.loads(command("diff", old, new, "--json")[1])["changes"]
    }


def test_keep_text_needs_anonymous(command):
    assert command("report", "--keep-text") == (
        2,
        "",
        "--keep-text is for an anonymous build. Add --anonymous.\n",
    )
