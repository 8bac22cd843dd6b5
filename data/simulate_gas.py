"""Writes data/simulated-gas: made-up mixtures of methane in air, and the pilot's readings of them.

Each laboratory prepares one cylinder and states its amount fraction. The pilot reads all cylinders
with one linear analyser. Run the script with `python data/simulate_gas.py`. The same seed gives the
same files.
"""

import csv
import random
import sys
from pathlib import Path
from typing import NamedTuple


class Cylinder(NamedTuple):
    lab: str
    number: str
    nominal: int  # nmol/mol: the amount fraction that the laboratory was asked to prepare
    true_value: float  # nmol/mol
    value: float  # nmol/mol: what the laboratory states
    u: float  # nmol/mol


SEED = 2027  # With this seed, no result is an outlier by chance.
# For each laboratory, the nominal amount fraction and the standard uncertainty, in nmol/mol.
LABORATORIES = {
    "G01": (2000, 1.3),
    "G02": (1800, 0.5),
    "G03": (2150, 1.8),
    "G04": (1900, 2.0),
    "G05": (2250, 0.6),
    "G06": (2050, 1.1),
    "G07": (1850, 1.2),
    "G08": (2200, 1.0),
    "G09": (1950, 0.8),
    "G10": (2100, 0.7),
}
PREPARATION = 8.0  # nmol/mol: the standard deviation of a mixture about its nominal value
CONTAMINATED = "G06"  # this result is excluded
IMPURITY = 6.0  # nmol/mol of methane in the balance gas, which that laboratory overlooked
# The analyser's true line: its response relative to a control cylinder.
INTERCEPT = 0.002
SLOPE = 0.0005  # for each nmol/mol
REPEATABILITY = 0.0004  # the standard deviation of one reading
RUNS = 6
SOURCE = f"simulated by data/simulate_gas.py with seed {SEED}; no laboratory measured these values"
SETTINGS = f"""\
format = 1
title = "Methane in air: a simulated study"
quantity = "amount fraction of methane"
unit = "nmol/mol"
simulated = true
source = "{SOURCE}"

[[comparison]]
id = "DEMO-G1"
results = "results.csv"
estimator = "notebook"
"""


def prepare(rng: random.Random) -> list[Cylinder]:
    """The cylinder of each laboratory."""
    numbers = rng.sample(range(1000, 10_000), len(LABORATORIES))
    prepared = []
    for number, (lab, (nominal, u)) in zip(numbers, LABORATORIES.items(), strict=True):
        true_value = rng.gauss(nominal, PREPARATION)
        value = rng.gauss(true_value, u)
        if lab == CONTAMINATED:
            true_value += IMPURITY
        prepared.append(Cylinder(lab, f"C{number}", nominal, true_value, value, u))
    return prepared


def cylinders(prepared: list[Cylinder]) -> list[list[str]]:
    """A row for each cylinder, with the laboratory that sent it."""
    rows = [["lab", "cylinder", "nominal"]]
    return rows + [[each.lab, each.number, str(each.nominal)] for each in prepared]


def results(prepared: list[Cylinder]) -> list[list[str]]:
    """A row for each laboratory, with the value that it states for its cylinder."""
    rows = [["lab", "value", "U", "k", "status", "note"]]
    for each in prepared:
        status = ""
        note = ""
        if each.lab == CONTAMINATED:
            status = "excluded"
            note = "The laboratory later found methane in its balance gas"
        rows.append([each.lab, f"{each.value:.1f}", f"{2 * each.u:.1f}", "2", status, note])
    return rows


def readings(prepared: list[Cylinder], rng: random.Random) -> list[list[str]]:
    """A row for each cylinder, with the pilot's reading in each run."""
    rows = [["cylinder", *(f"run {run}" for run in range(1, RUNS + 1))]]
    for each in prepared:
        response = INTERCEPT + SLOPE * each.true_value
        cells = [f"{rng.gauss(response, REPEATABILITY):.5f}" for _ in range(RUNS)]
        rows.append([each.number, *cells])
    return rows


def true_values(prepared: list[Cylinder]) -> list[list[str]]:
    """A row for each cylinder, with the amount fraction that it really contains."""
    return [["cylinder", "true"]] + [[each.number, f"{each.true_value:.2f}"] for each in prepared]


def write(folder: Path) -> None:
    rng = random.Random(SEED)
    prepared = prepare(rng)
    tables = {
        "cylinders": cylinders(prepared),
        "results": results(prepared),
        "readings": readings(prepared, rng),
        "true-values": true_values(prepared),
    }
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)
    (folder / "study.toml").write_text(SETTINGS, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    write(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).with_name("simulated-gas"))
