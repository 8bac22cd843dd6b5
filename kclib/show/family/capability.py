"""The description of the capability method of Duewer et al. (2014), as far as it applies."""

from kclib.document.blocks import Blocks, Text
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.comparison.averaged import discordant_results, discordant_words
from kclib.show.shared import words

_PURPOSE = (
    "Duewer et al. [@duewer2014] propose a second evaluation, which this report calls the "
    "capability method. The first evaluation asks how far a laboratory's measurement standard is "
    "from the reference value. The capability method asks how well the laboratory can measure."
)
_DERSIMONIAN_LAIRD = (
    "**DerSimonian–Laird mean.** The reference value is a weighted mean whose weights allow for "
    "scatter that the reported uncertainties do not explain."
)
_OF_ANCHORS = "The results of several anchors are combined in the same way."
_LEAVE_ONE_OUT = (
    "**Leave one out.** A result that is included in the KCRV is compared with the reference "
    "value of the other results."
)
_CAPABILITY_LINKING = (
    "**Capability linking.** A result $x$ of a successor is compared directly with the anchors' "
    r"value $V_\mathrm{S}$ in the same comparison: $d = x - V_\mathrm{S}$ [@duewer2014, eq. 15]. "
    "This link assumes that the anchors have no deviation, whatever their earlier results were."
)
_SHORTEST_LINK = (
    "**Shortest link.** A link that needs an anchor's earlier result uses the earliest result "
    "that was compatible with its reference value."
)
_INFORMAL = (
    "**Informal results.** These results are used too. An informal result is valid, but it was not "
    "measured under the planned conditions, or it was reported without an uncertainty."
)
_MONTE_CARLO = (
    "**Monte Carlo.** The uncertainties come from a simulation, the parametric bootstrap, which "
    "takes correlations into account."
)
_ONLY_REPORTED = (
    "The simulation uses only the stated uncertainties. The intervals of $d$ are therefore too "
    "short if the results scatter more than these uncertainties explain."
)
_OUTSIDE_THE_GROUP = (
    "The DerSimonian–Laird mean is sensitive to results that are far from the others. To find such "
    "results, kclib looks for the largest group of results that agree with one another "
    rf"($\chi^2$ test at the 5{words.NBSP}% level). The following results are outside that group:"
)
_STILL_INCLUDED = (
    "These results are still included in the mean. They are not necessarily wrong, and their "
    r"intervals $d \pm U_{95}$ may include zero."
)


def _changes(evaluation: Evaluation) -> list[str]:
    """Return a description of each change of method that this evaluation makes."""
    rows = evaluation.equivalence
    links = evaluation.links
    changes = []
    means = evaluation.reference[evaluation.reference.estimator == "dersimonian-laird"]
    if (means.comparison.isin(links.comparison) & (means.n > 1)).any():
        changes.append(f"{_DERSIMONIAN_LAIRD} {_OF_ANCHORS}")
    elif len(means):
        changes.append(_DERSIMONIAN_LAIRD)
    if (rows.rule == "leave-one-out").any():
        changes.append(_LEAVE_ONE_OUT)
    if (links.linking == "capability").any():
        changes.append(_CAPABILITY_LINKING)
    if (links.term == "V_R").any() and evaluation.method.chosen.get("shortest_link"):
        changes.append(_SHORTEST_LINK)
    if (rows.status == "supplementary").any():
        changes.append(_INFORMAL)
    if evaluation.method.draw_count and (rows.tau > 0).any():
        changes.append(_MONTE_CARLO)
    elif evaluation.method.draw_count:
        changes.append(f"{_MONTE_CARLO} {_ONLY_REPORTED}")
    return changes


def _distant_results(evaluation: Evaluation) -> str:
    """Name the distant results in the DerSimonian–Laird means, with the criterion for them."""
    discordant = discordant_results(evaluation)
    if discordant.empty:
        return ""
    if discordant.comparison.nunique() == 1:
        return f"{_OUTSIDE_THE_GROUP} {discordant_words(evaluation)}. {_STILL_INCLUDED}"
    items = []
    for comparison, rows in discordant.groupby("comparison", sort=False):
        items.append(f"- {escape(str(comparison))}: {words.labs_and_levels(evaluation, rows)}.")
    return "\n\n".join([_OUTSIDE_THE_GROUP, "\n".join(items), _STILL_INCLUDED])


def capability_method(evaluation: Evaluation) -> Text | Blocks:
    """Describe the changes that the capability method makes in this evaluation.

    Parameters
    ----------
    evaluation
        An evaluation with `preset="capability"`.

    Returns
    -------
    Text
        The description. There is nothing to show if no result has a degree of equivalence.
    """
    if evaluation.equivalence.empty:
        return Blocks()
    changes = _changes(evaluation)
    if not changes:
        return Text(f"{_PURPOSE} None of its changes applies here.")
    return words.text(
        f"{_PURPOSE} It differs from the first evaluation as follows:",
        "\n".join(f"- {change}" for change in changes),
        _distant_results(evaluation),
    )


def exception_phrases(capability: Evaluation | None) -> dict[str, str]:
    """Name the results and comparisons that the capability method treats in a special way."""
    if capability is None:
        return dict.fromkeys(("discordant", "kept_references", "kept_ratio", "draws"), "")
    rows = capability.equivalence
    reference = capability.reference
    given = reference[reference.estimator.isin(["assigned", "published"])]
    kept = given[given.comparison.isin(rows.comparison)]
    simulated = capability.method.draw_count and len(rows)
    return {
        "discordant": discordant_words(capability),
        "kept_references": words.names(kept.comparison.unique()),
        "kept_ratio": words.names(rows.comparison[rows.rule == "ratio"].unique()),
        "draws": str(capability.method.draw_count) if simulated else "",
    }
