"""How long the whole `promise` command takes, for an order of one of the book's items.

python benchmarks/promise.py BOOK.xlsx ...
"""

import json
import subprocess
import sys
import time
from pathlib import Path

from foundryplanner.api import read_book

_QUANTITIES = (1, 50, 2000)


def main() -> None:
    print("| Book | Pieces | Date | Earlier dates offered | Seconds |\n|---|--:|---|--:|--:|")
    for path in map(Path, sys.argv[1:]):
        item = read_book(path).orders[0].item
        for quantity in _QUANTITIES:
            command = [sys.executable, "-m", "foundryplanner", "promise", str(path), "--line", f"{item}={quantity}"]
            began = time.perf_counter()
            answer = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
            seconds = time.perf_counter() - began
            print(f"| {path.stem} | {quantity} | {answer['date']} | {len(answer['earlier'])} | {seconds:.1f} |")


if __name__ == "__main__":
    main()
