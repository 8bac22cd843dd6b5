"""`kclib archive`: build a study's reports, and keep the draft in a subfolder of the study.

The archive is a study folder itself, with the files of the study under their own names. It has
these folders too:

printed
    The results, settings and figures of each report, for the next draft's table of changes.
reports
    The reports as they were built.
notebooks
    The own notebooks, and the files beside them that they use.
other-files
    Any other file that a notebook uses.
"""

import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from kclib.digests import digest
from kclib.errors import InputError
from kclib.markdown import is_table_file
from kclib.read import read_study
from kclib.read.files.opening import find_in, open_file, open_inside
from kclib.read.study.study_toml import read_settings
from kclib.reporting.exporting import Made
from kclib.reporting.job import Job, sources_of
from kclib.reporting.names import distinct, slug
from kclib.reporting.pipeline import Build
from kclib.reporting.places import NOTEBOOKS, workspace_of
from kclib.reporting.plan import Report, Subject
from kclib.reporting.printed_tables import printed_tables
from kclib.reporting.request import Request
from kclib.reporting.writing import locked, patiently
from kclib.show.shared.templates import STANDARD_NOTEBOOKS
from kclib.study import Comparison, Printed, Study

Files = dict[str, bytes]
Built = Sequence[tuple[Report, Made]]

_REPORTS_WITH_FIGURES = ("comparison", "family", "synthesis")


def _study_folder(path: Path) -> Path:
    """The folder of the study at `path`. A lone table has no folder for an archive."""
    if path.name == "study.toml" and path.is_file():
        return path.parent
    if path.is_dir() and find_in(path, "study.toml"):
        return path
    raise InputError(
        f"{path} is not a study folder. An archive is kept in the folder of one study, "
        "so name a folder that has a study.toml."
    )


def _check_name(folder: Path, name: str) -> None:
    """Refuse a name that is in use, or that some operating system would not accept."""
    is_plain = re.fullmatch(r"\w([\w .-]*\w)?", name) and not slug(name).startswith("-")
    if not is_plain:
        raise InputError(
            f'"{name}" cannot be the name of an archive. '
            "Use a plain name of letters, digits and hyphens, such as draft-a."
        )
    existing = find_in(folder, name.lower())
    if existing:
        raise InputError(
            f"{folder / existing} exists already, and kclib archive never overwrites. "
            "Choose another name."
        )


def _unchanged_content(path: Path, sha256: str) -> bytes:
    """The content of a file, which must be the content that the build used."""
    try:
        content = patiently(path.read_bytes)
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Nothing was archived."
        ) from None
    if digest(path) != sha256:
        raise InputError(
            f"{path} was changed during the build, so nothing was archived. Run the command again."
        )
    return content


def _study_files(folder: Path, study: Study) -> dict[Path, str]:
    """The digest of each file of the study, and of each file of the drafts that it names."""
    files = {folder / source.name: source.sha256 for source in sources_of(study)}
    study_keys, comparison_keys = read_settings(open_file(folder / study.sources[0].name))
    owners: list[Study | Comparison] = [study, *study.comparisons]
    for keys, owner in zip([study_keys, *comparison_keys], owners, strict=True):
        if owner.previous:
            toml = open_inside(folder, f"{keys['previous']}/study.toml")
            draft_folder = (folder / toml.name).parent
            for source in sources_of(owner.previous):
                files[draft_folder / source.name] = source.sha256
    return files


def _notebook_files(job: Job, built: Built) -> Iterator[tuple[Path, str]]:
    """Each file that a cell opened or that the Markdown names, with its digest."""
    for _, made in built:
        used = made.recording.study_files | made.recording.files
        used |= {path: digest(path) for path in made.named}
        for path, sha256 in used.items():
            if not sha256:  # the notebook looked for a file that does not exist
                continue
            if job.copy is None or job.workspace not in path.parents:
                yield path, sha256
            elif path in job.copy.originals:
                original = job.copy.originals[path]
                yield original, digest(original)


def _name_in_archive(path: Path, folder: Path, workspace: Path) -> str | None:
    """Where the archive keeps a file of the study or the workspace. Other files get no name."""
    if folder in path.parents:
        return path.relative_to(folder).as_posix()
    notebooks = (workspace / NOTEBOOKS).resolve()
    if notebooks in path.parents:
        return f"notebooks/{path.relative_to(notebooks).as_posix()}"
    if workspace in path.parents:
        return f"other-files/{path.relative_to(workspace).as_posix()}"
    return None


