"""Which reports there are. Nothing is run."""

from kclib.reporting.request import Request, make_jobs

from studies import ROOT


def test_several_measurands_make_one_report(tmp_path):
    (tmp_path / "t.csv").write_text(
        "lab,measurand,value,u\nA,Cd,1,1\nB,Cd,2,1\nA,Pb,3,1\nB,Pb,4,1\n"
    )
    (job,) = make_jobs(Request(paths=[tmp_path / "t.csv"]), print)
    assert [report.stem for report in job.reports if not report.flag] == ["comparison-t"]


def test_a_decision_names_its_study_where_several_are_built():
    said = []
    make_jobs(Request(paths=[ROOT / "data/ccqm-k2", ROOT / "data/simulated-metals"]), said.append)
    assert (
        said[0]
        == 'In simulated-metals, results.csv: Column A, "element", is read as the measurand.'
    )
    assert all(line.startswith("In simulated-metals, ") for line in said)


def test_a_flag_for_further_reports_is_not_ignored_in_silence_beside_one_report():
    said = []
    request = Request(paths=[ROOT / "data/ccqm-k34"], comparison="CCQM-K34", laboratories=True)
    make_jobs(request, said.append)
    assert "this build makes no laboratory's sheet" in said[0]
