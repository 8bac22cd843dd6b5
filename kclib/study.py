"""What a study holds, once it has been read."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Literal

from kclib.dates import today
from kclib.errors import InputError, suggestion

if TYPE_CHECKING:
    import pandas as pd

Level = float | None
Status = Literal["included", "excluded", "expired", "withdrawn", "supplementary", "information"]
COUNTED = ("included", "expired")  # the statuses that count in a reference value
Linking = Literal["national-standard", "offset", "capability", "ratio"]
Check = Literal["homogeneity", "stability"]  # of the sample: the keys that name readings
REPORT_KEYS = (
    "title",
    "status",
    "date",
    "authors",
    "previous",
)  # of the study, but a comparison may have its own
CHECKS: tuple[Check, ...] = ("homogeneity", "stability")


@dataclass(frozen=True)
class Source:
    """An input file, for the provenance."""

    name: str  # relative to the study folder, with forward slashes
    sha256: str
    decisions: tuple[str, ...] = ()  # what reading it had to decide, one sentence each
    of_text: bool = False  # it is a comparison's text, or a picture or table in that
    # Of study.toml: the keys that can change a number, as JSON. The study's are under "", and a comparison's by its id.
    keys: Mapping[str, str] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class Result:
    """One laboratory's result at one level. Decimals keep the digits as they were reported."""

    lab: str
    value: Decimal
    uncertainty: (
        Decimal | None
    )  # only a supplementary, withdrawn or information result may lack one
    k: Decimal | None = None  # None: `uncertainty` is a standard uncertainty
    percent: bool = False  # `uncertainty` is in % of the value
    level: Level = None
    status: Status = "included"
    dof: float | None = None  # None: infinitely many
    corrected: Decimal | None = None
    measured_at: float | None = None
    note: str = ""
    measurand: str | None = None
    method: str = ""
    year: int | None = None
    reference: Decimal | None = None  # the value of this laboratory's own sample
    u_reference: Decimal | None = None  # its standard uncertainty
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
    """A further table, printed as it was typed."""

    title: str
    head: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    note: str = ""


@dataclass(frozen=True)
class Readings:
    """The pilot's readings of one measurand in the sample: of several bottles, or over time."""

    at: tuple[Any, ...]  # the bottle or the day of each
    values: tuple[float, ...]
    days: float = 0  # over time: the period that u_stab is to cover
    relative: bool = False  # they are only proportional to the measurand
    unit: str = field(default="", compare=False)  # as their table gives it
    source: Source | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Published:
    """A figure printed in a report: one row of published.csv."""

    row: int  # in the file, for messages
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
class Comparison:
    """One `[[comparison]]` of study.toml, with its results."""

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
    text: str = ""  # the analyst's Markdown, with its images and tables embedded, and no comment but `results`
    annexes: tuple[Annex, ...] = ()
    notebook: str | None = None
    sources: tuple[Source, ...] = ()  # the results table first
    warnings: tuple[str, ...] = ()  # probable slips, found while reading
    unit: str = ""  # its own key, else the study's, else its table's. Within a study, one unit has one spelling
    # For a named measurand, the fields of this class that differ for it, such as `unit` and `estimator`.
    measurands: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, hash=False)
    u_material: float | Literal["measured"] = 0.0
    d_coverage: float | Literal["welch"] = 2.0
    omit: tuple[Literal["pairs", "alternatives", "compatibility", "combined"], ...] = ()
    not_in_kcdb: tuple[str, ...] = ()
    homogeneity: Readings | None = None  # a named measurand has its own, in `measurands`
    stability: Readings | None = None
    # Those of its report. None is the study's.
    title: str | None = None
    status: str | None = None
    date: str | None = None
    authors: tuple[str, ...] | None = None
    previous: "Study | None" = None

    @property
    def files(self) -> list[Source]:
        """Its `sources`, and the files of its readings."""
        settings = [
            self.homogeneity,
            self.stability,
            *(m.get(key) for m in self.measurands.values() for key in CHECKS),
        ]
        return list(
            dict.fromkeys(
                [*self.sources, *(each.source for each in settings if each and each.source)]
            )
        )

    @property
    def measurand_names(self) -> list[str | None]:
        """The measurands in the order of the table, or `[None]` where it names none."""
        return list(dict.fromkeys(result.measurand for result in self.results))

    def for_measurand(self, name: str | None) -> "Comparison":
        """The comparison of this measurand alone, with its own settings in force."""
        results = tuple(result for result in self.results if result.measurand == name)
        return replace(self, results=results, measurands={}, **self.measurands.get(name or "", {}))

    @property
    def is_root(self) -> bool:
        return not self.anchors

    @property
    def levels(self) -> list[Level]:
        """The levels in rising order, or `[None]` where there are none."""
        return sorted({result.level for result in self.results}, key=lambda level: level or 0)


