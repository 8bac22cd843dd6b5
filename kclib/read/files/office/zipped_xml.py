"""Reading the zipped XML of xlsx, ods and docx files, within limits of size."""

import io
import posixpath
from typing import NamedTuple
from urllib.parse import unquote
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from lxml import etree
from lxml.etree import _Element as Element

from kclib.errors import InputError

__all__ = [
    "Archive",
    "Element",
    "Properties",
    "Styles",
    "attribute",
    "attributes",
    "is_on",
    "tag_of",
]

# The formatting of a style or of a piece of text: the value of each property, by its name.
Properties = dict[str, str]

_MAX_UNPACKED_MEGABYTES = 50
MAX_UNPACKED = _MAX_UNPACKED_MEGABYTES * 10**6
# A parsed element needs 30 times as many bytes as the shortest tag, so elements have a limit too.
# No office program fits this many into MAX_UNPACKED.
_MAX_ELEMENTS = 4 * 10**6
_TOO_LARGE = (
    f"the unpacked file is larger than the limit of {_MAX_UNPACKED_MEGABYTES} MB. "
    "Copy the table to a new file."
)


class Link(NamedTuple):
    """A relationship from one member of an archive to another."""

    kind: str  # such as "worksheet" or "styles"
    member: str


class Archive:
    """A zip archive of XML files, which are its members. Their names may be in any case."""

    def __init__(self, data: bytes) -> None:
        self._zip = ZipFile(io.BytesIO(data))
        members = self._zip.infolist()
        if sum(member.file_size for member in members) > MAX_UNPACKED:
            raise InputError(_TOO_LARGE)
        self._members = {member.filename.lower().replace("\\", "/"): member for member in members}
        self._bytes_read = 0
        self._elements_read = 0

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._members

    def read(self, name: str) -> bytes:
        """The content of a member."""
        member = self._members[name.lower()]
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            # No office program uses another compression, and the others cannot be stopped half way.
            raise ValueError("the member has an unusual compression")
        # A file may refer to one member many times, so each reading counts towards the limit.
        self._bytes_read += member.file_size
        if self._bytes_read > MAX_UNPACKED:
            raise InputError(_TOO_LARGE)
        with self._zip.open(member) as stream:
            # A member may hold more than it declares.
            return stream.read(member.file_size)

    def xml(self, name: str) -> Element:
        """The root element of a member, or an empty element if there is no such member."""
        if name not in self:
            return etree.Element("missing")
        data = self.read(name)
        self._elements_read += data.count(b"<") - data.count(b"</")
        if self._elements_read > _MAX_ELEMENTS:
            raise InputError(
                f"the file has more than the limit of {_MAX_ELEMENTS} XML tags. "
                "Copy the table to a new file."
            )
        parser = etree.XMLParser(resolve_entities=False, remove_comments=True, remove_pis=True)
        root = etree.fromstring(data, parser)
        if root.getroottree().docinfo.doctype:
            raise ValueError("the member has a document type, which could define entities")
        _keep_only_fallbacks(root)
        return root

    def links(self, name: str) -> dict[str, Link]:
        """The relationships of a member, by their ids. The name of the archive itself is ""."""
        folder, file_name = posixpath.split(name)
        links = {}
        for relationship in self.xml(posixpath.join(folder, "_rels", f"{file_name}.rels")):
            kind = posixpath.basename(relationship.get("Type", ""))
            target = unquote(relationship.get("Target", "")).replace("\\", "/")
            absolute_target = posixpath.normpath(posixpath.join("/", folder, target))
            links[relationship.get("Id", "")] = Link(kind, absolute_target[1:])
        return links

    def linked_member(self, name: str, kind: str) -> str:
        """The member of this kind to which the member `name` refers, or an empty string."""
        members = {link.kind: link.member for link in self.links(name).values()}
        return members.get(kind, "")


def _keep_only_fallbacks(root: Element) -> None:
    """Where content is given in several ways, keep the last, which every program understands."""
    for alternatives in list(root.iter("{*}AlternateContent")):
        filled = [alternative for alternative in alternatives if len(alternative)]
        alternatives[:] = filled[-1:]
    etree.strip_tags(root, "{*}AlternateContent", "{*}Choice", "{*}Fallback")


class Styles:
    """The styles of a document. `styles[name]` gives a style's own and inherited properties.

    Parameters
    ----------
    own_properties
        The properties that each style sets itself, by the name of the style.
    parent_property
        The property that names the style from which a style inherits.
    """

    def __init__(self, own_properties: dict[str, Properties], parent_property: str) -> None:
        self._own_properties = own_properties
        self._parent_property = parent_property
        self._resolved: dict[str, Properties] = {"": {}}

    def __getitem__(self, name: str) -> Properties:
        if name not in self._resolved:
            own = self._own_properties.get(name, {})
            # This first entry ends the recursion if styles inherit from each other in a circle.
            self._resolved[name] = own
            inherited = self[own.get(self._parent_property, "")]
            self._resolved[name] = inherited | own
        return self._resolved[name]


def tag_of(element: Element) -> str:
    """An element's tag without its namespace, which differs between the editions of a format."""
    return _without_namespace(element.tag)


def attribute(element: Element | None, name: str, default: str = "") -> str:
    """An attribute in any namespace, or the default if the element or the attribute is missing."""
    if element is None:
        return default
    return attributes(element).get(name, default)


def attributes(*elements: Element) -> dict[str, str]:
    """The attributes of all these elements, by their names without a namespace."""
    found = {}
    for element in elements:
        for name, value in element.items():
            found[_without_namespace(name)] = value
    return found


def is_on(switch: str) -> bool:
    """Whether the value of a yes/no attribute means yes."""
    return switch not in ("0", "false", "off")


def _without_namespace(name: str) -> str:
    return name.rpartition("}")[2]
