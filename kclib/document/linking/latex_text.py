"""The text of a BibTeX field, which is LaTeX with some of its publisher's HTML."""

import re
from typing import Any

from pylatexenc import latex2text, latexwalker, macrospec

_TAGS = {
    **dict.fromkeys(("emph", "textit", "mkbibemph"), "i"),
    **dict.fromkeys(
        ("textrm", "textsc", "texttt", "textnormal", "text", "mbox", "mathrm", "ensuremath"), "span"
    ),
    **{"textbf": "b", "textsubscript": "sub", "textsuperscript": "sup"},
}
# What pylatexenc lacks, or would set otherwise.
_FORMS = {
    **{name: f"<{tag}>%s</{tag}>" for name, tag in _TAGS.items()},
    **dict.fromkeys(("it", "em", "bf", "rm", "sc", "relax", "protect", "/", "-"), ""),
    **{",": "\u2009", "textless": "<", "textgreater": ">", "textmu": "µ", "hspace": "\u00a0"},
}
_SYNTAX = latexwalker.get_default_latex_context_db()
_SYNTAX.add_context_category(
    "kclib", [macrospec.MacroSpec(name, "{") for name in (*_TAGS, "ce", "url")], prepend=True
)
_MEANINGS = latex2text.get_default_latex_context_db()
_MEANINGS.add_context_category(
    "kclib", [latex2text.MacroTextSpec(*pair) for pair in _FORMS.items()], prepend=True
)


class _Decoder(latex2text.LatexNodes2Text):
    def macro_node_to_text(self, node: Any) -> str:
        """Only signs, accents and changes of type are decoded. pylatexenc would drop or make up the rest."""
        name, typed = node.macroname, node.latex_verbatim()
        if name == "ce":
            return f"${typed}$"
        if name == "url":
            return '<a href="{0}">{0}</a>'.format(re.sub(r"^\\url|[\\{}]", "", typed))
        meaning = getattr(_MEANINGS.get_macro_spec(name), "simplify_repl", None)
        is_sign = meaning is not None and (
            len(name) == 1 or (isinstance(meaning, str) and len(meaning) == 1)
        )
        return super().macro_node_to_text(node) if is_sign or name in _FORMS else f"{typed} "

    def environment_node_to_text(self, node: Any) -> str:
        return node.latex_verbatim()


def as_html(source: str) -> str:
    """LaTeX's accents, signs and changes of type as HTML, in which formulas still stand between dollar signs."""
    source = re.sub(r"(?<!\\)[%&]", r"\\\g<0>", re.sub(r"\$([<>])\$", r"\1", source))
    source = re.sub(
        r"(?<=[ (])~(?=\d)", "∼", source
    )  # after a space it means "about", and is no second space
    if len(re.findall(r"(?<!\\)\$", source)) == 1:  # a price
        source = re.sub(r"(?<!\\)\$", r"\\$", source)
    decoder = _Decoder(_MEANINGS, math_mode="verbatim")
    try:
        html = decoder.latex_to_text(source, latex_context=_SYNTAX, tolerant_parsing=False)
    except (latexwalker.LatexWalkerError, IndexError) as error:
        raise ValueError(f"“{source}” is not valid LaTeX") from error
    return re.sub(r"(?i)</?scp>", "", re.sub(r"(?i)(?<=[</])inf>", "sub>", html))
