"""Reproducible reports on key comparisons. docs/api.md describes the names in `__all__`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kclib.errors import InputError
from kclib.method import Method
from kclib.study import Study

if TYPE_CHECKING:
    from kclib.auditing.verdicts import audit
    from kclib.evaluation.alternatives import advice, candidates
    from kclib.evaluation.components import components
    from kclib.evaluation.coverage import coverage
    from kclib.evaluation.record import Evaluation, evaluate
    from kclib.evaluation.sensitivity import sensitivity
    from kclib.read import read_study
    from kclib.read.table.any_table import read_table

__all__ = [
    "Evaluation",
    "InputError",
    "Method",
    "Study",
    "advice",
    "audit",
    "candidates",
    "components",
    "coverage",
    "evaluate",
    "read_study",
    "read_table",
    "sensitivity",
]

# Imported on first use, so that a build with nothing to do never loads pandas.
_HOMES = {
    "Evaluation": "evaluation.record",
    "advice": "evaluation.alternatives",
    "audit": "auditing.verdicts",
    "candidates": "evaluation.alternatives",
    "components": "evaluation.components",
    "coverage": "evaluation.coverage",
    "evaluate": "evaluation.record",
    "read_study": "read",
    "read_table": "read.table.any_table",
    "sensitivity": "evaluation.sensitivity",
}


def __getattr__(name: str) -> Any:
    if name in ("changes", "harned", "material"):
        return import_module(f"kclib.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'kclib' has no attribute {name!r}")
    return getattr(import_module(f"kclib.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
