"""The figure block."""

from dataclasses import dataclass
from xml.etree.ElementTree import Element

from kclib.document.blocks import Block, data_uri
from kclib.document.markup import element, inline, plain


@dataclass(frozen=True)
class Figure(Block):
    """A vector figure. `name` is the stem of its exported file."""

    name: str
    caption: str
    svg: str
    label: str = ""  # for cross-references, such as "fig-equivalence"

    def tree(self) -> Element:
        caption = inline(self.caption, "figcaption")
        source = data_uri("image/svg+xml", self.svg.encode("utf-8"))
        image = element("img", src=source, alt=plain(caption), style="max-width:100%;background-color:white")
        figure = element("figure", "", image, caption, class_="figure", style="margin-left:0;margin-right:0")
        if self.label:
            figure.set("id", self.label)
        return figure
