"""What `kclib report` was asked for, as jobs: each study is read, checked and planned before anything is written."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from kclib.errors import InputError, suggestion
from kclib.method import Method
from kclib.read import read_study
from kclib.reporting.folder import Folder
from kclib.reporting.job import Job
from kclib.reporting.names import distinct, slug
from kclib.reporting.plan import Report, own_notebooks, plan
from kclib.study import Study

DATA = Path("data")
_WITH_OWN_NOTEBOOK = ("comparison", "family", "synthesis")
_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".ncb", ".docx")


@dataclass(frozen=True, kw_only=True)
class Request:
    """What `kclib report` was asked for."""

    paths: Sequence[Path] = ()  # none: every study in data/
    out: Path = Path("reports")
    method: Method = field(default_factory=Method)
    sheet: str | None = None  # of the one workbook in `paths`
    comparison: str | None = None  # the id of the one to report on
    anonymous: bool = False
    keep_text: bool = False
    coverage: bool = False
    laboratories: bool = False
    force: bool = False

    def __post_init__(self) -> None:
        if self.sheet is not None and len(self.paths) != 1:
            raise InputError(
                f'--sheet needs one workbook, as in: kclib report results.xlsx --sheet "{self.sheet}"'
            )
        if self.keep_text and not self.anonymous:
            raise InputError("--keep-text is for an anonymous build. Add --anonymous.")

    def asks_for(self, report: Report) -> bool:
        if self.comparison is not None:
            return self.comparison in (report.parameters.get("comparison"), report.named_id)
        return not report.flag or getattr(self, report.flag)


def _studies_in(folder: Path) -> list[Path]:
    visible = [
        path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~$", "__"))
    ]
    return [path for path in visible if path.is_dir() or path.suffix.lower() in _TABLES]


def _has_results(document: Path) -> bool:
    """A Word file among the studies may well be a protocol or a letter."""
    try:
        return bool(read_study(document))
    except InputError:
        return False


def _paths(request: Request, say: Callable[[str], None]) -> list[Path]:
    if not request.paths and not DATA.is_dir():
        raise InputError(
            "There is no folder data here. Name a study or a results table, or start with: kclib init DIR"
        )
    paths = []
    for path in request.paths or [DATA]:
        holds_studies = path.is_dir() and not (path / "study.toml").exists()
        if not (holds_studies and (not request.paths or any(path.glob("*/study.toml")))):
            paths.append(path.parent if path.name == "study.toml" and path.is_file() else path)
            continue
        for each in _studies_in(path):
            if each.suffix.lower() == ".docx" and not _has_results(each):
                say(
                    f"Warning: {each} is passed over, as it cannot be read as results. To see why: kclib evaluate FILE"
                )
            elif each.is_file() or (each / "study.toml").exists():
                paths.append(each)
            else:
                say(f"Warning: {each} has no study.toml, and is passed over.")
    return list({path.resolve(): path for path in paths}.values())


def _anonymous_job(
    study: Study, path: Path, folder: Folder, request: Request, say: Callable[[str], None]
) -> Job:
    from kclib.reporting import anonymous  # slow to import, and few builds are anonymous

    key = folder.path.with_name(f"{folder.path.name}-key.csv")
    try:
        named = plan(study, request.method, own_notebooks(), slug(_name(study, request.sheet)))
    except InputError:  # a notebook that study.toml names is missing
        if request.keep_text:
            raise
        named = []
    copy = anonymous.prepare(study, path, named, request.method, key, keep_text=request.keep_text)
    for message in copy.messages:
        say(message)
    return Job(
        copy.study, copy.path, folder, copy.reports, request.method, copy.path.parents[1], copy
    )


def _name(study: Study, sheet: str | None, anonymous: bool = False) -> str:
    """Of a study's folder of reports. Each worksheet of a workbook has its own."""
    name = f"{study.name}-{sheet}" if sheet else study.name
    if not anonymous:
        return name
    from kclib.reporting.anonymous.words import scrub

    return scrub(name, study)


def _unused_notebooks(request: Request, jobs: Sequence[Job]) -> list[Path]:
    """Own notebooks that belong to no report, as after a change of an id, or of the name of a study's folder."""
    own, used = own_notebooks(), {report.notebook for job in jobs for report in job.reports}
    if own is None or request.anonymous:
        return []
    folders = [job.folder.path.name for job in jobs] if request.paths else ["*"]
    found = (
        path
        for folder in folders
        for path in sorted(own.glob(f"{folder}/*.ipynb"))
        if path not in used
    )
    return [
        path.relative_to(own.parent)
        for path in found
        if path.stem.split("-")[0] in _WITH_OWN_NOTEBOOK
    ]


def make_jobs(request: Request, say: Callable[[str], None]) -> list[Job]:
    """Raises InputError with the faults of every study at once."""
    studies, faults = {}, []
    for path in _paths(request, say):
        try:
            studies[path] = read_study(path, request.sheet)
        except InputError as error:
            faults.append(f"In {path}:\n{error}" if path.is_dir() else str(error))
    if faults:
        raise InputError("\n".join(faults))
    names = (_name(study, request.sheet, request.anonymous) for study in studies.values())
    jobs = []
    for name, (path, study) in zip(
        distinct(map(slug, names), taken=["index.html"]), studies.items(), strict=True
    ):
        folder = Folder(request.out / name)
        if folder.path.resolve() == path.resolve():
            raise InputError(
                f"The reports would be written into the study's own folder, {path}. Choose another --out."
            )
        for note in request.method.decisions(study):
            say(f"In {path.name}, {note}" if len(studies) > 1 and path.is_dir() else note)
        if request.anonymous:
            # Such as two spellings of one name, which the codes will hide.
            for warning in (
                warning for comparison in study.comparisons for warning in comparison.warnings
            ):
                say(f"Warning: {warning}")
            job = _anonymous_job(study, path, folder, request, say)
        else:
            reports = plan(study, request.method, own_notebooks(), name)
            # Any notebook hands its `study` to read_study, which finds the worksheet's name there.
            source = (
                path.resolve().with_name(f"{path.resolve().name}[{request.sheet}]")
                if request.sheet
                else path
            )
            job = Job(study, source, folder, reports, request.method, Path.cwd().resolve())
        manifest = folder.manifest
        manifest.folder, manifest.title, manifest.remark = name, job.study.title, job.study.remark
        manifest.from_data = path.resolve().parent == DATA.resolve() and not request.sheet
        jobs.append(job)
    ids = [
        comparison.id
        for study in (*studies.values(), *(job.study for job in jobs))
        for comparison in study.comparisons
    ]
    if request.comparison is not None and request.comparison not in ids:
        raise InputError(
            f'There is no comparison "{request.comparison}". {suggestion(request.comparison, ids)}'
        )
    for path in _unused_notebooks(request, jobs):
        say(
            f"Warning: no report uses {path.as_posix()}. To be used, it must be named notebooks/STUDY/REPORT.ipynb."
        )
    return jobs
