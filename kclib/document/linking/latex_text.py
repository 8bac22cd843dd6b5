"""The text of a BibTeX field, which is LaTeX with some of its publisher's HTML."""

import re
from typing import Any

from pylatexenc import latex2text, latexwalker, macrospec

_TAGS = {
    **dict.fromkeys(("emph", "textit", "mkbibemph"), "i"),
    **dict.fromkeys(("textrm", "textsc", "texttt", "textnormal", "text", "mbox"), "span"),
    **{"textbf": "b", "textsubscript": "sub", "textsuperscript": "sup"},
}
# What pylatexenc lacks, or would set otherwise.
_FORMS = {
    **{name: f"<{tag}>%s</{tag}>" for name, tag in _TAGS.items()},
    **dict.fromkeys(("it", "em", "bf", "rm", "sc", "relax", "protect"), ""),
    **{",": "\u2009", "textless": "<", "textgreater": ">", "textmu": "µ", "hspace": "\u00a0"},
}
_SYNTAX = latexwalker.get_default_latex_context_db()
_SYNTAX.add_context_category("kclib", [macrospec.MacroSpec(name, "{") for name in (*_TAGS, "ce", "url")], prepend=True)
_MEANINGS = latex2text.get_default_latex_context_db()
_MEANINGS.add_context_category("kclib", [latex2text.MacroTextSpec(*pair) for pair in _FORMS.items()], prepend=True)


class _Decoder(latex2text.LatexNodes2Text):
    def macro_node_to_text(self, node: Any) -> str:
        """A command that it does not know stays as it was typed. pylatexenc would drop it."""
        if node.macroname in ("ce", "url"):
            words = node.nodeargd.argnlist[0].latex_verbatim()
            return (
                rf"$\ce{words}$"
                if node.macroname == "ce"
                else '<a href="{0}">{0}</a>'.format(words.replace("\\", "")[1:-1])
            )
        if _MEANINGS.get_macro_spec(node.macroname) is None:
            return node.latex_verbatim()
        return super().macro_node_to_text(node)

    def environment_node_to_text(self, node: Any) -> str:
        return node.latex_verbatim()


def as_html(source: str) -> str:
    """LaTeX's accents, signs and changes of type as HTML, in which formulas still stand between dollar signs."""
    source = re.sub(r"(?<!\\)[%&]", r"\\\g<0>", re.sub(r"\$([<>])\$", r"\1", source))
    source = re.sub(r"(?<=[ (])~(?=\d)", "∼", source)  # after a space it means "about", and is no second space
    decoder = _Decoder(_MEANINGS, math_mode="verbatim")
    html = decoder.latex_to_text(source, latex_context=_SYNTAX)
    return re.sub(r"(?i)</?scp>", "", re.sub(r"(?i)(?<=[</])inf>", "sub>", html))
