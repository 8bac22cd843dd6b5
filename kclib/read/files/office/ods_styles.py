"""The styles of an OpenDocument spreadsheet, as fonts and as Excel's number formats."""

import re

from kclib.read.files.office.lettering import WHITE, Font
from kclib.read.files.office.zipped_xml import (
    Element,
    Properties,
    Styles,
    attribute,
    attributes,
    tag_of,
)

# The property under which `read_styles` stores a style's number format.
NUMBER_FORMAT = "excel-number-format"

_MAX_DIGITS = 30
_NAMED_HEIGHTS = {"super": 1, "sub": -1}


def read_styles(*roots: Element) -> Styles:
    """The styles that these XML files define."""
    elements = {}
    for root in roots:
        for group in root.iterchildren("{*}styles", "{*}automatic-styles"):
            for style in group:
                name = attribute(style, "name")
                if name:
                    elements[name] = style

    properties_by_style = {}
    for name, style in elements.items():
        properties = attributes(style, *style)
        if "data-style-name" in properties:
            properties[NUMBER_FORMAT] = _number_format(properties["data-style-name"], elements)
        properties_by_style[name] = properties
    return Styles(properties_by_style, parent_property="parent-style-name")


def styled_font(font: Font, properties: Properties) -> Font:
    """The font of the surrounding text, with the changes that a style makes to it."""
    # The position is given as in "super 58%" or "-33% 58%", and only the height matters.
    position = re.split("[% ]", properties.get("text-position", ""))[0]
    if position:
        height = _NAMED_HEIGHTS.get(position) or float(position)
        font = font._replace(raised=height > 0, lowered=height < 0)

    line = properties.get("text-line-through-type") or properties.get("text-line-through-style")
    if line:
        font = font._replace(struck=line != "none")

    if "font-name" in properties:
        # LibreOffice adds a digit to a name that it declares twice, as in Symbol1.
        font = font._replace(face=re.sub(r"(?<! )\d$", "", properties["font-name"]))
    if "color" in properties:
        is_white = properties["color"].lower() == "#ffffff"
        font = font._replace(effect=WHITE if is_white else "")
    return font


def _number_format(name: str, elements: dict[str, Element]) -> str:
    """The data style of this name in Excel's notation, with a section for each condition."""
    style = elements.get(name)
    if style is None:
        return "General"
    sections = []
    for case in style.iterfind("{*}map"):
        condition = attribute(case, "condition").replace("value()", "").replace("!=", "<>")
        applied_style = elements.get(attribute(case, "apply-style-name"))
        sections.append(f"[{condition}]{_section(applied_style)}")
    sections.append(_section(style))
    return ";".join(sections)


def _section(style: Element | None) -> str:
    """One data style as one section of a number format."""
    if style is None or tag_of(style) in ("text-style", "boolean-style"):
        return "General"
    code = ""
    for part in style:
        if tag_of(part) in ("text", "currency-symbol"):
            escaped = "".join(f"\\{char}" for char in part.text or "")
            if tag_of(style) == "percentage-style":
                # Only a % that is not escaped multiplies by 100.
                escaped = escaped.replace("\\%", "%")
            code += escaped
        elif tag_of(part) in ("number", "scientific-number", "fraction"):
            code += _placeholders(part)
    return code


def _placeholders(number: Element) -> str:
    """The description of a number's digits as Excel's placeholders, such as #0.00."""
    if not attribute(number, "decimal-places"):
        return "General"
    most_decimals = min(int(attribute(number, "decimal-places")), _MAX_DIGITS)
    least_decimals = int(attribute(number, "min-decimal-places", str(most_decimals)))
    least_decimals = min(least_decimals, most_decimals)
    whole_digits = min(int(attribute(number, "min-integer-digits", "1")), _MAX_DIGITS)

    code = "#,###" if attribute(number, "grouping") == "true" else "#"
    code += "0" * whole_digits
    if most_decimals:
        code += "." + "0" * least_decimals + "#" * (most_decimals - least_decimals)
    if tag_of(number) == "scientific-number":
        return code.lstrip("#") + "E+00"
    factors_of_1000 = attribute(number, "display-factor").count("000")
    return code + "," * factors_of_1000
