"""The short list of symbols that each report has."""

from collections.abc import Mapping

from kclib.document.blocks import Column, Table
from kclib.show.shared import tables, words
from kclib.study import Study

# The meanings that are the same in every kind of report, by the name of the symbol's column.
_MEANINGS = {
    "x": "the result of a laboratory",
    "u": "standard uncertainty",
    "k": "coverage factor",
    "U95": "expanded uncertainty, for a coverage probability of about 95\N{NO-BREAK SPACE}%",
    "n": "the number of results",
    "value": "reference value",
    "d": "the value of a degree of equivalence: a result minus its reference value",
    "D": "the combined degree of equivalence of a laboratory for one {family}",
    "Ð": "the combined degree of equivalence of a laboratory over all {families}",
    "zeta": r"the ratio $|d|/u(d)$, with which compatibility is tested",
    "tau": "dark uncertainty: the scatter that the reported uncertainties do not explain",
    "chi2": "the test statistic for the consistency of the results with each other",
    "p": "the probability that chance alone gives a test statistic at least this large",
    "u_min": "the smallest standard uncertainty with which a result would be compatible",
}


def usual(study: Study, *names: str) -> dict[str, str]:
    """The symbols of these columns, such as "d" and "U95", with their usual meanings."""
    nouns = {"family": words.family_word(study), "families": words.families_word(study)}
    return {tables.HEADS[name]: _MEANINGS[name].format_map(nouns) for name in names}


def symbols_table(meanings: Mapping[str, str]) -> Table:
    """The table `tbl-symbols`. Each symbol and its meaning are Markdown, and keep their order."""
    columns = [Column(head, "left", markdown=True) for head in ("Symbol", "Meaning")]
    rows = [[symbol, words.sentence(meaning)] for symbol, meaning in meanings.items()]
    return Table("The main symbols in this report.", columns, rows, label="tbl-symbols")
