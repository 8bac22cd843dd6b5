"""Every function that draws. This file imports none of them, since matplotlib is slow to load."""

# The names that `kclib.show` offers, by the module that holds them
MODULES = {
    "alternatives": ("binomial_figures", "candidates_figures", "consensus_figures"),
    "components": ("components_figure",),
    "equivalence": ("equivalence_figure", "overall_figure"),
    "harned": ("extrapolation_figure",),
    "laboratory": ("laboratory_figure",),
    "links": ("link_figure",),
    "results": ("results_figures",),
    "sensitivity": ("sensitivity_figure",),
}
