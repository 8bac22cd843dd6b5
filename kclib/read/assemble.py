"""A study folder as a Study."""

import csv
import hashlib
import os
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any

from kclib.study import Assigned, Comparison, Published, Result, Source, Study


def read_study(path: str | os.PathLike[str]) -> Study:
    """Read a study folder."""
    folder = Path(path).resolve()
    keys = tomllib.loads((folder / "study.toml").read_text("utf-8"))
    del keys["format"]
    comparisons = tuple(_comparison(folder, c, keys.get("level", "level")) for c in keys.pop("comparison"))
    if (published := folder / "published.csv").exists():
        keys["published_source"] = _source(published)
        keys["published"] = tuple(_published(n, row) for n, row in enumerate(_rows(published), 2))
    return Study(name=folder.name, comparisons=comparisons, sources=(_source(folder / "study.toml"),), **keys)


def _source(path: Path) -> Source:
    return Source(path.name, hashlib.sha256(path.read_bytes()).hexdigest())


def _rows(path: Path) -> list[dict[str, Any]]:
    return [{k: v for k, v in r.items() if v} for r in csv.DictReader(path.read_text("utf-8").splitlines())]


def _published(number: int, row: dict[str, Any]) -> Published:
    row |= {"printed": Decimal(row["printed"]), "level": float(row["level"]) if "level" in row else None}
    return Published(row=number, **row)


def _comparison(folder: Path, keys: dict[str, Any], level: str) -> Comparison:
    table = folder / keys["results"]
    keys["results"] = tuple(
        Result(
            row["lab"],
            Decimal(row["value"]),
            Decimal(row.get("u") or row["U"]),
            k=Decimal(row["k"]) if "k" in row else None,
            level=float(row[level]) if level in row else None,
            status=row.get("status", "included"),
            note=row.get("note", ""),
        )
        for row in _rows(table)
    )
    keys.setdefault("family", keys["id"])
    keys["anchors"] = tuple(keys.get("anchors", ()))
    keys["assigned"] = tuple(Assigned(**entry) for entry in keys.get("assigned", ()))
    return Comparison(sources=(_source(table),), **keys)
