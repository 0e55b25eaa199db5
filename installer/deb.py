"""Packs the frozen folder as a Debian package. Needs dpkg-dev, and Qt's system libraries installed."""

import shutil
import subprocess
from pathlib import Path

HERE = Path(__file__).resolve().parent
FILES = {
    HERE / "linux" / "foundryplanner.desktop": "usr/share/applications/foundryplanner.desktop",
    HERE / "linux" / "foundryplanner.xml": "usr/share/mime/packages/foundryplanner.xml",
    HERE.parent / "resources/icons/foundryplanner.svg": "usr/share/icons/hicolor/scalable/apps/foundryplanner.svg",
    HERE.parent / "resources/legal/LICENSE.txt": "usr/share/doc/foundryplanner/copyright",
}


def build(folder: Path, stage: Path, version: str, megabytes: float) -> Path:
    shutil.rmtree(stage, ignore_errors=True)
    root = stage / "debian" / "foundryplanner"
    shutil.copytree(folder, root / "opt" / "foundryplanner", symlinks=True)
    for source, name in FILES.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, root / name)
    for name in ("usr/bin", "DEBIAN"):
        (root / name).mkdir()
    (root / "usr/bin/foundryplanner").symlink_to("/opt/foundryplanner/foundryplanner")
    architecture = _output(["dpkg", "--print-architecture"], stage)
    fields = {"version": version, "architecture": architecture, "size": round(megabytes * 1e6 / 1024)}
    control = (HERE / "linux" / "control").read_text("utf-8").format(libraries=_libraries(stage, root), **fields)
    (root / "DEBIAN" / "control").write_text(control, "utf-8")
    for script in ("postinst", "prerm"):
        shutil.copyfile(HERE / "linux" / script, root / "DEBIAN" / script)
        (root / "DEBIAN" / script).chmod(0o755)
    subprocess.run(["chmod", "-R", "u=rwX,go=rX", root], check=True)
    package = folder.parent / f"foundryplanner_{version}_{architecture}.deb"
    subprocess.run(["dpkg-deb", "--root-owner-group", "-Zxz", "-z3", "--build", root, package], check=True)
    return package


def _libraries(stage: Path, root: Path) -> str:
    """The system packages that the programs and libraries link to, with their least versions."""
    binaries = [path for path in root.rglob("*") if path.is_file() and not path.is_symlink() and _is_elf(path)]
    own = {f"-l{path.parent}" for path in binaries}
    (stage / "debian" / "control").write_text("Source: foundryplanner\n\nPackage: foundryplanner\nArchitecture: any\n")
    found = _output(["dpkg-shlibdeps", "-O", "--warnings=0", "--ignore-missing-info", *own, *map(str, binaries)], stage)
    return found.removeprefix("shlibs:Depends=")


def _is_elf(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"\x7fELF"


def _output(command: list[str], folder: Path) -> str:
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()
