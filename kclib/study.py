"""The records that hold a study after it has been read."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import compress
from typing import TYPE_CHECKING, Any, Literal

from kclib.dates import today
from kclib.errors import InputError, suggestion

if TYPE_CHECKING:
    import pandas as pd

Level = float | None
Status = Literal["included", "excluded", "expired", "withdrawn", "supplementary", "information"]
Linking = Literal["national-standard", "offset", "capability", "ratio"]
# The two checks of the sample. Each is also the key of study.toml that names its readings.
Check = Literal["homogeneity", "stability"]

CHECKS: tuple[Check, ...] = ("homogeneity", "stability")
# The statuses of the results that are included in a reference value.
COUNTED = ("included", "expired")
# Keys of the study that a comparison may also set, for its own report.
REPORT_KEYS = ("title", "status", "date", "authors", "previous")
# A status is followed by the ids of its comparisons, or by their number if there are more.
_MAX_IDS_IN_STATUS = 3


@dataclass(frozen=True)
class Source:
    """An input file, as the provenance lists it."""

    name: str  # relative to the study folder, with forward slashes
    sha256: str
    decisions: tuple[str, ...] = ()  # how the file was read, with one sentence for each decision
    of_text: bool = False  # the file is a comparison's text, or a picture or table in that text
    # For study.toml: the keys that can change a number, as JSON. The keys of the study are
    # under "", and the keys of a comparison are under its id.
    keys: Mapping[str, str] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class Result:
    """One laboratory's result at one level. Decimals keep the digits as they were reported."""

    lab: str
    value: Decimal
    # Only a supplementary, withdrawn or information result may have no uncertainty.
    uncertainty: Decimal | None
    k: Decimal | None = None  # None: `uncertainty` is a standard uncertainty
    percent: bool = False  # `uncertainty` is in % of the value
    level: Level = None
    status: Status = "included"
    dof: float | None = None  # None: infinitely many degrees of freedom
    corrected: Decimal | None = None
    measured_at: float | None = None
    note: str = ""
    measurand: str | None = None
    method: str = ""
    year: int | None = None
    reference: Decimal | None = None  # the value of this laboratory's own sample
    u_reference: Decimal | None = None  # the standard uncertainty of `reference`
    # u, k and U as typed, where the row gives both u and U. They are in % if `uncertainty` is.
    stated: tuple[Decimal, Decimal | None, Decimal] | None = None

    @property
    def u(self) -> float | None:
        """The standard uncertainty, in the unit of the value."""
        if self.uncertainty is None:
            return None
        scale = abs(self.value) / 100 if self.percent else 1
        return float(self.uncertainty * scale / (self.k or 1))


@dataclass(frozen=True)
class Assigned:
    """A reference value from outside the comparison."""

    value: float
    u: float
    level: Level = None


@dataclass(frozen=True)
class Annex:
    """An additional table, which is printed as it was typed."""

    title: str
    head: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    note: str = ""


@dataclass(frozen=True)
class Readings:
    """The pilot's readings of one measurand in the sample: of several bottles, or over time."""

    at: tuple[Any, ...]  # the bottle or the day of each reading
    values: tuple[float, ...]
    days: float = 0  # for readings over time: the period that u_stab is to cover
    relative: bool = False  # the readings are only proportional to the measurand
    unit: str = field(default="", compare=False)  # as their table gives it
    source: Source | None = field(default=None, compare=False)
    runs: tuple[str, ...] = ()  # the run of each reading, if bottles were read in several runs
    levels: tuple[float, ...] = ()  # the level of each reading, if each level has its own readings

    def at_level(self, level: Level) -> "Readings":
        """The readings that apply at this level. Readings without levels apply at all levels."""
        if not self.levels:
            return self
        chosen = [own_level == level for own_level in self.levels]
        return replace(
            self,
            at=tuple(compress(self.at, chosen)),
            values=tuple(compress(self.values, chosen)),
            runs=tuple(compress(self.runs, chosen)),
            levels=(),
        )

    def by_level(self) -> "dict[Level, Readings]":
        """The readings of each level in increasing order, or all readings under None."""
        if not self.levels:
            return {None: self}
        return {level: self.at_level(level) for level in sorted(set(self.levels))}


