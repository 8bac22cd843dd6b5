import base64
from decimal import Decimal

import pytest

from kclib.read import read_study
from kclib.study import Annex, Assigned

PNG = b"\x89PNG\r\n\x1a\n"
HEAD = 'format = 1\ntitle = "Étude"\nquantity = "mass"\n'
ROOT = '[[comparison]]\nid = "K1"\nresults = "k1.csv"\nestimator = "mean"\n'
NEXT = '[[comparison]]\nid = "K2"\nfamily = "K1"\nresults = "k2.csv"\n'


def labs(*names):
    return "lab,value,u\n" + "".join(f"{name},1.0,0.1\n" for name in names)


def test_the_keys_reach_the_study(study):
    found = study(
        top='authors = "An Analyst"\ndate = 2006-04-30\nstatus = "Draft A"\n'
        "simulated = true\nrelative = true",
        root='year = 2005\ncovariance = "ignore"\ncoverage = "t"\n'
        "leave_one_out = true\nkappa = 3\nk = 2\n"
        'assertions = [3, 5]\ncorrelations = [["A", "B", -1]]\n'
        'assigned = [{value = 1, u = 0}]\nnotebook = "mine"',
        files={"k1.csv": "lab,value,U\nA,1.0,0.2\nB,1.1,0.2\n"},
    )
    assert (found.name, found.authors, found.date, found.status) == (
        "study",
        ("An Analyst",),
        "2006-04-30",
        "Draft A",
    )
    assert found.simulated and found.relative
    (c,) = found.comparisons
    assert (c.family, c.year, c.covariance, c.coverage, c.kappa) == ("K1", 2005, "ignore", "t", 3)
    assert (c.assertions, c.correlations, c.assigned) == (
        (3, 5),
        (("A", "B", -1),),
        (Assigned(1, 0),),
    )
    assert (c.notebook, c.results[0].u) == ("mine.ipynb", 0.1)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_saved_on_windows_is_read(study, encoding):
    text = (HEAD + ROOT.replace("k1.csv", r"tables\results.csv")).replace("\n", "\r\n")
    found = study(files={"study.toml": text.encode(encoding), "tables/results.csv": labs("A")})
    assert (found.title, found.comparisons[0].sources[0].name) == ("Étude", "tables/results.csv")


@pytest.mark.parametrize(
    ("top", "root", "cause"),
    [
        ('symbl = "w"', "", 'Did you mean "symbol"'),
        ("", "leave_one_ot = true", 'Did you mean "leave_one_out"'),
        ("", 'symbol = "w"', "Move it above"),
        ('date = "03/04/2006"', "", "year-month-day"),
        ("unit = “g”", "", "straight quotation marks"),
        ('aliases = {A = "B", B = "A"}', "", "form a circle"),
        ('aliases = {A = "B"}', "", "twice"),
        ("", 'leave_one_out = "yes"', "true or false"),
        ("", "kappa = 0", "greater than 0"),
        ("", "kappa = nan", "greater than 0"),
        ("", "kappa = true", "greater than 0"),
        ("", "assertions = [14]", "1 to 13"),
        ("", "k = 2", "coverage factor is given too"),
        ("", 'sheet = "Data"', "not a workbook"),
        ("", 'linking = "offset"', "for a successor"),
        ("", 'notebook = "../mine"', "without a folder"),
        ("", "assigned = [{value = 1, u = -1}]", "0 or more"),
        ("", "assigned = [{level = 25, value = 1, u = 1}]", "one entry for each level"),
        ("", 'correlations = [["A", "B", 1.1]]', "−1 to 1"),
        ("", 'correlations = [["A", "Z", 0.5]]', '"Z"'),
        ("", 'correlations = [["A", "A", 0.5]]', "itself"),
        ("", 'correlations = [["A", "B", 0.5], ["B", "A", 0.5]]', "twice"),
        ("", ROOT, "same id"),
        ("", NEXT, "estimator is missing"),
        ("", NEXT + 'estimator = "mean"', "already has the root"),
        ("", NEXT + 'anchors = ["A"]\nestimator = "mean"', "for a root"),
        ("", NEXT + 'anchors = ["B"]', "no result in this comparison"),
        ("", NEXT + 'anchors = ["C"]', "earlier comparison"),
        ("", NEXT.replace('family = "K1"', "") + 'anchors = ["A"]', "no root"),
        ("", NEXT.replace("k2.csv", "levels.csv") + 'anchors = ["A"]', "must both have levels"),
        ("", NEXT.replace("k2.csv", "k3.csv") + 'anchors = ["A"]', "no such file"),
    ],
)
def test_a_faulty_study_is_refused_with_its_cause(study, refusal, top, root, cause):
    files = {"k2.csv": labs("A", "C"), "levels.csv": "lab,level,value,u\nA,25,1.0,0.1\n"}
    assert cause in refusal(study, top, root, files)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("format = 2\nnew_key = 1\n", "reads only format = 1"),
        (HEAD, "[[comparison]]"),
        (HEAD + ROOT.replace("mean", "assigned"), "needs the value"),
        (HEAD + NEXT.replace("k2", "k1") + 'anchors = ["A"]\n' + ROOT, "before its root"),
    ],
)
def test_a_study_of_the_wrong_shape_is_refused(study, refusal, text, cause):
    assert cause in refusal(study, files={"study.toml": text})


