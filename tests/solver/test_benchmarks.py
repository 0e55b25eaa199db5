import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("command", "row"),
    [
        ("solve.py --books pieces-50 --run practice", "| pieces-50 | practice |"),
        ("experiments.py practice --books pieces-50 --seconds 1", "| pieces-50 | optimise |"),
        ("ablation.py --books pieces-50 --without tree --seconds 0.2", "| pieces-50 | tree |"),
    ],
)
def test_the_benchmarks_run_on_books_of_their_own(command, row, pytestconfig):
    script, *arguments = command.split()
    path = pytestconfig.rootpath / "benchmarks" / script
    assert row in subprocess.run([sys.executable, path, *arguments], capture_output=True, text=True, check=True).stdout
