import re
import shutil
import subprocess

import pytest

from foundryplanner.solver.search import machine_code
from installer import deb, slim, start


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="needs dpkg-dev")
def test_the_deb_has_its_desktop_files_and_names_the_libraries_that_it_links_to(tmp_path):
    (folder := tmp_path / "foundryplanner").mkdir()
    shutil.copy(shutil.which("true"), folder / "foundryplanner")
    package = deb.build(folder, tmp_path / "stage", "1.2.3", 1)
    listing, depends, scripts = (
        subprocess.run(["dpkg-deb", *arguments], capture_output=True, text=True, check=True).stdout
        for arguments in (
            ["--contents", package],
            ["--field", package, "Depends"],
            ["--info", package, "postinst", "prerm"],
        )
    )
    assert all(name in listing for name in (*deb.FILES.values(), "usr/bin/foundryplanner -> /opt/"))
    assert depends.startswith("libc6 (>=")
    compiled = machine_code.folders()[-2].relative_to(deb.HERE.parent)
    assert "foundryplanner prepare" in scripts and f"rm -rf /opt/foundryplanner/_internal/{compiled}\n" in scripts


def test_slimming_keeps_every_name_that_cbc_loads_and_each_library_once(tmp_path):
    kept = {
        "cbcbox/cbc_dist/lib/libCbc.so": "generic",
        "cbcbox/cbc_dist/lib/libCbc.so.0": "generic",
        "cbcbox/cbc_dist_avx2/lib/libCbc.so": "avx2",
        "PySide6/Qt/lib/libQt6Widgets.so.6": "widgets",
    }
    unused = {"cbcbox/cbc_dist_debug_avx2/lib/libCbc.so": "debug", "PySide6/Qt6Quick.dll": "quick"}
    for name, text in (kept | unused).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    for _again in range(2):
        slim.slim(tmp_path)
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert {path.relative_to(tmp_path).as_posix(): path.read_text() for path in files} == kept
    assert len({path.stat().st_ino for path in files}) == 3


def test_the_workflow_builds_with_the_newest_python_and_with_no_action_for_node_20():
    workflow = (start.ROOT / ".github/workflows/windows.yml").read_text("utf-8")
    assert f'python-version: "3.{start.NEWEST_PYTHON[1]}"' in workflow
    first_for_node_24 = {"checkout": 5, "setup-python": 6, "upload-artifact": 6}
    used = re.findall(r"actions/(\S+)@v(\d+)", workflow)
    assert used and all(int(version) >= first_for_node_24[name] for name, version in used)


def test_the_setup_sees_both_programs_closed_before_it_deletes_anything():
    script = (start.ROOT / "installer/windows/foundryplanner.nsi").read_text("utf-8")
    before_deleting = re.split(r"\n +(?:Delete|RMDir) ", script)[0]
    waited_for = re.findall(r"!insertmacro WaitUntilClosed (.*)", before_deleting)
    assert waited_for == ['"${PROGRAM}"', '"$INSTDIR\\foundryplanner.exe"']