def test_all_faults_of_study_toml_come_at_once(study, refusal):
    assert (
        len(refusal(study, 'simulated = 1\nunti = "g"', 'kappa = -1\nyear = "2005"').splitlines())
        == 4
    )


@pytest.mark.parametrize(
    "name",
    [
        "../k1.csv",
        r"..\k1.csv",
        "a/../../k1.csv",
        "/k1.csv",
        r"C:\k1.csv",
        "C:k1.csv",
        r"\\host\k1.csv",
    ],
)
@pytest.mark.parametrize("key", ["text", "annexes"])
def test_a_study_names_no_file_outside_its_folder(study, refusal, key, name):
    assert "outside" in refusal(study, root=f"{key} = '{name}'")


@pytest.mark.parametrize("name", ["k1.csv", "published.csv"])
def test_a_link_out_of_the_folder_is_refused(study, refusal, tmp_path, name):
    study()
    (tmp_path / "private.csv").write_text(labs("A"))
    (tmp_path / "study" / name).unlink(missing_ok=True)
    try:
        (tmp_path / "study" / name).symlink_to(tmp_path / "private.csv")
    except OSError:
        pytest.skip("this account may not make links")
    assert "outside" in refusal(read_study, tmp_path / "study")


def test_units_must_agree_with_study_toml(study, refusal):
    files = {"k1.csv": "lab,T / °C,value / (mol kg⁻¹),u / %\nA,25,2.0,5\n"}
    top = 'unit = "mol/kg"\nlevel = "temperature"\nlevel_unit = "°C"'
    assert study(top, files=files).comparisons[0].results[0].u == 0.1
    assert "contradicts" in refusal(study, top.replace("mol", "mmol"), files=files)
    assert "contradicts" in refusal(study, top.replace("°C", "K"), files=files)


def test_a_study_takes_no_unit_from_its_headings_but_they_must_agree(study, refusal):
    files = {"k1.csv": "lab,value / g,u\nA,1.0,0.1\n", "k2.csv": "lab,value / mg,u\nA,990,100\n"}
    assert study(files=files).unit == ""
    assert "the same unit" in refusal(study, root=NEXT + 'anchors = ["A"]', files=files)


def test_aliases_join_a_name_everywhere(study):
    found = study(
        top='aliases = {A = "M", M = "Z"}',
        root='correlations = [["A", "B", 0.5]]\n' + NEXT + 'anchors = ["M"]',
        files={
            "k2.csv": labs("Z"),
            "published.csv": "comparison,lab,versus,quantity,printed\nK1,B,A,d,0.1\n",
        },
    )
    root, successor = found.comparisons
    assert {
        root.results[0].lab,
        root.correlations[0][0],
        *successor.anchors,
        found.published[0].versus,
    } == {"Z"}


@pytest.mark.parametrize(
    ("first", "second", "is_near"),
    [
        ("Qrst", "QRST", True),
        ("QR-ST", "QR ST", True),
        ("QRST", "QSRT", True),
        ("QRIS", "QRISS", True),
        ("QMETRO", "QMETRA", True),
        ("PTX", "РТХ", True),
        ("L01", "L02", False),
        ("Laboratory 1", "Laboratory 2", False),
        ("Laboratory B", "Laboratory C", False),
        ("QRA", "QRA (1978)", False),
        ("QMIA", "QMIJ", False),
    ],
)
def test_nearly_the_same_name_in_two_comparisons_draws_a_warning(study, first, second, is_near):
    found = study(
        root=NEXT + 'anchors = ["A"]',
        files={"k1.csv": labs("A", first), "k2.csv": labs("A", second)},
    )
    assert len(found.comparisons[1].warnings) == is_near


def test_the_text_carries_its_images(study):
    text = '![One](<my fig.png> "Title")\n\n![Two][two] `![code](none.png)`\n\n[two]: ../top.png\n'
    files = {"text/a.md": text, "text/my fig.png": PNG, "top.png": PNG}
    comparison = study(root='text = "text/a.md"', files=files).comparisons[0]
    uri = "data:image/png;base64," + base64.b64encode(PNG).decode()
    assert comparison.text == text.replace("<my fig.png>", uri).replace("../top.png", uri)
    assert [source.name for source in comparison.sources] == ["k1.csv", *files]


@pytest.mark.parametrize(
    ("image", "cause"),
    [
        ("![a](https://example.invalid/a.png)", "outside"),
        ("![a](file:///a.png)", "outside"),
        ("![a](%2E%2E/a.png)", "outside"),
        ("![a](missing.png)", "no such file"),
        ("![a](study.toml)", "not a PNG"),
        ("![a](a.svg)", "other files"),
        ('<img src="a.png">', "HTML"),
    ],
)
def test_any_other_image_is_refused(study, refusal, image, cause):
    files = {"a.md": image, "a.svg": '<svg><image href="../a.png"/></svg>'}
    assert cause in refusal(study, root='text = "a.md"', files=files)


