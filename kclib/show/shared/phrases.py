"""Findings by name, and the sentences that an analyst writes with them."""

import re
from typing import Any

from kclib.document.blocks import Column, Table, Text
from kclib.errors import InputError, suggestion
from kclib.markdown import escape
from kclib.show.shared import words

# A formula is matched too, so that the braces in it are left alone.
_FIELD = re.compile(r"\\.|\$\$.+?\$\$|\$[^\s$](?:[^$]*[^\s$])?\$(?!\d)|\{(\w+)\}")


class Findings(dict[str, str]):
    """Phrases in Markdown, by name. One that does not apply to these data is empty."""

    def __missing__(self, name: str) -> str:
        raise InputError(f'There is no finding "{name}". {suggestion(name, self)}')

    def __getattr__(self, name: str) -> str:
        if name not in self:
            raise AttributeError(f'There is no finding "{name}". {suggestion(name, self)}')
        return self[name]

    def text(self, sentences: str) -> Text:
        """The sentences with each `{name}` filled in, or `{Name}` to begin with a capital.

        A line is left out if one of its findings is empty. An empty line starts a paragraph.
        """
        if not isinstance(sentences, str):
            raise InputError(
                'Give the sentences as one text, such as found.text("The value is {values}.").'
            )
        kept = []
        for line in sentences.strip().splitlines():
            if all([self._phrase(name) for name in _FIELD.findall(line) if name]):  # noqa: C419 (check every name)
                kept.append(
                    _FIELD.sub(
                        lambda field: self._phrase(field[1]) if field[1] else field[0], line.strip()
                    )
                )
        return Text(re.sub(r"\n{3,}", "\n\n", "\n".join(kept)).strip())

    def _phrase(self, name: str) -> str:
        if name not in self and name[0].isupper():
            return words.sentence(self[name[0].lower() + name[1:]])
        return self[name]

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, Any]:
        columns = [Column(head, "left", markdown=True) for head in ("Finding", "Phrase")]
        return Table(
            "", columns, [[escape(name), phrase] for name, phrase in self.items()]
        )._repr_mimebundle_()
