"""Settings that override study.toml: the command's flags, and the presets."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, get_args

from kclib.errors import InputError, suggestion
from kclib.study import COUNTED, Comparison, Linking, Study

MAX_DRAWS = 10**6
MIN_DRAWS = 100
NOTEBOOK = "notebook"  # the estimator of a root whose reference value comes from a function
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
    """Whether the table gives each d: as published, or by a reference value for each result."""
    if comparison.estimator == "assigned" and not comparison.assigned:
        return any(result.reference is not None for result in comparison.results)
    return comparison.estimator == "published"


@dataclass(frozen=True, kw_only=True)
class Method:
    """The settings with which `kclib.evaluate` evaluates a study.

    A setting that is given here overrides the preset, and the preset overrides study.toml. A
    setting that is None is taken from the preset or from study.toml.

    Parameters
    ----------
    preset : {"official", "capability"}, default "official"
        "official" follows study.toml. "capability" is the method of Duewer et al. (2014), with
        DerSimonian–Laird means, capability linking, leave-one-out and Monte Carlo.
    estimator : str or function, optional
        The estimator of a root comparison's reference value, such as "median". It may be your own
        function of the arrays x and u, which returns the value and its standard uncertainty.
    reference : function, optional
        Your own function for the reference value of each root comparison. It replaces the estimator
        of study.toml or of the preset. It gets the table of results of one measurand and level,
        with the columns of `Study.results` and two more: `counts` is True for an included result,
        and `x` is the result as a GTC uncertain number. It returns one uncertain number, or a list
        with one for each row. The report prints its docstring as the definition.
    link_estimator : str, optional
        The estimator of the anchors' value in a link.
    linking : {"national-standard", "offset", "capability", "ratio"}, optional
        The formula that links a successor to its root.
    leave_one_out : bool, optional
        Compare each included result with the reference value of the other results.
    shortest_link : bool, optional
        Link through each anchor's earliest compatible result, and not through its latest result.
    supplementary : bool, optional
        Give a degree of equivalence to informal results, which have the status "supplementary".
    dark_uncertainty : bool, optional
        Include the dark uncertainty τ in the uncertainty of each degree of equivalence.
    draws : int, optional
        The number of Monte Carlo draws, from 100 to 1 000 000. 0 means propagation of uncertainty.
    interval : {"larger", "symmetric"}, default "larger"
        Whether a Monte Carlo U95 is the larger half of the 95 % interval, or half of its length.
    seed : int, default 1
        The seed of all random numbers.

    Examples
    --------
    >>> import kclib
    >>> method = kclib.Method(preset="capability", estimator="median")
    >>> method.settings
    {'preset': 'capability', 'estimator': 'median'}
    >>> method.draw_count
    100000

    A reference value from a function:

    >>> def weighted(results):
    ...     "The weighted mean of the included results."
    ...     used = results[results.counts]
    ...     return sum(used.x / used.u**2) / sum(1 / used.u**2)
    >>> method = kclib.Method(reference=weighted)
    """

    preset: Literal["official", "capability"] = "official"
    estimator: str | Callable[..., Any] | None = None
    reference: Callable[..., Any] | None = None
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
        self._check_choices()
        self._check_estimators()
        self._check_numbers()

    def _check_choices(self) -> None:
        for name, choices in CHOICES.items():
            value = getattr(self, name)
            is_unset = name == "linking" and value is None
            if value not in choices and not is_unset:
                raise InputError(f'There is no {name} "{value}". {suggestion(str(value), choices)}')
        for name in SWITCHES:
            value = getattr(self, name)
            if value not in (None, True, False):
                raise InputError(f"{name} is {value!r}. It must be True or False.")

    def _check_estimators(self) -> None:
        if not (isinstance(self.estimator, str | None) or callable(self.estimator)):
            raise InputError(
                f'estimator is {self.estimator!r}. It must be a name in quotes, such as "median", '
                "or your own function of x and u, written without brackets."
            )
        if self.reference is not None and not callable(self.reference):
            raise InputError(
                f"reference is {self.reference!r}. It must be your own function of the table of "
                "results, written without brackets. For a value that is known beforehand, "
                'use estimator = "assigned" in study.toml.'
            )
        if self.reference is not None and self.estimator not in (None, NOTEBOOK):
            raise InputError(
                "The method has both an estimator and a reference function, and each of them would "
                "give the reference value. Remove one of the two."
            )
        if not isinstance(self.link_estimator, str | None):
            raise InputError('link_estimator must be a name in quotes, such as "weighted-mean".')

    def _check_numbers(self) -> None:
        draws_are_valid = isinstance(self.draws, int) and MIN_DRAWS <= self.draws <= MAX_DRAWS
        if self.draws and not draws_are_valid:
            raise InputError(
                f"draws is {self.draws}. It must be 0 (propagation), "
                f"or a whole number from {MIN_DRAWS} to the limit of {MAX_DRAWS}."
            )
        if not isinstance(self.seed, int) or self.seed < 0:
            raise InputError(f"seed is {self.seed}. It must be a whole number, 0 or more.")

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that are not at their defaults: `Method(**method.settings) == method`."""
        settings = {}
        for setting in fields(self):
            value = getattr(self, setting.name)
            if value != setting.default:
                settings[setting.name] = value
        return settings

    @property
    def chosen(self) -> dict[str, Any]:
        """The settings that override study.toml, including those of the preset."""
        return PRESETS[self.preset] | self.settings

    @property
    def draw_count(self) -> int:
        """The number of Monte Carlo draws, or 0 for propagation of uncertainty."""
        if self.draws is None:
            return PRESETS[self.preset].get("draws", 0)
        return self.draws

    def decisions(self, study: Study) -> list[str]:
        """List what kclib decided for the user.

        Parameters
        ----------
        study : Study
            The study to which the method is applied.

        Returns
        -------
        list of str
            A sentence for each decision in reading the files, and one for a default estimator.
        """
        decisions = []
        for file in study.files:
            decisions += [f"{file.name}: {decision}" for decision in file.decisions]

        is_single_table = not study.sources
        if is_single_table and "estimator" not in self.chosen and self.reference is None:
            comparison = study.comparisons[0]
            if not is_direct(comparison):
                decisions.append(
                    f"{study.files[0].name}: The estimator is {comparison.estimator}, "
                    "the default without a study.toml."
                )
        return list(dict.fromkeys(decisions))

    def apply(self, comparison: Comparison) -> Comparison:
        """Put these settings in force for a comparison.

        Parameters
        ----------
        comparison : Comparison
            The comparison as study.toml describes it.

        Returns
        -------
        Comparison
            A copy that has these settings, for each of its measurands too.
        """
        measurands = {}
        for name in comparison.measurand_names:
            if name is not None:
                written = comparison.measurands.get(name, {})
                measurands[name] = {**written, **self._changes(comparison.for_measurand(name))}
        return replace(comparison, measurands=measurands, **self._changes(comparison))

    def unevaluated(self, study: Study) -> list[str]:
        """List the comparisons that cannot be evaluated without a reference function.

        Parameters
        ----------
        study : Study
            The study to which the method is applied.

        Returns
        -------
        list of str
            The ids of the roots that have ``estimator = "notebook"`` for some measurand, and of
            their successors. The list is empty if the method has a `reference` or an `estimator`.
        """
        ids = []
        for comparison in study.comparisons:
            names = comparison.measurand_names
            if any(root_without_function(self, study, comparison, name) for name in names):
                ids.append(comparison.id)
        return ids

    def _changes(self, comparison: Comparison) -> dict[str, Any]:
        """The keys of the comparison that this method sets, with their values."""
        keys = {key.name for key in fields(comparison)}
        changes = {name: value for name, value in self.chosen.items() if name in keys}
        if "estimator" in changes and self._keeps_estimator(comparison):
            changes["estimator"] = comparison.estimator
        if self.reference and comparison.is_root and comparison.estimator != "published":
            changes["estimator"] = NOTEBOOK
        # Capability linking needs a material of the same magnitude.
        if comparison.linking == "ratio" and changes.get("linking") == "capability":
            changes["linking"] = "ratio"
        return changes

    def _keeps_estimator(self, comparison: Comparison) -> bool:
        """Whether the estimator of study.toml stays, although the method or its preset has one."""
        if is_direct(comparison) or not comparison.is_root:
            return True
        if self.estimator:
            return False
        if comparison.estimator == NOTEBOOK:  # a mean may make no sense for these results
            return True
        # The preset's mean cannot replace an assigned value at a level with no included result.
        with_included = {result.level for result in comparison.results if result.status in COUNTED}
        return comparison.estimator == "assigned" and with_included != set(comparison.levels)


def root_without_function(
    method: Method, study: Study, comparison: Comparison, measurand: str | None
) -> Comparison | None:
    """The comparison or its root, if that needs a reference function and the method has none."""
    if method.reference:
        return None
    candidates = [comparison] if comparison.is_root else study.families[comparison.family]
    for candidate in candidates:
        part = method.apply(candidate.for_measurand(measurand))
        if part.is_root and part.estimator == NOTEBOOK:
            return candidate
    return None
