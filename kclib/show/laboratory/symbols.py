"""The list of symbols of a laboratory's sheet."""

from kclib.document.blocks import Table
from kclib.evaluation.record import Evaluation
from kclib.show.laboratory.own_results import own_results
from kclib.show.shared import symbols, tables


def laboratory_symbols(evaluation: Evaluation, laboratory: str) -> Table | tables.NoTable:
    """Make the list of the main symbols in a laboratory's sheet.

    Parameters
    ----------
    evaluation
        The evaluation of the whole study.
    laboratory
        The laboratory's name.

    Returns
    -------
    Table
        The symbols that apply, with the label `tbl-symbols`. It is empty if there is no d.
    """
    own = own_results(evaluation, laboratory)
    if own.d.isna().all():
        return tables.NoTable()
    names = ["x"] if own.d.isna().any() else []
    names += ["u", "U95", "d", "D"]
    if (evaluation.by_family.lab == laboratory).sum() > 1:
        names.append("Ð")
    if own.u_min.notna().any():
        names.append("u_min")
    return symbols.symbols_table(symbols.usual(evaluation.study, *names))
