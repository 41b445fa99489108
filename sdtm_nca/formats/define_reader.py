"""Reads from a Define-XML file, of version 1.0, 2.0 or 2.1, its guides and the roles of its variables."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sdtm_nca.formats.file_bytes import file_content
from sdtm_nca.messages import InputError

_AGAIN = "Restore the file, or write it again."


@dataclass(frozen=True)
class Define:
    source: str
    sha256: str
    guides: tuple[str, ...]  # each a name and a version; those that PP and PC follow come first
    roles: dict[str, dict[str, str]]  # by dataset and variable; "" where none is given


def is_define(path: Path) -> bool:
    return path.name.lower() == "define.xml"


def define_in(folder: Path) -> Path | None:
    """The folder's define.xml, in any letter case."""
    return min((file for file in folder.glob("*.[xX][mM][lL]") if is_define(file)), default=None)


def read_define(path: Path) -> Define:
    from lxml import etree

    content = file_content(path)
    try:
        root = etree.fromstring(content, etree.XMLParser(resolve_entities=False, no_network=True))
    except etree.XMLSyntaxError as error:
        raise InputError("file-damaged", path.name, f"The XML is damaged: {error.msg}.", _AGAIN) from None
    if (version := root.find("{*}Study/{*}MetaDataVersion")) is None:
        raise InputError("file-wrong-format", path.name, "This is XML, but not Define-XML.", _AGAIN)
    names = {item.get("OID"): item.get("Name", "") for item in version.iterfind("{*}ItemDef")}
    roles = {
        group.get("Name", "").upper(): {
            names.get(reference.get("ItemOID"), "").upper(): reference.get("Role", "")
            for reference in group.iterfind("{*}ItemRef")
        }
        for group in version.iterfind("{*}ItemGroupDef")
    }
    return Define(path.name, hashlib.sha256(content).hexdigest(), _guides(version), roles)


def _guides(version: Any) -> tuple[str, ...]:
    """Version 2.1 lists its standards, and each dataset points to one. The earlier ones name a single one."""
    listed = {
        standard.get("OID"): f"{standard.get('Name', '')} {standard.get('Version', '')}"
        for standard in version.iterfind("{*}Standards/{*}Standard[@Type='IG']")
    }
    groups = {group.get("Name"): group for group in version.iterfind("{*}ItemGroupDef")}
    followed = [
        listed.get(_attribute(groups[name], "StandardOID")) for name in ("PP", "PC") if name in groups
    ]
    single = f"{_attribute(version, 'StandardName')} {_attribute(version, 'StandardVersion')}".strip()
    return tuple(dict.fromkeys(filter(None, [*followed, *listed.values(), single])))


def _attribute(node: Any, name: str) -> str:
    """In the namespace of any version of Define-XML."""
    return next((str(value) for key, value in node.items() if key.endswith(f"}}{name}")), "")
