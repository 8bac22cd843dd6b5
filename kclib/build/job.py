"""One study's part in a build: read, checked and planned before anything is written."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from kclib.build import anonymous
from kclib.build.folder import Folder
from kclib.build.names import distinct, slug
from kclib.build.plan import Report, fingerprint, own_notebooks, plan
from kclib.errors import InputError
from kclib.method import Method
from kclib.read import read_study
from kclib.study import Study

DATA = Path("data")
_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".ncb")


@dataclass(frozen=True, kw_only=True)
class Request:
    """What `kclib report` was asked for."""

    paths: Sequence[Path] = ()  # none: every study in data/
    out: Path = Path("reports")
    method: Method = field(default_factory=Method)
    anonymous: bool = False
    keep_text: bool = False
    coverage: bool = False
    force: bool = False
    jobs: int | None = None


@dataclass(frozen=True)
class Job:
    study: Study
    path: Path  # what the notebooks read
    folder: Folder
    reports: Sequence[Report]
    tables: str  # the fingerprint of the exported tables
    copy: dict[str, bytes] = field(default_factory=dict)  # an anonymised study, to be written at `path`
    key: dict[Path, bytes] = field(default_factory=dict)


def _studies_in(folder: Path) -> list[Path]:
    visible = [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~$", "__"))]
    return [path for path in visible if path.is_dir() or path.suffix.lower() in _TABLES]


def _paths(request: Request, say: Callable[[str], None]) -> list[Path]:
    if not request.paths and not DATA.is_dir():
        raise InputError("There is no folder data here. Name a study or a results table, or start with: kclib init DIR")
    paths = []
    for path in request.paths or [DATA]:
        holds_studies = path.is_dir() and not (path / "study.toml").exists()
        if not (holds_studies and (not request.paths or any(path.glob("*/study.toml")))):
            paths.append(path.parent if path.name == "study.toml" and path.is_file() else path)
            continue
        for each in _studies_in(path):
            if each.is_file() or (each / "study.toml").exists():
                paths.append(each)
            else:
                say(f"Warning: {each} has no study.toml, and is passed over.")
    return list({path.resolve(): path for path in paths}.values())


def _anonymous_job(study: Study, folder: Folder, request: Request, say: Callable[[str], None]) -> Job:
    key = folder.path.with_name(f"{folder.path.name}-key.csv")
    copy = anonymous.prepare(study, key, own_notebooks(), keep_text=request.keep_text)
    for message in copy.messages:
        say(message)
    reports = plan(copy.study, request.method, copy.notebooks)
    tables = fingerprint(copy.study, request.method, copy.study.published_source)
    return Job(copy.study, folder.path / "data", folder, reports, tables, copy.files, {key: copy.key})


def make_jobs(request: Request, say: Callable[[str], None]) -> list[Job]:
    """Raises InputError with the faults of every study at once."""
    studies, faults = {}, []
    for path in _paths(request, say):
        try:
            studies[path] = read_study(path)
        except InputError as error:
            faults.append(f"In {path}:\n{error}" if path.is_dir() else str(error))
    if faults:
        raise InputError("\n".join(faults))
    names = (anonymous.scrub(s.name, s) if request.anonymous else s.name for s in studies.values())
    jobs = []
    for name, (path, study) in zip(distinct(map(slug, names), taken=["index.html"]), studies.items(), strict=True):
        folder = Folder(request.out / name)
        if folder.path.resolve() == path.resolve():
            raise InputError(f"The reports would be written into the study's own folder, {path}. Choose another --out.")
        for note in request.method.decisions(study):
            say(note)
        if request.anonymous:
            # Such as two spellings of one name, which the codes will hide.
            for warning in (warning for comparison in study.comparisons for warning in comparison.warnings):
                say(f"Warning: {warning}")
            job = _anonymous_job(study, folder, request, say)
        else:
            reports = plan(study, request.method, own_notebooks())
            job = Job(study, path, folder, reports, fingerprint(study, request.method, study.published_source))
        folder.manifest.title, folder.manifest.remark = job.study.title, job.study.remark
        folder.manifest.from_data = path.resolve().parent == DATA.resolve()
        jobs.append(job)
    return jobs
