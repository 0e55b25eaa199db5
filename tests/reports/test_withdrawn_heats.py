from dataclasses import replace

from pypdf import PdfReader

from foundryplanner.model.numbering import with_numbers
from foundryplanner.model.rules.shop import Shop
from foundryplanner.reports.pdf import Printout, write_report
from foundryplanner.reports.report import Report
from foundryplanner.solver.problem.dispatch import dispatch
from tests.books import small_project


def test_a_new_sheet_names_the_printed_heats_that_have_gone(qapp, tmp_path):
    project = small_project()
    shop = Shop(project.book)
    printed = with_numbers(project.plan.heats)
    plan = dispatch(shop, [printed[0], printed[2]])
    report = Report(shop, plan, project=replace(project, printed=tuple(printed)))
    write_report(tmp_path / "sheets.pdf", report, Printout())
    monday, tuesday = (" ".join(page.extract_text().split()) for page in PdfReader(tmp_path / "sheets.pdf").pages)
    assert "Heat 2 of the earlier sheet no longer runs here." in monday
    assert "earlier sheet" not in tuesday