@dataclass(frozen=True)
class Study:
    """Families of comparisons of one quantity. A family's computed root comes before its successors."""

    name: str  # of the folder, or of the single table without its extension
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
    # In a part of a study: the other comparisons in which a supplementary result looks for an uncertainty.
    elsewhere: tuple[Comparison, ...] = ()
    absolute: bool = False  # study.toml says `relative = false` in so many words
    bibliography: str = ""  # the text of the BibTeX file
    previous: "Study | None" = (
        None  # the whole study as it was in the last draft, without a `previous` of its own
    )
    on_file: "Study | None" = None  # as it was read, where `with_results` has changed it since
    aliases: Mapping[str, str] = field(
        default_factory=dict, hash=False
    )  # each other name, with the name in use
    order: tuple[
        str, ...
    ] = ()  # with `elsewhere`: the ids of those and of `comparisons`, as they are listed

    @property
    def families(self) -> dict[str, list[Comparison]]:
        """The comparisons of each family, as they are listed."""
        families: dict[str, list[Comparison]] = {}
        for comparison in self.comparisons:
            families.setdefault(comparison.family, []).append(comparison)
        return families

    @property
    def issued(self) -> datetime.date:
        """The date of a report on all its comparisons: the latest that it or any of them has."""
        dates = [
            *filter(None, [self.date]),
            *(comparison.date or self.date for comparison in self.comparisons),
        ]
        return max(datetime.date.fromisoformat(date) if date else today() for date in dates)

    @property
    def statuses(self) -> str:
        """The status of its comparisons. Where they differ it is each, the latest first, with those that have it."""
        ids: dict[str, list[str]] = {}
        for comparison in reversed(self.comparisons):
            ids.setdefault(
                self.status if comparison.status is None else comparison.status, []
            ).insert(0, comparison.id)
        named = {
            status: ", ".join(own) if len(own) < 4 else f"{len(own)} comparisons"
            for status, own in ids.items()
        }
        return "; ".join(
            f"{status} ({own})" if len(ids) > 1 else status
            for status, own in named.items()
            if status
        )

    @property
    def drafts(self) -> "list[Study]":
        """Its `previous`, and those of its comparisons."""
        return list(
            filter(None, [self.previous, *(comparison.previous for comparison in self.comparisons)])
        )

    @property
    def remark(self) -> str:
        """What a reader must know on every page: that the data are simulated, and the status."""
        remarks = ["SIMULATED DATA"] if self.simulated else []
        return "; ".join(filter(None, [*remarks, self.statuses]))

    @property
    def files(self) -> list[Source]:
        """The input files but for published.csv."""
        return [
            *self.sources,
            *(source for c in (*self.comparisons, *self.elsewhere) for source in c.files),
        ]

    def wants_percent(self, comparisons: Sequence[Comparison]) -> bool:
        """Whether it asks for %, or some family names several measurands that are not to stand as they are."""
        named = {
            (each.family, name) for each in comparisons for name in each.measurand_names if name
        }
        return self.relative or (
            len(named) > len({family for family, _ in named}) and not self.absolute
        )

    def level_name(self, level: Level) -> str:
        """A level in words, such as "25 °C"; empty where there is none."""
        if level is None:
            return ""
        number = f"{level:.12g}".replace("-", "−")
        return (
            f"{number} {self.level_unit}"
            if self.level_unit
            else f"{self.level or 'level'} {number}"
        )

    def place_name(self, measurand: str | None, level: Level) -> str:
        """A measurand and a level in words: "Cd at 25 °C", "Cd", "25 °C", or empty."""
        return " at ".join(filter(None, [measurand, self.level_name(level)]))

    def comparison(self, id: str) -> Comparison:
        """The comparison with this id."""
        by_id = {comparison.id: comparison for comparison in self.comparisons}
        if not isinstance(id, str):
            raise InputError(
                f'Name the comparison first, by its id in quotation marks, such as "{min(by_id)}".'
            )
        if id not in by_id:
            raise InputError(f'{self.name} has no comparison "{id}". {suggestion(id, by_id)}')
        return by_id[id]

    def results(self, id: str) -> "pd.DataFrame":
        """A comparison's results, a row for each, to look at or to change and hand to `with_results`.

        The columns are `lab level value u status`, and any other column of a results table that holds something.
        """
        from kclib.read.study import edits  # it needs this module

        return edits.results_frame(self.comparison(id))

    def with_results(self, id: str, frame: "pd.DataFrame") -> "Study":
        """A new study in which this comparison has these results, checked as a file's are.

        Rows may be changed, added or dropped. Of u and U, change one: the other follows. The new study's `on_file` is
        the study as it was read, unless nothing differs.
        """
        from kclib.read.study import edits

        return edits.with_results(self, id, frame)

    def listed_up_to(self, id: str) -> list[Comparison]:
        """This comparison and those listed before it, of any family: where it may borrow an uncertainty."""
        every = self._listed()
        ids = [comparison.id for comparison in every]
        return every[: ids.index(self.comparison(id).id) + 1]

    def up_to(self, id: str) -> "Study":
        """The part of the study that this comparison rests on: itself and its predecessors.

        The title, status, date, authors and `previous` of the whole part are those of this comparison's report.
        """
        comparison = self.comparison(id)
        family = self.families[comparison.family]
        unset: dict[str, Any] = dict.fromkeys(REPORT_KEYS)
        earlier = [replace(c, **unset) for c in family[: family.index(comparison)]]
        own = {key: value for key in REPORT_KEYS if (value := getattr(comparison, key)) is not None}
        return replace(self._only([*earlier, comparison]), **own)

    def family(self, name: str) -> "Study":
        """The part of the study that this family rests on."""
        if name not in self.families:
            raise InputError(
                f'{self.name} has no family "{name}". {suggestion(name, self.families)}'
            )
        return self._only(self.families[name])

    def _listed(self) -> list[Comparison]:
        every = [*self.elsewhere, *self.comparisons]
        return (
            sorted(every, key=lambda comparison: self.order.index(comparison.id))
            if self.order
            else every
        )

    def _only(self, comparisons: list[Comparison]) -> "Study":
        ids = [comparison.id for comparison in comparisons]
        earlier: list[Comparison] = []
        for comparison in comparisons:
            if borrowers := {
                r.lab for r in comparison.results if r.u is None and r.status == "supplementary"
            }:
                earlier = self.listed_up_to(ids[-1])
                sources = (r for c in self.listed_up_to(comparison.id) for r in c.results)
                if not borrowers <= {r.lab for r in sources if r.u and r.status != "withdrawn"}:
                    earlier = (
                        self._listed()
                    )  # whether it has an uncertainty anywhere decides what is said
                    break
        elsewhere = tuple(comparison for comparison in earlier if comparison.id not in ids)
        order = tuple(comparison.id for comparison in earlier) if elsewhere else ()
        return replace(self, comparisons=tuple(comparisons), elsewhere=elsewhere, order=order)
