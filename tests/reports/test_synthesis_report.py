"""The synthesis and a linked family, as reports."""

import shutil

from reports.running import pages, run, write_notebook
from studies import DATA


def test_the_synthesis_states_each_laboratorys_capability(tmp_path):
    shutil.copytree(DATA / "simulated-ph", tmp_path / "data" / "ph")
    for name in ("comparison", "family"):  # other tests build these
        write_notebook(tmp_path / f"notebooks/{name}.ipynb", parameters=f'study = ""\n{name} = ""\nsettings = {{}}')
    assert run("report", "--draws", 2000, cwd=tmp_path).returncode == 0
    assert len(list(tmp_path.glob("reports/ph/*.pdf"))) == 11 + 5 + 1
    text = " ".join(pages(tmp_path / "reports/ph/synthesis.pdf"))
    assert "Laboratories 15 12 14 15 12 20" in text
    assert "L08 reads high" in text
    assert "L05 and L09 in carbonate" in text
    assert text.count("Any steady bias lies between") == 19


def test_a_bilateral_family_is_reported_and_says_what_it_leaves_out(tmp_path):
    (tmp_path / "two.csv").write_text("lab,level,value,u\nA,1,10,0.3\nB,1,12,0.4\nA,2,10,0.3\nB,2,11,0.4\n")
    assert run("report", "two.csv", cwd=tmp_path).returncode == 0
    text = " ".join(pages(tmp_path / "reports/two/family-two.pdf"))
    assert "leave-one-out needs at least 3 results" in text
    assert "Panel d (leave one out) is left out" in text
