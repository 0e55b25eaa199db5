from pathlib import Path

import pytest

from foundryplanner.cli.main import run
from foundryplanner.reports.excel import write_book
from tests.books import small_book


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_book(Path("book.xlsx"), small_book())


@pytest.fixture
def command(capsys):
    def call(text):
        try:
            status = run(text.split())
        except SystemExit as end:
            status = end.code
        return status, *capsys.readouterr()

    return call
