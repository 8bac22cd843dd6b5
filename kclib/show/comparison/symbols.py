"""The list of the symbols that the report on one comparison uses."""

from kclib.document.blocks import Table
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.comparison.equivalence import needs_full_uncertainty
from kclib.show.comparison.link import V_KC, V_R, V_S
from kclib.show.comparison.terms import U_MATERIAL
from kclib.show.comparison.u_min import u_min_frame
from kclib.show.shared import tables, words
from kclib.show.shared.conditions import conditions
from kclib.show.shared.per_measurand import parts
from kclib.show.shared.symbols import symbols_table, usual

_LINK_TERMS = {
    "V_KC": (V_KC, "the KCRV of the root comparison"),
    "V_R": (V_R, "the value that the anchors found before"),
    "V_S": (V_S, "the value that the anchors found in this comparison"),
}


def comparison_symbols(evaluation: Evaluation) -> Table:
    """The table of the main symbols in the report on a comparison, with their meanings.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.

    Returns
    -------
    Table
        Only the symbols that this comparison needs. The table has the label "tbl-symbols".
    """
    applies = conditions(evaluation)
    meanings = (
        usual(evaluation.study, "x", "u")
        | _of_reference_value(evaluation, applies)
        | _of_consistency(evaluation, applies)
        | _of_degrees(evaluation, applies)
    )
    return symbols_table(_with_measurand(evaluation, meanings))


def _with_measurand(evaluation: Evaluation, meanings: dict[str, str]) -> dict[str, str]:
    """The meanings after the study's own symbol, whose letter the formulas may also use."""
    study = evaluation.study
    if not study.symbol or study.symbol == study.quantity:
        return meanings
    meaning = f"the {escape(study.quantity)}"
    if study.symbol == "x":
        return meanings | {"$x$": f"{meaning}, as the result of a laboratory"}
    if f"${study.symbol}$" in meanings:
        meaning += f". In the formulas, ${study.symbol}$ has the other meaning that is listed below"
    return {escape(study.symbol): meaning} | meanings


def _of_reference_value(evaluation: Evaluation, applies: dict[str, bool]) -> dict[str, str]:
    every_part = parts(evaluation)
    meanings = {}
    if applies["link-terms"]:
        meanings["$V$"] = "the linked reference value"
    elif all(part.has_value for part in every_part):
        meanings["$V$"] = "the key comparison reference value (KCRV)"
    elif applies["formula"]:
        meanings["$V$"] = "the reference value of a result"
    for term, (symbol, meaning) in _LINK_TERMS.items():
        if (evaluation.links.term == term).any():
            meanings[f"${symbol}$"] = meaning

    for part in every_part:
        has_excess = (part.reference.n > 1) & part.reference.tau.notna()
        if has_excess.any() and part.estimator.enlarges:
            meanings[r"$u(\delta)$"] = "the uncertainty by which the uncertainties are enlarged"
        elif has_excess.any() or part.equivalence.tau.any():
            meanings |= usual(evaluation.study, "tau")
        if part.settings.u_material and not part.is_unevaluated:
            meanings[f"${U_MATERIAL}$"] = (
                "the standard uncertainty from the inhomogeneity and instability of the material"
            )
    return meanings


def _of_consistency(evaluation: Evaluation, applies: dict[str, bool]) -> dict[str, str]:
    if not applies["tested"]:
        return {}
    birge = {r"$R_\mathrm{B}$": "the Birge ratio: the observed scatter over the expected scatter"}
    return usual(evaluation.study, "n", "chi2", "p") | birge


def _of_degrees(evaluation: Evaluation, applies: dict[str, bool]) -> dict[str, str]:
    study = evaluation.study
    if not applies["degrees"]:
        return {}
    meanings = usual(study, "d", "U95", "k", "zeta")
    factors = {part.settings.d_coverage for part in parts(evaluation)}
    if not factors <= {2, "welch"}:
        meanings[words.U95] = "expanded uncertainty, with the coverage factor that the text states"
    if needs_full_uncertainty(evaluation):
        meanings[tables.HEADS["U95_full"]] = (
            "the expanded uncertainty of $d$ if each error is counted exactly once"
        )
    if applies["formula"]:
        meanings["$c$"] = "the covariance of a result and its reference value"
    if applies["combined"]:
        meanings["$D$"] = "combined degree of equivalence: the mean of a laboratory's values of $d$"
    if applies["pairs"]:
        meanings["$d_{ij}$"] = "the pairwise degree of equivalence of the laboratories $i$ and $j$"
    if not u_min_frame(evaluation).empty:
        meanings |= usual(study, "u_min")
    return meanings
