"""The subcommands and their flags."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

from kclib.cli import commands
from kclib.method import CHOICES

_STUDY = "a study folder or one results table"
_SWITCHES = {
    "--leave-one-out": "compare each result with the reference value of the other results",
    "--shortest-link": "link through the earliest result of each anchor",
    "--supplementary": "give informal results a degree of equivalence",
    "--dark-uncertainty": "include the dark uncertainty in each degree of equivalence",
}


def _add_switch(parser: ArgumentParser, flag: str, meaning: str) -> None:
    parser.add_argument(flag, action="store_true", help=meaning)


def _add_method(parser: ArgumentParser) -> None:
    group = parser.add_argument_group(
        "method", "A flag overrides the preset, and the preset overrides study.toml."
    )
    group.add_argument(
        "--preset", choices=CHOICES["preset"], help="the default, official, follows study.toml"
    )
    group.add_argument(
        "--estimator", metavar="NAME", help="for the reference value of each root comparison"
    )
    group.add_argument(
        "--link-estimator", metavar="NAME", help="for the anchors of a linked comparison"
    )
    group.add_argument(
        "--linking", choices=CHOICES["linking"], help="how a successor is linked to its root"
    )
    for flag, meaning in _SWITCHES.items():
        group.add_argument(flag, action=BooleanOptionalAction, help=meaning)
    group.add_argument(
        "--draws", type=int, metavar="N", help="Monte Carlo draws; 0 is propagation of uncertainty"
    )
    group.add_argument(
        "--interval",
        choices=CHOICES["interval"],
        help="how U95 is taken from a Monte Carlo interval",
    )
    group.add_argument("--seed", type=int, metavar="N", help="of every simulation (default: 1)")


def _add_one_report(parser: ArgumentParser, action: str) -> None:
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--comparison", metavar="ID", help=f"{action} for this comparison only")
    group.add_argument("--family", metavar="NAME", help=f"{action} for this family or buffer only")
    group.add_argument("--synthesis", action="store_true", help=f"{action} for the synthesis only")


def _add_anonymous(parser: ArgumentParser) -> None:
    _add_switch(parser, "--anonymous", "replace the names of the laboratories by codes")
    _add_switch(parser, "--keep-text", "with --anonymous: keep your text, with the codes in it")


def _add_out(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, default=Path("reports"), metavar="DIR", help="default: reports"
    )


def _add_sheet(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--sheet", metavar="NAME", help="the worksheet with the results, if a path is a workbook"
    )


def _add_json(parser: ArgumentParser) -> None:
    _add_switch(parser, "--json", "print the tables as JSON, at full precision")


def _report(parser: ArgumentParser) -> None:
    parser.add_argument(
        "paths", nargs="*", type=Path, metavar="PATH", help=f"{_STUDY} (default: all in data)"
    )
    _add_out(parser)
    _add_one_report(parser, "build the report")
    _add_anonymous(parser)
    _add_switch(parser, "--laboratories", "also build a sheet for each laboratory")
    _add_switch(parser, "--coverage", "also build the coverage study")
    _add_switch(parser, "--watch", "build again whenever an input is saved, until Ctrl-C")
    _add_switch(parser, "--force", "also build the reports that are up to date")
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="reports built at once (default: one for each core)"
    )
    _add_sheet(parser)
    _add_method(parser)


def _archive(parser: ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PATH", help="a study folder")
    parser.add_argument("name", metavar="NAME", help="of the new subfolder, such as draft-a")
    _add_out(parser)
    parser.add_argument("--comparison", metavar="ID", help="build and keep only its report")
    _add_anonymous(parser)
    _add_method(parser)


def _notebook(parser: ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PATH", help=_STUDY)
    _add_one_report(parser, "write the notebook")


def _evaluate(parser: ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PATH", help=_STUDY)
    _add_sheet(parser)
    _add_json(parser)
    _add_method(parser)


def _audit(parser: ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PATH", help="a study folder")
    _add_json(parser)


def _diff(parser: ArgumentParser) -> None:
    parser.add_argument("old", type=Path, metavar="OLD", help=_STUDY)
    parser.add_argument("new", type=Path, metavar="NEW", help=_STUDY)
    _add_sheet(parser)
    _add_json(parser)


def _init(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR")


def parser() -> ArgumentParser:
    """Return the parser. The `run` of its result is the function that does the subcommand."""
    main = ArgumentParser(
        prog="kclib", description="Evaluate key comparisons, and write their reports."
    )
    main.add_argument("--version", action="version", version=f"kclib {version('kclib')}")
    subcommands = main.add_subparsers(required=True, metavar="COMMAND")

    def add(run: Callable[[Namespace], int], purpose: str) -> ArgumentParser:
        # An abbreviation that works today would break when a flag is added.
        subcommand = subcommands.add_parser(
            run.__name__, help=purpose, description=purpose, allow_abbrev=False
        )
        subcommand.set_defaults(run=run)
        return subcommand

    _report(add(commands.report, "build the reports, as PDF, Word and HTML"))
    _archive(add(commands.archive, "build the reports, and keep this draft in the study's folder"))
    _notebook(add(commands.notebook, "write each comparison's own notebook, for you to edit"))
    _evaluate(add(commands.evaluate, "print the numbers, without a notebook"))
    _audit(add(commands.audit, "check the figures in a study's published.csv"))
    _diff(add(commands.diff, "list what changed between two versions of a study"))
    _init(add(commands.init, "make a workspace with the notebooks and an example study"))
    return main
