"""Result tables as printed tables: the head, the unit and the digits of each column."""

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
    "Ð": "$Ð$",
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
# The columns that name a row.
_KEYS = ("family", "comparison", "measurand", "level", "unit", "lab", "method", "year", "symbol")
_PRINTED_IF_FILLED = ("measurand", "level", "method", "year")
_IN_THE_UNIT = ("value", "x", "u", "u_x", "d", "U95", "U95_full", "low", "high", "tau", "u_min")
_IN_PERCENT = ("d_percent", "U95_percent", "share")
# Each value is rounded to the last digit of the uncertainty that it is paired with.
_PAIRS = {
    "value": "U95",
    "d": "U95",
    "low": "U95",
    "high": "U95",
    "D": "U95_D",
    "d_percent": "U95_percent",
    "x": "u_x",
    "mean": "U95_mean",
}
_UNCERTAINTIES = ("u", "u_x", "U95", "U95_full", "tau", "u_min")
# A function that formats a number, or the number of decimals.
_FORMATS = {
    "level": rounding.plain,
    "zeta": rounding.ratio,
    "p": rounding.probability,
    "n": 0,
    "year": 0,
    "chi2": rounding.ratio,
    "birge": rounding.ratio,
    "share": 0,
    "a": 3,
}


class NoTable(Blocks):
    """A table that does not apply to these data.

    It accepts the same edits as a `Table`, so that one notebook suits every comparison.
    """

    @property
    def data(self) -> pd.DataFrame:
        return pd.DataFrame()

    def drop(self, *columns: Any) -> "NoTable":
        return self

    def change(self, **options: Any) -> "NoTable":
        return self


def _usual_heads(study: Study, frame: pd.DataFrame, shown: Sequence[str]) -> dict[str, str]:
    """The head of each column: its symbol, or else its name with a capital."""
    heads = {name: words.sentence(name) for name in shown} | HEADS
    heads["level"] = words.sentence(words.level_word(study))
    heads["family"] = words.sentence(words.family_word(study))
    if "V" in frame:
        heads["d_percent"] = words.percent_of("d", frame)
        heads["U95_percent"] = words.percent_of("U_{95}", frame)
    return heads


def _usual_units(study: Study, common_unit: str, in_unit: Sequence[str]) -> dict[str, str]:
    """The unit that goes into the head of each column."""
    units = dict.fromkeys((*_IN_THE_UNIT, *in_unit), common_unit)
    units["level"] = study.level_unit
    return units | dict.fromkeys(_IN_PERCENT, "%")


def _usual_pairs(frame: pd.DataFrame) -> dict[str, str]:
    """The uncertainty that decides the last digit of each column."""
    # An uncertainty is paired with itself, so that it follows the option `digits`.
    uncertainties = {name: name for name in _UNCERTAINTIES}
    values = {name: uncertainty for name, uncertainty in _PAIRS.items() if uncertainty in frame}
    return uncertainties | values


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

    The columns `measurand`, `level`, `method` and `year` are left out if they are empty. The
    column `unit` is printed if the rows have different units. Otherwise the unit goes into the
    heads, also into the heads of the columns `in_unit`. Rows from `signed` get their marks.
    """
    frame = frame.reset_index(drop=True)
    units = set(frame["unit"].fillna("")) if "unit" in frame else {""}
    left_out = [
        name for name in _PRINTED_IF_FILLED if name in frame and frame[name].dropna().eq("").all()
    ]
    if len(units) <= 1:
        left_out.append("unit")
    shown = [name for name in columns if name not in left_out]
    common_unit = units.pop() if len(units) == 1 else ""
    is_signed = "signs" in frame
    usual: dict[str, Mapping[str, Any]] = {
        "heads": _usual_heads(study, frame, shown),
        "units": _usual_units(study, common_unit, in_unit),
        "pairs": _usual_pairs(frame),
        "formats": _FORMATS,
        "groups": {},
        "marks": {"d": "signs", "D": "signs_D"} if is_signed else {},
        "bold": {"d": "bold", "D": "bold_D"} if is_signed else {},
    }
    for option, by_column in usual.items():
        merged = {**by_column, **options.get(option, {})}
        options[option] = {name: value for name, value in merged.items() if name in frame}
    options["sections"] = [name for name in options.get("sections", ()) if name in shown]
    leading_keys = list(takewhile(lambda name: name in _KEYS, shown))
    options.setdefault("keys", max(1, len(leading_keys)))
    return Table.from_frame(frame, caption, columns=shown, **options)


def if_any(
    study: Study, frame: pd.DataFrame, caption: str, columns: Sequence[str], **options: Any
) -> Table | NoTable:
    """The `table`, unless it would have no rows."""
    if not len(frame):
        return NoTable()
    return table(study, frame, caption, columns, **options)


def by_level(study: Study, frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with a column `at` for the option `across`: each level in words, in order."""
    names = frame.level.map(lambda level: study.level_name(words.level_of(level)))
    increasing = names.iloc[frame.level.to_numpy().argsort()].unique()
    return frame.assign(at=pd.Categorical(names, increasing))


def _status_signs(evaluation: Evaluation, frame: pd.DataFrame) -> list[str]:
    """The mark of each row's status. A D or Ð has the mark of an informal result in it."""
    if "status" in frame:
        return [words.marks([status]) for status in frame.status]
    keys = ["family", "lab"] if "family" in frame else ["lab"]
    degrees = evaluation.equivalence
    informal = degrees[degrees.current.astype(bool) & (degrees.status == "supplementary")]
    marked = set(informal[keys].itertuples(index=False))
    return [
        words.MARKS["supplementary"] if key in marked else ""
        for key in frame[keys].itertuples(index=False)
    ]


def signed(evaluation: Evaluation, frame: pd.DataFrame) -> pd.DataFrame:
    """Rows of `equivalence`, `by_family` or `overall`, with three more columns for `table`.

    `bold` says whether the interval does not include zero. `status_sign` is the mark of the
    result's status. `signs` is the column `mark` followed by `status_sign`.
    """
    status_signs = _status_signs(evaluation, frame)
    signs = [mark + sign for mark, sign in zip(frame.mark, status_signs, strict=True)]
    return frame.assign(bold=frame.mark == "*", status_sign=status_signs, signs=signs)


def by_lab(frame: pd.DataFrame, *first: str) -> pd.DataFrame:
    """The rows in the alphabetical order of `lab`, within groups of the columns `first`.

    The groups keep the order in which they first appear.
    """
    group_ranks = [pd.factorize(frame[name], use_na_sentinel=False)[0].tolist() for name in first]
    lab_ranks = [alphabetical(lab) for lab in frame.lab]
    sort_keys = list(zip(*group_ranks, lab_ranks, strict=True))
    order = sorted(range(len(frame)), key=lambda position: sort_keys[position])
    return frame.iloc[order]
