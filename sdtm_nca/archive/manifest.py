"""manifest.json: what a run read and wrote, with what, and what it said. It has no time and no path."""

import hashlib
import json
import platform
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from sdtm_nca._version import __version__
from sdtm_nca.formats import Content, is_within_folder, parts_of
from sdtm_nca.messages import InputError, Message, Severity
from sdtm_nca.study import DOMAINS, Study, domain_of
from sdtm_nca.terms import SHIPPED_RELEASE


@dataclass(frozen=True)
class Environment:
    version: str
    python: str
    system: str
    terminology: str
    libraries: dict[str, str]

    def differences(self, other: "Environment") -> list[str]:
        """'pandas 2.2.3, now 3.0.0'."""
        then, now = self._versions(), other._versions()
        return [
            f"{name} {was}, now {now.get(name, 'absent')}"
            for name, was in then.items()
            if now.get(name) != was
        ]

    def _versions(self) -> dict[str, str]:
        own = {"sdtm-nca": self.version, "Python": self.python, "system": self.system}
        return own | {"terminology": self.terminology} | self.libraries


@cache
def this_environment() -> Environment:
    system = f"{platform.system()} {platform.machine()}"
    return Environment(__version__, platform.python_version(), system, SHIPPED_RELEASE, _libraries())


def _libraries() -> dict[str, str]:
    """All that the package requires, whether or not this run imported them."""
    try:
        required = metadata.requires("sdtm-nca") or []
    except metadata.PackageNotFoundError:  # run from a copy of the source
        required = ["numpy", "pandas", "pyreadstat"]
    versions = {}
    for name in sorted(re.split(r"[^\w.-]", line)[0].lower() for line in required if "extra ==" not in line):
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


MANIFEST = "manifest.json"
_PRODUCT, _FORMAT = "sdtm-nca", 1
_SEAL = b'  "manifest_sha256": '
_RUN_AGAIN = "Restore it from a copy, or run the study again into a new folder."


@dataclass(frozen=True)
class Input:
    domain: str
    source: str  # as messages name it, with the sheet of a workbook
    file: str | None  # a DataFrame has no file and no checksum
    sha256: str | None
    records: int


@dataclass(frozen=True)
class Manifest:
    environment: Environment
    inputs: tuple[Input, ...]
    only: tuple[str, ...]  # the outputs that were asked for
    outputs: dict[str, str]  # the checksum of each file
    messages: tuple[Message, ...]  # on the study and its analysis
    findings: tuple[Message, ...]  # on the files

    def to_bytes(self) -> bytes:
        # Spelt out key by key: renaming a field must not change the format.
        made = self.environment
        document = {
            "product": _PRODUCT,
            "format": _FORMAT,
            "version": made.version,
            "python": made.python,
            "system": made.system,
            "terminology": made.terminology,
            "libraries": made.libraries,
            "inputs": [
                {
                    "domain": i.domain,
                    "source": i.source,
                    "file": i.file,
                    "sha256": i.sha256,
                    "records": i.records,
                }
                for i in self.inputs
            ],
            "chosen": list(self.only),
            "outputs": self.outputs,
            "messages": [_stored(message) for message in self.messages],
            "findings": [_stored(message) for message in self.findings],
        }
        return _sealed(json.dumps(document, indent=2).removesuffix("\n}").encode("ascii") + b",\n")


def checksum(content: Content) -> str:
    digest = hashlib.sha256()
    for part in parts_of(content):
        digest.update(part)
    return digest.hexdigest()


def file_checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def inputs_of(study: Study) -> tuple[Input, ...]:
    return tuple(
        Input(name.upper(), t.source, t.path.name if t.path else None, t.sha256 or None, len(t.frame))
        for name in DOMAINS
        for t in domain_of(study, name).tables
    )


def _stored(message: Message) -> dict[str, str]:
    return {
        "severity": message.severity.value,
        "code": message.code,
        "place": message.place,
        "text": message.text,
        "remedy": message.remedy,
    }


def _sealed(body: bytes) -> bytes:
    """The last key is the checksum of all the lines before it."""
    return body + _SEAL + b'"%s"\n}\n' % checksum(body).encode("ascii")


def is_sealed(content: bytes) -> bool:
    return content == _sealed(content.rpartition(_SEAL)[0])


def read_manifest(folder: Path) -> Manifest:
    """That of a folder of results, if no byte of it has changed."""
    path = folder / MANIFEST
    try:
        content = path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        cause = f"The folder has no {MANIFEST}" if folder.is_dir() else "There is no such folder"
        remedy = "Name the folder that was given to `sdtm-nca run` as --out."
        raise InputError(
            "manifest-missing", str(folder), f"{cause}, so there is no run to open.", remedy
        ) from None
    except OSError as error:
        text = f"The file cannot be opened: {error.strerror}."
        raise InputError("file-unreadable", str(path), text, "Check your access to it.") from None
    if not is_sealed(content):
        text = "The manifest does not match its own checksum: it was changed, or sdtm-nca did not write it."
        raise InputError("manifest-changed", str(path), text, _RUN_AGAIN)
    return parse_manifest(content, str(path))


def parse_manifest(content: bytes, place: str) -> Manifest:
    try:
        document = json.loads(content)
        is_later = document["product"] == _PRODUCT and document["format"] > _FORMAT
        if not is_later:
            return _from_format_1(document)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError("manifest-changed", place, "This is no manifest of sdtm-nca.", _RUN_AGAIN) from None
    text = f"The folder is of format {document['format']}, and this release opens up to format {_FORMAT}."
    raise InputError("manifest-too-new", place, text, f"Install sdtm-nca {document.get('version')} or later.")


def _from_format_1(document: dict[str, Any]) -> Manifest:
    outputs = document["outputs"]
    if document["product"] != _PRODUCT or not all(
        is_within_folder(name) and re.fullmatch("[0-9a-f]{64}", sha256) for name, sha256 in outputs.items()
    ):
        raise ValueError

    def messages(key: str) -> tuple[Message, ...]:
        return tuple(
            Message(Severity(m["severity"]), m["code"], m["place"], m["text"], m["remedy"])
            for m in document[key]
        )

    return Manifest(
        Environment(*(document[key] for key in ("version", "python", "system", "terminology", "libraries"))),
        tuple(
            Input(i["domain"], i["source"], i["file"], i["sha256"], i["records"]) for i in document["inputs"]
        ),
        tuple(document["chosen"]),
        outputs,
        messages("messages"),
        messages("findings"),
    )
