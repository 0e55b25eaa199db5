import pytest
from pypdf import PdfReader

from foundryplanner.model.rules.shop import Shop
from foundryplanner.reports.pdf import Printout, write_pdf
from tests.books import small_project


@pytest.fixture
def plan():
    return small_project().plan


@pytest.fixture
def printed(qapp, tmp_path):
    def pages(book, plan, **options):
        write_pdf(tmp_path / "plan.pdf", Shop(book), plan, 7, Printout(**options))
        return [" ".join(page.extract_text().split()) for page in PdfReader(tmp_path / "plan.pdf").pages]

    return pages
