"""The set-up script, with every command that it would run recorded instead."""

import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest

from installer import start


@pytest.fixture
def commands(monkeypatch, tmp_path):
    found = []
    monkeypatch.setattr(start, "succeeds", lambda command, **options: not found.append(list(map(str, command))))
    monkeypatch.setattr(start, "PYTHON", tmp_path / "python")
    monkeypatch.setattr(start, "STAMP", tmp_path / "installed.txt")
    return found


@pytest.fixture
def bare_debian(monkeypatch):
    monkeypatch.setattr(start, "missing_on_system", lambda: ["libEGL.so.1", start.FONT])
    monkeypatch.setattr(start.shutil, "which", lambda name: name == "apt-get")


def test_it_installs_once_and_again_only_for_the_test_tools(commands):
    start.install_project(for_tests=False)
    assert [Path(command[-1]).name for command in commands] == [".venv", "", "slim.py", "prepare"]
    start.PYTHON.touch()
    for for_tests in (False, True, True, False):
        start.install_project(for_tests)
    assert [command[-1] for command in commands if "install" in command] == [".", ".[dev]"]


def test_a_failed_install_is_tried_again(commands, monkeypatch):
    monkeypatch.setattr(start, "succeeds", lambda command, **options: "install" not in command)
    with pytest.raises(SystemExit, match="pip could not install"):
        start.install_project(for_tests=False)
    assert not start.STAMP.exists()


def test_root_installs_the_missing_libraries(commands, bare_debian, monkeypatch):
    monkeypatch.setattr(start, "root_prefix", list)
    start.install_system_libraries()
    assert [" ".join(command) for command in commands] == [
        "apt-get update",
        "apt-get install -y --no-install-recommends libegl1 fonts-dejavu-core",
    ]


def test_anyone_else_is_given_the_command(commands, bare_debian, monkeypatch, capsys):
    monkeypatch.setattr(start, "root_prefix", lambda: None)
    start.install_system_libraries()
    assert commands == []
    assert "sudo apt-get install -y --no-install-recommends libegl1 fonts-dejavu-core" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "ending"),
    [([], "foundryplanner --sample"), (["read", "a"], "foundryplanner read a"), (["test", "-q"], "pytest -q")],
)
def test_what_it_hands_over_to(commands, monkeypatch, arguments, ending):
    monkeypatch.chdir(start.ROOT)
    monkeypatch.setattr(start, "missing_on_system", list)
    monkeypatch.setattr(start, "hand_over", commands.append)
    start.main(arguments)
    assert " ".join(commands[-1]).endswith(ending)


def test_every_dependency_is_pinned():
    project = tomllib.loads((start.ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    indirect = start.CONSTRAINTS.read_text().splitlines()[1:]
    pins = project["dependencies"] + project["optional-dependencies"]["dev"] + indirect
    assert [pin for pin in pins if "==" not in pin] == []


@pytest.mark.parametrize(("version", "largest"), [((3, 10), 2**63), ((3, 15), 2**63), ((3, 12), 2**31)])
def test_a_python_without_wheels_is_told_the_range(commands, monkeypatch, version, largest):
    monkeypatch.setattr(start, "sys", SimpleNamespace(version_info=version, maxsize=largest - 1, exit=sys.exit))
    with pytest.raises(SystemExit, match=rf"64-bit Python from 3.11 to 3.14, and this is .* 3.{version[1]}"):
        start.main([])
    assert commands == []


def test_pip_knows_the_same_range():
    project = tomllib.loads((start.ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert project["requires-python"] == f">=3.{start.OLDEST_PYTHON[1]},<3.{start.NEWEST_PYTHON[1] + 1}"
