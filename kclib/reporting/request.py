"""What `kclib report` was asked for, as jobs.

Each study is read, checked and planned before anything is written.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from kclib.errors import InputError, listing, suggestion
from kclib.method import Method
from kclib.read import read_study
from kclib.read.files.opening import find_in
from kclib.read.study.printed_csv import is_archive
from kclib.reporting import anonymous
from kclib.reporting.anonymous.words import scrub
from kclib.reporting.folder import Folder
from kclib.reporting.job import Job
from kclib.reporting.names import distinct, slug
from kclib.reporting.notebook_checks import notebooks_within_study, wrong_parameters
from kclib.reporting.places import DATA, NOTEBOOKS, foreign_notebooks, own_notebooks, workspace_of
from kclib.reporting.plan import Report, Subject, plan
from kclib.study import Study

Say = Callable[[str], None]

_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".ncb", ".docx")


def _check_outside_archives(folder: Path) -> None:
    """Refuse to write reports into an archived draft."""
    resolved = folder.resolve()
    for parent in (resolved, *resolved.parents):
        if is_archive(parent):
            raise InputError(
                f"The reports would be written into the archive {parent}, and no build changes an "
                "archive. Run the command in your workspace, or choose another --out."
            )


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `kclib report`."""

    paths: Sequence[Path] = ()
    """The studies. Without any, every study in data/ is built."""
    out: Path = Path("reports")
    method: Method = field(default_factory=Method)
    sheet: str | None = None
    comparison: str | None = None
    family: str | None = None
    synthesis: bool = False
    anonymous: bool = False
    keep_text: bool = False
    coverage: bool = False
    laboratories: bool = False
    force: bool = False

    def __post_init__(self) -> None:
        if self.sheet is not None and len(self.paths) != 1:
            raise InputError(
                "--sheet needs one workbook, as in: "
                f'kclib report results.xlsx --sheet "{self.sheet}"'
            )
        if self.keep_text and not self.anonymous:
            raise InputError("--keep-text is for an anonymous build. Add --anonymous.")
        _check_outside_archives(self.out)

    @property
    def only(self) -> Subject | None:
        """The subject of the one report that is asked for, if not all reports are."""
        if self.comparison is not None:
            return "comparison", self.comparison
        if self.family is not None:
            return "family", self.family
        return ("synthesis", "") if self.synthesis else None

    def asks_for(self, report: Report) -> bool:
        """Tell whether this report is to be built."""
        if self.only:
            kind, about = report.subject
            return self.only in ((kind, about), (kind, report.named_subject or about))
        return not report.flag or getattr(self, report.flag)


def _studies_in(folder: Path, say: Say) -> list[Path]:
    studies = []
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$", "__")):
            continue
        if path.suffix.lower() == ".docx" and not _has_results(path):
            say(
                f"Warning: {path} is passed over, because it cannot be read as results. "
                "To see why, run: kclib evaluate FILE"
            )
        elif path.is_dir() and not find_in(path, "study.toml"):
            say(f"Warning: {path} has no study.toml, and is passed over.")
        elif path.is_dir() or path.suffix.lower() in _TABLES:
            studies.append(path)
    return studies


def _has_results(document: Path) -> bool:
    """Tell whether a Word file has results. It may well be a protocol or a letter."""
    try:
        read_study(document)
    except InputError:
        return False
    return True


def _holds_studies(path: Path) -> bool:
    return not (path / "study.toml").exists() and any(path.glob("*/study.toml"))


def _no_data_folder() -> InputError:
    for parent in Path.cwd().parents:
        if _holds_studies(parent / DATA):
            return InputError(
                f"There is no folder data here. Go to the workspace {parent}, or name a study."
            )
    return InputError(
        "There is no folder data here. Name a study or a results table, "
        "or start with: kclib init DIR"
    )


def _paths(request: Request, say: Say) -> list[Path]:
    """Return each study's folder or table, once."""
    paths = []
    if not request.paths:
        if not DATA.is_dir():
            raise _no_data_folder()
        paths = [DATA] if (DATA / "study.toml").exists() else _studies_in(DATA, say)
    for path in request.paths:
        if path.suffix.lower() == ".ipynb":
            raise InputError(
                f"{path} is a notebook. Name its study instead, as in: kclib report data/STUDY"
            )
        if path.is_dir() and _holds_studies(path):
            paths += _studies_in(path, say)
        elif path.name == "study.toml" and path.is_file():
            paths.append(path.parent)
        else:
            paths.append(path)
    return list({path.resolve(): path for path in paths}.values())


def _read_studies(request: Request, say: Say) -> dict[Path, Study]:
    """Read every study, or raise one InputError with the faults of them all."""
    studies = {}
    faults = []
    for path in _paths(request, say):
        try:
            studies[path] = read_study(path, request.sheet)
        except InputError as error:
            faults.append(f"In {path}:\n{error}" if path.is_dir() else str(error))
    if faults:
        raise InputError("\n".join(faults))
    return studies


def _name(study: Study, request: Request) -> str:
    """Return the name of a study's folders of reports and notebooks. A worksheet has its own."""
    return f"{study.name}-{request.sheet}" if request.sheet else study.name


