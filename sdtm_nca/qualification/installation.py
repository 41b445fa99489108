"""Installation qualification: the versions that are installed, and the checksums of their files."""

import base64
import csv
import hashlib
import platform
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

import sdtm_nca
from sdtm_nca.archive import checksum
from sdtm_nca.qualification.checks import Checks, Evidence, NotRunError, exactly, fact, same_members
from sdtm_nca.resources import data_folder

PACKAGE = Path(sdtm_nca.__file__).resolve().parent
_NAME = "sdtm-nca"
# Others, such as conda and system packagers, change files after the list of checksums was made.
_KEEP_WHEELS_AS_THEY_ARE = ("pip", "uv")


def versions() -> Iterator[Checks]:
    product, python = _product(), platform.python_version()
    yield fact(_NAME, "version on record", product.version, sdtm_nca.__version__)
    needed = SpecifierSet(product.metadata["Requires-Python"])
    yield fact(f"Python {python}", f"is {needed}", needed.contains(python, prereleases=True), True)
    for requirement, library in _required(product):
        fits = library is not None and requirement.specifier.contains(library.version, prereleases=True)
        item = f"{requirement.name} {library.version if library else '(absent)'}"
        yield fact(item, f"is {requirement.specifier or 'installed'}", fits, True)


def product_files() -> Iterator[Checks]:
    if not data_folder("validation").is_relative_to(PACKAGE):
        raise NotRunError("This is a source checkout. Only a wheel has checksums to hold its files against.")
    recorded = _recorded(_product())
    yield _unchanged(_product(), recorded)
    # The files that were imported must be the ones on record, and there must be no others.
    listed = (name for name in recorded if name.startswith(f"{PACKAGE.name}/"))
    yield same_members("file", "in the package", file_checksums(), listed)
    yield fact(
        _NAME, "location", str(PACKAGE), str(Path(str(_product().locate_file(PACKAGE.name))).resolve())
    )


def library_files() -> Evidence:
    libraries = _libraries()
    verifiable = {
        name: library
        for name, library in libraries.items()
        if (library.read_text("INSTALLER") or "").strip() in _KEEP_WHEELS_AS_THEY_ARE
    }
    if not verifiable:
        raise NotRunError("No library was installed from a wheel by pip or uv.")
    for name, library in verifiable.items():
        recorded = _recorded(library)
        yield fact(name, "has a list of checksums", bool(recorded), True)
        yield _unchanged(library, recorded)
    if others := sorted(libraries.keys() - verifiable.keys()):
        yield f"Not checked, because neither pip nor uv installed them: {', '.join(others)}."


def library_versions() -> dict[str, str]:
    try:
        return {name: library.version for name, library in sorted(_libraries().items())}
    except NotRunError:
        return {}


def file_checksums() -> dict[str, str]:
    """Of the package as it is on the disk. Python makes its caches from these files."""
    files = (path for path in PACKAGE.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return dict(
        sorted((path.relative_to(PACKAGE.parent).as_posix(), checksum(path.read_bytes())) for path in files)
    )


def _product() -> metadata.Distribution:
    try:
        return metadata.distribution(_NAME)
    except metadata.PackageNotFoundError:
        raise NotRunError(
            "This copy was not installed, so there is no record of what it should be."
        ) from None


def _libraries() -> dict[str, metadata.Distribution]:
    return {canonicalize_name(each.name): library for each, library in _required(_product()) if library}


def _required(product: metadata.Distribution) -> Iterator[tuple[Requirement, metadata.Distribution | None]]:
    """All that the product requires on this platform, and what those require in turn."""
    waiting, seen = [product], set[Requirement]()
    while waiting:
        for requirement in map(Requirement, waiting.pop().requires or []):
            if requirement in seen or (requirement.marker and not requirement.marker.evaluate({"extra": ""})):
                continue
            seen.add(requirement)
            library = next(iter(metadata.distributions(name=requirement.name)), None)
            yield requirement, library
            waiting += [library] if library else []


def _recorded(distribution: metadata.Distribution) -> dict[str, str]:
    """From RECORD itself: `Distribution.files` passes over a file that has been deleted."""
    rows = csv.reader((distribution.read_text("RECORD") or "").splitlines())
    return {
        row[0]: row[1]
        for row in rows
        if len(row) > 1 and row[1] and not row[0].startswith("..") and "__pycache__" not in row[0]
    }


def _unchanged(distribution: metadata.Distribution, recorded: dict[str, str]) -> Checks:
    found = (_digest(Path(str(distribution.locate_file(name))), like) for name, like in recorded.items())
    return exactly("checksum", list(recorded), found, recorded.values())


def _digest(path: Path, like: str) -> str:
    algorithm, _, recorded = like.partition("=")
    try:
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, algorithm).digest()
    except OSError as error:
        return error.strerror or "not readable"
    # The standard asks for base 64, and some wheels have hexadecimal.
    text = digest.hex() if len(recorded) == 2 * len(digest) else base64.urlsafe_b64encode(digest).decode()
    return f"{algorithm}={text.rstrip('=')}"
