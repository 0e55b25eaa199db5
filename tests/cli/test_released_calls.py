"""Calls that an earlier release accepted."""

import json
from pathlib import Path

import pytest

from foundryplanner.cli.abbreviations import spelled_out

LIST = "Order;Item;Alloy;Weight;Quantity;Due;{}\n1;A;CF8M;2;5;2027-03-19;{}\n2;B;{};3;6;2027-03-19;{}\n"


@pytest.mark.parametrize(
    ("cells", "table", "column", "values", "advice"),
    [
        (("Priority", 1, "WCB", 3), "Orders", "priority", [1, 3], "--priority rank"),
        (("Scrap", 5, "WCB", 3), "Items", "scrap_percent", [5, 3], "--scrap pieces"),
        (("Customer", "x", "CF-8M", "y"), "Items", "alloy", ["CF8M", "CF-8M"], "--same-alloy CF-8M=CF8M"),
        (("Status", "R", "WCB", "R"), "Orders", "quantity", [5, 6], "--status R=closed"),
        (("Status", "A", "WCB", "B"), "Orders", "quantity", [5, 6], "--status B=closed"),
        (("Status", 10, "WCB", 20), "Orders", "quantity", [5, 6], "--status 20=closed"),
        (("Unit", "set", "WCB", "set"), "Orders", "quantity", [5, 6], "--unit set=N"),
        (("Pack qty", 5, "WCB", 5), "Orders", "quantity", [5, 6], "--column pack=G"),
        (("Qty per assembly", 2, "WCB", 1), "Orders", "quantity", [5, 6], "--column delivered=G"),
        (("UoM", "STCK.", "WCB", "STCK."), "Orders", "quantity", [5, 6], ""),
        (("UoM", "BUC", "WCB", "BUC"), "Orders", "quantity", [5, 6], "--unit BUC=N"),
    ],
)
def test_a_list_that_can_have_been_read_rightly_is_read_so_with_a_warning(
    command, cells, table, column, values, advice
):
    Path("list.csv").write_text(LIST.format(*cells))
    status, out, err = command("read list.csv")
    assert (status, [row[column] for row in json.loads(out)[table]]) == (0, values)
    assert advice in err


def test_abbreviated_flags_are_read(command):
    Path("list.csv").write_text(LIST.format("Customer", "x", "WCB", "y").replace("Weight", "Net weight"))
    status, out, _err = command("read list.csv --weight g --y=50 --p book.xlsx")
    assert (status, json.loads(out)["Items"][0]["weight_kg"]) == (0, 0.004)


@pytest.mark.parametrize(
    ("call", "meant"),
    [
        ("plan --w g --ye 2027 --pre a --o", "plan --weight-unit g --year 2027 --previous a --o"),
        ("close-day --a x --o y --acc", "close-day --actuals x --out y --accept-changes"),
        ("read --s --weight-per line -- --y", "read --s --weight-per line -- --y"),
    ],
)
def test_an_abbreviation_keeps_its_first_meaning(call, meant):
    assert spelled_out(call.split()) == meant.split()
