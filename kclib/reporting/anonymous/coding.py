"""A study with codes for its laboratories."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from kclib.read.files.cells import fold
from kclib.read.study.renames import present_names, renamed, with_names
from kclib.reporting.anonymous.named_only import Cutter
from kclib.reporting.anonymous.words import Coder, scrub
from kclib.reporting.names import distinct, slug
from kclib.show.shared.lab_names import UNKNOWN, every_name, mentions
from kclib.study import Annex, Comparison, Published, Result, Study

_SIMULATION = "A figure that is found by simulation may differ in its last digit from that of a report with names"
_PLAIN_SOURCE = re.compile(r"(Table|Figure|Section|Annex) ([\d.]+|[A-Z][\d.]*)")


class Coding:
    """One set of codes and neutral names for a study and its previous drafts."""

    def __init__(self, study: Study, codes: Mapping[str, str], *, keep_text: bool) -> None:
        self.study, self.keep_text = study, keep_text
        drafts = [study, *study.drafts]
        comparisons = [comparison for draft in drafts for comparison in draft.comparisons]
        self.codes = dict(codes)
        for draft in study.drafts:
            self.codes |= {old: codes[name] for old, name in renamed(draft, study).items()}
        present = {
            other: name
            for draft in reversed(drafts)
            for other, name in present_names(draft).items()
        }
        others = {
            name: self.codes.get(present.get(fold(name), ""), UNKNOWN)
            for name in sorted(every_name(study))
        }
        # Symbols are matched by case: a laboratory called "MG" is neither the unit mg nor the element Mg.
        self._exact = mentions(others)
        self.ids = _distinct({c.id: scrub(c.id, study) for c in comparisons})
        self.families = _distinct({c.family: scrub(c.family, study) for c in comparisons})
        measurands = [name for c in comparisons for name in c.measurand_names if name]
        self.measurands = _distinct({name: self._symbol(name) for name in measurands})
        # A code within the name of a file or a folder would give the key away, as it would in an id.
        names = [study.name, *map(slug, [study.name, *self.ids, *self.families])]
        changed = (
            {name: scrub(name, study) for name in names}
            | self.ids
            | self.families
            | self.measurands
        ).items()
        self.coder = Coder(
            others | self.codes,
            {old: new for old, new in changed if old != new and old not in others},
        )
        self._methods = self._numbered_methods(comparisons)
        self.left_out: list[str] = []

    def subject(self, kind: str, name: str) -> tuple[str, str]:
        """Of the anonymous report that stands for the named one on this subject."""
        return kind, {"comparison": self.ids, "family": self.families}.get(kind, self.codes).get(
            name, ""
        )

    def _symbol(self, text: str) -> str:
        return self._exact.sub(UNKNOWN, text)

    def _numbered_methods(self, comparisons: Iterable[Comparison]) -> dict[tuple[str, str], str]:
        """A method can be as telling as a name. Where it tells a laboratory's rows apart, it gets a number."""
        rows = defaultdict(set)
        for comparison in comparisons:
            for r in comparison.results:
                rows[self.codes[r.lab], comparison.id, r.measurand, r.level].add(r.method)
        used: dict[str, set[str]] = defaultdict(set)
        for (code, *_), methods in rows.items():
            if len(methods) > 1:
                used[code] |= methods - {""}
        return {
            (code, name): f"method {n}"
            for code, names in used.items()
            for n, name in enumerate(sorted(names), 1)
        }

    def _kept(self, text: str) -> str:
        return self.coder.text(text) if self.keep_text else ""

    def coded(self) -> Study:
        published, bibliography = tuple(self._published()), self._kept(self.study.bibliography)
        return replace(self._study(self.study), published=published, bibliography=bibliography)

    def _draft(self, draft: Study | None) -> Study | None:
        """A report says only whether the text was revised, so what has been taken out of it is not sent again."""
        if draft is None:
            return None
        now = {c.id: _prose(c) for c in self.study.comparisons}
        comparisons = (
            c if _prose(c) == now.get(c.id) else replace(c, text="", annexes=())
            for c in draft.comparisons
        )
        return self._study(replace(draft, comparisons=tuple(comparisons)))

    def _study(self, study: Study) -> Study:
        """Only what is named here is carried over, so that a field of text that is added later cannot leak."""
        quantity = scrub(study.quantity, self.study)
        roots = ", ".join(self.ids[c.id] for c in study.comparisons if c.is_root)
        lacking = (
            "source and authors"
            if self.keep_text
            else "title, source, authors, methods, notes, text and annexes"
        )
        return Study(
            name="",
            title=self._kept(study.title) or f"{roots}: {quantity}",
            quantity=quantity,
            comparisons=tuple(map(self._comparison, study.comparisons)),
            symbol=self._symbol(study.symbol),
            unit=self._symbol(study.unit),
            level=scrub(study.level, self.study),
            level_unit=self._symbol(study.level_unit),
            source=f"an anonymised copy of the study, without its {lacking}. {_SIMULATION}",
            date=study.date,
            status=scrub(study.status, self.study),
            simulated=study.simulated,
            relative=study.relative,
            absolute=study.absolute,
            previous=self._draft(study.previous),
        )

    def _comparison(self, named: Comparison) -> Comparison:
        comparison, measurands = with_names(named, self.codes), named.measurand_names
        # The order of a table is often alphabetical. That of one laboratory's rows decides which gets a d, and stays.
        results = sorted(
            comparison.results, key=lambda r: (measurands.index(r.measurand), r.lab, r.level or 0)
        )
        return replace(
            comparison,
            id=self.ids[named.id],
            family=self.families[named.family],
            results=tuple(map(self._result, results)),
            unit=self._symbol(named.unit),
            measurands={
                self.measurands[name]: {
                    key: self._symbol(v) if key == "unit" else v for key, v in own.items()
                }
                for name, own in comparison.measurands.items()
            },
            text=self._text(named.text),
            annexes=tuple(map(self._annex, named.annexes)) if self.keep_text else (),
            notebook=None,
            title=self._kept(named.title or "") or None,
            status=named.status and scrub(named.status, self.study),
            authors=None,
            previous=self._draft(named.previous),
        )

    def _result(self, result: Result) -> Result:
        return replace(
            result,
            measurand=self.measurands.get(result.measurand or ""),
            method=self._kept(result.method) or self._methods.get((result.lab, result.method), ""),
            note=self._kept(result.note),
        )

    def _annex(self, annex: Annex) -> Annex:
        head, *rows = (tuple(map(self.coder.text, row)) for row in (annex.head, *annex.rows))
        ordered = tuple(rows[i] for i in self.coder.order(rows))
        return Annex(self.coder.text(annex.title), head, ordered, self.coder.text(annex.note))

    def _text(self, text: str) -> str:
        cutter = Cutter()
        kept = cutter.text(text) if self.keep_text else ""
        self.left_out += map(self.coder.text, cutter.left_out)
        return self.coder.with_tables_in_order(self.coder.text(kept))

    def _published(self) -> Iterator[Published]:
        """Source by source, and in the order of the codes: the published order, too, is often alphabetical."""
        for n, source in enumerate(
            dict.fromkeys(figure.source for figure in self.study.published), 1
        ):
            neutral = source if _PLAIN_SOURCE.fullmatch(source) else f"Part {n}"
            figures = [
                replace(
                    figure,
                    row=0,
                    source=self._kept(source) or neutral,
                    comparison=self.ids[figure.comparison],
                    measurand=self.measurands.get(figure.measurand or ""),
                    lab=self.codes.get(figure.lab or ""),
                    versus=self.codes.get(figure.versus or ""),
                    versus_comparison=self.ids.get(figure.versus_comparison or ""),
                )
                for figure in self.study.published
                if figure.source == source
            ]
            yield from sorted(
                figures,
                key=lambda f: (
                    f.comparison,
                    f.measurand or "",
                    f.level or 0,
                    f.lab or "",
                    f.versus or "",
                ),
            )


def _distinct(names: Mapping[str, str]) -> dict[str, str]:
    """Two names that were scrubbed alike are told apart. The others stay as they are."""
    changed = [name for name in names if names[name] != name]
    unique = distinct(
        (names[name] for name in changed), taken=[name for name in names if name not in changed]
    )
    return dict(names) | dict(zip(changed, unique, strict=True))


def _prose(comparison: Comparison) -> tuple[str, tuple[Annex, ...]]:
    return comparison.text, comparison.annexes
