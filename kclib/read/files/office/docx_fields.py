"""The fields and form controls of a Word document, whose text the file may not store."""

import re

from kclib.read.files.numerals import is_number
from kclib.read.files.office.lettering import Font, Run
from kclib.read.files.office.zipped_xml import Element, attribute, is_on, tag_of

# An empty text box shows nothing, and neither do index entries and data for other programs.
_FIELDS_THAT_SHOW_NOTHING = ("FORMTEXT", "XE", "TC", "TA", "SET", "ADDIN", "PRIVATE")
# Such as SYMBOL 177 \f "Symbol". The groups are the character's code and its typeface.
_SYMBOL_FIELD = re.compile(r'(?i) *SYMBOL +(\d{1,5})\b(?:.*\\f *"([^"]*)")?')


def fields_without_result(document: Element) -> dict[Element, str]:
    """The fields whose text Word works out only when it draws the page.

    Returns
    -------
    dict
        The instruction of each such field, by the element at which the field begins.
    """
    instructions = {}
    for field in document.iter("{*}fldSimple"):
        if not "".join(field.itertext()).strip():
            instructions[field] = attribute(field, "instr")

    # Any other field runs from an element "begin" to an element "end", and may be nested.
    open_fields: list[Element] = []
    for element in document.iter("{*}fldChar", "{*}instrText", "{*}t", "{*}sym"):
        kind = attribute(element, "fldCharType") or tag_of(element)
        if kind == "begin":
            open_fields.append(element)
            instructions[element] = ""
        elif kind == "end" and open_fields:
            open_fields.pop()
        elif kind == "instrText" and open_fields and open_fields[-1] in instructions:
            instructions[open_fields[-1]] += element.text or ""
        elif kind == "sym" or (kind == "t" and element.text):
            # This is a stored result, which is read like any other text.
            for field in open_fields:
                instructions.pop(field, None)
    return instructions


def field_run(field: Element, instruction: str, font: Font) -> Run:
    """What a field without a stored result shows."""
    words = instruction.upper().split()
    name = words[0] if words else ""
    form = {tag_of(part): attribute(part, "val") for part in field.iterfind("{*}ffData/*/*")}

    entries = field.findall(".//{*}listEntry")
    if name == "FORMDROPDOWN" and entries:
        chosen = int(form.get("result") or form.get("default") or 0)
        return Run(attribute(entries[chosen], "val"), font)
    if name == "FORMCHECKBOX":
        is_checked = is_on(form.get("checked", form.get("default", "0")))
        return Run("☒" if is_checked else "☐", font)

    symbol = _SYMBOL_FIELD.match(instruction)
    if symbol:
        code, face = symbol.groups()
        return Run(chr(int(code)), font._replace(face=face or font.face))
    if name in _FIELDS_THAT_SHOW_NOTHING:
        return Run("", font)
    return Run("", font, unreadable="a field without a result")


def remove_prompts(document: Element) -> None:
    """Empty the form controls that still show a prompt, such as "Click here to enter text".

    A program that fills in a form may forget to clear the flag of the prompt. So a number or a
    single word is kept.
    """
    for flag in document.iterfind(".//{*}sdtPr/{*}showingPlcHdr"):
        control = flag.getparent().getparent()
        pieces = list(control.iter("{*}t"))
        shown = "".join(piece.text or "" for piece in pieces)
        if not is_number(shown) and not shown.isalpha():
            for piece in pieces:
                piece.text = ""
