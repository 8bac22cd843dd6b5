"""The title of a laboratory's sheet, and the phrases for its sentences."""

from dataclasses import replace

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Title
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.family import offset
from kclib.show.family.unevaluated import unevaluated_words
from kclib.show.laboratory.own_results import enters_D, own_results
from kclib.show.shared import opening_and_closing, words
from kclib.show.shared.lab_names import hiding_others
from kclib.show.shared.phrases import Findings
from kclib.study import Study


def laboratory_title(study: Study, laboratory: str) -> Title:
    """Make the title block of a laboratory's sheet. It leaves out the study's authors.

    Parameters
    ----------
    study
        The study.
    laboratory
        The laboratory's name.

    Returns
    -------
    Title
        The title block, with X in place of the name of any other laboratory.
    """
    hide = hiding_others(study, laboratory)
    title = opening_and_closing.title(study, f"Summary sheet for {laboratory}")
    return replace(title, title=hide(title.title), status=hide(title.status), authors=())


def _lapsed(study: Study, own: pd.DataFrame) -> str:
    """Name the incompatible results that left D although no later result replaced them."""
    sentences = []
    for row in own[own.lapsed.eq(True)].itertuples():
        place = escape(study.place_name(row.shown_measurand, row.level))
        sentences.append(
            f"The result for {place} in {escape(row.shown_comparison)} was not compatible with "
            "its reference value. It is not part of $D$, because the laboratory's later "
            f"comparison did not include that {words.level_word(study)}."
        )
    return words.joined(sentences)


def _combined_phrases(evaluation: Evaluation, laboratory: str, own: pd.DataFrame) -> dict[str, str]:
    """Give the laboratory's D or Ð, the results that it is based on, and the test for an offset."""
    names = ("overall", "symbol", "includes_zero", "several_families", "basis", "deviations")
    phrases = dict.fromkeys((*names, "bias", "verdict"), "")
    overall = evaluation.overall[evaluation.overall.lab == laboratory]
    if overall.empty:
        return phrases
    row = overall.iloc[0]
    study = evaluation.study
    hide = hiding_others(study, laboratory)
    families = evaluation.by_family.merge(overall[["lab", "unit"]]).family
    used = own[enters_D(own) & own.family.isin(families)]

    comparisons = words.names(used.shown_comparison.unique(), 20)
    phrases["overall"] = words.amount(row.d, row.U95, row.unit)
    phrases["symbol"] = "$Ð$" if len(families) > 1 else "$D$"
    phrases["includes_zero"] = "does not include zero" if row.mark else "includes zero"
    phrases["basis"] = f"{words.count(len(used), 'result')} in {comparisons}"
    if len(families) > 1:
        phrases["several_families"] = words.families_word(study)
    deviations = offset.deviations(evaluation, [laboratory], hide)
    if len(families) > 1 or not row.mark:  # otherwise they repeat what the interval shows
        phrases["deviations"] = deviations[0]

    verdicts = []
    if study.bias_test:
        verdicts = offset.verdicts(evaluation, overall, hide)
    if study.bias_test and pd.notna(row["mean"]):
        phrases["bias"] = words.amount(row["mean"], row.U95_mean, row.unit)
    phrases["verdict"] = words.joined([*verdicts, *deviations, _lapsed(study, own)])
    return phrases


def _share_of_results(count: int, total: int, noun: str) -> str:
    if total == 1:
        return f"its {noun}"
    some = words.number(count) if count < total else "each"
    return f"{some} of its {words.number(total)} {noun}s"


def _compatibility_phrases(evaluation: Evaluation, own: pd.DataFrame) -> dict[str, str]:
    """Say how many of the current results are compatible, and by how much the others fail."""
    phrases = dict.fromkeys(("kappa", "all_compatible", "incompatible", "factor"), "")
    judged = own.dropna(subset="u_min")
    if judged.empty:
        return phrases
    comparisons = {comparison.id: comparison for comparison in evaluation.comparisons}
    kappas = []
    for row in judged.itertuples():
        kappas.append(comparisons[row.comparison].for_measurand(row.measurand).kappa)
    phrases["kappa"] = " or ".join(rounding.plain(kappa) for kappa in sorted(set(kappas)))

    current = judged.assign(kappa=kappas)[judged.current.eq(True)]
    failing = current[words.incompatible(current, current.kappa)]
    noun = "result" if len(current) == len(own) else "current result"
    if len(failing):
        factor = rounding.significant((failing.u_min / failing.u_x).max(), 3)
        phrases["incompatible"] = _share_of_results(len(failing), len(current), noun)
        phrases["factor"] = f"up to {factor}" if len(failing) > 1 else factor
    elif len(current):
        phrases["all_compatible"] = _share_of_results(len(current), len(current), noun)
    return phrases


def laboratory_findings(evaluation: Evaluation, laboratory: str) -> Findings:
    """Collect the phrases and figures of a laboratory's sheet. None names another laboratory.

    Parameters
    ----------
    evaluation
        The evaluation of the whole study.
    laboratory
        The laboratory's name.

    Returns
    -------
    Findings
        The phrases by name. A phrase that does not apply is empty.
    """
    study = evaluation.study
    own = own_results(evaluation, laboratory)
    hide = hiding_others(study, laboratory)
    settings = evaluation.method.settings
    overrides = {key: value for key, value in settings.items() if key not in ("draws", "seed")}
    warnings = len(evaluation.warnings)
    return Findings(
        **_combined_phrases(evaluation, laboratory, own),
        **_compatibility_phrases(evaluation, own),
        laboratory=escape(laboratory),
        quantity=escape(hide(study.quantity)),
        family_word=words.family_word(study),
        results=words.count(len(own), "result"),
        comparisons=words.count(own.comparison.nunique(), "comparison"),
        no_d="no degree of equivalence" if own.d.isna().all() else "",
        superseded=words.names(own.shown_comparison[own.current.eq(False)].unique()),
        lapsed=_lapsed(study, own),
        left_out=unevaluated_words(evaluation, own, hide),
        overrides=words.settings(overrides),
        warnings=words.count(warnings, "warning") if warnings else "",
    )
