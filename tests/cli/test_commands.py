import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from pypdf import PdfReader

from foundryplanner import __version__
from foundryplanner.cli import plans, window
from foundryplanner.cli.main import DEBUG_VARIABLE
from foundryplanner.model.tables import Item, OrderLine
from foundryplanner.reports.excel import write_book
from tests.books import day, small_book


def test_plan_and_check_need_no_display():
    env = {name: value for name, value in os.environ.items() if "DISPLAY" not in name and name != "QT_QPA_PLATFORM"}

    def output(text):
        arguments = [sys.executable, "-m", "foundryplanner", *text.split()]
        return subprocess.run(arguments, env=env, capture_output=True, text=True, check=True).stdout

    assert "Wrote p.pdf" in output("plan book.xlsx --seconds 30 --json p.json --xlsx p.xlsx --pdf p.pdf")
    plan = json.loads(Path("p.json").read_text())
    assert plan["lower_bound"] == pytest.approx(plan["cost"]["total"], abs=0.01)
    assert all(bool(row["reason"]) == (row["status"] in ("late", "unmet")) for row in plan["deliveries"])
    assert "BODY" in "".join(page.extract_text() for page in PdfReader("p.pdf").pages)
    assert "The plan keeps every rule." in output("check p.xlsx p.json")


def test_a_solver_process_loads_nothing_by_importing_the_command():
    code = "import sys, foundryplanner.__main__; print(*sorted(m for m in sys.modules if m.startswith('foundry')))"
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [
        b"foundryplanner",
        b"foundryplanner.__main__",
        b"foundryplanner.cpp_runtime",
    ]


def test_version(command):
    assert command("--version") == (0, f"FoundryPlanner {__version__}\n", "")


def test_check_lists_the_broken_rules(command):
    pours = [{"item": "RING", "quantity": 6}]
    heat = {"date": "2027-03-01", "furnace": "F1", "start_minute": 0, "alloy": "CF8M", "pours": pours}
    Path("p.json").write_text(json.dumps({"heats": [heat]}))
    status, out, _ = command("check book.xlsx p.json")
    assert status == 1
    assert all(text in out for text in ("120 kg is over the capacity", "the orders need only 4", "Total cost"))


def test_a_casting_too_heavy_is_a_warning_and_the_rest_is_planned(command):
    book = small_book()
    orders = [*book.orders, OrderLine("9", "ANVIL", 1, day(0))]
    write_book(Path("book.xlsx"), small_book(orders=orders, items=[*book.items, Item("ANVIL", "GG25", 500.0)]))
    status, _, err = command("plan book.xlsx --method preview --json p.json")
    assert (status, "ANVIL is left out" in err) == (0, True)
    assert json.loads(Path("p.json").read_text())["heats"]


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_plan(command, monkeypatch):
    solve = plans.solve

    def interrupted(*arguments, progress, stop, **more):
        def report(news):
            progress(news)
            signal.raise_signal(signal.SIGINT)

        result = solve(*arguments, progress=report, stop=stop, **more)
        assert stop.is_set()
        return result

    monkeypatch.setattr(plans, "solve", interrupted)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    status, _, err = command("plan book.xlsx --json p.json")
    assert (status, " s, cost " in err, Path("p.json").exists()) == (0, True, True)


def test_read_prints_canonical_tables(command):
    status, out, _ = command("read book.xlsx")
    tables = json.loads(out)
    assert status == 0
    assert tables["Orders"][0].items() >= {"order": "4711", "quantity": 2, "due_date": "2027-03-01"}.items()
    assert {"setting": "horizon_days", "value": 2} in tables["Settings"]


def test_an_order_list_takes_its_plant_from_another_file(command):
    Path("list.csv").write_text("order,item,quantity,due_date\n007,CAP,2,2027-03-02\n")
    tables = json.loads(command("read list.csv --plant book.xlsx")[1])
    assert [row["order"] for row in tables["Orders"]] == ["007"]
    assert [row["furnace"] for row in tables["Furnaces"]] == ["F1"]


def test_template(command):
    assert command("template new.xlsx")[0] == 0
    assert {"Orders", "Items", "Furnaces"} <= set(openpyxl.load_workbook("new.xlsx").sheetnames)


def test_a_bad_cell_is_named_and_nothing_is_written(command):
    workbook = openpyxl.load_workbook("book.xlsx")
    workbook["Orders"]["C3"] = "many"
    workbook.save("book.xlsx")
    status, out, err = command("plan book.xlsx --json p.json")
    assert (status, out, Path("p.json").exists()) == (2, "", False)
    assert all(text in err for text in ("Orders", "C3", "many", "not a number"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("plan absent.xlsx", "absent.xlsx"),
        ("plan book.xlsx --plant absent.xlsx", "--plant absent.xlsx"),
        ("plan book.xlsx --seconds 0", "not a number of seconds"),
        ("plan book.xlsx --seconds nan", "not a number of seconds"),
        ("plan book.xlsx --seed -1", "not a whole number"),
        ("plan book.xlsx --method magic", "optimise"),
        ("plan book.xlsx --json p.json --pdf absent/p.pdf", "folder is missing"),
        ("plan book.xlsx --xlsx book.xlsx", "named twice"),
        ("plan book.xlsx --json p --pdf p", "named twice"),
        ("check book.xlsx absent.json", "absent.json"),
        ("template .", "is a folder"),
        ("plna", "neither a file nor a command"),
    ],
)
def test_bad_input_gives_status_2_and_writes_nothing(command, text, message):
    status, out, err = command(text)
    assert (status, out, list(Path().iterdir())) == (2, "", [Path("book.xlsx")])
    assert message in err


def test_a_fault_of_the_program_is_a_message_unless_debugging(command, monkeypatch):
    monkeypatch.setattr(plans, "solve", lambda *arguments, **more: 1 / 0)
    status, _, err = command("plan book.xlsx")
    assert (status, len(err.splitlines()), "ZeroDivisionError" in err) == (3, 1, True)
    monkeypatch.setenv(DEBUG_VARIABLE, "1")
    with pytest.raises(ZeroDivisionError):
        command("plan book.xlsx")


@pytest.mark.parametrize(
    ("text", "expected"), [("", (None, False)), ("book.xlsx", (Path("book.xlsx"), False)), ("--sample", (None, True))]
)
def test_without_a_command_the_window_opens(command, monkeypatch, text, expected):
    opened = []
    monkeypatch.setattr("foundryplanner.ui.shell.app.run", lambda path, sample: opened.append((path, sample)) or 0)
    assert (command(text)[0], opened) == (0, [expected])


def test_without_a_display_the_sample_is_planned_into_files(command, monkeypatch, qapp):
    monkeypatch.setattr(window, "has_display", lambda: False)
    monkeypatch.setattr(window, "sample_book", small_book)
    assert command("book.xlsx")[0] == 2
    status, out, _ = command("--sample")
    written = [Path(line.removeprefix("Wrote ")) for line in out.splitlines()[-2:]]
    assert (status, [path.suffix for path in written if path.is_file()]) == (0, [".xlsx", ".pdf"])
