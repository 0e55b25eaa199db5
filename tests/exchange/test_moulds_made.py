"""The moulds made, as the shop fills them in on the exported moulding list."""

import openpyxl
import pytest

from foundryplanner.exchange.actuals_sheet import read_actuals
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.project.actuals import Actuals
from foundryplanner.model.rules.shop import Shop
from foundryplanner.reports.excel import write_export
from tests.books import day, heat
from tests.planning.test_closing_moulds import moulding_shop


def filled_in(tmp_path, made, closed=0):
    """The list has two moulds from before the plan, two on Monday and one on Tuesday."""
    project = moulding_shop(heats=[heat(offset, 0, "GG25", BODY=pieces) for offset, pieces in enumerate((4, 4, 2))])
    write_export(tmp_path / "plan.xlsx", Shop(project.book), project.plan)
    workbook = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    sheet = workbook["Moulding list"]
    column = [cell.value for cell in sheet[1]].index("Moulds made") + 1
    for line, value in enumerate(made, 2):
        sheet.cell(line, column, value)
    workbook.save(tmp_path / "plan.xlsx")
    return read_actuals(tmp_path / "plan.xlsx", [day(closed)], Actuals(())).moulded


@pytest.mark.parametrize(
    ("made", "closed", "moulded"),
    [((), 0, {}), ((None, 1, 9), 0, {"BODY": 3}), ((0, "x"), 0, {"BODY": 2}), ((7, 7, 0), 1, {"BODY": 0})],
)
def test_a_days_rows_are_added_up_and_a_blank_is_as_listed(tmp_path, made, closed, moulded):
    assert filled_in(tmp_path, made, closed) == moulded


def test_a_figure_that_is_no_number_gets_its_cell(tmp_path):
    with pytest.raises(InputError, match=r"Moulding list![A-Z]3: Moulds made “two” is not a whole number"):
        filled_in(tmp_path, (None, "two"))
