"""Settings that override study.toml: the command's flags, and the presets."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, get_args

from kclib.errors import InputError, suggestion
from kclib.study import COUNTED, Comparison, Linking, Study

MAX_DRAWS = 10**6
MIN_DRAWS = 100
SWITCHES = ("leave_one_out", "shortest_link", "supplementary", "dark_uncertainty")

PRESETS: dict[str, dict[str, Any]] = {
    "official": {},
    "capability": {
        "estimator": "dersimonian-laird",
        "link_estimator": "dersimonian-laird",
        "linking": "capability",
        "leave_one_out": True,
        "shortest_link": True,
        "supplementary": True,
        "draws": 100_000,
    },
}
CHOICES = {
    "preset": tuple(PRESETS),
    "linking": get_args(Linking),
    "interval": ("larger", "symmetric"),
}


def is_direct(comparison: Comparison) -> bool:
    """Whether its table gives each d outright: as published, or by a reference value for each result."""
    if comparison.estimator == "assigned" and not comparison.assigned:
        return any(result.reference is not None for result in comparison.results)
    return comparison.estimator == "published"


@dataclass(frozen=True, kw_only=True)
class Method:
    """How to evaluate a study. A setting overrides the preset, and the preset overrides study.toml."""

    preset: Literal["official", "capability"] = "official"
    estimator: str | Callable[..., Any] | None = (
        None  # a name, or a function of x and u that returns V and u(V)
    )
    link_estimator: str | None = None
    linking: Linking | None = None
    leave_one_out: bool | None = None
    shortest_link: bool | None = None
    supplementary: bool | None = None
    dark_uncertainty: bool | None = None
    draws: int | None = None
    interval: Literal["larger", "symmetric"] = "larger"
    seed: int = 1

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            value = getattr(self, name)
            if value not in choices and (name, value) != ("linking", None):
                raise InputError(f'There is no {name} "{value}". {suggestion(str(value), choices)}')
        if not (
            self.estimator is None or isinstance(self.estimator, str) or callable(self.estimator)
        ):
            raise InputError(
                f'estimator is {self.estimator!r}. It must be a name in quotes, such as "median", or your own function '
                "of x and u, written without brackets."
            )
        if not isinstance(self.link_estimator, str | None):
            raise InputError('link_estimator must be a name in quotes, such as "weighted-mean".')
        for name in SWITCHES:
            if getattr(self, name) not in (None, True, False):
                raise InputError(f"{name} is {getattr(self, name)!r}. It must be True or False.")
        if self.draws and not (
            isinstance(self.draws, int) and MIN_DRAWS <= self.draws <= MAX_DRAWS
        ):
            raise InputError(
                f"draws is {self.draws}. It must be 0 (propagation), "
                f"or a whole number from {MIN_DRAWS} to the limit of {MAX_DRAWS}."
            )
        if not isinstance(self.seed, int) or self.seed < 0:
            raise InputError(f"seed is {self.seed}. It must be a whole number, 0 or more.")

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that are not at their defaults: `Method(**method.settings) == method`."""
        return {
            f.name: getattr(self, f.name)
            for f in fields(self)
            if getattr(self, f.name) != f.default
        }

    @property
    def chosen(self) -> dict[str, Any]:
        """The settings that override study.toml, those of the preset among them."""
        return PRESETS[self.preset] | self.settings

    @property
    def draw_count(self) -> int:
        """The number of Monte Carlo draws, or 0 for propagation."""
        return PRESETS[self.preset].get("draws", 0) if self.draws is None else self.draws

    def decisions(self, study: Study) -> list[str]:
        """What was decided for the user: in reading the files, and the estimator of a lone table."""
        made = [f"{file.name}: {decision}" for file in study.files for decision in file.decisions]
        if not study.sources and "estimator" not in self.chosen:
            name, estimator = study.files[0].name, study.comparisons[0].estimator
            if not is_direct(study.comparisons[0]):
                made.append(
                    f"{name}: The estimator is {estimator}, the default without a study.toml."
                )
        return list(dict.fromkeys(made))

    def apply(self, comparison: Comparison) -> Comparison:
        """The comparison with these settings in force, for each of its measurands too."""
        measurands = {
            name: {
                **comparison.measurands.get(name, {}),
                **self._changes(comparison.for_measurand(name)),
            }
            for name in comparison.measurand_names
            if name is not None
        }
        return replace(comparison, measurands=measurands, **self._changes(comparison))

    def _changes(self, comparison: Comparison) -> dict[str, Any]:
        chosen = self.chosen
        changes = {f.name: chosen[f.name] for f in fields(comparison) if f.name in chosen}
        # The preset's consensus cannot replace an assigned value where no result counts.
        counted = {result.level for result in comparison.results if result.status in COUNTED}
        stays = (
            comparison.estimator == "assigned"
            and not self.estimator
            and counted != set(comparison.levels)
        )
        if "estimator" in changes and (stays or is_direct(comparison) or not comparison.is_root):
            changes["estimator"] = comparison.estimator
        if comparison.linking == "ratio" and changes.get("linking") == "capability":
            changes["linking"] = "ratio"
        return changes
