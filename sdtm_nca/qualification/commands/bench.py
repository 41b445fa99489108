"""A scratch folder with the example study and its results, and the command line to work on them."""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd
import pyreadstat

import sdtm_nca
from sdtm_nca.example import write_example

_PATIENCE = 600  # seconds


@dataclass(frozen=True)
class Ended:
    status: int
    text: str


@dataclass
class Bench:
    folder: Path

    @cached_property
    def study(self) -> Path:
        write_example(self.folder / "study")
        return self.folder / "study"

    @cached_property
    def results(self) -> Path:
        ended = self.command("run", self.study, "--out", self.folder / "results")
        if ended.status:
            raise RuntimeError(f"The example did not run: {ended.text}")
        return self.folder / "results"

    def copy(self, original: Path, name: str) -> Path:
        return Path(shutil.copytree(original, self.folder / name))

    def command(self, *arguments: str | Path, **variables: str) -> Ended:
        """In a process of its own, which imports this copy of the product and no other."""
        home = str(Path(sdtm_nca.__file__).parents[1])
        find = f"import sys; {home!r} in sys.path or sys.path.insert(0, {home!r})"
        ended = subprocess.run(
            [sys.executable, "-c", f"{find}; from sdtm_nca.cli import main; main()", *map(str, arguments)],
            cwd=self.folder,
            env=os.environ | {"PYTHONIOENCODING": "utf-8"} | variables,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=_PATIENCE,
            check=False,
        )
        return Ended(ended.returncode, ended.stdout + ended.stderr)


def read_back(path: Path) -> pd.DataFrame:
    """By ReadStat, which shares nothing with the product's writer."""
    return pd.DataFrame(pyreadstat.read_xport(str(path))[0])


def contents(folder: Path) -> dict[str, bytes]:
    files = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
