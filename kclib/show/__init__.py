"""The sentences, tables and figures that a report shows.

Each function returns one block, such as a `Table`, or several as `Blocks`. A function that does not
apply to the data returns empty `Blocks`, so a notebook needs no `if`. docs/api.md is an index.
"""

import inspect as _inspect
import typing as _typing

from kclib import errors as _errors
from kclib.document.blocks import Blocks, Column, Figure, References, Table, Text, Title
from kclib.markdown import escape
from kclib.show.audit import audit_summary, audit_symbols, audit_table
from kclib.show.comparison.advice import advice
from kclib.show.comparison.assigned import assigned_tables
from kclib.show.comparison.candidate_figures import (
    binomial_figures,
    candidates_figures,
    consensus_figures,
)
from kclib.show.comparison.candidates import candidates_table
from kclib.show.comparison.combined import combined_summary, combined_table
from kclib.show.comparison.compatibility import compatibility
from kclib.show.comparison.consistency import consistency, consistency_table
from kclib.show.comparison.definition import assertions, definition
from kclib.show.comparison.enlargement import enlargement_results
from kclib.show.comparison.equivalence import equivalence_table
from kclib.show.comparison.equivalence_rule import equivalence_rule, monte_carlo, overrides
from kclib.show.comparison.left_out import left_out
from kclib.show.comparison.link import link_rule
from kclib.show.comparison.link_budget import link_budget
from kclib.show.comparison.listing import results_listing
from kclib.show.comparison.material import material_figure, material_table
from kclib.show.comparison.pairs import pair_tables
from kclib.show.comparison.reference import reference_table, reference_values_table
from kclib.show.comparison.results import results_table
from kclib.show.comparison.summary import comparison_summary
from kclib.show.comparison.symbols import comparison_symbols
from kclib.show.comparison.u_min import u_min_table
from kclib.show.coverage import coverage_results, coverage_summary, coverage_symbols
from kclib.show.family.agreement import agreement_table
from kclib.show.family.capability import capability_method
from kclib.show.family.combined import overall_table
from kclib.show.family.comparisons import comparisons_table, kcrv_table
from kclib.show.family.link_figure import link_figure
from kclib.show.family.links import link_equations, links_table
from kclib.show.family.offset_annex import offset_annex, statements
from kclib.show.family.scatter import components_summary
from kclib.show.family.sensitivity import sensitivity_summary, sensitivity_table
from kclib.show.family.sensitivity_figure import sensitivity_figure
from kclib.show.family.summary import family_summary, findings, synthesis_summary
from kclib.show.family.symbols import combined_symbols
from kclib.show.figures.equivalence import equivalence_figure, measurand_figures, overall_figure
from kclib.show.figures.results import results_figures
from kclib.show.harned import (
    bottles_table,
    buffer_table,
    cell_budget,
    cell_summary,
    cell_symbols,
    cell_title,
    extrapolation_figure,
    hcl_table,
    ph_statement,
    result_row,
)
from kclib.show.laboratory.figure import laboratory_figure
from kclib.show.laboratory.results import laboratory_left_out, laboratory_table
from kclib.show.laboratory.summary import laboratory_findings, laboratory_title
from kclib.show.laboratory.symbols import laboratory_symbols
from kclib.show.shared import argument_check as _argument_check
from kclib.show.shared.changes import changes, edits
from kclib.show.shared.opening_and_closing import (
    annexes,
    file_table,
    introduce,
    own_text,
    references,
    title,
    warnings,
)
from kclib.show.shared.provenance import provenance, software
from kclib.show.shared.worked_examples import worked_example
from kclib.show.synthesis.by_family import families_table, participation_table
from kclib.show.synthesis.components import components_figure

__all__ = [
    "Blocks",
    "Column",
    "Figure",
    "References",
    "Table",
    "Text",
    "Title",
    "advice",
    "agreement_table",
    "annexes",
    "assertions",
    "assigned_tables",
    "audit_summary",
    "audit_symbols",
    "audit_table",
    "binomial_figures",
    "bottles_table",
    "buffer_table",
    "candidates_figures",
    "candidates_table",
    "capability_method",
    "cell_budget",
    "cell_summary",
    "cell_symbols",
    "cell_title",
    "changes",
    "combined_summary",
    "combined_symbols",
    "combined_table",
    "comparison_summary",
    "comparison_symbols",
    "comparisons_table",
    "compatibility",
    "components_figure",
    "components_summary",
    "consensus_figures",
    "consistency",
    "consistency_table",
    "coverage_results",
    "coverage_summary",
    "coverage_symbols",
    "definition",
    "edits",
    "enlargement_results",
    "equivalence_figure",
    "equivalence_rule",
    "equivalence_table",
    "escape",
    "extrapolation_figure",
    "families_table",
    "family_summary",
    "file_table",
    "findings",
    "hcl_table",
    "introduce",
    "kcrv_table",
    "laboratory_figure",
    "laboratory_findings",
    "laboratory_left_out",
    "laboratory_symbols",
    "laboratory_table",
    "laboratory_title",
    "left_out",
    "link_budget",
    "link_equations",
    "link_figure",
    "link_rule",
    "links_table",
    "material_figure",
    "material_table",
    "measurand_figures",
    "monte_carlo",
    "offset_annex",
    "overall_figure",
    "overall_table",
    "overrides",
    "own_text",
    "pair_tables",
    "participation_table",
    "ph_statement",
    "provenance",
    "reference_table",
    "reference_values_table",
    "references",
    "result_row",
    "results_figures",
    "results_listing",
    "results_table",
    "sensitivity_figure",
    "sensitivity_summary",
    "sensitivity_table",
    "software",
    "statements",
    "synthesis_summary",
    "title",
    "u_min_table",
    "warnings",
    "worked_example",
]

# Each public function checks its arguments, and explains a wrong one in plain words.
for _name in __all__:
    if _inspect.isfunction(globals()[_name]):
        globals()[_name] = _argument_check.checked(globals()[_name])

if not _typing.TYPE_CHECKING:  # a type checker would otherwise accept any name

    def __getattr__(name: str) -> _typing.NoReturn:
        hint = _errors.suggestion(name, __all__)
        raise AttributeError(f'kclib.show has no "{name}". {hint}')


def __dir__() -> list[str]:
    return __all__
