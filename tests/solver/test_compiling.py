"""Keeping compiled code between runs, tried on a tiny function."""

import importlib
import os
import sys
import tempfile
from functools import partial
from pathlib import Path

import pytest

from foundryplanner.cli.main import run
from foundryplanner.solver.search import compiling, kernels, machine_code

SOURCES = {
    "loop": "from tiny.step import step\n@compiling.entry_point\ndef count(n): return step(n)\nexample = lambda: (0,)",
    "step": "from tiny import sizes\n@compiling.compiled\ndef step(n): return n + sizes.STEP",
    "sizes": "STEP = 1",
    "unrelated": "",
}


class Installation:
    """A package with one entry point, a folder beside it, and a folder of the user's."""

    def __init__(self, root):
        self.package = root / "tiny"
        self.beside = root / "beside"
        self.users = root / "users"
        self.package.mkdir()
        for name, source in SOURCES.items():
            self.write(name, source)

    def write(self, name, source):
        (self.package / f"{name}.py").write_text(f"from foundryplanner.solver.search import compiling\n{source}")

    def restart(self):
        for name in [name for name in sys.modules if name.partition(".")[0] == "tiny"]:
            del sys.modules[name]
        machine_code.version_of.cache_clear()
        compiling._dispatchers.clear()

    def loads(self):
        self.restart()
        return kernels.load()

    def count(self):
        return importlib.import_module("tiny.loop").count(10)


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    found = Installation(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(machine_code, "_PACKAGE", found.package)
    monkeypatch.setattr(machine_code, "folders", lambda: [found.beside, found.users])
    monkeypatch.setattr(compiling, "_dispatchers", [])
    monkeypatch.setattr(kernels, "_ENTRY_POINTS", {"tiny.loop": "count"})
    monkeypatch.setattr(kernels, "_asked", False)
    monkeypatch.setattr(kernels.subprocess, "Popen", lambda *arguments, **options: None)
    yield found
    found.restart()


def deny_writing(monkeypatch, *folders):
    write_bytes = Path.write_bytes

    def guarded(path, data):
        if path.parent in folders:
            raise PermissionError
        return write_bytes(path, data)

    monkeypatch.setattr(Path, "write_bytes", guarded)
    monkeypatch.setattr(tempfile, "_mkstemp_inner", partial(pytest.fail, "it retries almost for ever on Windows"))


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:500] + bytes(200) + data[700:],
        lambda data: machine_code.hashlib.sha256(b"no code").digest() + b"no code",
    ],
    ids=["emptied", "cut short", "zeros in the machine code", "whole but not loadable"],
)
def test_damaged_code_is_a_miss_and_is_compiled_again(tiny, damage):
    kernels.prepare()
    (file,) = tiny.beside.glob("*.code")
    file.write_bytes(damage(file.read_bytes()))
    assert not tiny.loads()
    kernels.prepare()
    assert tiny.loads() and tiny.count() == 11


def test_a_change_in_what_is_imported_however_indirectly_is_a_miss(tiny):
    kernels.prepare()
    tiny.write("unrelated", "STEP = 3")
    assert tiny.loads()
    tiny.write("sizes", "STEP = 2")
    assert not tiny.loads() and tiny.count() == 12


def test_a_folder_that_cannot_be_written_is_read_and_the_users_makes_up_for_it(tiny, monkeypatch):
    kernels.prepare()
    deny_writing(monkeypatch, tiny.beside)
    assert tiny.loads() and not tiny.users.exists()
    next(tiny.beside.glob("*.code")).write_text("damaged")
    tiny.restart()
    kernels.prepare()
    assert tiny.loads() and list(tiny.users.glob("*.code"))


def test_where_nothing_can_be_written_prepare_names_the_folders(tiny, monkeypatch, capsys):
    deny_writing(monkeypatch, tiny.beside, tiny.users)
    assert not tiny.loads() and kernels.progress() is None
    assert run(["prepare"]) == 2
    assert f"could not be stored: {tiny.beside}, {tiny.users}" in capsys.readouterr().err


def test_progress_runs_from_the_first_miss_to_the_end_of_compiling(tiny):
    assert kernels.progress() is None
    assert not tiny.loads() and kernels.progress() == 0
    seen = []
    kernels.prepare(report=lambda share: seen.append(kernels.progress()))
    assert seen == sorted(seen) and 0 < seen[-1] <= 1 and kernels.progress() is None


def test_a_compiler_that_was_killed_is_not_waited_for(tiny):
    assert not tiny.loads()
    os.utime(next(tiny.beside.glob("*.progress")), (0, 0))
    assert kernels.progress() is None
