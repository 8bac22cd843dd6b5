"""A copy of a study with codes for the laboratories, and without free text.

Anonymous reports are built from this copy alone, so no notebook ever sees a name.
"""

import csv
import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import tomli_w

from kclib.build.names import distinct
from kclib.build.spreadsheet_text import as_csv, unguard
from kclib.errors import InputError
from kclib.method import SWITCHES
from kclib.study import Comparison, Study

_KEY_HEAD = ["code", "laboratory"]
_SOURCE = (
    "an anonymised copy of the study, without its title, authors, notes, text and annexes. A figure that is found by "
    "simulation may differ in its last digit from that of a report with names"
)


def laboratories(study: Study) -> set[str]:
    return {result.lab for comparison in study.comparisons for result in comparison.results}


def mentions(labs: Iterable[str], flags: int = 0) -> re.Pattern[str]:
    """Finds these names as words, and the first word of one such as "IRA (1978)". "A" or "01" is no name."""
    names = {
        part for lab in labs for part in (lab, re.split(r"\s*[(/,]", lab)[0]) if len(part) > 1 and not part.isdigit()
    }
    either = "|".join(map(re.escape, sorted(names, key=len, reverse=True))) or "(?!)"
    return re.compile(rf"(?<![A-Za-z\d])(?:{either})(?![A-Za-z])", flags)


def scrub(text: str, study: Study) -> str:
    """A short text such as an id, with X for any laboratory's name: its code would give the key away."""
    return mentions(laboratories(study), re.IGNORECASE).sub("X", text)


def assign_codes(study: Study, key: Path) -> dict[str, str]:
    """A code for each laboratory. Those in an existing key stay, so that drafts can be compared."""
    codes = {}
    if key.exists():
        try:
            head, *rows = csv.reader(key.read_text(encoding="utf-8-sig").splitlines())
            codes = {unguard(lab): code for code, lab in filter(None, rows)}
        except (OSError, ValueError, csv.Error):
            head, rows = [], []
        if head != _KEY_HEAD or len(set(codes.values())) != len(codes):
            raise InputError(f"{key} is not a key that kclib can read. Restore it, or move it away to get new codes.")
    # The order comes from the files with the names in them, which the readers of the reports do not have.
    secret = "".join(file.sha256 for file in study.files)
    labs = laboratories(study)
    new = sorted(labs - set(codes), key=lambda lab: hashlib.sha256((secret + lab).encode()).digest())
    taken = {name.casefold() for name in (*labs, *codes.values())}
    free = (code for n in range(1, len(taken) + len(new) + 1) if (code := f"P{n:02}").casefold() not in taken)
    return codes | dict(zip(new, free, strict=False))


def key_file(codes: Mapping[str, str]) -> bytes:
    return as_csv([_KEY_HEAD, *sorted((code, lab) for lab, code in codes.items())])


def _results(comparison: Comparison, codes: Mapping[str, str]) -> bytes:
    """The results in the order of their codes, with uncertainties in the form in which they were reported."""
    rows = []
    for r in sorted(comparison.results, key=lambda r: (codes[r.lab], r.level or 0)):
        name = ("U" if r.k else "u") + "_rel / %" * r.percent
        row = {"lab": codes[r.lab], "level": r.level, "value": r.value, name: r.uncertainty, "k": r.k, "dof": r.dof}
        rows.append(row | {"status": r.status, "corrected": r.corrected, "measured_at": r.measured_at})
    head = list(dict.fromkeys(name for row in rows for name, cell in row.items() if cell is not None))
    return as_csv([head, *([row.get(name) for name in head] for row in rows)])


def _settings(comparison: Comparison, codes: Mapping[str, str]) -> dict[str, Any]:
    default = Comparison("", "", ())
    keys = (
        "year",
        "estimator",
        "linking",
        "link_estimator",
        "covariance",
        "coverage",
        "kappa",
        "assertions",
        *SWITCHES,
    )
    settings = {key: getattr(comparison, key) for key in keys if getattr(comparison, key) != getattr(default, key)}
    lists = {
        "anchors": sorted(codes[lab] for lab in comparison.anchors),
        "correlations": sorted([*sorted((codes[a], codes[b])), r] for a, b, r in comparison.correlations),
        "assigned": [{k: v for k, v in asdict(each).items() if v is not None} for each in comparison.assigned],
    }
    return settings | {key: value for key, value in lists.items() if value}


def _published(study: Study, codes: Mapping[str, str], ids: Mapping[str, str]) -> bytes:
    parts: dict[str, str] = {}
    rows = []
    for figure in study.published:
        plain = re.fullmatch(r"(Table|Figure|Section|Annex) ([\d.]+|[A-Z][\d.]*)", figure.source)
        source = parts.setdefault(figure.source, figure.source if plain else f"Part {len(parts) + 1}")
        lab, versus = (codes.get(name or "") for name in (figure.lab, figure.versus))
        place = [
            ids[figure.comparison],
            figure.level,
            figure.estimator,
            lab,
            versus,
            ids.get(figure.versus_comparison or ""),
        ]
        rows.append([source, *place, figure.quantity, figure.printed])
    # The published order is often alphabetical, which would give the names away.
    order = list(parts.values())
    rows.sort(key=lambda row: (order.index(str(row[0])), [str(cell or "") for cell in row[1:]]))
    head = ["source", "comparison", "level", "estimator", "lab", "versus", "versus_comparison", "quantity", "printed"]
    return as_csv([head, *rows])


def anonymised(study: Study, codes: Mapping[str, str]) -> dict[str, bytes]:
    """The files of the copy, by name."""

    def scrubbed(names: Iterable[str]) -> dict[str, str]:
        every = list(names)
        return dict(zip(every, distinct(scrub(name, study) for name in every), strict=True))

    ids, families = scrubbed(c.id for c in study.comparisons), scrubbed(study.families)
    # Units are matched by case: a laboratory called "MG" is not the unit mg.
    exact = mentions(laboratories(study))
    texts = {key: exact.sub("X", getattr(study, key)) for key in ("symbol", "unit", "level_unit")}
    texts |= {key: scrub(getattr(study, key), study) for key in ("quantity", "level", "status")}
    roots = ", ".join(ids[c.id] for c in study.comparisons if c.is_root)
    settings = {"format": 1, "title": f"{roots}: {texts['quantity']}", "source": _SOURCE, "date": study.date}
    settings |= texts | {"simulated": study.simulated, "relative": study.relative}
    files = {f"results-{i}.csv": _results(c, codes) for i, c in enumerate(study.comparisons, 1)}
    settings["comparison"] = [
        {"id": ids[c.id], "family": families[c.family], "results": file} | _settings(c, codes)
        for c, file in zip(study.comparisons, files, strict=True)
    ]
    files["study.toml"] = tomli_w.dumps({key: value for key, value in settings.items() if value}).encode()
    return files | ({"published.csv": _published(study, codes, ids)} if study.published else {})
