"""`kclib report --laboratories`."""

import base64
import re
from pathlib import Path

from kclib.cli import main
from kclib.read import read_study
from kclib.reporting.request import Request, make_jobs

from reports.running import files, pages, write_notebook

LABS = ("Alder", "Birch", "Cedar")
TABLE = (
    "lab,value,u,note\nAlder,1.00,0.02,\nBirch,1.03,0.04,\nCedar,0.99,0.03,calibrated by Alder\n"
)


def test_sheets_name_no_other_laboratory_and_are_listed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("t.csv").write_text(TABLE)
    write_notebook(Path("notebooks/comparison.ipynb"))  # a report that takes no time
    assert main(["report", "t.csv", "--laboratories"]) == 0
    index = Path("reports/index.html").read_text(encoding="utf-8")
    written = files("reports/t")
    for lab in LABS:
        stem = f"laboratory-{lab.lower()}"
        assert all(f'href="t/{stem}.{suffix}"' in index for suffix in ("pdf", "docx", "html"))
        texts = [
            *pages(written[f"{stem}.pdf"]),
            *(written[f"{stem}.{end}"].decode() for end in ("html", "ipynb")),
        ]
        texts += [
            base64.b64decode(svg).decode()
            for svg in re.findall(r"svg\+xml;base64,([\w+/=]+)", " ".join(texts))
        ]
        assert set(re.findall("|".join(LABS), " ".join(texts))) == {lab}


def test_anonymous_sheets_are_made_from_the_coded_copy_and_named_by_the_codes(tmp_path):
    (tmp_path / "t.csv").write_text(TABLE)
    (job,) = make_jobs(
        Request(paths=[tmp_path / "t.csv"], out=tmp_path, anonymous=True, laboratories=True), print
    )
    sheets = {
        report.stem: report.parameters for report in job.reports if report.flag == "laboratories"
    }
    assert sheets == {f"laboratory-p0{i}": {"laboratory": f"P0{i}"} for i in (1, 2, 3)}
    assert {result.lab for result in read_study(job.path).comparisons[0].results} == {
        "P01",
        "P02",
        "P03",
    }
