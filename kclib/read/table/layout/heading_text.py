"""Two small operations on the text of a heading."""

import re
import unicodedata


def unaccented(text: str) -> str:
    """The text without accents, and with plain letters and digits in place of raised ones."""
    decomposed = unicodedata.normalize("NFKD", text)
    return "".join(char for char in decomposed if not unicodedata.combining(char))


def without_match(match: re.Match[str]) -> str:
    """The searched text without the match, and without the brackets and commas that held it.

    >>> without_match(re.search("k = 2", "U (k = 2)"))
    'U'
    """
    text = f"{match.string[: match.start()]} {match.string[match.end() :]}"
    # Remove the commas and spaces next to a bracket, and then any empty pair of brackets.
    text = re.sub(r"(?<=[([])[ ,;]+|[ ,;]+(?=[])])", "", text)
    text = re.sub(r"\(\)|\[\]", " ", text)
    return " ".join(text.split()).strip(" ,;_/")
