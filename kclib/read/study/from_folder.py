"""Reading a study from a folder that has a study.toml."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from kclib.errors import InputError
from kclib.read.faults import Faults
from kclib.read.files.cells import clean, fold
from kclib.read.files.encoding import decode
from kclib.read.files.opening import find_in, open_inside
from kclib.read.study.consistency import structure_faults
from kclib.read.study.one_comparison import read_comparison
from kclib.read.study.printed_csv import read_printed
from kclib.read.study.published_csv import read_published
from kclib.read.study.renames import stored_names, with_names
from kclib.read.study.shared_units import with_units, without_lone_names
from kclib.read.study.study_toml import read_settings
from kclib.read.table.context import Context
from kclib.read.table.from_file import without_sheets_in_use
from kclib.read.table.plausibility.slips import name_slips
from kclib.read.table.units import Unit
from kclib.study import Comparison, Study


def read_folder(folder: Path, settings_name: str, *, with_previous: bool = True) -> Study:
    """The study that the file `settings_name` in this folder describes."""
    settings_file = open_inside(folder, settings_name)
    fields, comparison_keys = read_settings(settings_file)
    faults = Faults()
    for keys in (fields, *comparison_keys):
        subfolder = keys.pop("previous", None)
        if subfolder and with_previous:
            with faults.at(f"{settings_file.path}, previous"):
                keys["previous"] = _read_previous(folder, subfolder)
    context = _study_context(fields)
    comparisons, stored = _read_comparisons(
        folder, context, comparison_keys, settings_file.path, faults
    )
    if "bibliography" in fields:
        with faults.at():
            bibliography = open_inside(folder, fields["bibliography"])
            fields["bibliography"], decisions = decode(bibliography)
            fields["sources"] += (bibliography.source(decisions),)
    faults.check()

    shown_names = stored_names(comparisons, stored)
    aliases = dict(shown_names)
    for other, name in context.aliases.items():
        aliases[other] = shown_names.get(fold(name), name)
    renamed = tuple(with_names(comparison, aliases, fold) for comparison in comparisons)
    study = Study(_study_name(folder), comparisons=renamed, **fields)
    study = with_units(without_lone_names(_with_final_warnings(study)))

    for comparison, fault in structure_faults(study):
        faults.add(f"{settings_file.path}, comparison {comparison.id}", fault)
    published_name = find_in(folder, "published.csv")
    if published_name:
        with faults.at():
            figures, source = read_published(open_inside(folder, published_name), study, aliases)
            study = replace(study, published=figures, published_source=source)
    faults.check()
    return study


def _study_name(folder: Path) -> str:
    """The name of the folder, also if its path is "." or ".."."""
    return clean(folder.resolve().name if folder.name in ("", "..") else folder.name)


def _study_context(fields: dict[str, Any]) -> Context:
    """The settings of the study that the reader of each table needs."""
    return Context(
        in_study=True,
        value_names=(fields["quantity"], fields.get("symbol", "")),
        aliases={fold(other): name for other, name in fields.get("aliases", {}).items()},
        unit=fields.get("unit", ""),
        level=fields.get("level", ""),
        level_unit=fields.get("level_unit", ""),
    )


def _read_previous(folder: Path, subfolder: str) -> Study:
    """The last draft, with what its reports printed if it was archived.

    The draft's own key `previous` is not followed, because a copied study.toml names a folder
    that was not copied with it.
    """
    settings_file = open_inside(folder, f"{subfolder}/study.toml")
    draft_folder = (folder / settings_file.name).parent
    if draft_folder.resolve() == folder.resolve():
        raise InputError(
            "this is the study's own folder. Keep the last draft with kclib archive, and name "
            "the subfolder that the command writes."
        )
    draft = read_folder(draft_folder, "study.toml", with_previous=False)
    return replace(draft, printed=read_printed(draft_folder))


def _read_comparisons(
    folder: Path,
    study_context: Context,
    comparison_keys: list[dict[str, Any]],
    settings_path: str,
    faults: Faults,
) -> tuple[list[Comparison], list[tuple[str, str]]]:
    """The comparisons that can be read, and the names that their workbooks store and show."""
    comparisons: list[Comparison] = []
    stored: list[tuple[str, str]] = []
    level_units: dict[str, Unit] = {}
    for keys in comparison_keys:
        known_measurands = _measurands_of_family(comparisons, keys["family"])
        context = replace(study_context, keys=keys, known_measurands=known_measurands)
        with faults.at():
            comparison, table = read_comparison(folder, context, settings_path)
            comparisons.append(comparison)
            stored += table.stored_names
            # If study.toml has no level_unit, only the headings show that linked tables differ.
            with faults.at(f"{table.file.path}, level"):
                level_unit = level_units.setdefault(comparison.family, Unit(""))
                level_unit.meet(table.level_unit, comparison.id)
    return comparisons, stored


def _measurands_of_family(comparisons: list[Comparison], family: str) -> tuple[str, ...]:
    names: list[str] = []
    for comparison in comparisons:
        if comparison.family == family:
            names += filter(None, comparison.measurand_names)
    return tuple(dict.fromkeys(names))


def _with_final_warnings(study: Study) -> Study:
    """Add the warnings about similar names, and drop those about worksheets that are used."""
    comparisons = []
    for position, comparison in enumerate(study.comparisons):
        # A later comparison must not change the warnings of an earlier one.
        up_to_this_one = list(study.comparisons[: position + 1])
        slips = name_slips(up_to_this_one).get(comparison.id, ())
        warnings = without_sheets_in_use((*comparison.warnings, *slips), study.files)
        comparisons.append(replace(comparison, warnings=warnings))
    return replace(study, comparisons=tuple(comparisons))
