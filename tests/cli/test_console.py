import io
import json
import sys
from pathlib import Path

import pytest

from foundryplanner.cli.main import run
from foundryplanner.exchange.project_file import save_project
from tests.books import small_project


def in_code_page(monkeypatch, code_page, *arguments):
    """The status, and what a reader of that code page sees on standard output and standard error."""
    streams = {name: io.TextIOWrapper(io.BytesIO(), code_page, write_through=True) for name in ("stdout", "stderr")}
    for name, stream in streams.items():
        monkeypatch.setattr(sys, name, stream)
    return run(arguments), *(stream.buffer.getvalue().decode(code_page) for stream in streams.values())


@pytest.mark.parametrize(
    ("code_page", "shown"),
    [("cp1252", "“Peça-Dvorák-\\u9244”"), ("cp850", '"Peça-Dvorák-\\u9244"'), ("ascii", '"Peca-Dvorak-\\u9244"')],
)
def test_a_message_is_readable_in_any_code_page(monkeypatch, code_page, shown):
    status, _, err = in_code_page(monkeypatch, code_page, "Peça-Dvořák-鉄")
    assert status == 2 and err.startswith(shown)


def test_json_loses_no_letter_in_any_code_page(monkeypatch):
    save_project(Path("fundição.fplan"), small_project(foundry_name="Dvořák 鉄"))
    status, out, _ = in_code_page(monkeypatch, "cp850", "read", "fundição.fplan")
    assert status == 0 and {"setting": "foundry_name", "value": "Dvořák 鉄"} in json.loads(out)["Settings"]
