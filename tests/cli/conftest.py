import sys

import pytest

from seisvitals.cli.app import main


@pytest.fixture
def command(moved_mine, monkeypatch, capsys):
    monkeypatch.chdir(moved_mine)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["seisvitals", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        return (stop.value.code, *capsys.readouterr())

    return call
