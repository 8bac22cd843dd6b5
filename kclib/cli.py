"""The `kclib` command. Each subcommand imports what it needs, so that none waits for another's libraries."""

import argparse
import atexit
import codecs
import errno
import gc
import io
import os
import signal
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import TextIO

import kclib
from kclib.errors import InputError
from kclib.method import CHOICES, Method
from kclib.study import Study

_SPELT = {
    "−": "-",
    "–": "-",
    "…": "...",
    "Ð": "D-bar",
    "χ": "chi",
    "ζ": "zeta",
    "τ": "tau",
    "κ": "kappa",
    "≤": "<=",
}


def _spell(error: UnicodeError) -> tuple[str, int]:
    """For a console with a legacy encoding: the nearest ASCII for a character that it lacks."""
    assert isinstance(error, UnicodeEncodeError)
    sign = error.object[error.start]
    nearest = (
        _SPELT.get(sign) or unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode()
    )
    return nearest or sign.encode("ascii", "backslashreplace").decode(), error.start + 1


def _tell(message: str, stream: TextIO | None = None, end: str = "\n") -> None:
    """Print. If the reader of a pipe has seen enough, the command goes on in silence."""
    stream = stream or sys.stdout
    try:
        print(message, end=end, file=stream, flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # the second is how Windows says it
            raise
        with Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def _warn(message: str) -> None:
    _tell(message, sys.stderr)


def _print(blocks: Iterable[object]) -> None:
    from rich.console import Console

    is_terminal = (
        sys.stdout.isatty()
    )  # asked once: on Windows, the null device that replaces a closed pipe says yes
    console = Console(width=None if is_terminal else 200, highlight=False)
    for block in blocks:
        if is_terminal:
            console.print(block)
        else:
            with console.capture() as captured:
                console.print(block)
            _tell(captured.get(), end="")


def _read(path: Path, method: Method, sheet: str | None = None) -> Study:
    study = kclib.read_study(path, sheet)
    for decision in method.decisions(study):
        _warn(decision)
    return study


def _method(arguments: argparse.Namespace) -> Method:
    given = {field.name: getattr(arguments, field.name) for field in fields(Method)}
    return Method(**{name: value for name, value in given.items() if value is not None})


def _evaluate(arguments: argparse.Namespace) -> int:
    method = _method(arguments)
    evaluation = kclib.evaluate(_read(arguments.path, method, arguments.sheet), method)
    from kclib.show import terminal

    for warning in evaluation.warnings:
        _warn(f"Warning: {warning}")
    if arguments.json:
        _tell(terminal.as_json(evaluation.tables))
    else:
        _print(terminal.evaluation_tables(evaluation))
    return 0


def _audit(arguments: argparse.Namespace) -> int:
    study = _read(arguments.path, Method())
    findings = kclib.audit(study)
    from kclib.show import terminal

    if arguments.json:
        _tell(terminal.as_json({"audit": findings}))
    else:
        _print(terminal.audit_lines(study, findings))
    return int((findings.verdict == "differs").any())


def _diff(arguments: argparse.Namespace) -> int:
    old, new = (
        kclib.read_study(arguments.old, arguments.sheet),
        kclib.read_study(arguments.new, arguments.sheet),
    )
    from kclib.changes import diff
    from kclib.show import terminal

    changes = diff(old, new)
    if arguments.json:
        _tell(terminal.as_json({"changes": changes}))
    else:
        _print(terminal.change_lines(changes))
    return int(len(changes) > 0)


def _report(arguments: argparse.Namespace) -> int:
    from kclib.reporting.pipeline import Build
    from kclib.reporting.request import Request
    from kclib.reporting.watch import watch

    if arguments.jobs is not None and arguments.jobs < 1:
        raise InputError(f"--jobs is {arguments.jobs}. It must be 1 or more.")
    options = {
        field.name: getattr(arguments, field.name)
        for field in fields(Request)
        if field.name != "method"
    }
    request = Request(method=_method(arguments), **options)
    with Build(_tell, _warn, arguments.jobs) as build:
        if arguments.watch:
            watch(build, request)
        return 0 if build.run(request) else 1


def _notebook(arguments: argparse.Namespace) -> int:
    from kclib.reporting.own_notebook import write_notebooks

    for line in write_notebooks(
        arguments.path, arguments.comparison, arguments.family, arguments.synthesis
    ):
        _tell(line)
    return 0


def _init(arguments: argparse.Namespace) -> int:
    from kclib.reporting.init import init

    for line in init(arguments.folder):
        _tell(line)
    _tell(f"Next, go to {arguments.folder} and run: kclib report")
    return 0


class _Version(argparse.Action):
    """Unlike argparse's own, it looks the version up only when asked, which spares every other command."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        _tell(f"kclib {version('kclib')}")
        parser.exit()


def _add_method(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "method", "A flag overrides the preset, and the preset overrides study.toml."
    )
    group.add_argument(
        "--preset",
        choices=CHOICES["preset"],
        help="official (the default) is study.toml as it stands",
    )
    group.add_argument(
        "--estimator", metavar="NAME", help="for the reference value of each root comparison"
    )
    group.add_argument(
        "--link-estimator", metavar="NAME", help="for the anchors of a linked comparison"
    )
    group.add_argument(
        "--linking", choices=CHOICES["linking"], help="how a successor reaches the reference value"
    )
    for flag, meaning in {
        "--leave-one-out": "compare each result with the reference value of the others",
        "--shortest-link": "link through each anchor's earliest result",
        "--supplementary": "give supplementary results a degree of equivalence",
        "--dark-uncertainty": "include the dark uncertainty in each degree of equivalence",
    }.items():
        group.add_argument(flag, action=argparse.BooleanOptionalAction, help=meaning)
    group.add_argument(
        "--draws", type=int, metavar="N", help="Monte Carlo draws; 0 means propagation"
    )
    group.add_argument(
        "--interval",
        choices=CHOICES["interval"],
        help="which half of a Monte Carlo interval is U95",
    )
    group.add_argument("--seed", type=int, metavar="N", help="of every simulation (default 1)")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="kclib", description="Evaluate key comparisons, and write their reports."
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(run: object, name: str, purpose: str) -> argparse.ArgumentParser:
        # An abbreviation that works today would break when a flag is added.
        sub = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        sub.set_defaults(run=run)
        return sub

    study = "a study folder or one results table"
    report = command(_report, "report", "build the reports, as PDF, Word and HTML")
    report.add_argument(
        "paths", nargs="*", type=Path, metavar="PATH", help=f"{study} (default: all in data)"
    )
    report.add_argument(
        "--out", type=Path, default=Path("reports"), metavar="DIR", help="default: reports"
    )
    report.add_argument(
        "--comparison",
        metavar="ID",
        help="build its report alone, and leave the others as they are",
    )
    report.add_argument(
        "--anonymous", action="store_true", help="replace the laboratories' names by codes"
    )
    report.add_argument(
        "--keep-text", action="store_true", help="with --anonymous: keep your text, with the codes"
    )
    report.add_argument(
        "--laboratories", action="store_true", help="also build a sheet for each laboratory"
    )
    report.add_argument("--coverage", action="store_true", help="also build the coverage study")
    report.add_argument(
        "--watch", action="store_true", help="build again whenever an input is saved, until Ctrl-C"
    )
    report.add_argument("--force", action="store_true", help="rebuild what is up to date, too")
    report.add_argument(
        "--jobs", type=int, metavar="N", help="reports built at once (default: the cores)"
    )
    notebook = command(
        _notebook, "notebook", "write each comparison's own notebook, for you to edit"
    )
    only = notebook.add_mutually_exclusive_group()
    only.add_argument("--comparison", metavar="ID", help="write just this comparison's")
    only.add_argument("--family", metavar="NAME", help="write just this family's")
    only.add_argument("--synthesis", action="store_true", help="write just that of the synthesis")
    evaluate = command(_evaluate, "evaluate", "print the numbers, with no notebook")
    audit = command(_audit, "audit", "check the figures in a study's published.csv")
    for sub, what in ((notebook, study), (evaluate, study), (audit, "a study folder")):
        sub.add_argument("path", type=Path, metavar="PATH", help=what)
    diff = command(_diff, "diff", "list what changed between two versions of a study")
    diff.add_argument("old", type=Path, metavar="OLD", help=study)
    diff.add_argument("new", type=Path, metavar="NEW", help=study)
    for sub in (report, evaluate, diff):
        sub.add_argument(
            "--sheet",
            metavar="NAME",
            help="the worksheet with the results, where a path is a workbook",
        )
    for sub in (evaluate, audit, diff):
        sub.add_argument(
            "--json", action="store_true", help="print the tables as JSON, at full precision"
        )
    _add_method(report)
    _add_method(evaluate)
    init = command(_init, "init", "make a workspace with the notebooks and an example study")
    init.add_argument("folder", type=Path, metavar="DIR")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """The exit status is 0; 1 for a failed report, or a difference in an audit or a diff; 2 for bad input."""
    # Or a tenth of `kclib evaluate` goes on looking for garbage among the imported libraries.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    # With JupyterLab installed, nbformat's validator would spend seconds on this grammar, which it never uses.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    codecs.register_error("kclib", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="kclib")
    arguments = _parser().parse_args(argv)
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return arguments.run(arguments)
    except InputError as error:
        _warn(str(error))
        return 2
    except KeyboardInterrupt:
        _warn("Interrupted.")
        return 130
    finally:
        signal.signal(signal.SIGTERM, previous)
