"""Findings by name, and the sentences that an analyst writes with them."""

import re
from typing import Any

from kclib.document.blocks import Column, Table, Text
from kclib.errors import InputError, suggestion
from kclib.markdown import escape
from kclib.show.shared import words

# A formula is matched too, so that the braces in it are left alone.
_FIELD = re.compile(r"\\.|\$\$.+?\$\$|\$[^\s$](?:[^$]*[^\s$])?\$(?!\d)|\{(\w+)\}")
_DISPLAYED = re.compile(r"\$\$.+?\$\$", re.DOTALL)


class Findings(dict[str, str]):
    """Phrases in Markdown, by name. A finding that does not apply to these data is empty."""

    def __missing__(self, name: str) -> str:
        raise InputError(f'There is no finding "{name}". {suggestion(name, self)}')

    def __getattr__(self, name: str) -> str:
        if name not in self:
            raise AttributeError(f'There is no finding "{name}". {suggestion(name, self)}')
        return self[name]

    def text(self, sentences: str) -> Text:
        """Fill the findings into sentences.

        Parameters
        ----------
        sentences : str
            Markdown with one sentence on a line. `{name}` is replaced by the finding of that
            name, and `{Name}` by the same finding with a capital letter. An empty line starts a
            paragraph.

        Returns
        -------
        Text
            The sentences. A line is left out if one of its findings is empty.
        """
        if not isinstance(sentences, str):
            raise InputError(
                'Give the sentences as one text, such as found.text("The value is {values}.").'
            )
        # A displayed formula counts as one line, however it was typed.
        sentences = _DISPLAYED.sub(lambda formula: formula[0].replace("\n", " "), sentences)
        kept = []
        for line in sentences.strip().splitlines():
            phrases = [self._phrase(name) for name in _FIELD.findall(line) if name]
            if all(phrases):
                kept.append(_FIELD.sub(self._filled_in, line.strip()))
        return Text(re.sub(r"\n{3,}", "\n\n", "\n".join(kept)).strip())

    def _filled_in(self, match: re.Match[str]) -> str:
        """The phrase for a `{name}`. A formula or an escaped character stays as it is."""
        name = match[1]
        return self._phrase(name) if name else match[0]

    def _phrase(self, name: str) -> str:
        """The phrase of a finding. It begins with a capital if the name does."""
        if name not in self and name[0].isupper():
            return words.sentence(self[name[0].lower() + name[1:]])
        return self[name]

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, Any]:
        columns = [Column(head, "left", markdown=True) for head in ("Finding", "Phrase")]
        rows = [[escape(name), phrase] for name, phrase in self.items()]
        return Table("", columns, rows)._repr_mimebundle_()
