"""Recognising the name of a summary row, such as "Weighted mean" or "Certified value"."""

import re

from kclib.read.table.layout.heading import key
from kclib.read.table.layout.heading_text import unaccented

# The name of a summary has one of these words. Each is a pattern for a word in lower case.
_STATISTIC = re.compile(
    "totals?|sum|count|average|avg|means?|medians?|consensus|certified|reference|assigned|target"
    "|nominal|gravimetric|kcrv|scrv|deviation|stdd?ev|minimum|maximum|range|spread|variance"
    "|midrange|estimate|algorithm"
    r"|summe|gesamt|\w*mittel(?:wert)?|\w*(?:referenz|soll|konsens|bezugs)wert|standardabweichung"
    "|moyenne|mediane|mediana|promedio|referencia|среднее|медиана|平均值?|中位数|参考值"
)
# Its other words are all among these, or are single letters or numbers.
_QUALIFIER = re.compile(
    "grand|overall|arithmetic|geometric|robust|weighted|unweighted|trimmed|pooled|simple|standard"
    "|std|relative|absolute|values?|results?|of|the|all|labs|laboratories|participants|key"
    "|comparison|candidate|proposed|final|preliminary|and|for|from|by|with|without|excluding|excl"
    "|outliers?|uncertainty|power|moderated|dersimonian|laird|paule|mandel|graybill|deal|huber"
    "|hampel|bayesian|best|true|expected|mm|dl|iso|[a-z]|[0-9]+"
    "|gewichtete[rs]|arithmetische[rs]|robuste[rs]?|zertifizierter"
    "|ponderee?|arithmetique|valeur|valor|de"
)
# Whole names, in the form of `key`, whose words may be written together.
_WHOLE_NAME = re.compile(
    "grandtotals?|(?:arithmetic|weighted)mean|kcrv.*|standarddeviation|stdd?ev|x(?:ref|pt|kcrv)"
    "|(?:reference|consensus|assigned|certified|true|ref)value"
)


def is_summary(name: str) -> bool:
    """Whether a row with this name is certainly a summary, and not a laboratory.

    >>> is_summary("Weighted mean of all results"), is_summary("Reference Laboratory")
    (True, False)
    """
    if _WHOLE_NAME.fullmatch(key(name)):
        return True
    words = words_of(name)
    # "A mean" is more likely the mean value of laboratory A.
    if len(words) == 2 and len(words[0]) == 1:
        return False
    other_words = [word for word in words if not is_statistic(word)]
    has_statistic = len(other_words) < len(words)
    return has_statistic and all(_QUALIFIER.fullmatch(word) for word in other_words)


def is_statistic(word: str) -> bool:
    """Whether one word from `words_of` is the name of a statistic or of a reference value."""
    return bool(_STATISTIC.fullmatch(word))


def words_of(name: str) -> list[str]:
    """The words of a name, in lower case and without accents."""
    return re.findall(r"[^\W_]+", unaccented(name).casefold())
