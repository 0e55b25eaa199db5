import shutil
import subprocess

import pytest

from installer import deb


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="needs dpkg-dev")
def test_the_deb_has_its_desktop_files_and_names_the_libraries_that_it_links_to(tmp_path):
    (folder := tmp_path / "foundryplanner").mkdir()
    shutil.copy(shutil.which("true"), folder / "foundryplanner")
    package = deb.build(folder, tmp_path / "stage", "1.2.3", 1)
    listing, depends, removal = (
        subprocess.run(["dpkg-deb", *arguments], capture_output=True, text=True, check=True).stdout
        for arguments in (["--contents", package], ["--field", package, "Depends"], ["--info", package, "prerm"])
    )
    assert all(name in listing for name in (*deb.FILES.values(), "usr/bin/foundryplanner -> /opt/"))
    assert depends.startswith("libc6 (>=")
    assert "solver/search/__pycache__" in removal
