"""The zipped XML of xlsx, ods and docx files, within limits."""

import io
import posixpath
from urllib.parse import unquote
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from lxml import etree
from lxml.etree import _Element as Element

from kclib.errors import InputError

__all__ = ["Archive", "Element", "Look", "Styles", "attribute", "attributes", "is_on", "tag_of"]

Look = dict[str, str]  # the properties of a style, or of a piece of text

MAX_UNPACKED = 50 * 10**6
# A parsed element takes 30 times the bytes of the shortest tag. No office program fits this many into MAX_UNPACKED.
_MAX_ELEMENTS = 4 * 10**6
_TOO_LARGE = f"it unpacks to more than the limit of {MAX_UNPACKED // 10**6} MB. Copy the table to a new file."


class Archive:
    def __init__(self, data: bytes) -> None:
        self._zip = ZipFile(io.BytesIO(data))
        self._members = {
            member.filename.lower().replace("\\", "/"): member for member in self._zip.infolist()
        }
        self._bytes = self._elements = 0
        if sum(member.file_size for member in self._zip.infolist()) > MAX_UNPACKED:
            raise InputError(_TOO_LARGE)

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._members

    def read(self, name: str) -> bytes:
        member = self._members[name.lower()]
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise ValueError(
                "a compression that no office program uses, and that cannot be stopped half way"
            )
        # A member may be named many times, and may hold more than it declares.
        self._bytes += member.file_size
        if self._bytes > MAX_UNPACKED:
            raise InputError(_TOO_LARGE)
        with self._zip.open(member) as stream:
            return stream.read(member.file_size)

    def xml(self, name: str) -> Element:
        """The root of a member, or an empty element if there is no such member."""
        if name not in self:
            return etree.Element("missing")
        data = self.read(name)
        self._elements += data.count(b"<") - data.count(b"</")
        if self._elements > _MAX_ELEMENTS:
            raise InputError(
                f"it holds more than the limit of {_MAX_ELEMENTS} XML tags. Copy the table to a new file."
            )
        root = etree.fromstring(
            data, etree.XMLParser(resolve_entities=False, remove_comments=True, remove_pis=True)
        )
        if root.getroottree().docinfo.doctype:
            raise ValueError("a document type, which could define entities")
        # Of content that is given in two ways, the fallback is the one that every program understands.
        for choices in list(root.iter("{*}AlternateContent")):
            choices[:] = [choice for choice in choices if len(choice)][-1:]
        etree.strip_tags(root, "{*}AlternateContent", "{*}Choice", "{*}Fallback")
        return root

    def links(self, name: str) -> dict[str, tuple[str, str]]:
        """The kind and the member of each relationship of a member, by its id."""
        folder, file = posixpath.split(name)
        links = {}
        for link in self.xml(posixpath.join(folder, "_rels", f"{file}.rels")):
            target = posixpath.join("/", folder, unquote(link.get("Target", "")).replace("\\", "/"))
            links[link.get("Id", "")] = (
                posixpath.basename(link.get("Type", "")),
                posixpath.normpath(target)[1:],
            )
        return links

    def linked(self, name: str, kind: str) -> str:
        return dict(self.links(name).values()).get(kind, "")


class Styles(dict[str, Look]):
    """The look of each style, with what it inherits from the style that its property `parent` names."""

    def __init__(self, own: dict[str, Look], parent: str) -> None:
        super().__init__({"": {}})
        self._own, self._parent = own, parent

    def __missing__(self, name: str) -> Look:
        own = self[name] = self._own.get(name, {})  # so that a circle of parents ends
        self[name] = self[own.get(self._parent, "")] | own
        return self[name]


def tag_of(element: Element) -> str:
    """Without its namespace, which differs between the editions of a format."""
    return element.tag.rpartition("}")[2]


def attribute(element: Element | None, name: str, default: str = "") -> str:
    """An attribute in any namespace, of an element that may be missing."""
    return default if element is None else attributes(element).get(name, default)


def attributes(*elements: Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for element in elements for key, value in element.items()}


def is_on(switch: str) -> bool:
    return switch not in ("0", "false", "off")