def test_an_annex_stays_as_typed(study):
    found = study(
        root='annexes = ["cells.csv", {file = "cells.csv", title = "Cells", note = "As sent."}]',
        files={"cells.csv": "lab;E / V;\n01;0,2220;\nNA;;\n"},
    )
    head, rows = ("lab", "E / V"), (("01", "0,2220"), ("NA", ""))
    assert found.comparisons[0].annexes == (
        Annex("cells", head, rows),
        Annex("Cells", head, rows, "As sent."),
    )


def test_a_printed_figure_keeps_its_last_digit(study):
    found = study(files={"published.csv": "comparison;level;quantity;printed\nK1;25;d;−0,001 20\n"})
    (figure,) = found.published
    assert (figure.row, figure.level, figure.lab) == (2, 25, None)
    assert figure.printed.as_tuple() == Decimal("-0.00120").as_tuple()
    assert found.published_source.name == "published.csv"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("comparison,quantity,printed\nK11,d,0.1\n", 'Did you mean "K1"'),
        ("comparison,quantity,printed\nK1,d,\n", "empty"),
        ("comparison,quantity,printed\nK1,d,0,1\n", "more cells"),
        ("comparison,quantity\nK1,d\n", "printed is missing"),
        ("comparison,estimater,quantity,printed\nK1,mean,d,0.1\n", 'Did you mean "estimator"'),
    ],
)
def test_a_faulty_published_table_is_refused(study, refusal, text, cause):
    assert cause in refusal(study, files={"published.csv": text})


def test_the_keys_for_units_uncertainties_and_omissions_reach_the_study(study):
    keys = (
        'unit = "mg kg-1"\nu_material = 0.02\nd_coverage = "Welch"\n'
        'omit = "pairs"\nnot_in_kcdb = ["Old"]\n'
    )
    later = NEXT + 'anchors = ["A"]\nlinking = "ratio"\nunit = "g/kg"\nd_coverage = 2.5'
    top = 'unit = "mg/kg"\nrelative = false\naliases = {Old = "B"}\nbibliography = "refs.bib"'
    found = study(top, keys + later, {"k2.csv": labs("A"), "refs.bib": "@misc{a}\n"})
    root, successor = found.comparisons
    assert (root.unit, root.u_material, root.d_coverage) == ("mg/kg", 0.02, "welch")
    assert (root.omit, root.not_in_kcdb, found.aliases) == (("pairs",), ("B",), {"Old": "B"})
    assert (successor.unit, successor.linking, successor.d_coverage) == ("g/kg", "ratio", 2.5)
    assert (found.absolute, found.bibliography, found.sources[1].name) == (
        True,
        "@misc{a}\n",
        "refs.bib",
    )
    assert not study().absolute


def test_the_last_draft_is_read_but_not_the_one_before_it(study, refusal):
    files = {"a/study.toml": f'{HEAD}previous = "a"\n{ROOT}', "a/k1.csv": labs("Z")}
    previous = study('previous = "a"', files=files).previous
    assert (previous.comparisons[0].results[0].lab, previous.previous) == ("Z", None)
    assert [file.name for file in previous.files] == ["study.toml", "k1.csv"]
    assert "own folder" in refusal(study, 'previous = "a/.."')


@pytest.mark.parametrize("key", ["previous", "bibliography"])
@pytest.mark.parametrize("name", ["..", "../other", "/other", "C:other"])
def test_the_last_draft_and_the_bibliography_stay_inside_the_folder(study, refusal, key, name):
    assert "outside" in refusal(study, f"{key} = '{name}'")


def test_a_part_keeps_the_earlier_comparisons_that_it_borrows_from(study):
    more = "".join(
        ROOT.replace("K1", id).replace("k1", file) for id, file in (("K2", "k2"), ("K3", "k1"))
    )
    part = study(
        root=more, files={"k2.csv": "lab,value,u,status\nA,1.0,,supplementary\nB,1.0,0.1,\n"}
    ).up_to("K2")
    assert ([c.id for c in part.elsewhere], [c.id for c in part.listed_up_to("K2")]) == (
        ["K1"],
        ["K1", "K2"],
    )


@pytest.mark.parametrize("key", ["previous = 'link'", "bibliography = 'link/works.bib'"])
def test_the_last_draft_and_the_bibliography_follow_no_link_out_of_the_folder(
    study, refusal, tmp_path, key
):
    study(files={"works.bib": ""})
    (tmp_path / "study").rename(tmp_path / "private")
    study()
    try:
        (tmp_path / "study/link").symlink_to(tmp_path / "private", target_is_directory=True)
    except OSError:
        pytest.skip("this account may not make links")
    assert "outside" in refusal(study, key)
