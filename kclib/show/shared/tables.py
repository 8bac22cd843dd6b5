"""Result tables as printed tables: what each of their columns is called, its unit and its digits."""

from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import Any

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Blocks, Table
from kclib.evaluation.record import Evaluation
from kclib.evaluation.sample import alphabetical
from kclib.show.shared import words
from kclib.study import Study

HEADS = {  # any other column is headed by its name
    "lab": "Laboratory",
    "n": "$n$",
    "value": "$V$",
    "x": "$x$",
    "u": "$u$",
    "u_x": "$u$",
    "k": "$k$",
    "d": "$d$",
    "D": "$D$",
    "U95": words.U95,
    "U95_D": words.U95,
    "U95_full": r"$U_{95,\mathrm{full}}$",
    "a": "$a$",
    "low": "from",
    "high": "to",
    "tau": r"$\tau$",
    "zeta": r"$\zeta$",
    "chi2": r"$\chi^2$",
    "p": "$p$",
    "share": "Share of $u^2$",
    "u_min": r"$u_\mathrm{min}$",
}
_KEYS = (
    "family",
    "comparison",
    "measurand",
    "level",
    "unit",
    "lab",
    "method",
    "year",
    "symbol",
)  # they name a row
_IN_THE_UNIT = ("value", "x", "u", "u_x", "d", "U95", "U95_full", "low", "high", "tau", "u_min")
_PAIRS = {
    "value": "U95",
    "d": "U95",
    "low": "U95",
    "high": "U95",
    "D": "U95_D",
    "d_percent": "U95_percent",
}
_PAIRS |= {"x": "u_x", "mean": "U95_mean"}
_UNCERTAINTIES = ("u", "u_x", "U95", "U95_full", "tau", "u_min")
_FORMATS = {
    "level": rounding.plain,
    "zeta": rounding.ratio,
    "p": rounding.probability,
    "n": 0,
    "year": 0,
}
_FORMATS |= {"chi2": rounding.ratio, "birge": rounding.ratio, "share": 0, "a": 3}


class NoTable(Blocks):
    """Stands for a table that does not apply, so that one notebook's edit of it suits every comparison."""

    @property
    def data(self) -> pd.DataFrame:
        return pd.DataFrame()

    def drop(self, *columns: Any) -> "NoTable":
        return self

    def change(self, **options: Any) -> "NoTable":
        return self


def table(
    study: Study,
    frame: pd.DataFrame,
    caption: str,
    columns: Sequence[str],
    *,
    in_unit: Sequence[str] = (),
    **options: Any,
) -> Table:
    """`Table.from_frame` with the usual heads, units and rounding, to which `options` add.

    The columns `measurand`, `level`, `method` and `year` are left out where they are empty. A column `unit` is printed
    where the rows differ in it; otherwise it goes into the heads, also of the columns `in_unit`. The rows of `signed`
    get their marks.
    """
    frame = frame.reset_index(drop=True)
    units = set(frame["unit"].fillna("")) if "unit" in frame else {""}
    optional = frame.columns.intersection(["measurand", "level", "method", "year"])
    idle = [name for name in optional if frame[name].dropna().eq("").all()]
    if len(units) <= 1:
        idle.append("unit")
    shown = [name for name in columns if name not in idle]
    heads = (
        {name: words.sentence(name) for name in shown}
        | HEADS
        | {"level": words.sentence(words.level_word(study))}
    )
    if "V" in frame:
        heads |= {
            "d_percent": words.percent_of("d", frame),
            "U95_percent": words.percent_of("U_{95}", frame),
        }
    common = units.pop() if len(units) == 1 else ""
    own = dict.fromkeys((*_IN_THE_UNIT, *in_unit), common) | {"level": study.level_unit}
    # An uncertainty is its own pair, so that it follows `digits`.
    pairs = {name: name for name in _UNCERTAINTIES} | {
        name: u for name, u in _PAIRS.items() if u in frame
    }
    usual: dict[str, Mapping[str, Any]] = {
        "heads": heads,
        "units": own | {"d_percent": "%", "U95_percent": "%", "share": "%"},
        "pairs": pairs,
        "formats": _FORMATS,
        "marks": {"d": "signs", "D": "signs_D"} if "signs" in frame else {},
        "bold": {"d": "bold", "D": "bold_D"} if "signs" in frame else {},
    }
    for key in ("heads", "units", "pairs", "formats", "groups", "marks", "bold"):
        merged = {**usual.get(key, {}), **options.get(key, {})}
        options[key] = {name: value for name, value in merged.items() if name in frame}
    options["sections"] = [name for name in options.get("sections", ()) if name in shown]
    options.setdefault("keys", max(1, len(list(takewhile(_KEYS.__contains__, shown)))))
    return Table.from_frame(frame, caption, columns=shown, **options)


def if_any(
    study: Study, frame: pd.DataFrame, caption: str, columns: Sequence[str], **options: Any
) -> Table | NoTable:
    """The `table`, unless it would have no rows."""
    return table(study, frame, caption, columns, **options) if len(frame) else NoTable()


def by_level(study: Study, frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with a column `at` for `across`: each level in words, in rising order."""
    names = frame.level.map(lambda level: study.level_name(words.level_of(level)))
    return frame.assign(
        at=pd.Categorical(names, names.iloc[frame.level.to_numpy().argsort()].unique())
    )


def signed(evaluation: Evaluation, frame: pd.DataFrame) -> pd.DataFrame:
    """Rows of `equivalence`, `by_family` or `overall` with `bold`, and with `signs`: the mark and that of the status.

    A D or Ð that rests on a supplementary result has that result's `status_sign`.
    """
    if "status" in frame:
        of_status = [words.marks([status]) for status in frame.status]
    else:
        keys, rows = ["family", "lab"] if "family" in frame else ["lab"], evaluation.equivalence
        informal = set(
            rows[rows.current.astype(bool) & (rows.status == "supplementary")][keys].itertuples(
                index=False
            )
        )
        of_status = [
            words.MARKS["supplementary"] if key in informal else ""
            for key in frame[keys].itertuples(False)
        ]
    signs = [mark + sign for mark, sign in zip(frame.mark, of_status, strict=True)]
    return frame.assign(bold=frame.mark == "*", status_sign=of_status, signs=signs)


def by_lab(frame: pd.DataFrame, *first: str) -> pd.DataFrame:
    """The rows in the alphabetical order of `lab`, within the columns `first`, whose order is kept."""
    ranks = [pd.factorize(frame[name], use_na_sentinel=False)[0].tolist() for name in first]
    keys = list(zip(*ranks, map(alphabetical, frame.lab), strict=True))
    return frame.iloc[sorted(range(len(frame)), key=keys.__getitem__)]
