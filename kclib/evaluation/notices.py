"""Warnings and refusals, each with the comparison and level that it concerns."""

from collections.abc import Iterable

from kclib.errors import InputError, listing
from kclib.study import Comparison, Level, Study


class Notices:
    """Collects warnings, and says one that holds at several levels only once."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self._levels: dict[tuple[str, str], list[Level]] = {}

    def _place(self, comparison: str, levels: Iterable[Level]) -> str:
        names = listing(dict.fromkeys(self.study.level_name(level) for level in levels if level is not None))
        return f"{comparison} at {names}" if names else comparison

    def warn(self, comparison: Comparison, level: Level, text: str) -> None:
        self._levels.setdefault((comparison.id, text), []).append(level)

    def error(self, comparison: Comparison, level: Level, text: str) -> InputError:
        stop = "" if text.endswith((".", "?")) else "."
        return InputError(f"{self._place(comparison.id, [level])}: {text}{stop}")

    def about(self, comparison: Comparison) -> list[str]:
        found = self._levels.items()
        return [f"{self._place(id, levels)}: {text}." for (id, text), levels in found if id == comparison.id]
