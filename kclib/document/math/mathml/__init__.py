"""From plain LaTeX to MathML, by latex2mathml.

latex2mathml misreads some forms and drops others without a word. So `preparing` first rewrites or
refuses those forms. Afterwards `mending` and `tokens` turn the result into MathML Core, which every
browser and both other writers understand, and `spacing` adds the spaces that TeX would put.
"""

import re
from functools import lru_cache
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

from kclib.document.math.mathml.mending import mend
from kclib.document.math.mathml.preparing import prepared
from kclib.document.math.mathml.spacing import arrange

_CHARACTER_CODE = re.compile(r"&#x([0-9A-Fa-f]{1,5});")
_REFUSED_ATTRIBUTES = {"href", "style", "mathcolor", "mathbackground"}


@lru_cache(maxsize=2048)
def mathml(latex: str, display: bool) -> Element:
    """The `math` element for a formula. The result is cached, so copy it before changing it.

    Raises ValueError if the formula cannot be converted without changing its meaning.
    """
    source = prepared(latex)
    try:
        math = convert_to_element(source, display="block" if display else "inline")
    except Exception as error:  # The exceptions of latex2mathml have no common base class.
        raise ValueError("it is not valid LaTeX") from error
    del math.attrib["xmlns"]
    for node in math.iter():
        # latex2mathml writes a sign as its code, such as &#x003D;.
        node.text = _CHARACTER_CODE.sub(lambda code: chr(int(code[1], 16)), node.text or "")
        if _REFUSED_ATTRIBUTES.intersection(node.attrib):
            raise ValueError("colours and links are not supported")
    for node in math.iter():
        mend(node)
    arrange(math, display)
    return math
