"""Write data/simulated-ph: made-up results in the shape of Table 1 of Duewer et al. (2014).

Run it with `python data/simulate_ph.py`. The same seed gives the same files.
"""

import csv
import random
import sys
from pathlib import Path
from typing import NamedTuple

import tomli_w

Row = dict[str, object]

SEED = 2014
LABORATORIES = range(1, 21)

# The standard deviation of the scatter that no laboratory's uncertainty accounts for.
DARK_UNCERTAINTY = 0.0008
# The standard deviation between the batches of a buffer. Each comparison has its own batch.
BATCH_SCATTER = 0.004

# The offsets of laboratories, by their numbers: in every buffer, and in carbonate only.
OFFSETS = {8: 0.010}
CARBONATE_OFFSETS = {5: 0.013, 9: 0.013}

# By comparison and laboratory: results that were reported too high, and corrected later.
CALCULATION_ERRORS = {("DEMO-K9", 6): 0.010}

# By comparison, laboratory and design temperature: results that are informal or missing.
MEASURED_AT = {("DEMO-K20", 12, 37): 35}
WITHOUT_UNCERTAINTY = {("DEMO-K17", 17, 15)}
NOT_MEASURED = {
    ("DEMO-K9", 9, 37),
    ("DEMO-K19", 16, 15),
    ("DEMO-K20", 20, 15),
    ("DEMO-K19.1", 18, 37),
}


class Buffer(NamedTuple):
    """A buffer's value at 25 °C, its change for each kelvin, and its design temperatures."""

    value_at_25: float
    slope: float
    temperatures: tuple[int, ...] = (15, 25, 37)


BUFFERS = {
    "phosphate": Buffer(6.97, -0.0022),
    "phthalate": Buffer(4.09, 0.0011),
    "carbonate": Buffer(10.12, 0, temperatures=(25,)),
    "borate": Buffer(9.23, -0.0082),
    "tetroxalate": Buffer(1.78, 0.0009),
}


class Comparison(NamedTuple):
    """The design of one comparison. A root has an estimator, and a successor has anchors."""

    id: str
    buffer: str
    year: int
    labs: tuple[int, ...]
    estimator: str = ""
    anchors: tuple[int, ...] = ()


EXTERNAL = "weighted-mean-external"
COMPARISONS = (
    Comparison("DEMO-K9", "phosphate", 1999, (*range(1, 11),), EXTERNAL),
    Comparison("DEMO-K9.1", "phosphate", 2000, (6,), anchors=(2,)),
    Comparison("DEMO-K9.2", "phosphate", 2006, (11, 12), anchors=(2, 3)),
    Comparison("DEMO-R9", "phosphate", 2009, (13, 14, 15), anchors=(4, 6, 11)),
    Comparison("DEMO-K17", "phthalate", 2001, (*range(1, 9), 11, 16, 17), EXTERNAL),
    Comparison("DEMO-R17", "phthalate", 2003, (12,), anchors=(2,)),
    Comparison("DEMO-K18", "carbonate", 2006, (*range(1, 10), 11, 12, 16, 18), "median"),
    Comparison("DEMO-K18.1", "carbonate", 2007, (19,), anchors=(2,)),
    Comparison("DEMO-K19", "borate", 2005, (*range(1, 10), 11, 16), "median"),
    Comparison("DEMO-K19.1", "borate", 2010, (13, 14, 18, 20), anchors=(2, 3, 4)),
    Comparison("DEMO-K20", "tetroxalate", 2007, (1, 2, 3, 4, 5, 7, 8, 9, 11, 12, 17, 20), EXTERNAL),
)


def code(lab: int) -> str:
    """Return the made-up name of a laboratory, such as L08."""
    return f"L{lab:02}"


def offset(lab: int, buffer: str) -> float:
    """Return the offset that the simulation adds to a laboratory's results in a buffer."""
    total = OFFSETS.get(lab, 0)
    if buffer == "carbonate":
        total += CARBONATE_OFFSETS.get(lab, 0)
    return total