@dataclass(frozen=True)
class Published:
    """A figure printed in a report: one row of published.csv."""

    row: int  # the number of the row in the file, for messages
    comparison: str
    quantity: str
    printed: Decimal
    source: str = ""
    level: Level = None
    estimator: str | None = None
    lab: str | None = None
    versus: str | None = None
    versus_comparison: str | None = None
    measurand: str | None = None


@dataclass(frozen=True)
class Setting:
    """A setting with which a report was evaluated: in general, or for a comparison or measurand."""

    name: str
    value: str  # as it would be typed
    comparison: str | None = None
    measurand: str | None = None


@dataclass(frozen=True)
class PrintedFigure:
    """A reference value or a degree of equivalence that a report printed, before rounding."""

    quantity: str  # "V", "V_S", "d", "D" or "Ð"
    value: float
    U95: float
    unit: str = ""
    family: str | None = None
    comparison: str | None = None
    measurand: str | None = None
    level: Level = None
    lab: str | None = None
    compatible: bool | None = None
    includes_zero: bool | None = None


@dataclass(frozen=True)
class Printed:
    """What one report printed. `kclib archive` keeps it for the next draft's table of changes."""

    # The results by the id of their comparison, with any edits that the notebook made.
    results: Mapping[str, tuple[Result, ...]] = field(hash=False)
    settings: tuple[Setting, ...]  # those that a flag or a notebook can change
    figures: tuple[PrintedFigure, ...]
    sources: tuple[Source, ...] = ()  # the archive's tables, if the record was read from them


@dataclass(frozen=True)
class Comparison:
    """One `[[comparison]]` of study.toml, with its results. docs/study.md explains the keys."""

    id: str
    family: str
    results: tuple[Result, ...]
    year: int | None = None
    estimator: str | None = None
    assigned: tuple[Assigned, ...] = ()
    anchors: tuple[str, ...] = ()
    linking: Linking = "national-standard"
    link_estimator: str = "mean-pooled"
    covariance: Literal["include", "ignore"] = "include"
    coverage: Literal["k=2", "t"] = "k=2"
    leave_one_out: bool = False
    shortest_link: bool = False
    supplementary: bool = False
    dark_uncertainty: bool = False
    kappa: float = 2.0
    assertions: tuple[int, ...] = ()
    correlations: tuple[tuple[str, str, float], ...] = ()
    # The analyst's Markdown. Its images and tables are embedded, and its only comment is the
    # one that marks the place of the results.
    text: str = ""
    annexes: tuple[Annex, ...] = ()
    notebook: str | None = None
    sources: tuple[Source, ...] = ()  # the results table is the first
    warnings: tuple[str, ...] = ()  # probable mistakes, found while reading
    # The comparison's own key, else the study's key, else the unit of its table. Within a
    # study, each unit has one spelling.
    unit: str = ""
    # For each named measurand: the fields of this class that differ for it, such as `unit`.
    measurands: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, hash=False)
    u_material: float | Literal["measured"] = 0.0
    d_coverage: float | Literal["welch"] = 2.0
    omit: tuple[Literal["pairs", "alternatives", "compatibility", "combined"], ...] = ()
    not_in_kcdb: tuple[str, ...] = ()
    # The readings of a named measurand are in `measurands`, and not in these two fields.
    homogeneity: Readings | None = None
    stability: Readings | None = None
    # The keys of the comparison's own report. None means that the study's key applies.
    title: str | None = None
    status: str | None = None
    date: str | None = None
    authors: tuple[str, ...] | None = None
    previous: "Study | None" = None

    @property
    def files(self) -> list[Source]:
        """The comparison's `sources`, followed by the files of its readings."""
        all_readings = [self.homogeneity, self.stability]
        for settings in self.measurands.values():
            all_readings += [settings.get(check) for check in CHECKS]
        files = list(self.sources)
        for readings in all_readings:
            if readings and readings.source:
                files.append(readings.source)
        return list(dict.fromkeys(files))

    @property
    def measurand_names(self) -> list[str | None]:
        """The measurands in the order of the table, or `[None]` if the table names none."""
        return list(dict.fromkeys(result.measurand for result in self.results))

    def for_measurand(self, name: str | None) -> "Comparison":
        """The comparison of this measurand alone, with the measurand's own settings applied."""
        results = tuple(result for result in self.results if result.measurand == name)
        own_settings = self.measurands.get(name or "", {})
        return replace(self, results=results, measurands={}, **own_settings)

    @property
    def is_root(self) -> bool:
        """Whether the comparison has no anchors, so that it is not linked to an earlier one."""
        return not self.anchors

    @property
    def levels(self) -> list[Level]:
        """The levels in increasing order, or `[None]` if there are no levels."""
        levels = {result.level for result in self.results}
        return sorted(levels, key=lambda level: level or 0)


