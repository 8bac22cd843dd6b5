"""Writes data/simulated-ph: made-up results in the shape of Table 1 of Duewer et al. (2014).

Run it with `python data/simulate_ph.py`. The same seed gives the same files.
"""

import csv
import random
import sys
from pathlib import Path
from typing import NamedTuple

import tomli_w

SEED = 2014
DARK = 0.0008  # the scatter that no laboratory's uncertainty accounts for
OFFSETS = {8: 0.010}  # in every buffer
CARBONATE_OFFSETS = {5: 0.013, 9: 0.013}
MISCALCULATED = ("DEMO-K9", 6, 0.010)  # reported this much too high, and corrected later
OFF_TEMPERATURE = {("DEMO-K20", 12, 37): 35}
NO_UNCERTAINTY = {("DEMO-K17", 17, 15)}
GAPS = {("DEMO-K9", 9, 37), ("DEMO-K19", 16, 15), ("DEMO-K20", 20, 15), ("DEMO-K19.1", 18, 37)}
BUFFERS = {  # the value at 25 °C, and its change for each kelvin
    "phosphate": (6.97, -0.0022),
    "phthalate": (4.09, 0.0011),
    "carbonate": (10.12, 0),
    "borate": (9.23, -0.0082),
    "tetroxalate": (1.78, 0.0009),
}


class Round(NamedTuple):
    id: str
    family: str
    year: int
    labs: tuple[int, ...]
    estimator: str = ""
    anchors: tuple[int, ...] = ()


ROUNDS = (
    Round("DEMO-K9", "phosphate", 1999, (*range(1, 11),), "weighted-mean-external"),
    Round("DEMO-K9.1", "phosphate", 2000, (6,), anchors=(2,)),
    Round("DEMO-K9.2", "phosphate", 2006, (11, 12), anchors=(2, 3)),
    Round("DEMO-R9", "phosphate", 2009, (13, 14, 15), anchors=(4, 6, 11)),
    Round("DEMO-K17", "phthalate", 2001, (*range(1, 9), 11, 16, 17), "weighted-mean-external"),
    Round("DEMO-R17", "phthalate", 2003, (12,), anchors=(2,)),
    Round("DEMO-K18", "carbonate", 2006, (*range(1, 10), 11, 12, 16, 18), "median"),
    Round("DEMO-K18.1", "carbonate", 2007, (19,), anchors=(2,)),
    Round("DEMO-K19", "borate", 2005, (*range(1, 10), 11, 16), "median"),
    Round("DEMO-K19.1", "borate", 2010, (13, 14, 18, 20), anchors=(2, 3, 4)),
    Round(
        "DEMO-K20",
        "tetroxalate",
        2007,
        (1, 2, 3, 4, 5, 7, 8, 9, 11, 12, 17, 20),
        "weighted-mean-external",
    ),
)


def code(lab: int) -> str:
    return f"L{lab:02}"


def result(
    rng: random.Random, round_: Round, lab: int, temperature: int, sample: float, u: float
) -> dict[str, object]:
    key, (at_25, slope) = (round_.id, lab, temperature), BUFFERS[round_.family]
    offset = OFFSETS.get(lab, 0) + CARBONATE_OFFSETS.get(lab, 0) * (round_.family == "carbonate")
    true = at_25 + sample + slope * (OFF_TEMPERATURE.get(key, temperature) - 25)
    value = true + offset + rng.gauss(0, u) + rng.gauss(0, DARK)
    row = {
        "lab": code(lab),
        "temperature": temperature,
        "value": f"{value:.4f}",
        "U": f"{2 * u:.4f}",
        "k": 2,
    }
    if (round_.id, lab) == MISCALCULATED[:2]:
        note = "A calculation error was found after the results were revealed"
        return row | {
            "value": f"{value + MISCALCULATED[2]:.4f}",
            "corrected": row["value"],
            "note": note,
        }
    if key in OFF_TEMPERATURE:
        note = "The bath did not reach the design temperature"
        return row | {"status": "supplementary", "measured_at": OFF_TEMPERATURE[key], "note": note}
    if key in NO_UNCERTAINTY:
        return row | {
            "status": "supplementary",
            "U": "",
            "k": "",
            "note": "No uncertainty budget was submitted",
        }
    return row


def write(folder: Path) -> None:
    rng = random.Random(SEED)
    typical = {lab: rng.uniform(0.0009, 0.0025) for lab in range(1, 21)}
    folder.mkdir(exist_ok=True)
    settings = {
        "format": 1,
        "title": "Primary pH in five buffers: a simulated study",
        "quantity": "acidity function at zero chloride molality",
        "symbol": "pa⁰",
        "level": "temperature",
        "level_unit": "°C",
        "simulated": True,
        "source": f"simulated by data/simulate_ph.py with seed {SEED}; no laboratory measured these values",
    }
    parts = [tomli_w.dumps(settings)]
    for round_ in ROUNDS:
        sample = rng.gauss(0, 0.004)  # each comparison has a batch of its own
        rows = [
            result(rng, round_, lab, temperature, sample, typical[lab] * rng.uniform(0.85, 1.15))
            for lab in sorted(round_.labs + round_.anchors)
            for temperature in ((25,) if round_.family == "carbonate" else (15, 25, 37))
            if (round_.id, lab, temperature) not in GAPS
        ]
        name = f"{round_.id.lower()}.csv"
        with (folder / name).open("w", encoding="utf-8", newline="") as file:
            columns = list(dict.fromkeys(column for row in rows for column in row))
            writer = csv.DictWriter(file, sorted(columns, key="note".__eq__), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
        basis = (
            {"anchors": list(map(code, round_.anchors))}
            if round_.anchors
            else {"estimator": round_.estimator}
        )
        keys = {
            "id": round_.id,
            "family": round_.family,
            "year": round_.year,
            "results": name,
            **basis,
        }
        parts.append("[[comparison]]\n" + tomli_w.dumps(keys))
    (folder / "study.toml").write_text("\n".join(parts), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    write(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).with_name("simulated-ph"))