def simulate_result(
    rng: random.Random, comparison: Comparison, lab: int, temperature: int, batch: float, u: float
) -> Row:
    """Draw one result with the standard uncertainty u, and return its row of the table."""
    key = (comparison.id, lab, temperature)
    buffer = BUFFERS[comparison.buffer]
    real_temperature = MEASURED_AT.get(key, temperature)
    true_value = buffer.value_at_25 + batch + buffer.slope * (real_temperature - 25)
    value = true_value + offset(lab, comparison.buffer)
    value += rng.gauss(0, u)
    value += rng.gauss(0, DARK_UNCERTAINTY)

    row: Row = {
        "lab": code(lab),
        "temperature": temperature,
        "value": f"{value:.4f}",
        "U": f"{2 * u:.4f}",
        "k": 2,
    }
    if (comparison.id, lab) in CALCULATION_ERRORS:
        row["corrected"] = row["value"]
        row["value"] = f"{value + CALCULATION_ERRORS[comparison.id, lab]:.4f}"
        row["note"] = "A calculation error was found after the results were revealed"
    elif key in MEASURED_AT:
        row["status"] = "supplementary"
        row["measured_at"] = real_temperature
        row["note"] = "The bath did not reach the design temperature"
    elif key in WITHOUT_UNCERTAINTY:
        row["status"] = "supplementary"
        row["U"] = ""
        row["k"] = ""
        row["note"] = "No uncertainty budget was submitted"
    return row


def simulate_comparison(
    rng: random.Random, comparison: Comparison, typical_u: dict[int, float]
) -> list[Row]:
    """Draw a batch of the buffer, and the results of all who measured that batch."""
    batch = rng.gauss(0, BATCH_SCATTER)
    rows = []
    for lab in sorted(comparison.labs + comparison.anchors):
        for temperature in BUFFERS[comparison.buffer].temperatures:
            if (comparison.id, lab, temperature) in NOT_MEASURED:
                continue
            u = typical_u[lab] * rng.uniform(0.85, 1.15)
            rows.append(simulate_result(rng, comparison, lab, temperature, batch, u))
    return rows


def write_table(path: Path, rows: list[Row]) -> None:
    """Write a CSV file, with any notes in its last column."""
    columns: list[str] = []
    for row in rows:
        columns += [column for column in row if column not in columns]
    columns.sort(key=lambda column: column == "note")
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def write_offsets(path: Path) -> None:
    """Write the offsets that were put in, so that the synthesis can compare its findings."""
    rows: list[Row] = []
    for lab in LABORATORIES:
        for buffer in BUFFERS:
            if offset(lab, buffer):
                rows.append({"lab": code(lab), "buffer": buffer, "offset": offset(lab, buffer)})
    write_table(path, rows)


def study_keys() -> str:
    """Return the part of study.toml that describes the whole study."""
    keys = {
        "format": 1,
        "title": "Primary pH in five buffers: a simulated study",
        "quantity": "acidity function at zero chloride molality",
        "symbol": "pa⁰",
        "level": "temperature",
        "level_unit": "°C",
        "family_word": "buffer",
        "simulated": True,
        "source": (
            f"simulated by data/simulate_ph.py with seed {SEED}; "
            "no laboratory measured these values"
        ),
    }
    return tomli_w.dumps(keys)


def comparison_keys(comparison: Comparison, results_file: str) -> str:
    """Return the part of study.toml that describes one comparison."""
    keys: dict[str, object] = {
        "id": comparison.id,
        "family": comparison.buffer,
        "year": comparison.year,
        "results": results_file,
    }
    if comparison.anchors:
        keys["anchors"] = [code(lab) for lab in comparison.anchors]
    else:
        keys["estimator"] = comparison.estimator
    return "[[comparison]]\n" + tomli_w.dumps(keys)


def write_study(folder: Path) -> None:
    """Simulate every comparison, and write the tables and study.toml."""
    rng = random.Random(SEED)
    typical_u = {lab: rng.uniform(0.0009, 0.0025) for lab in LABORATORIES}
    folder.mkdir(exist_ok=True)
    parts = [study_keys()]
    for comparison in COMPARISONS:
        results_file = f"{comparison.id.lower()}.csv"
        write_table(folder / results_file, simulate_comparison(rng, comparison, typical_u))
        parts.append(comparison_keys(comparison, results_file))
    write_offsets(folder / "offsets.csv")
    (folder / "study.toml").write_text("\n".join(parts), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        write_study(Path(sys.argv[1]))
    else:
        write_study(Path(__file__).with_name("simulated-ph"))
