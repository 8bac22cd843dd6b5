"""A study in which the laboratories have codes."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from kclib.read.files.cells import fold
from kclib.read.study.renames import laboratories, present_names, renamed, with_names
from kclib.reporting.anonymous.named_only import Cutter
from kclib.reporting.anonymous.printed import Names
from kclib.reporting.anonymous.table_order import (
    row_order,
    with_columns_in_order,
    with_tables_in_order,
)
from kclib.reporting.anonymous.words import Coder, scrub
from kclib.reporting.names import distinct, slug
from kclib.show.shared.lab_names import UNKNOWN, earlier_versions, every_name, mentions
from kclib.study import Annex, Comparison, Printed, Published, Result, Study

_SIMULATION = (
    "If a figure is found by simulation, its last digit may differ from the figure in a report "
    "with names"
)
_PLAIN_SOURCE = re.compile(r"(Table|Figure|Section|Annex) ([\d.]+|[A-Z][\d.]*)")


class Coding:
    """One set of codes and neutral names, for a study and its previous drafts."""

    def __init__(self, study: Study, codes: Mapping[str, str], *, keep_text: bool) -> None:
        self.study = study
        self.keep_text = keep_text
        self.codes = _with_former_names(codes, study)
        codes_of_spellings = _codes_of_spellings(self.codes, study)
        # Symbols are matched by case. A laboratory called MG is neither the unit mg nor magnesium.
        self._exact_names = mentions(codes_of_spellings)

        versions = [study, *earlier_versions(study)]
        comparisons = [comparison for version in versions for comparison in version.comparisons]
        measurands = [name for each in comparisons for name in each.measurand_names if name]
        self.ids = _distinct({each.id: scrub(each.id, study) for each in comparisons})
        self.families = _distinct({each.family: scrub(each.family, study) for each in comparisons})
        self.measurands = _distinct({name: self._symbol(name) for name in measurands})
        neutral_names = {
            name: neutral
            for name, neutral in self._neutral_names().items()
            if neutral != name and name not in codes_of_spellings
        }
        self.coder = Coder(codes_of_spellings | self.codes, neutral_names)
        self._methods = self._numbered_methods(comparisons)
        self.left_out: list[str] = []  # the lines of the texts' {.named-only} sections

    def subject(self, kind: str, name: str) -> tuple[str, str]:
        """The subject of the anonymous report that corresponds to this named report."""
        if kind == "comparison":
            return kind, self.ids.get(name, "")
        if kind == "family":
            return kind, self.families.get(name, "")
        return kind, self.codes.get(name, "")

    def coded(self) -> Study:
        """The study with codes."""
        published = tuple(self._published())
        bibliography = self._kept(self.study.bibliography)
        return replace(self._study(self.study), published=published, bibliography=bibliography)

    def with_names(self, printed: Printed) -> Printed:
        """What an anonymous report printed, with the names of the analyst's files."""
        present_labs = {lab: self.codes[lab] for lab in laboratories(self.study)}
        names = Names(present_labs, self.ids, self.families, self.measurands).reversed()
        results = {}
        for coded_id, coded_results in printed.results.items():
            if coded_id not in names.comparison:  # the notebook evaluated some other study
                continue
            comparison = self.study.comparison(names.comparison[coded_id])
            results[comparison.id] = tuple(
                self._with_named_texts(names.applied_to(result), comparison)
                for result in coded_results
            )
        return Printed(
            results=results,
            settings=tuple(names.applied_to(setting) for setting in printed.settings),
            figures=tuple(names.applied_to(figure) for figure in printed.figures),
        )

    def _with_named_texts(self, result: Result, comparison: Comparison) -> Result:
        """A printed result that has its names again, with its method and note as in the files.

        A method or a note that the notebook wrote stays as it was printed.
        """
        for original in comparison.results:
            # The evaluation drops the name of a comparison's only measurand.
            has_measurand = result.measurand in (None, original.measurand)
            if (original.lab, original.level) != (result.lab, result.level) or not has_measurand:
                continue
            coded = self._result(original)
            if coded.method == result.method:
                note = original.note if coded.note == result.note else result.note
                return replace(result, method=original.method, note=note)
        return result

    def _neutral_names(self) -> dict[str, str]:
        """Each id, family, measurand and name of a file, with X for any laboratory's name in it."""
        names = [self.study.name, *self.ids, *self.families]
        file_names = [self.study.name, *(slug(name) for name in names)]
        neutral_file_names = {name: scrub(name, self.study) for name in file_names}
        return neutral_file_names | self.ids | self.families | self.measurands

    def _symbol(self, text: str) -> str:
        """A symbol, unit or measurand, with X for a laboratory's name that is spelt exactly so."""
        return self._exact_names.sub(UNKNOWN, text)

    def _kept(self, text: str) -> str:
        """Free text with codes, or nothing if the build does not keep text."""
        return self.coder.text(text) if self.keep_text else ""

    def _numbered_methods(self, comparisons: Iterable[Comparison]) -> dict[tuple[str, str], str]:
        """Names such as "method 2", by code and method, where a laboratory has several methods.

        A method can identify a laboratory as well as a name does.
        """
        methods_at = defaultdict(set)
        for comparison in comparisons:
            for result in comparison.results:
                place = (comparison.id, result.measurand, result.level)
                methods_at[self.codes[result.lab], place].add(result.method)
        methods_of: dict[str, set[str]] = defaultdict(set)
        for (code, _), methods in methods_at.items():
            if len(methods) > 1:
                methods_of[code] |= methods - {""}
        numbered = {}
        for code, methods in methods_of.items():
            for number, method in enumerate(sorted(methods), 1):
                numbered[code, method] = f"method {number}"
        return numbered

    def _draft(self, draft: Study | None, reported_ids: Collection[str]) -> Study | None:
        """What the tables of changes of these comparisons need of a previous draft, with codes.

        A text or annexes that have changed are left out. A report says only that they were revised,
        and what the analyst has removed must not be sent again.
        """
        if draft is None or not reported_ids:
            return None
        present_prose = {each.id: _prose(each) for each in self.study.comparisons}
        comparisons = []
        for comparison in _needed_comparisons(draft, reported_ids):
            if _prose(comparison) != present_prose.get(comparison.id):
                comparison = replace(comparison, text="", annexes=())
            comparisons.append(comparison)
        coded = self._study(replace(draft, comparisons=tuple(comparisons)))
        printed = {
            self.ids[id]: self._printed(record)
            for id, record in draft.printed.items()
            if id in reported_ids
        }
        return replace(coded, printed=printed)

    def _printed(self, printed: Printed) -> Printed:
        """What an archived report printed, with codes and in the order of the codes."""
        names = Names(self.codes, self.ids, self.families, self.measurands)
        results = {self.ids[id]: self._results(results) for id, results in printed.results.items()}
        settings = tuple(
            replace(names.applied_to(setting), value=self._recorded_setting(setting.value))
            for setting in printed.settings
        )
        figures = [
            replace(names.applied_to(figure), unit=self._symbol(figure.unit))
            for figure in printed.figures
        ]
        figures.sort(key=lambda figure: figure.lab or "")
        return Printed(results, settings, tuple(figures))

    def _recorded_setting(self, value: str) -> str:
        """A recorded setting, with codes in the name of an analyst's function."""
        name, bracket, remark = value.partition(" (")
        return self.coder.text(name) + bracket + remark if bracket else value

    def _study(self, study: Study) -> Study:
        """The study or a draft with codes.

        Only the fields that are named here are copied, so a field that is added later cannot leak.
        """
        quantity = scrub(study.quantity, self.study)
        roots = ", ".join(self.ids[each.id] for each in study.comparisons if each.is_root)
        singular, plural = study.family_word
        if self.keep_text:
            left_out = "source and authors"
        else:
            left_out = "title, source, authors, methods, notes, text and annexes"
        return Study(
            name="",
            title=self._kept(study.title) or f"{roots}: {quantity}",
            quantity=quantity,
            comparisons=tuple(self._comparison(each) for each in study.comparisons),
            symbol=self._symbol(study.symbol),
            unit=self._symbol(study.unit),
            level=scrub(study.level, self.study),
            level_unit=self._symbol(study.level_unit),
            source=f"an anonymous copy of the study, without its {left_out}. {_SIMULATION}",
            date=study.date,
            status=scrub(study.status, self.study),
            simulated=study.simulated,
            relative=study.relative,
            absolute=study.absolute,
            family_word=(scrub(singular, self.study), scrub(plural, self.study)),
            bias_test=study.bias_test,
            previous=self._draft(
                study.previous, [c.id for c in study.comparisons if not c.previous]
            ),
        )

    def _comparison(self, named: Comparison) -> Comparison:
        """A comparison with codes, and with its results in the order of the codes."""
        comparison = with_names(named, self.codes)
        return replace(
            comparison,
            id=self.ids[named.id],
            family=self.families[named.family],
            results=self._results(named.results),
            unit=self._symbol(named.unit),
            measurands={
                self.measurands[name]: self._settings_of_measurand(settings)
                for name, settings in comparison.measurands.items()
            },
            text=self._text(named.text),
            annexes=tuple(self._annex(annex) for annex in named.annexes) if self.keep_text else (),
            notebook=None,
            title=self._kept(named.title or "") or None,
            status=named.status and scrub(named.status, self.study),
            authors=None,
            previous=self._draft(named.previous, [named.id]),
        )

    def _settings_of_measurand(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        coded = dict(settings)
        if "unit" in coded:
            coded["unit"] = self._symbol(coded["unit"])
        return coded

    def _results(self, named: Sequence[Result]) -> tuple[Result, ...]:
        """Results with codes, in the order of the codes."""
        measurands = list(dict.fromkeys(result.measurand for result in named))

        def position(result: Result) -> tuple[int, str, float]:
            return measurands.index(result.measurand), self.codes[result.lab], result.level or 0

        # The order of the laboratories is often alphabetical, and would give the key away. The
        # sort is stable, since the order of one laboratory's rows decides which row gets a d.
        return tuple(self._result(result) for result in sorted(named, key=position))

    def _result(self, result: Result) -> Result:
        """A result with its code, and without names in its other columns."""
        code = self.codes[result.lab]
        numbered_method = self._methods.get((code, result.method), "")
        return replace(
            result,
            lab=code,
            measurand=self.measurands.get(result.measurand or ""),
            method=self._kept(result.method) or numbered_method,
            note=self._kept(result.note),
        )

    def _annex(self, annex: Annex) -> Annex:
        """An annex with codes, and in the order of the codes."""
        coder = self.coder
        head = tuple(coder.text(cell) for cell in annex.head)
        rows = [tuple(coder.text(cell) for cell in row) for row in annex.rows]
        rows = [rows[i] for i in row_order(rows, coder.all_codes)]
        head, *rows = map(tuple, with_columns_in_order([head, *rows], coder.all_codes))
        return Annex(coder.text(annex.title), head, tuple(rows), coder.text(annex.note))

    def _text(self, text: str) -> str:
        """A comparison's text with codes, and without its {.named-only} sections."""
        if not self.keep_text:
            return ""
        cutter = Cutter()
        kept = cutter.text(text)
        self.left_out += [self.coder.text(line) for line in cutter.left_out]
        return with_tables_in_order(self.coder.text(kept), self.coder.all_codes)

    def _published(self) -> Iterator[Published]:
        """The published figures with codes: source by source, and in the order of the codes."""
        sources = dict.fromkeys(figure.source for figure in self.study.published)
        for number, source in enumerate(sources, 1):
            neutral_source = source if _PLAIN_SOURCE.fullmatch(source) else f"Part {number}"
            figures = [
                self._figure(figure, self._kept(source) or neutral_source)
                for figure in self.study.published
                if figure.source == source
            ]
            yield from sorted(figures, key=_position_of_figure)

    def _figure(self, figure: Published, source: str) -> Published:
        return replace(
            figure,
            row=0,
            source=source,
            comparison=self.ids[figure.comparison],
            measurand=self.measurands.get(figure.measurand or ""),
            lab=self.codes.get(figure.lab or ""),
            versus=self.codes.get(figure.versus or ""),
            versus_comparison=self.ids.get(figure.versus_comparison or ""),
        )


def _needed_comparisons(draft: Study, reported_ids: Collection[str]) -> list[Comparison]:
    """The comparisons of a draft on which its reports on these comparisons were based."""
    needed = set()
    for comparison in draft.comparisons:
        if comparison.id in reported_ids:
            part = draft.up_to(comparison.id)
            needed |= {each.id for each in (*part.comparisons, *part.elsewhere)}
    # A study needs a comparison, even if a report only says that its own comparison is new.
    return [each for each in draft.comparisons if each.id in needed] or [draft.comparisons[0]]


def _position_of_figure(figure: Published) -> tuple[Any, ...]:
    place = (figure.comparison, figure.measurand or "", figure.level or 0)
    return *place, figure.lab or "", figure.versus or ""


def _with_former_names(codes: Mapping[str, str], study: Study) -> dict[str, str]:
    """The codes, also under the names that renamed laboratories have in the previous drafts."""
    extended = dict(codes)
    for draft in earlier_versions(study):
        for former_name, name in renamed(draft, study).items():
            extended[former_name] = codes[name]
    return extended


def _codes_of_spellings(codes: Mapping[str, str], study: Study) -> dict[str, str]:
    """The code of every name and alias. The alias of a laboratory without a result gets X."""
    name_in_use: dict[str, str] = {}
    for draft in reversed([study, *earlier_versions(study)]):
        name_in_use |= present_names(draft)
    return {
        spelling: codes.get(name_in_use.get(fold(spelling), ""), UNKNOWN)
        for spelling in sorted(every_name(study))
    }


def _distinct(neutral_names: Mapping[str, str]) -> dict[str, str]:
    """The neutral name of each name, with a number added where two have become the same."""
    changed = [name for name, neutral in neutral_names.items() if neutral != name]
    unchanged = [name for name in neutral_names if name not in changed]
    unique = distinct((neutral_names[name] for name in changed), taken=unchanged)
    return dict(neutral_names) | dict(zip(changed, unique, strict=True))


def _prose(comparison: Comparison) -> tuple[str, tuple[Annex, ...]]:
    return comparison.text, comparison.annexes
