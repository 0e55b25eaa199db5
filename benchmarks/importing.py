"""Times `foundryplanner read` on generated order lists and on files beyond the limits, and prints a Markdown table.

python benchmarks/importing.py [--lines 4000 40000] [--runs 3]
"""

import argparse
import datetime as dt
import os
import random
import resource
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import openpyxl

HEADER = ("Nº Pedido", "Cliente", "Cód. Peça", "Liga", "Peso Bruto (kg)", "Qtde.", "Data de Entrega", "Vendedor")
MEMORY_CAP = 2 * 2**30
Row = tuple[str, str, str, str, float, int, dt.date, str]


def order_lines(count: int) -> Iterator[Row]:
    """Three lines an order, and an item for every ten lines."""
    generator = random.Random(0)
    for line in range(count):
        order, item = line // 3, generator.randrange(count // 10 + 1)
        due = dt.date(2027, 3, 1) + dt.timedelta(order % 60)
        kg, quantity = 1.25 + item % 300, generator.randint(1, 200)
        yield f"{order:06}", f"Válvulas {order % 90}", f"P-{item}", f"L{item % 20}", kg, quantity, due, "Ana"


def write_xlsx(path: Path, count: int) -> None:
    workbook = openpyxl.Workbook(write_only=True)
    sheet = workbook.create_sheet("Carteira")
    sheet.append(HEADER)
    for row in order_lines(count):
        sheet.append(row)
    workbook.save(path)


def write_csv(path: Path, count: int) -> None:
    with path.open("w", encoding="cp1252") as file:
        print(*HEADER, sep=";", file=file)
        for *codes, kg, quantity, due, seller in order_lines(count):
            print(*codes, str(kg).replace(".", ","), quantity, f"{due:%d/%m/%Y}", seller, sep=";", file=file)


def write_padded(path: Path, padding: Callable[[], Iterator[str]]) -> None:
    """A list of 100 lines, with more XML after them."""
    write_xlsx(plain := path.with_suffix(".plain"), 100)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            start, end, rest = source.read(name).partition(b"</sheetData>")
            with target.open(name, "w") as part:
                part.write(start)
                part.writelines(map(str.encode, padding() if end else ()))
                part.write(end + rest)


def formatted_rows() -> Iterator[str]:
    for row in range(102, 1_048_577):
        yield f'<row r="{row}">' + "".join(f'<c r="{column}{row}" s="1"/>' for column in "ABCDEFGH") + "</row>"


def measure(path: Path) -> tuple[float, float, int]:
    """Seconds, peak MB and exit status of the whole command."""
    started = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "foundryplanner", "read", str(path)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP)),
    )
    _pid, status, usage = os.wait4(process.pid, 0)
    return time.perf_counter() - started, usage.ru_maxrss / 1024, os.waitstatus_to_exitcode(status)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--lines", type=int, nargs="+", default=[4000, 40_000, 100_000, 100_001, 150_000])
    parser.add_argument("--runs", type=int, default=3, help="of which the median time is shown")
    args = parser.parse_args()
    cases: dict[str, Callable[[Path], None]] = {
        f"{kind}, {count:,} lines": partial(write, count=count)
        for count in args.lines
        for kind, write in (("xlsx", write_xlsx), ("CSV", write_csv))
    }
    cases["xlsx, 100 lines, formatted to row 1,048,576"] = partial(write_padded, padding=formatted_rows)
    cases["xlsx, 600 MB unpacked"] = partial(write_padded, padding=lambda: (" " * 2**20 for _ in range(600)))
    print("| File | Result | Seconds | Peak MB |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, write in cases.items():
            write(path := Path(folder, "orders.xls"))
            seconds, megabytes, statuses = zip(*(measure(path) for _ in range(args.runs)), strict=True)
            result = {0: "read", 2: "refused"}.get(max(statuses, key=abs), "failed")
            print(f"| {name} | {result} | {statistics.median(seconds):.1f} | {max(megabytes):.0f} |", flush=True)


if __name__ == "__main__":
    main()