@dataclass(frozen=True)
class Study:
    """The comparisons of one quantity, with their results and settings.

    Get a study from `kclib.read_study`, and give it to `kclib.evaluate`. A study cannot be
    changed: `with_results` returns a new one. Each key of study.toml is an attribute, and
    docs/study.md explains the keys.

    Attributes
    ----------
    name : str
        The name of the folder, or the name of the single table without its extension.
    title, quantity, symbol, unit : str
        The title of the study, and what was measured.
    level, level_unit : str
        What the levels are, such as "temperature" and "°C". Empty if there are no levels.
    comparisons : tuple of Comparison
        The comparisons in the order of study.toml. Each has `id`, `family`, `is_root` and its
        own keys as attributes. In a family, the root comes before its successors.
    family_word : tuple of str
        The word that reports use for a family, in the singular and in the plural.
    bias_test : bool
        Whether the reports have the test for an offset.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import kclib
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     table = pathlib.Path(folder, "K1.csv")
    ...     _ = table.write_text("lab,value,u\\nA,10.1,0.1\\nB,10.3,0.2\\nC,9.9,0.2\\n")
    ...     study = kclib.read_study(table)
    >>> [comparison.id for comparison in study.comparisons]
    ['K1']
    >>> study.results("K1").value.tolist()
    [10.1, 10.3, 9.9]
    """

    name: str
    title: str
    quantity: str
    comparisons: tuple[Comparison, ...]
    symbol: str = ""
    unit: str = ""
    level: str = ""
    level_unit: str = ""
    source: str = ""
    authors: tuple[str, ...] = ()
    date: str = ""  # ISO 8601, or empty
    status: str = ""
    simulated: bool = False
    relative: bool = False
    sources: tuple[Source, ...] = ()  # study.toml, unless the study is a single table
    published: tuple[Published, ...] = ()
    published_source: Source | None = None
    # In a part of a study: the comparisons outside the part, in which an informal result
    # looks for an uncertainty.
    elsewhere: tuple[Comparison, ...] = ()
    absolute: bool = False  # study.toml says `relative = false` explicitly
    bibliography: str = ""  # the text of the BibTeX file
    # The whole study as it was in the last draft. That study has no `previous` itself.
    previous: "Study | None" = None
    # The study as it was read, if `with_results` has changed it since.
    on_file: "Study | None" = None
    # For each other name of a laboratory, the name in use.
    aliases: Mapping[str, str] = field(default_factory=dict, hash=False)
    # The ids of `elsewhere` and `comparisons` in the order of study.toml. It is empty if
    # `elsewhere` is empty.
    order: tuple[str, ...] = ()
    family_word: tuple[str, str] = ("family", "families")
    bias_test: bool = True
    # In a `previous` that was archived: what the report on each comparison printed, by its id.
    printed: Mapping[str, Printed] = field(default_factory=dict, hash=False)

    @property
    def families(self) -> dict[str, list[Comparison]]:
        """The comparisons of each family, in the order of study.toml."""
        families: dict[str, list[Comparison]] = {}
        for comparison in self.comparisons:
            families.setdefault(comparison.family, []).append(comparison)
        return families

    @property
    def issued(self) -> datetime.date:
        """The date of a report on all comparisons: the latest date of the study or a comparison."""
        dates = [comparison.date or self.date for comparison in self.comparisons]
        if self.date:
            dates.append(self.date)
        return max(datetime.date.fromisoformat(date) if date else today() for date in dates)

    @property
    def statuses(self) -> str:
        """The status of the comparisons.

        If they have different statuses, each is followed by its comparisons, and the status of
        the latest comparison comes first.
        """
        ids_by_status: dict[str, list[str]] = {}
        for comparison in reversed(self.comparisons):
            status = self.status if comparison.status is None else comparison.status
            ids_by_status.setdefault(status, []).insert(0, comparison.id)
        phrases = []
        for status, ids in ids_by_status.items():
            if not status:
                continue
            if len(ids_by_status) == 1:
                phrases.append(status)
            elif len(ids) <= _MAX_IDS_IN_STATUS:
                phrases.append(f"{status} ({', '.join(ids)})")
            else:
                phrases.append(f"{status} ({len(ids)} comparisons)")
        return "; ".join(phrases)

    @property
    def drafts(self) -> "list[Study]":
        """The earlier drafts: the `previous` of the study and of each comparison."""
        drafts = [self.previous, *(comparison.previous for comparison in self.comparisons)]
        return [draft for draft in drafts if draft]

    @property
    def remark(self) -> str:
        """The remark on every page of a report: that the data are simulated, and the status."""
        remarks = ["SIMULATED DATA" if self.simulated else "", self.statuses]
        return "; ".join(filter(None, remarks))

    @property
    def files(self) -> list[Source]:
        """All input files except published.csv."""
        files = list(self.sources)
        for comparison in (*self.comparisons, *self.elsewhere):
            files += comparison.files
        return files

    def wants_percent(self, comparisons: Sequence[Comparison]) -> bool:
        """Whether the degrees of equivalence of these comparisons are to be combined in %.

        That is so if study.toml says `relative = true`. It is also so if a family has several
        measurands, unless study.toml says `relative = false`.
        """
        measurands_by_family: dict[str, set[str]] = {}
        for comparison in comparisons:
            names = measurands_by_family.setdefault(comparison.family, set())
            names.update(filter(None, comparison.measurand_names))
        has_several = any(len(names) > 1 for names in measurands_by_family.values())
        return self.relative or (has_several and not self.absolute)

    def level_name(self, level: Level) -> str:
        """A level in words, such as "25 °C". The text is empty if there is no level."""
        if level is None:
            return ""
        number = f"{level:.12g}".replace("-", "−")
        if self.level_unit:
            return f"{number} {self.level_unit}"
        return f"{self.level or 'level'} {number}"

    def place_name(self, measurand: str | None, level: Level) -> str:
        """A measurand and a level in words: "Cd at 25 °C", "Cd", "25 °C", or an empty text."""
        return " at ".join(filter(None, [measurand, self.level_name(level)]))

    def comparison(self, id: str) -> Comparison:
        """Find a comparison by its id.

        Parameters
        ----------
        id : str
            The id in study.toml. For a single table, it is the file's name without extension.

        Returns
        -------
        Comparison
            It has `id`, `family`, `is_root` and the comparison's keys as attributes.

        Raises
        ------
        InputError
            If the study has no such comparison.
        """
        by_id = {comparison.id: comparison for comparison in self.comparisons}
        if not isinstance(id, str):
            raise InputError(
                "Give the id of the comparison as the first argument, in quotation marks, such "
                f'as "{min(by_id)}".'
            )
        if id not in by_id:
            raise InputError(f'{self.name} has no comparison "{id}". {suggestion(id, by_id)}')
        return by_id[id]

    def results(self, id: str) -> "pd.DataFrame":
        """Give the results of a comparison as a table.

        Parameters
        ----------
        id : str
            The id of the comparison.

        Returns
        -------
        pandas.DataFrame
            One row for each result. The columns are `lab`, `level`, `value`, `u` and `status`,
            and every other column of a results table that is not empty. `u` is always the
            standard uncertainty, in the unit of the value. The table is a copy: you can change
            it and give it to `with_results`.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> import kclib
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     table = pathlib.Path(folder, "K1.csv")
        ...     _ = table.write_text("lab,value,U,k\\nA,10.1,0.2,2\\nB,10.3,0.4,2\\n")
        ...     study = kclib.read_study(table)
        >>> study.results("K1")[["lab", "value", "u", "status"]]
          lab  value    u    status
        0   A   10.1  0.1  included
        1   B   10.3  0.2  included
        """
        from kclib.read.study import edits  # here, because that module imports this one

        return edits.results_frame(self.comparison(id))

    def with_results(self, id: str, frame: "pd.DataFrame") -> "Study":
        """Make a new study in which a comparison has other results.

        Parameters
        ----------
        id : str
            The id of the comparison.
        frame : pandas.DataFrame
            The table from `results`, with rows changed, added or dropped. If it has both `u`
            and `U`, change only one of them, and the other is calculated.

        Returns
        -------
        Study
            The new study. If any result differs from the files, its attribute `on_file` is the
            study as it was read, and the report lists the differences.

        Raises
        ------
        InputError
            If the results fail one of the checks that are made on a file.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> import kclib
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     table = pathlib.Path(folder, "K1.csv")
        ...     _ = table.write_text("lab,value,u\\nA,10.1,0.1\\nB,10.3,0.2\\nC,9.9,0.2\\n")
        ...     study = kclib.read_study(table)
        >>> results = study.results("K1")
        >>> results.loc[results.lab == "C", "status"] = "excluded"
        >>> study.with_results("K1", results).results("K1").status.tolist()
        ['included', 'included', 'excluded']
        """
        from kclib.read.study import edits  # here, because that module imports this one

        return edits.with_results(self, id, frame)

    def listed_up_to(self, id: str) -> list[Comparison]:
        """This comparison and all comparisons of any family that are listed before it.

        An informal result without an uncertainty may take one from these comparisons.
        """
        comparisons = self._all_comparisons()
        ids = [comparison.id for comparison in comparisons]
        position = ids.index(self.comparison(id).id)
        return comparisons[: position + 1]

    def up_to(self, id: str) -> "Study":
        """The part of the study that a comparison is based on: itself and its predecessors.

        The part has the title, status, date, authors and `previous` of this comparison's report.
        """
        comparison = self.comparison(id)
        family = self.families[comparison.family]
        no_report_keys: dict[str, Any] = dict.fromkeys(REPORT_KEYS)
        predecessors = [
            replace(earlier, **no_report_keys) for earlier in family[: family.index(comparison)]
        ]
        report_keys = {key: getattr(comparison, key) for key in REPORT_KEYS}
        own_keys = {key: value for key, value in report_keys.items() if value is not None}
        return replace(self._part([*predecessors, comparison]), **own_keys)

    def family(self, name: str) -> "Study":
        """The part of the study that a family is based on."""
        if name not in self.families:
            raise InputError(
                f'{self.name} has no family "{name}". {suggestion(name, self.families)}'
            )
        return self._part(self.families[name])

    def _all_comparisons(self) -> list[Comparison]:
        """`comparisons` and `elsewhere` together, in the order of study.toml."""
        comparisons = [*self.elsewhere, *self.comparisons]
        if self.order:
            comparisons.sort(key=lambda comparison: self.order.index(comparison.id))
        return comparisons

    def _part(self, comparisons: list[Comparison]) -> "Study":
        """The study with only these comparisons."""
        ids = [comparison.id for comparison in comparisons]
        searched = self._searched_for_uncertainties(comparisons)
        elsewhere = tuple(comparison for comparison in searched if comparison.id not in ids)
        order = tuple(comparison.id for comparison in searched) if elsewhere else ()
        return replace(self, comparisons=tuple(comparisons), elsewhere=elsewhere, order=order)

    def _searched_for_uncertainties(self, comparisons: list[Comparison]) -> list[Comparison]:
        """The comparisons in which the informal results of a part look for an uncertainty."""
        searched: list[Comparison] = []
        for comparison in comparisons:
            borrowers = {
                result.lab
                for result in comparison.results
                if result.u is None and result.status == "supplementary"
            }
            if not borrowers:
                continue
            if not borrowers <= _labs_with_uncertainty(self.listed_up_to(comparison.id)):
                # The message about such a result says whether a later comparison has one.
                return self._all_comparisons()
            searched = self.listed_up_to(comparisons[-1].id)
        return searched


def _labs_with_uncertainty(comparisons: list[Comparison]) -> set[str]:
    """The laboratories that state an uncertainty for a result that is not withdrawn."""
    return {
        result.lab
        for comparison in comparisons
        for result in comparison.results
        if result.u and result.status != "withdrawn"
    }
