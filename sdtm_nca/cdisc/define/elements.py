"""XML elements as plain data, and their bytes. Text is only ever text: nothing is pasted into markup."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from sdtm_nca.formats import quoted
from sdtm_nca.messages import InputError

_NAMESPACES = {
    "": "http://www.cdisc.org/ns/odm/v1.3",
    "def": "http://www.cdisc.org/ns/def/v2.1",
    "xlink": "http://www.w3.org/1999/xlink",
    "xml": "http://www.w3.org/XML/1998/namespace",
}


@dataclass(frozen=True)
class Element:
    tag: str
    attributes: Mapping[str, object]
    children: tuple["Element", ...]
    text: str | None


def element(tag: str, *children: Element | None, text: str | None = None, **attributes: object) -> Element:
    """`def_Class` stands for def:Class. Children and attributes that are None are left out."""
    given = {name: value for name, value in attributes.items() if value is not None}
    return Element(tag, given, tuple(filter(None, children)), text)


def translated(text: str, tag: str = "Description") -> Element:
    return element(tag, element("TranslatedText", text=text, xml_lang="en"))


def xml_bytes(root: Element) -> bytes:
    from lxml import etree

    def fill(node: Any, content: Element) -> None:
        for name, value in content.attributes.items():
            with _refusing(value):
                node.set(_qualified(name) if "_" in name else name, str(value))
        with _refusing(content.text):
            node.text = content.text
        for child in content.children:
            fill(etree.SubElement(node, _qualified(child.tag)), child)

    prefixes: Any = {prefix or None: uri for prefix, uri in _NAMESPACES.items() if prefix != "xml"}
    tree = etree.Element(_qualified(root.tag), nsmap=prefixes)
    fill(tree, root)
    return etree.tostring(tree, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _qualified(name: str) -> str:
    prefix, _, local = name.rpartition("_")
    return f"{{{_NAMESPACES[prefix]}}}{local}"


@contextmanager
def _refusing(value: object) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        text = f"{quoted(value)} has a control character, which XML cannot hold."
        raise InputError("define-text", "define.xml", text, "Remove it where the text comes from.") from error
