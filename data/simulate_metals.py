"""Writes data/simulated-metals: made-up results for three elements, and readings of their sample.

Some laboratories also use a second method. Run the script with `python data/simulate_metals.py`.
The same seed gives the same files.
"""

import csv
import datetime
import random
import sys
from pathlib import Path
from typing import NamedTuple


class Element(NamedTuple):
    true_value: float
    unit: str
    decimals: int  # that are reported
    dark_uncertainty: float  # the relative scatter that no stated uncertainty covers


SEED = 2026
ELEMENTS = {
    "Pb": Element(0.412, "mg/kg", 4, 0.0),
    "Cd": Element(18.4, "µg/kg", 2, 0.015),
    "Zn": Element(141.0, "mg/kg", 1, 0.0),
}
RELATIVE_U = {"ID-ICP-MS": 0.008, "ICP-MS": 0.014, "ICP-OES": 0.018, "INAA": 0.016}
# The laboratory, its method, whether it nominated that result, and the elements that it measured.
ENTRIES = (
    ("M01", "ID-ICP-MS", True, "Pb Cd Zn"),
    ("M02", "ID-ICP-MS", True, "Pb Cd Zn"),
    ("M02", "ICP-OES", False, "Pb Zn"),
    ("M03", "ICP-MS", True, "Pb Cd Zn"),
    ("M04", "ID-ICP-MS", True, "Pb Cd"),
    ("M05", "ICP-MS", True, "Pb Cd Zn"),
    ("M05", "INAA", False, "Cd Zn"),
    ("M06", "ID-ICP-MS", True, "Pb Cd Zn"),
    ("M07", "ICP-OES", True, "Pb Zn"),
    ("M08", "ICP-MS", True, "Pb Cd Zn"),
)
CONTAMINATED = ("M03", "Pb")  # this result is excluded
CONTAMINATION = 0.08  # the fraction by which that result is too high
REPEATABILITY = 0.003  # relative, of the pilot's readings of the sample
# The relative standard deviations between bottles. No element drifts.
BETWEEN_BOTTLES = {"Pb": 0.0, "Cd": 0.0, "Zn": 0.004}
BOTTLES = (3, 11, 18, 26, 34, 41, 49, 57, 64, 72, 80, 87)
FIRST_DAY = datetime.date(2025, 1, 13)
DAYS = (0, 28, 63, 119, 182, 273)
SOURCE = (
    f"simulated by data/simulate_metals.py with seed {SEED}; no laboratory measured these values"
)
SETTINGS = f"""\
format = 1
title = "Three elements in a plant powder: a simulated study"
quantity = "mass fraction"
symbol = "w"
simulated = true
source = "{SOURCE}"

[[comparison]]
id = "DEMO-M1"
results = "results.csv"
estimator = "dersimonian-laird"
homogeneity = "bottles.csv"
stability = {{file = "stability.csv", days = 90}}
measurands = {{Zn = {{estimator = "median", u_material = "measured"}}}}
"""


def results(rng: random.Random) -> list[list[str]]:
    """A row for each element, laboratory and method."""
    rows = [["element", "lab", "method", "value", "U", "k", "unit", "nominated", "status", "note"]]
    for name, (true_value, unit, decimals, dark_uncertainty) in ELEMENTS.items():
        for lab, method, is_nominated, measured in ENTRIES:
            if name not in measured.split():
                continue
            u = true_value * RELATIVE_U[method] * rng.uniform(0.8, 1.25)
            value = true_value + rng.gauss(0, u) + rng.gauss(0, true_value * dark_uncertainty)
            status = ""
            note = ""
            if (lab, name) == CONTAMINATED:
                value += true_value * CONTAMINATION
                status = "excluded"
                note = "A reagent was contaminated"
            figures = [f"{value:.{decimals}f}", f"{2 * u:.{decimals}f}", "2"]
            nominated = "yes" if is_nominated else "no"
            rows.append([name, lab, method, *figures, unit, nominated, status, note])
    return rows


def reading(rng: random.Random, name: str, bottle_effect: float = 0) -> str:
    """One of the pilot's readings of an element."""
    element = ELEMENTS[name]
    value = element.true_value * (1 + bottle_effect + rng.gauss(0, REPEATABILITY))
    return f"{value:.{element.decimals}f}"


def bottles(rng: random.Random) -> list[list[str]]:
    """A row for each bottle, with three replicates across."""
    rows = [["element", "bottle", "replicate 1", "replicate 2", "replicate 3"]]
    for element, spread in BETWEEN_BOTTLES.items():
        for bottle in BOTTLES:
            effect = rng.gauss(0, spread)
            rows.append([element, str(bottle), *(reading(rng, element, effect) for _ in range(3))])
    return rows


def stability(rng: random.Random) -> list[list[str]]:
    """A row for each reading of one bottle, two on each date."""
    dates = [str(FIRST_DAY + datetime.timedelta(days)) for days in DAYS for _ in range(2)]
    rows = [["element", "date", "value"]]
    for name in ELEMENTS:
        rows += [[name, date, reading(rng, name)] for date in dates]
    return rows


def write(folder: Path) -> None:
    rng = random.Random(SEED)
    folder.mkdir(exist_ok=True)
    for table in (results, bottles, stability):
        with (folder / f"{table.__name__}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(table(rng))
    (folder / "study.toml").write_text(SETTINGS, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    write(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).with_name("simulated-metals"))
