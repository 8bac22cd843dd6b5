"""Evaluations as rounded numbers, tables and figures. docs/api.md describes the names in `__all__`.

A function returns one block, or `Blocks`: several, or none where it does not apply.
"""

from importlib import import_module
from typing import Any

from kclib.errors import suggestion
from kclib.show.arguments import checked

# Imported on first use, so that printing numbers in a terminal never loads matplotlib.
_MODULES = {
    "alternatives": ("advice", "candidates_table"),
    "audit": ("audit_summary", "audit_table"),
    "capability": ("families_table", "overall_table", "statements"),
    "combined": ("family_summary", "synthesis_summary"),
    "coverage": ("coverage_results", "coverage_summary"),
    "drafts": ("changes", "edits"),
    "equivalence": ("combined_table", "equivalence_rule", "equivalence_table", "monte_carlo", "overrides"),
    "figures.alternatives": ("binomial_figures", "candidates_figures", "consensus_figures"),
    "figures.components": ("components_figure",),
    "figures.equivalence": ("equivalence_figure", "overall_figure"),
    "figures.harned": ("extrapolation_figure",),
    "figures.laboratory": ("laboratory_figure",),
    "figures.links": ("link_figure",),
    "figures.results": ("results_figures",),
    "figures.sensitivity": ("sensitivity_figure",),
    "frame": ("annexes", "own_text", "references", "title", "warnings"),
    "harned": (
        "bottles_table",
        "buffer_table",
        "cell_budget",
        "cell_summary",
        "cell_title",
        "hcl_table",
        "ph_statement",
        "result_row",
    ),
    "laboratory": ("laboratory_findings", "laboratory_left_out", "laboratory_table", "laboratory_title"),
    "link": ("link_budget", "link_rule"),
    "origin": ("provenance", "software"),
    "overview": ("comparisons_table", "components_summary", "participation_table"),
    "pairs": ("pair_tables",),
    "reference": ("assertions", "consistency", "consistency_table", "definition", "reference_table"),
    "results": ("left_out", "results_table"),
    "sensitivity": ("sensitivity_table",),
    "summary": ("combined_summary", "comparison_summary", "findings"),
    "verdicts": ("assigned_tables", "compatibility", "enlargement_results", "u_min_table"),
    "worked": ("worked_example",),
}
_HOMES = {name: f"show.{module}" for module, names in _MODULES.items() for name in names}
_HOMES |= dict.fromkeys(("Blocks", "References", "Text", "Title"), "document.blocks")
_HOMES |= {"Column": "document.table", "Table": "document.table", "Figure": "document.figure"}
_HOMES["escape"] = "document.markup"
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f'kclib.show has no "{name}". {suggestion(name, __all__)}')
    found = getattr(import_module(f"kclib.{_HOMES[name]}"), name)
    return found if isinstance(found, type) else checked(found)


def __dir__() -> list[str]:
    return __all__
