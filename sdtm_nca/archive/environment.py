"""The versions of what produced a run."""

import platform
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import metadata

from sdtm_nca._version import __version__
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
