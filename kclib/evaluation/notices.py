"""Warnings and refusals, each with the comparison and level that it concerns."""

from collections.abc import Iterable

from kclib.errors import InputError, listing
from kclib.study import Comparison, Level, Study

Place = tuple[str | None, Level]


class Notices:
    """Collects warnings, and says one that holds at several measurands or levels only once."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self._places: dict[tuple[str, str], list[Place]] = {}

    def _name(self, id: str, places: Iterable[Place]) -> str:
        levels: dict[str | None, list[str]] = {}
        for measurand, level in dict.fromkeys(places):
            levels.setdefault(measurand, []).extend(
                [] if level is None else [self.study.level_name(level)]
            )
        measurands: dict[str, list[str]] = {}
        for measurand, names in levels.items():
            measurands.setdefault(f" at {listing(names)}" if names else "", []).extend(
                [measurand] if measurand else []
            )
        return id + ";".join(
            (f" for {listing(names)}" if names else "") + at for at, names in measurands.items()
        )

    def warn(self, comparison: Comparison, level: Level, text: str) -> None:
        """`comparison` may be that of one measurand, which is then named."""
        self._places.setdefault((comparison.id, text), []).append(_place(comparison, level))

    def error(self, comparison: Comparison, level: Level, text: str) -> InputError:
        stop = "" if text.endswith((".", "?")) else "."
        return InputError(f"{self._name(comparison.id, [_place(comparison, level)])}: {text}{stop}")

    def about(self, comparison: Comparison) -> list[str]:
        found = self._places.items()
        return [
            f"{self._name(id, places)}: {text}."
            for (id, text), places in found
            if id == comparison.id
        ]


def _place(comparison: Comparison, level: Level) -> Place:
    names = comparison.measurand_names
    return names[0] if len(names) == 1 else None, level
