"""What every report begins and ends with."""

from kclib.document import rounding
from kclib.document.blocks import Text, Title
from kclib.document.markup import escape
from kclib.document.table import Column, Table
from kclib.errors import listing
from kclib.evaluation.record import Evaluation
from kclib.method import SWITCHES
from kclib.show.versions import versions
from kclib.show.words import NBSP, only
from kclib.study import Assigned, Comparison, Study


def title(study: Study, subtitle: str) -> Title:
    """The title block. The study's status, and the mark of simulated data, go on every page."""
    date = study.issued.isoformat()
    return Title(study.title, subtitle, study.authors, date, study.status, study.simulated, running=subtitle)


def warnings(*evaluations: Evaluation) -> list[Text]:
    """The warnings as a list, if there are any."""
    found = dict.fromkeys(warning for evaluation in evaluations for warning in evaluation.warnings)
    items = "\n".join(f"- {escape(warning)}" for warning in found)
    return [Text(f"**{'Warnings' if len(found) > 1 else 'Warning'}**\n\n{items}")] if found else []


def own_text(evaluation: Evaluation) -> list[Text]:
    """The analyst's own sections, if study.toml names a `text`."""
    return [Text(text)] if (text := only(evaluation).text) else []


def annexes(evaluation: Evaluation) -> list[Table]:
    """The further tables that study.toml names, as they were typed."""
    tables = []
    for annex in only(evaluation).annexes:
        cells = zip(annex.head, *annex.rows, strict=True)
        numeric = [sum(cell.lstrip("<>−-+ ")[:1].isdigit() for cell in rest) > len(rest) / 2 for _, *rest in cells]
        columns = [
            Column(escape(h), "decimal" if n and i else "left")
            for i, (h, n) in enumerate(zip(annex.head, numeric, strict=True))
        ]
        tables.append(Table(escape(annex.title), columns, annex.rows, escape(annex.note)))
    return tables


def _written(value: object) -> str:
    """A setting as study.toml would have it."""
    match value:
        case tuple():
            return f"[{', '.join(map(_written, value))}]"
        case Assigned():
            return f"{value.value!r} with u = {value.u!r}" + ("" if value.level is None else f" at {value.level:g}")
        case bool():
            return str(value).lower()
    return rounding.plain(value) if isinstance(value, float) else str(value)


def _settings(comparison: Comparison) -> str:
    linking = ("anchors", "linking", "link_estimator")
    unused = ("leave_one_out", "dark_uncertainty") if comparison.anchors else ("shortest_link",)
    keys = [*(linking if comparison.anchors else ["estimator"]), "covariance", "coverage", "kappa"]
    keys += [key for key in SWITCHES if key not in unused]
    keys += [key for key in ("assigned", "assertions", "correlations") if getattr(comparison, key)]
    return ", ".join(f"{key}{NBSP}={NBSP}{_written(getattr(comparison, key))}" for key in keys)


def _method(evaluation: Evaluation) -> list[list[str]]:
    method, study = evaluation.method, evaluation.study
    general = f"preset = {method.preset}, draws = {method.draw_count}, interval = {method.interval}"
    general += f", seed = {method.seed}, relative = {str(study.relative).lower()}"
    own = ([comparison.id, _settings(method.apply(comparison))] for comparison in study.comparisons)
    return [["Evaluation", general.replace(" = ", f"{NBSP}={NBSP}")], *own]


def software() -> Text:
    """The versions that made the report."""
    return Text(f"Computed and typeset with {listing(f'{name}{NBSP}{number}' for name, number in versions().items())}.")


def provenance(*evaluations: Evaluation, published: bool = False) -> list[Table | Text]:
    """The input files, what reading them decided, every setting and the versions.

    `published` counts published.csv among the inputs.
    """
    study = evaluations[0].study
    sources = study.files + ([study.published_source] if published and study.published_source else [])
    files = {source.name: f"`{source.sha256}`" for source in sources}
    decisions = [f"- {escape(decision)}" for decision in evaluations[0].method.decisions(study)]
    settings = [_method(evaluation) for evaluation in evaluations]
    return [
        *([Text(f"Source of the data: {escape(study.source.rstrip('.'))}.")] if study.source else []),
        Table("Input files.", [Column("File", "left"), Column("SHA-256", "left", markdown=True)], list(files.items())),
        *([Text("Reading the files took these decisions:\n\n" + "\n".join(decisions))] if decisions else []),
        Table(
            "Settings.",
            [Column("For", "left"), Column("Setting", "left")],
            [row for rows in settings for row in rows],
            rules=[len(settings[0])] if len(settings) > 1 else [],
        ),
        software(),
    ]
