"""What the build checks and says about the libraries that it packs."""

import sys
import types
from importlib import metadata
from pathlib import Path

import pytest

from foundryplanner import cpp_runtime
from installer import dlls, notices


@pytest.mark.skipif(sys.platform != "linux", reason="the committed notices are those of the Linux wheels")
def test_the_notices_are_those_of_the_installed_dependencies():
    text = notices.NOTICES.read_text("utf-8")
    assert text == notices.installed_notices(), "run installer/notices.py"
    assert all(f"\n  {name} " in text for name in ("METIS", "zlib", "LLVM", "numba", "holidays", "tzdata"))
    assert "commercial" not in text.lower()


def test_the_notices_name_only_what_is_there(tmp_path):
    (tmp_path / "highs.dll").write_bytes(b"..cupdlp..")
    files = [tmp_path / name for name in ("highs.dll", "libz-1.dll", "libzip.so.4", "a.cp311-win_amd64.pyd", "a.txt")]
    text = notices.notices([metadata.distribution("shiboken6")], files)
    listed = [line.split()[0] for line in text.splitlines() if line.startswith("  ")]
    assert listed == ["shiboken6", "HiGHS", "cuPDLP-C", "pdqsort", "SuiteSparse", "zlib"] and "GPL-2.0-only" not in text
    assert notices.unknown_libraries(files) == [tmp_path / "libzip.so.4"]


def test_every_part_and_rust_library_has_its_licence_text(monkeypatch, tmp_path):
    assert notices.without_text(notices.dependencies()) == []
    (tmp_path / "Apache-2.0.txt").write_text("Apache License")
    monkeypatch.setattr(notices, "TEXTS", tmp_path)
    lacking = {name.partition(",")[0] for name in notices.without_text(notices.dependencies())}
    assert {"PCRE2", "zstr", "calamine", "encoding_rs"} <= lacking and lacking.isdisjoint({"METIS", "serde"})


def test_llvmlites_licence_is_named_although_its_windows_wheel_states_none(tmp_path):
    (tmp_path / "METADATA").write_text("Name: llvmlite\nVersion: 0.50.0\n")
    stated = metadata.metadata("llvmlite")["License-Expression"] or "BSD-2-Clause"
    assert stated in notices.notices([metadata.PathDistribution(tmp_path)], [])


def test_qts_commercial_licence_is_not_packed():
    files = [
        metadata.PackagePath("x.dist-info/licenses", name) for name in ("LicenseRef-Qt-Commercial.txt", "LGPL.txt")
    ]
    assert list(notices.licence_files(types.SimpleNamespace(files=files))) == files[1:]


def write_program(path, needs=b"KERNEL32.dll"):
    """A real Windows binary, pip's launcher, that imports from `needs` and exports nothing."""
    launcher = Path(metadata.distribution("pip").locate_file("pip/_vendor/distlib/t64.exe"))
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(launcher.read_bytes().replace(b"KERNEL32.dll", needs))


@pytest.mark.parametrize(("place", "loads"), [("highs", True), ("", True), ("highs.libs", True), ("PySide6", False)])
def test_a_dll_must_lie_where_windows_looks(tmp_path, place, loads):
    write_program(tmp_path / "highs" / "highs.dll", b"OPENBLAS.dll")
    write_program(tmp_path / place / "openblas.dll")
    assert ["highs.dll needs openblas.dll" in fault for fault in dlls.faults(tmp_path)] == ([] if loads else [True])


def test_each_packed_package_gets_its_own_copy_of_a_dll_that_others_bring_too(tmp_path):
    site = tmp_path / "site"
    root = tmp_path / "frozen"
    for folder in (site / "rapidfuzz.libs", site / "unused.libs", root / "numpy.libs"):
        folder.mkdir(parents=True)
        write_program(folder / "openblas.dll")
    (root / "rapidfuzz").mkdir()
    write_program(root / "rapidfuzz" / "fuzz.pyd", b"openblas.dll")
    assert "fuzz.pyd needs openblas.dll" in dlls.faults(root)[0]
    dlls.copy_private_libraries(site, root)
    assert dlls.faults(root) == [] and not (root / "unused.libs").exists()


def test_the_cpp_runtime_must_be_packed_and_new_enough(tmp_path):
    write_program(tmp_path / "highs.dll", b"MSVCP140.dll")
    assert "highs.dll needs msvcp140.dll" in dlls.faults(tmp_path)[0]
    write_program(tmp_path / "msvcp140.dll")
    assert "highs.dll needs a newer msvcp140.dll" in dlls.faults(tmp_path)[0]


def test_on_windows_the_cpp_runtime_is_loaded_from_qts_wheel(monkeypatch):
    loaded = []
    monkeypatch.setattr("sys.platform", "win32")
    monkeypatch.setattr("ctypes.WinDLL", loaded.append, raising=False)
    cpp_runtime.load_cpp_runtime()
    assert Path(loaded[-1]).parts[-2:] == ("shiboken6", "msvcp140.dll")
