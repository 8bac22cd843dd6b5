"""The list of symbols of a family's report and of the synthesis."""

from kclib.document.blocks import Table
from kclib.evaluation.record import Evaluation
from kclib.show.comparison.link import V_KC, V_R, V_S
from kclib.show.family.agreement import agreement
from kclib.show.family.combined import has_several_families
from kclib.show.family.comparisons import kcrvs
from kclib.show.shared import symbols


def combined_symbols(evaluation: Evaluation) -> Table:
    """Make the list of the main symbols in a family's report, or in the synthesis.

    Parameters
    ----------
    evaluation
        The evaluation of a family or of a study.

    Returns
    -------
    Table
        The symbols that apply to this evaluation, with the label `tbl-symbols`.
    """
    study = evaluation.study
    several = has_several_families(evaluation)
    meanings = symbols.usual(study, "d", "D", "Ð") if several else symbols.usual(study, "d", "D")
    meanings |= {"$N$": "the number of values that are combined"}
    meanings |= {"$n$": "the number of results included in a reference value"}
    meanings |= symbols.usual(study, "u", "U95")
    meanings |= {"$s$": "standard deviation"}

    if len(kcrvs(evaluation)):
        meanings[f"${V_KC}$"] = "key comparison reference value (KCRV)"
    if len(evaluation.links):
        meanings |= symbols.usual(study, "x")
        meanings[f"${V_S}$"] = "the value of the anchors in a successor"
    if not several and (evaluation.links.term == "V_R").any():
        meanings[f"${V_R}$"] = "the value of the same anchors in their earlier comparisons"
    if len(agreement(evaluation, "D" if several else "d")):
        meanings[r"$\bar{u}$"] = "the root mean square of several standard uncertainties"
        meanings |= symbols.usual(study, "chi2", "p")
    if several and (kcrvs(evaluation).n > 1).any():
        meanings |= symbols.usual(study, "tau")
    return symbols.symbols_table(meanings)
