import shutil

import pytest

import sdtm_nca
from tests.audit.awkward_study import PLAN, write_study
from tests.cli.conftest import command

__all__ = ["command"]


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    root = tmp_path_factory.mktemp("first")
    result = sdtm_nca.run(write_study(root / "study"), PLAN)
    result.write(root / "results")
    return root, result


@pytest.fixture
def results(first_run, tmp_path):
    """A copy of the results, beside a copy of the study."""
    shutil.copytree(first_run[0], tmp_path, dirs_exist_ok=True)
    return tmp_path / "results"
