"""Where a report comes from: its input files, its settings and its software."""

import hashlib
import json
from dataclasses import replace

import pandas as pd

from kclib.document.blocks import Blocks, Table, Text
from kclib.errors import listing
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.shared.settings import settings_table
from kclib.show.shared.versions import versions
from kclib.show.shared.words import NBSP
from kclib.study import Comparison, Source, Study


def software() -> Text:
    """The versions of the software that made the report.

    Returns
    -------
    Text
        One sentence that names Python, kclib and the main libraries.
    """
    programs = listing(f"{name}{NBSP}{number}" for name, number in versions().items())
    return Text(f"This report was computed and typeset with {programs}.")


def _keys_used(toml: Source, comparisons: tuple[Comparison, ...]) -> Source:
    """study.toml, with a digest of only the keys that these comparisons use.

    The digest covers the laboratories' names in use, and not the list of aliases.
    """
    keys_and_names = []
    for comparison in comparisons:
        labs = sorted({result.lab for result in comparison.results})
        keys_and_names.append([toml.keys.get(comparison.id), labs])
    content = json.dumps([toml.keys.get(""), *keys_and_names])
    digest = hashlib.sha256(content.encode()).hexdigest()
    return replace(toml, name=f"{toml.name} (the keys used)", sha256=digest)


def _as_used(study: Study, reported_id: str | None) -> Study:
    """The study with only the files that a report uses.

    The comparison `reported_id` keeps its text and annexes, and the others keep only their results.
    Later comparisons are left out, so that a new comparison does not change a finished report.
    """
    comparisons = []
    for comparison in study.listed_up_to(study.comparisons[-1].id):
        if comparison.id != reported_id:
            comparison = replace(comparison, sources=comparison.sources[:1])
        comparisons.append(comparison)
    used = tuple(comparisons)
    toml = tuple(_keys_used(source, used) for source in study.sources[:1])
    return replace(study, sources=toml, comparisons=used, elsewhere=())


def _files_of_previous_draft(study: Study) -> list[Source]:
    """The files of the previous draft that the table of changes is based on."""
    draft = study.previous
    if draft is None:
        return []
    ids = {comparison.id for comparison in study.comparisons}
    results = [comparison.sources[0] for comparison in draft.comparisons if comparison.id in ids]
    sources = [*draft.sources[:1], *results]
    printed = draft.printed.get(study.comparisons[-1].id)
    if printed:
        sources += printed.sources
    return [replace(source, name=f"{draft.name}/{source.name}") for source in sources]


def _files_table(sources: list[Source]) -> Table:
    """The name and the digest of each input file."""
    digests = {source.name: f"`{source.sha256}`" for source in sources}
    frame = pd.DataFrame(digests.items(), columns=["File", "SHA-256"])
    caption = (
        "The input files. Each SHA-256 checksum identifies the exact content of the file, "
        "or of the part that is named in brackets."
    )
    return Table.from_frame(frame, caption, markdown=["SHA-256"], label="tbl-files")


def provenance(
    evaluation: Evaluation, *others: Evaluation, published: bool = False, text: bool = True
) -> Blocks:
    """The input files, how they were read, the settings and the versions of the software.

    Parameters
    ----------
    evaluation : Evaluation
        The report's main evaluation.
    *others : Evaluation
        Further evaluations that the report shows. Only their changed settings are listed.
    published : bool, default False
        Whether published.csv is one of the input files.
    text : bool, default True
        Whether a comparison's text and annexes are among the input files. They are listed only
        in the report on that comparison, which has one evaluation of that comparison alone.

    Returns
    -------
    Blocks
        The tables `tbl-files` and `tbl-settings`, and a few sentences.
    """
    on_one_comparison = text and not others and not published and len(evaluation.comparisons) == 1
    reported_id = evaluation.comparisons[0].id if on_one_comparison else None
    study = _as_used(evaluation.study, reported_id)
    sources = list(study.files)
    if published and study.published_source:
        sources.append(study.published_source)
    if on_one_comparison:
        sources += _files_of_previous_draft(study)

    blocks = Blocks()
    if study.source:
        blocks.append(Text(f"Source of the data: {escape(study.source.rstrip('.'))}."))
    blocks.append(_files_table(sources))
    decisions = [f"- {escape(decision)}" for decision in evaluation.method.decisions(study)]
    if decisions:
        blocks.append(Text("The files were read as follows:\n\n" + "\n".join(decisions)))
    blocks.append(settings_table([evaluation, *others]))
    blocks.append(software())
    return blocks
