"""Warnings and errors, each with the comparison, measurand and level that it concerns."""

from collections.abc import Iterable

from kclib.errors import InputError, listing
from kclib.study import Comparison, Level, Study

Place = tuple[str | None, Level]  # a measurand and a level


class Notices:
    """Collects the warnings. A warning that applies at several places is given only once."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self._places: dict[tuple[str, str], list[Place]] = {}  # by comparison id and text

    def warn(self, comparison: Comparison, level: Level, text: str) -> None:
        """Record a warning. If the comparison has only one named measurand, that is named too."""
        places = self._places.setdefault((comparison.id, text), [])
        places.append(_place(comparison, level))

    def error(self, comparison: Comparison, level: Level, text: str) -> InputError:
        """An error that begins with the comparison, measurand and level."""
        heading = self._heading(comparison.id, [_place(comparison, level)])
        full_stop = "" if text.endswith((".", "?")) else "."
        return InputError(f"{heading}: {text}{full_stop}")

    def about(self, comparison: Comparison) -> list[str]:
        """The warnings about this comparison, in the order in which they arose."""
        warnings = []
        for (id, text), places in self._places.items():
            if id == comparison.id:
                warnings.append(f"{self._heading(id, places)}: {text}.")
        return warnings

    def _heading(self, id: str, places: Iterable[Place]) -> str:
        """The comparison and its places in words: "K1 for Cd and Pb at 15 °C; for Zn at 25 °C"."""
        levels_by_measurand: dict[str | None, list[str]] = {}
        for measurand, level in dict.fromkeys(places):
            levels = levels_by_measurand.setdefault(measurand, [])
            if level is not None:
                levels.append(self.study.level_name(level))

        # Measurands that have the same levels are named together.
        measurands_by_levels: dict[str, list[str]] = {}
        for measurand, levels in levels_by_measurand.items():
            at_levels = f" at {listing(levels)}" if levels else ""
            measurands = measurands_by_levels.setdefault(at_levels, [])
            if measurand:
                measurands.append(measurand)

        groups = []
        for at_levels, measurands in measurands_by_levels.items():
            for_measurands = f" for {listing(measurands)}" if measurands else ""
            groups.append(for_measurands + at_levels)
        return id + ";".join(groups)


def _place(comparison: Comparison, level: Level) -> Place:
    names = comparison.measurand_names
    measurand = names[0] if len(names) == 1 else None
    return measurand, level
