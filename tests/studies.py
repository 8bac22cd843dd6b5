"""Small studies for tests, and the real ones in data/."""

from decimal import Decimal
from functools import cache
from pathlib import Path

import numpy as np

import kclib
from kclib.study import Comparison, Result, Study

ROOT = Path(__file__).parent.parent
DATA = ROOT / "data"


@cache
def real(name):
    return kclib.read_study(DATA / name)


def result(lab, x, u, **more):
    if "corrected" in more:
        more["corrected"] = Decimal(str(more["corrected"]))
    return Result(lab, Decimal(str(x)), None if u is None else Decimal(str(u)), **more)


def results(x, u, **more):
    """Laboratories L01, L02, …; `u` may be one number for all."""
    us = u if np.ndim(u) else [u] * len(x)
    return [result(f"L{i:02}", *pair, **more) for i, pair in enumerate(zip(x, us, strict=True), 1)]


def root(rows, estimator="dersimonian-laird", id="K", family="f", **more):
    return Comparison(id, family, tuple(rows), estimator=estimator, **more)


def successor(id, rows, anchors, family="f", **more):
    return Comparison(id, family, tuple(rows), anchors=tuple(anchors), **more)


def study(*comparisons, **more):
    return Study("test", "Test", "value", comparisons, **more)


def evaluated(x, u, estimator="dersimonian-laird", method=None, **more):
    return kclib.evaluate(study(root(results(x, u), estimator, **more)), method)


def row(table, **where):
    """The one row with these values."""
    for column, value in where.items():
        table = table[table[column] == value]
    (found,) = table.itertuples()
    return found


def rounds_to(number, printed):
    """Whether `number` is within half a unit of the last digit of `printed`."""
    half = 0.5 * 10.0 ** Decimal(printed).as_tuple().exponent
    return abs(number - float(printed)) <= half * (1 + 1e-9)