def _named_job(study: Study, path: Path, folder: Folder, request: Request, say: Say) -> Job:
    name = folder.path.name
    reports = plan(study, request.method, own_notebooks(path), name)
    source = path
    if request.sheet:
        # A notebook hands its `study` to read_study, which finds the worksheet's name in it.
        source = path.resolve().with_name(f"{path.resolve().name}[{request.sheet}]")
    job = Job(study, source, folder, reports, request.method, workspace_of(path))
    for warning in wrong_parameters(job):
        say(warning)
    return job


def _check_for_earlier_key(study: Path, key: Path, say: Say) -> None:
    """Warn if new codes are drawn, although an archived draft has codes already."""
    earlier = [path for path in sorted(study.glob("*/*-key.csv")) if is_archive(path.parent)]
    if earlier and not key.exists():
        say(
            f"Warning: there was no key {key}, so the laboratories may get other codes than in "
            f"the draft {earlier[-1].parent.name}. To keep the codes of that draft, copy "
            f"{earlier[-1]} to {key}, and build again."
        )


def _anonymous_job(study: Study, path: Path, folder: Folder, request: Request, say: Say) -> Job:
    if not request.keep_text:
        anonymous.check_needs_no_notebook(study, request.method, request.only)
    # The codes will hide what these warn of, such as two spellings of one name.
    for comparison in study.comparisons:
        for warning in comparison.warnings:
            say(f"Warning: {warning}")
    name = slug(_name(study, request))
    try:
        named = plan(study, request.method, own_notebooks(path), name)
    except InputError:
        # A notebook that study.toml names is missing. Only --keep-text would use it.
        if request.keep_text:
            raise
        named = []
    named_job = None
    if request.keep_text:
        named_folder = Folder(request.out / name)
        named_job = Job(study, path, named_folder, named, request.method, workspace_of(path))
    else:
        named = list(filter(request.asks_for, named))
    key = folder.path.with_name(f"{folder.path.name}-key.csv")
    _check_for_earlier_key(path, key, say)
    copy = anonymous.prepare(study, path, named, request.method, key, keep_text=request.keep_text)
    for message in copy.messages:
        say(message)
    workspace = copy.path.parents[1]
    return Job(
        copy.study, copy.path, folder, copy.reports, request.method, workspace, copy, named_job
    )


def _job(study: Study, path: Path, name: str, request: Request, say: Say) -> Job:
    folder = Folder(request.out / name)
    if folder.path.resolve() == path.resolve():
        raise InputError(
            f"The reports would be written into the study's own folder, {path}. "
            "Choose another --out."
        )
    if request.out.resolve() == (workspace_of(path) / NOTEBOOKS).resolve():
        raise InputError(
            f"The reports would replace your own notebooks in {folder.path}. Choose another --out."
        )
    _check_outside_archives(folder.path)
    foreign = foreign_notebooks(path, slug(_name(study, request)))
    if foreign:
        say(
            f"Warning: {study.name} has own notebooks in another workspace: "
            f"{listing(map(str, foreign))}. This build does not run them. "
            f"To use them, run kclib report in {foreign[0].parents[2]}."
        )
    make_job = _anonymous_job if request.anonymous else _named_job
    job = make_job(study, path, folder, request, say)
    if request.keep_text or not request.anonymous:
        for warning in notebooks_within_study(job.named or job):
            say(warning)
    folder.manifest.folder = name
    folder.manifest.title = job.study.title
    folder.manifest.remark = job.study.remark
    is_in_data = path.resolve().parent == (workspace_of(path) / DATA).resolve()
    folder.manifest.from_data = is_in_data and not request.sheet
    return job


def missing_report(subject: Subject, studies: Sequence[Study]) -> InputError:
    """Return the error that says why these studies have no report on a subject."""
    kind, about = subject
    word = studies[0].family_word[0] if studies else "family"
    if kind == "comparison":
        ids = [comparison.id for study in studies for comparison in study.comparisons]
        return InputError(f'There is no comparison "{about}". {suggestion(about, ids)}')
    if kind == "synthesis":
        return InputError(f"There is no synthesis, because the study has only one {word}.")
    families = [family for study in studies for family in study.families]
    if about not in families:
        return InputError(f'There is no {word} "{about}". {suggestion(about, families)}')
    return InputError(
        f'There is no report on the {word} "{about}", because it has one comparison at one level.'
    )


def make_jobs(request: Request, say: Say) -> list[Job]:
    """Return a job for each study. Bad input raises InputError."""
    if request.only and (request.laboratories or request.coverage):
        say(
            "Warning: you asked for one report, so this build makes no laboratory's sheet and no "
            "coverage study. To get those, leave out --comparison, --family and --synthesis."
        )
    studies = _read_studies(request, say)
    names = [_name(study, request) for study in studies.values()]
    if request.anonymous:
        names = [scrub(name, study) for name, study in zip(names, studies.values(), strict=True)]
    names = distinct(map(slug, names), taken=["index.html"])
    jobs = []
    for name, (path, study) in zip(names, studies.items(), strict=True):
        prefix = f"In {path.name}, " if len(studies) > 1 and path.is_dir() else ""
        for decision in request.method.decisions(study):
            say(prefix + decision)
        jobs.append(_job(study, path, name, request, say))
    reports = [report for job in jobs for report in job.reports]
    if request.only and not any(map(request.asks_for, reports)):
        raise missing_report(request.only, list(studies.values()))
    return jobs