def _inputs(folder: Path, study: Study, job: Job, built: Built, request: Request) -> Files:
    """The files of the study, the own notebooks, and the files that those notebooks use."""
    workspace = workspace_of(folder)
    folder = folder.resolve()
    files = {
        path.relative_to(folder).as_posix(): _unchanged_content(path, sha256)
        for path, sha256 in _study_files(folder, study).items()
    }
    named_reports = job.copy.named_reports if job.copy else job.reports
    for report in filter(request.asks_for, named_reports):
        name = _name_in_archive(report.notebook, folder, workspace)
        if name and report.notebook.parent != STANDARD_NOTEBOOKS:
            files[name] = report.saved

    pictures_and_tables = {path for _, made in built for path in made.named}
    outside = {}
    for path, sha256 in _notebook_files(job, built):
        name = _name_in_archive(path, folder, workspace)
        if name is None:
            # The other files outside the workspace are the settings and caches of libraries.
            if is_table_file(path.name) or path in pictures_and_tables:
                outside[path] = _unchanged_content(path, sha256)
        elif name not in files and not re.search(r"(^|/)\.", name):
            files[name] = _unchanged_content(path, sha256)
    stems = distinct(f"other-files/outside/{path.stem}" for path in outside)
    for stem, (path, content) in zip(stems, outside.items(), strict=True):
        files[stem + path.suffix] = content
    return files


def _reports(job: Job, built: Built) -> Files:
    """The reports and the exported tables. An anonymous draft also has its data and its key."""
    sent = job.folder.as_written("tables") | job.folder.as_written("data")
    for _, made in built:
        sent |= made.files
    files = {f"reports/{name}": content for name, content in sent.items()}
    if job.copy:
        files |= {path.name: content for path, content in job.copy.key.items()}
    return files


def _of_one_comparison(printed: Printed, study: Study, id: str) -> Printed:
    """The part of a record that concerns this comparison, even if its notebook evaluated more."""
    ids = [comparison.id for comparison in study.up_to(id).comparisons]
    return Printed(
        results={each: results for each, results in printed.results.items() if each in ids},
        settings=tuple(each for each in printed.settings if each.comparison in (None, *ids)),
        figures=tuple(each for each in printed.figures if each.comparison == id),
    )


def _printed(study: Study, job: Job, built: Built) -> dict[Subject, Printed]:
    """What each report printed, with the names of the laboratories."""
    records = {}
    for report, made in sorted(built, key=lambda pair: job.reports.index(pair[0])):
        kind, about = report.subject
        about = report.named_subject or about
        printed = made.recording.printed
        if printed is None or kind not in _REPORTS_WITH_FIGURES:
            continue
        if job.copy:
            printed = job.copy.with_names(printed)
        if kind != "comparison":
            records[kind, about] = printed
        elif about in printed.results:
            records[kind, about] = _of_one_comparison(printed, study, about)
    return records


def _joined(inputs: Files, outputs: Files) -> Files:
    """All the files of the archive. A file of the study may not have the name of an output."""
    taken = {name.casefold() for name in outputs}
    for name in inputs:
        if name.casefold() in taken:
            raise InputError(
                f"The study uses a file {name}, but the archive needs that name for a file of its "
                "own. Rename the study's file or its folder. Nothing was archived."
            )
    return inputs | outputs


def _write(target: Path, files: Mapping[str, bytes]) -> None:
    """Write the archive under a temporary name, and rename it only when it is complete."""
    unfinished = target.with_name(f".{target.name}.kclib.part")
    shutil.rmtree(unfinished, ignore_errors=True)
    try:
        for name, content in files.items():
            (unfinished / name).parent.mkdir(parents=True, exist_ok=True)
            (unfinished / name).write_bytes(content)
        _check_name(target.parent, target.name)
        patiently(lambda: unfinished.rename(target))
    except OSError as error:
        raise InputError(f"{target} cannot be written: {error.strerror}.") from None
    finally:
        shutil.rmtree(unfinished, ignore_errors=True)


def archive(build: Build, request: Request, name: str) -> bool:
    """Build the one study of the request, and archive it. Return whether the build succeeded."""
    (path,) = request.paths
    folder = _study_folder(path)
    _check_name(folder, name)
    if request.out.resolve().is_relative_to((folder / name).resolve()):
        raise InputError(f"--out is within the archive {folder / name}. Choose another --out.")
    study = read_study(folder)
    # Every notebook must run, since only a run tells which files it uses and what it prints.
    request = replace(request, paths=[folder], force=True)
    with locked(request.out, build.warn):
        if not build.run(request):
            build.warn("Nothing was archived, because the build failed.")
            return False
        (job,) = build.jobs
        built = [(report, made) for _, report, made in build.finished]
        printed = _printed(study, job, built)
        outputs = _reports(job, built) | printed_tables(printed)
        _write(folder / name, _joined(_inputs(folder, study, job, built, request), outputs))

    for report, _ in built:
        kind, about = report.subject
        if kind == "comparison" and (kind, report.named_subject or about) not in printed:
            build.warn(
                f"Warning: the archive has no figures of {report.stem}, because its notebook does "
                "not give one evaluation of that comparison to show.title. The next table of "
                "changes will compute the figures again from the archived files."
            )
    build.tell(
        f"The draft is archived in {folder / name}. "
        f'For a table of changes in the next draft, set previous = "{name}" in study.toml.'
    )
    return True
