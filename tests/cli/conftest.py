import pytest

from sdtm_nca.cli import main


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs sdtm-nca in an empty folder, and gives its exit status and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        with pytest.raises(SystemExit) as exit_:
            main([str(argument) for argument in arguments])
        return exit_.value.code, "".join(capsys.readouterr())

    return call
