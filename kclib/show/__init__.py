"""Evaluations as rounded numbers, tables and figures. docs/api.md describes the names in `__all__`.

A function returns one block, or `Blocks`: several, or none where it does not apply.
"""

from importlib import import_module
from typing import Any

from kclib.errors import suggestion
from kclib.show.shared.argument_check import checked

# Imported on first use, so that printing numbers in a terminal never loads matplotlib.
_MODULES = {
    "audit": ("audit_summary", "audit_table"),
    "comparison.candidates": (
        *("advice", "candidates_table"),
        *("binomial_figures", "candidates_figures", "consensus_figures"),
    ),
    "comparison.compatibility": (
        "assigned_tables",
        "compatibility",
        "enlargement_results",
        "u_min_table",
    ),
    "comparison.equivalence": (
        "combined_table",
        "equivalence_rule",
        "equivalence_table",
        "monte_carlo",
        "overrides",
    ),
    "comparison.link": ("link_budget", "link_rule"),
    "comparison.material": ("material_figure", "material_table"),
    "comparison.pairs": ("pair_tables",),
    "comparison.reference": (
        "assertions",
        "consistency",
        "consistency_table",
        "definition",
        "reference_table",
    ),
    "comparison.results": ("left_out", "results_table"),
    "comparison.summary": ("combined_summary", "comparison_summary"),
    "coverage": ("coverage_results", "coverage_summary"),
    "family.capability": ("capability_method", "statements"),
    "family.comparisons": ("comparisons_table", "link_figure"),
    "family.sensitivity": ("sensitivity_figure", "sensitivity_table"),
    "family.summary": ("family_summary", "findings", "synthesis_summary"),
    "figures.equivalence": ("equivalence_figure", "measurand_figures", "overall_figure"),
    "figures.results": ("results_figures",),
    "harned": (
        "bottles_table",
        "buffer_table",
        "cell_budget",
        "cell_summary",
        "cell_title",
        "extrapolation_figure",
        "hcl_table",
        "ph_statement",
        "result_row",
    ),
    "laboratory": (
        "laboratory_figure",
        "laboratory_findings",
        "laboratory_left_out",
        "laboratory_table",
        "laboratory_title",
    ),
    "shared.changes": ("changes", "edits"),
    "shared.opening_and_closing": (
        "annexes",
        "file_table",
        "introduce",
        "own_text",
        "references",
        "title",
        "warnings",
    ),
    "shared.provenance": ("provenance", "software"),
    "shared.worked_examples": ("worked_example",),
    "synthesis": (
        "components_figure",
        "components_summary",
        "families_table",
        "overall_table",
        "participation_table",
    ),
}
_HOMES = {name: f"show.{module}" for module, names in _MODULES.items() for name in names}
_HOMES |= dict.fromkeys(
    ("Blocks", "Column", "Figure", "References", "Table", "Text", "Title"), "document.blocks"
)
_HOMES["escape"] = "markdown"
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f'kclib.show has no "{name}". {suggestion(name, __all__)}')
    found = getattr(import_module(f"kclib.{_HOMES[name]}"), name)
    return found if isinstance(found, type) else checked(found)


def __dir__() -> list[str]:
    return __all__
