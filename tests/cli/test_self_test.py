import os
import re
import subprocess
import sys
from pathlib import Path


def self_test(**more):
    env = {name: value for name, value in os.environ.items() if "DISPLAY" not in name and name != "QT_QPA_PLATFORM"}
    command = [sys.executable, "-m", "foundryplanner", "self-test"]
    root = Path(__file__).parents[2]
    return subprocess.run(command, cwd=root, env=env | more, capture_output=True, text=True)


def test_a_whole_installation_passes():
    done = self_test()
    assert (done.returncode, done.stdout.count(": OK")) == (0, 9), done.stdout + done.stderr


def test_a_missing_solver_is_named():
    done = self_test(PMIP_HIGHS_LIBRARY="missing")
    assert done.returncode == 3 and "HiGHS: FAILED" in done.stdout and "CBC: OK" in done.stdout


def test_no_code_lets_tempfile_search_for_a_name():
    """Where Windows denies access, it tries two thousand million."""
    sources = (Path(__file__).parents[2] / "foundryplanner").rglob("*.py")
    uses = {use for path in sources for use in re.findall(r"tempfile\.\w+\(|from tempfile", path.read_text("utf-8"))}
    assert uses <= {"tempfile.gettempdir("}
