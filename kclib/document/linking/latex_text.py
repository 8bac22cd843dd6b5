"""The text of a BibTeX field, which is LaTeX, often mixed with some HTML from the publisher."""

import re
from typing import Any

from pylatexenc import latex2text, latexwalker, macrospec

from kclib.document.elements import Items, element
from kclib.document.text.from_html import read_mixed

# The commands that change the type of their argument, and the tag of HTML for each.
_TAGS = {
    **dict.fromkeys(("emph", "textit", "mkbibemph"), "i"),
    **dict.fromkeys(("textrm", "textsc", "texttt", "textnormal"), "span"),
    **dict.fromkeys(("text", "mbox", "mathrm"), "span"),
    "textbf": "b",
    "textsubscript": "sub",
    "textsuperscript": "sup",
}
# The commands that pylatexenc lacks or would print otherwise. %s stands for the argument.
_REPLACEMENTS = {
    **{name: f"<{tag}>%s</{tag}>" for name, tag in _TAGS.items()},
    **dict.fromkeys(("it", "em", "bf", "rm", "sc", "relax", "protect", "/", "-"), ""),
    ",": "\u2009",
    "eth": "ð",
    "hspace": "\u00a0",
    "prime": "′",
    "textasciicircum": "^",
    "textasteriskcentered": "∗",
    "textbar": "|",
    "textbraceleft": "{",
    "textbraceright": "}",
    "textgreater": ">",
    "textlangle": "⟨",
    "textless": "<",
    "textminus": "−",
    "textmu": "µ",
    "textperiodcentered": "·",
    "textquotedbl": '"',
    "textrangle": "⟩",
    "textunderscore": "_",
}
# What each accent prints when it has no letter, as in \~{}25. pylatexenc would print nothing.
_ACCENTS_ALONE = {
    "~": "~",
    "^": "^",
    "'": "´",
    "`": "`",
    '"': "¨",
    "=": "¯",
    ".": "˙",
    "H": "˝",
    "b": "_",
    "c": "¸",
    "d": ".",
    "k": "˛",
    "r": "˚",
    "u": "˘",
    "v": "ˇ",
}
# pylatexenc gives these commands meanings that they do not have in LaTeX.
_INVENTED = ("id", "Ident")
_UNESCAPED_DOLLAR = re.compile(r"(?<!\\)\$")

# pylatexenc keeps apart how many arguments a command has, and what the command prints.
_SYNTAX = latexwalker.get_default_latex_context_db()
_SYNTAX.add_context_category(
    "kclib",
    [macrospec.MacroSpec(name, "{") for name in (*_TAGS, "ce", "ensuremath", "url")],
    prepend=True,
)
_MEANINGS = latex2text.get_default_latex_context_db()
_MEANINGS.add_context_category(
    "kclib",
    [latex2text.MacroTextSpec(name, text) for name, text in _REPLACEMENTS.items()],
    prepend=True,
)


class _Decoder(latex2text.LatexNodes2Text):
    """A decoder of only signs, accents and changes of type.

    Any other command stays as it was typed, since pylatexenc would drop it or invent a meaning.
    """

    def macro_node_to_text(self, node: Any) -> str:
        name = node.macroname
        typed = node.latex_verbatim()
        if name == "ce":
            return f"${typed}$"
        if name == "ensuremath":
            formula = typed.removeprefix(r"\ensuremath")
            return f"${formula}$"
        if name in _ACCENTS_ALONE:
            base = self.nodelist_to_text(node.nodeargd.argnlist)
            # Nobody means an accent over a digit: \~25 is "about 25".
            if not base[:1].isalpha():
                return _ACCENTS_ALONE[name] + base
        if name == "url":
            address = re.sub(r"^\\url|[\\{}]", "", typed)
            return f'<a href="{address}">{address}</a>'
        if name in _REPLACEMENTS or _is_sign_or_accent(name):
            return super().macro_node_to_text(node)
        return f"{typed} "

    def environment_node_to_text(self, node: Any) -> str:
        return node.latex_verbatim()


def _is_sign_or_accent(name: str) -> bool:
    """Whether pylatexenc knows a command, and either its name or its meaning is one character."""
    meaning = getattr(_MEANINGS.get_macro_spec(name), "simplify_repl", None)
    if meaning is None or name in _INVENTED:
        return False
    return len(name) == 1 or (isinstance(meaning, str) and len(meaning) == 1)


def as_items(source: str) -> Items:
    """The text of a field as items, with elements for its formulas and its changes of type."""
    if not source:
        return []
    return read_mixed([element("html", as_html(source))], blocks=False)


def as_html(source: str) -> str:
    """The text of a field as HTML, in which formulas are still between dollar signs.

    Raises ValueError if the field is not valid LaTeX.
    """
    source = _as_it_was_meant(source)
    decoder = _Decoder(_MEANINGS, math_mode="verbatim")
    try:
        html = decoder.latex_to_text(source, latex_context=_SYNTAX, tolerant_parsing=False)
    except (latexwalker.LatexWalkerError, IndexError, AttributeError) as error:
        raise ValueError(f"“{source}” is not valid LaTeX") from error
    # Publishers write <inf> for a subscript, and <scp> for small capitals.
    html = re.sub(r"(?i)(?<=[</])inf>", "sub>", html)
    return re.sub(r"(?i)</?scp>", "", html)


def _as_it_was_meant(source: str) -> str:
    """Correct the habits of people and publishers that LaTeX itself would misread."""
    # Some publishers write a tag as $<$sub$>$.
    source = re.sub(r"\$([<>])\$", r"\1", source)
    # A bare % would start a comment, and a bare & a new column.
    source = re.sub(r"(?<!\\)[%&]", r"\\\g<0>", source)
    # A tilde is a space only between two words. Elsewhere before a digit, it means "about".
    source = re.sub(r"(?<![^ (])~(?=\d)", "∼", source)
    # A single dollar sign belongs to a price.
    if len(_UNESCAPED_DOLLAR.findall(source)) == 1:
        source = _UNESCAPED_DOLLAR.sub(r"\\$", source)
    return source
