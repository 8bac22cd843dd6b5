"""Reproducible reports on key comparisons.

Read a study with `read_study`, evaluate it with `evaluate`, and show the evaluation with the
functions of `kclib.show`. docs/api.md is an index of the public names.
"""

from kclib import changes as changes
from kclib import harned as harned
from kclib import material as material
from kclib.auditing.verdicts import audit
from kclib.errors import InputError
from kclib.evaluation.alternatives import advice, candidates
from kclib.evaluation.components import components
from kclib.evaluation.coverage import coverage
from kclib.evaluation.record import Evaluation, evaluate
from kclib.evaluation.sensitivity import sensitivity
from kclib.method import Method
from kclib.read import read_study
from kclib.read.table.data_frame import read_table
from kclib.study import Study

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


def __dir__() -> list[str]:
    return [*__all__, "changes", "harned", "material"]
