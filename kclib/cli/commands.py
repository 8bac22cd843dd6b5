"""What each subcommand does. Each returns the exit status.

A subcommand that needs Jupyter imports it itself, so that `kclib evaluate` need not wait for it.
"""

from argparse import Namespace
from dataclasses import fields
from pathlib import Path

import kclib
from kclib.changes import diff as changes_between
from kclib.cli.console import print_blocks, tell, warn
from kclib.errors import InputError
from kclib.method import Method
from kclib.show import terminal
from kclib.study import Study


def _method(arguments: Namespace) -> Method:
    given = {field.name: getattr(arguments, field.name, None) for field in fields(Method)}
    return Method(**{name: value for name, value in given.items() if value is not None})


def _read(path: Path, method: Method, sheet: str | None = None) -> Study:
    study = kclib.read_study(path, sheet)
    for decision in method.decisions(study):
        warn(decision)
    return study


def evaluate(arguments: Namespace) -> int:
    """Print the numbers of a study."""
    method = _method(arguments)
    study = _read(arguments.path, method, arguments.sheet)
    evaluation = kclib.evaluate(study, method)
    for warning in evaluation.warnings:
        warn(f"Warning: {warning}")
    if arguments.json:
        tell(terminal.as_json(evaluation.tables))
    else:
        print_blocks(terminal.evaluation_tables(evaluation))
    return 0


def audit(arguments: Namespace) -> int:
    """Check the published figures of a study. The status is 1 if any differs."""
    study = _read(arguments.path, Method())
    findings = kclib.audit(study)
    if arguments.json:
        tell(terminal.as_json({"audit": findings}))
    else:
        print_blocks(terminal.audit_lines(study, findings))
    return 1 if (findings.verdict == "differs").any() else 0


def diff(arguments: Namespace) -> int:
    """List what changed between two versions of a study. The status is 1 if anything did."""
    old = kclib.read_study(arguments.old, arguments.sheet)
    new = kclib.read_study(arguments.new, arguments.sheet)
    changes = changes_between(old, new)
    if arguments.json:
        tell(terminal.as_json({"changes": changes}))
    else:
        print_blocks(terminal.change_lines(changes))
    return 1 if len(changes) else 0


def report(arguments: Namespace) -> int:
    """Build the reports. The status is 1 if any fails."""
    from kclib.reporting.pipeline import Build
    from kclib.reporting.request import Request
    from kclib.reporting.watch import watch

    if arguments.jobs is not None and arguments.jobs < 1:
        raise InputError(f"--jobs is {arguments.jobs}. It must be 1 or more.")
    names = [field.name for field in fields(Request) if field.name != "method"]
    options = {name: getattr(arguments, name) for name in names}
    request = Request(method=_method(arguments), **options)
    with Build(tell, warn, arguments.jobs) as build:
        if arguments.watch:
            watch(build, request)
        return 0 if build.run(request) else 1


def archive(arguments: Namespace) -> int:
    """Build the reports of a study, and keep the draft. The status is 1 if any report fails."""
    from kclib.reporting.archive import archive as build_and_archive
    from kclib.reporting.pipeline import Build
    from kclib.reporting.request import Request

    request = Request(
        paths=[arguments.path],
        out=arguments.out,
        method=_method(arguments),
        comparison=arguments.comparison,
        anonymous=arguments.anonymous,
        keep_text=arguments.keep_text,
    )
    with Build(tell, warn, None) as build:
        return 0 if build_and_archive(build, request, arguments.name) else 1


def notebook(arguments: Namespace) -> int:
    """Write own notebooks."""
    from kclib.reporting.own_notebook import write_notebooks

    lines = write_notebooks(
        arguments.path, arguments.comparison, arguments.family, arguments.synthesis
    )
    for line in lines:
        tell(line)
    return 0


def init(arguments: Namespace) -> int:
    """Make a workspace."""
    from kclib.reporting.init import init as make_workspace

    for line in make_workspace(arguments.folder):
        tell(line)
    tell(f"Next, go to {arguments.folder} and run: kclib report")
    return 0
