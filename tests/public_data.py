"""Other people's data, read in place. Tests that need it skip where it is absent."""

import os
from pathlib import Path

import pytest

PUBLIC = Path(os.environ.get("SDTM_NCA_PUBLIC_DATA", Path(__file__).parents[2] / "shared" / "public"))


def public(relative):
    path = PUBLIC / relative
    if not path.exists():
        pytest.skip(f"The public data set {relative} is absent; set SDTM_NCA_PUBLIC_DATA to its folder.")
    return path
