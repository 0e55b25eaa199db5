"""Sets FoundryPlanner up in `.venv` and runs it. Needs only Python 3.11 to 3.14.

python installer/start.py               open the sample foundry
python installer/start.py test [ARGS]   run the tests on several cores, or hand ARGS to pytest
python installer/start.py ARGS          run `foundryplanner ARGS`
"""

from __future__ import annotations  # so that an older Python gets as far as saying that it is too old

import ctypes
import hashlib
import os
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
CONSTRAINTS = ROOT / "installer" / "constraints.txt"
STAMP = VENV / "installed.txt"
OLDEST_PYTHON = (3, 11)
NEWEST_PYTHON = (3, 14)  # for which every pinned dependency has a wheel

# What Qt links to and its wheels do not bring, with the Debian package of each.
LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libbrotlidec.so.1": "libbrotli1",
    "libcups.so.2": "libcups2",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgssapi_krb5.so.2": "libgssapi-krb5-2",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
FONT = "font"
FONT_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts")


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def succeeds(command: Sequence[object], **options: Any) -> bool:
    """Runs a set-up step. It prints to standard error, which leaves standard output to the program's JSON."""
    return subprocess.call([str(part) for part in command], stdin=subprocess.DEVNULL, stdout=2, **options) == 0


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_on_system() -> list[str]:
    missing = [library for library in LIBRARIES if not loads(library)]
    has_font = any(any(Path(folder).rglob("*.[ot]tf")) for folder in FONT_FOLDERS)
    return missing if has_font else [*missing, FONT]


def install_commands(missing: list[str]) -> list[list[str]]:
    """The commands that install what is missing, or none for an unknown package manager."""
    if shutil.which("apt-get"):
        packages = [LIBRARIES.get(name, "fonts-dejavu-core") for name in missing]
        return [["apt-get", "update"], ["apt-get", "install", "-y", "--no-install-recommends", *packages]]
    for manager, font in (("dnf", "dejavu-sans-fonts"), ("zypper", "dejavu-fonts")):
        if shutil.which(manager):
            return [[manager, "install", "-y", *(font if name == FONT else f"{name}()(64bit)" for name in missing)]]
    return []


def root_prefix() -> list[str] | None:
    """What to put before a command to run it as root without a password, or None."""
    if os.geteuid() == 0:
        return []
    sudo = ["sudo", "-n"]
    return sudo if shutil.which("sudo") and succeeds([*sudo, "true"], stderr=subprocess.DEVNULL) else None


def install_system_libraries() -> None:
    """Only the window and the PDF need them, so the program is started whether or not this works."""
    missing = missing_on_system()
    prefix = root_prefix() if missing else None
    if prefix is not None:
        for command in install_commands(missing):
            say("Installing Qt's system libraries: " + shlex.join(prefix + command))
            succeeds(prefix + command, env={**os.environ, "DEBIAN_FRONTEND": "noninteractive"})
        missing = missing_on_system()
    if missing:
        say("The window and the PDF need these, which are missing: " + ", ".join(missing))
        commands = install_commands(missing)
        if commands:
            say("Install them with:\n  " + " && ".join(shlex.join(["sudo", *command]) for command in commands))


def install_project(for_tests: bool) -> None:
    """Does nothing while the pins and the folder are those of the last install."""
    pins = (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes()
    state = hashlib.sha256(pins + os.fsencode(ROOT)).hexdigest()
    wanted = state + (" dev" if for_tests else "")
    if PYTHON.exists() and STAMP.exists() and STAMP.read_text() in (wanted, state + " dev"):
        return
    say(f"Installing FoundryPlanner in {VENV}. The first time, this takes a few minutes.")
    has_pip = PYTHON.exists() and succeeds([PYTHON, "-c", "import pip"], stderr=subprocess.DEVNULL)
    if not has_pip and not succeeds([sys.executable, "-m", "venv", VENV]):
        sys.exit(f"Could not make {VENV}. On Debian and Ubuntu, first run: sudo apt-get install python3-venv")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--constraint", CONSTRAINTS]
    if not succeeds([*pip, "--editable", ".[dev]" if for_tests else "."], cwd=ROOT):
        sys.exit("pip could not install the dependencies; its message is above. Run this command again to retry.")
    succeeds([PYTHON, ROOT / "installer" / "slim.py"])  # if it fails, only space is lost
    say("Compiling the optimiser for this computer. This is done once.")
    succeeds([PYTHON, "-P", "-m", "foundryplanner", "prepare"])  # if it fails, the first plan tries again
    STAMP.write_text(wanted)


def hand_over(arguments: list[str]) -> None:
    """Becomes the program where the system allows it, so that signals reach it and nothing is left behind."""
    command = [str(PYTHON), *arguments]
    if os.name != "nt":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda number, frame: None)  # Ctrl+C reaches the program too, which decides
    sys.exit(subprocess.call(command))


def check_python() -> None:
    """Stops with a plain message, where pip would try to compile the dependencies and fail."""
    version = tuple(sys.version_info[:2])
    bits = 64 if sys.maxsize > 2**32 else 32
    if not OLDEST_PYTHON <= version <= NEWEST_PYTHON or bits != 64:
        oldest, newest, this = (".".join(map(str, each)) for each in (OLDEST_PYTHON, NEWEST_PYTHON, version))
        command = f"py -{newest}" if os.name == "nt" else f"python{newest}"
        sys.exit(
            f"FoundryPlanner needs a 64-bit Python from {oldest} to {newest}, and this is a {bits}-bit Python {this}.\n"
            f"Install one beside it, and start with that: {command} installer/start.py"
        )


def main(arguments: list[str]) -> None:
    check_python()
    for_tests = arguments[:1] == ["test"]
    if sys.platform == "linux":
        install_system_libraries()
    install_project(for_tests)
    if for_tests:
        os.chdir(ROOT)
        hand_over(["-m", "pytest", *(arguments[1:] or ["--numprocesses=auto", "--maxprocesses=4"])])
    else:
        hand_over(["-P", "-m", "foundryplanner", *(arguments or ["--sample"])])


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
