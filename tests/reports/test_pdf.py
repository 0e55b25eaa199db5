import datetime as dt
from dataclasses import replace

import pytest
from pypdf import PdfReader

from foundryplanner.model.plan import Heat, Plan, Pour
from foundryplanner.model.tables import Item, OrderLine
from foundryplanner.reports.pdf import Paper, Section
from foundryplanner.reports.report import Days
from tests.books import day, small_book


def missing(page, *texts):
    return [text for text in texts if text not in page]


def test_each_day_starts_a_page_with_its_heats_lines_and_blanks(printed, plan):
    monday, tuesday = printed(small_book(), plan)
    assert not missing(monday, "Monday 1 March 2027", "Heat 2 · 08:00–09:00 · CF8M", "90.0 of 100 kg · 90% full")
    assert not missing(monday, "from GG25 to CF8M", "4711 Acme BODY 2 2 60.0 1 Mar 2027", "4713 Cole BODY 1 1 30.0")
    assert not missing(tuesday, "4712 Borg", "Melt log no.", "Tap temperature", "Poured", "Scrap")
    assert not missing(tuesday, "Start time", "Tap time", "Initials", "Moulds Pieces")
    assert "Includes" not in monday + tuesday
    assert "CHANGE OF ALLOY" not in tuesday


def test_every_page_is_stamped_and_text_stays_text(printed, plan):
    pages = printed(small_book(foundry_name="A&B <Ltda>"), plan, sections=tuple(Section))
    assert len(pages) == 9
    for number, page in enumerate(pages, 1):
        assert not missing(page, "A&B <Ltda>", "Revision 7 · printed", f"Page {number} of 9")
    gantt, moulding, _tuesday, _finishing, metal, shipping, late = pages[2:]
    assert not missing(gantt, "Monday", "Tuesday", "GG25 90 kg 90%")
    assert "BODY GG25 3 3 To pour Mon 1 Mar · F1, heat 1 · 4713, 4711 3 3" in moulding
    assert "CF8M 1 80.0" in metal
    assert "Borg 4712 RING 2 Mar 2027 4" in shipping
    assert "4713 26 Feb 2027 late" in late and "4711" not in late


def test_one_day_with_the_moulds_for_the_next(printed, plan):
    sections = (Section.HEAT_SHEETS, Section.SHIPPING, Section.MOULDING)
    pages = printed(small_book(), plan, sections=sections, days=Days(day(0), day(0)))
    assert ["RING" in page for page in pages] == [False, False, False, True]


@pytest.mark.parametrize(("paper", "size"), [(Paper.A4, (595, 842)), (Paper.Letter, (612, 792))])
def test_a_long_heat_repeats_its_headers_and_splits_no_row(printed, tmp_path, paper, size):
    orders = [OrderLine(f"N{n:03}", "PIN", 1, day(0), f"A customer whose name needs wrapping Z{n}Z") for n in range(60)]
    book = small_book(orders=orders, items=[Item("PIN", "GG25", 1.0)])
    pages = printed(book, Plan((Heat(day(0), "F1", 0, "GG25", (Pour("PIN", 60),)),)), paper=paper)
    assert len(pages) > 1
    assert all("Heat 1 (continued)" in page and "Order Customer Item" in page for page in pages[1:])
    for n in range(60):
        assert [f"Z{n}Z" in page for page in pages if f"N{n:03}" in page] == [True]
    assert tuple(PdfReader(tmp_path / "plan.pdf").pages[0].mediabox)[2:] == size


def test_a_night_shift_stays_on_its_sheet_and_gives_the_real_date(printed, plan):
    monday, _ = printed(small_book(shift_start=dt.time(23)), plan)
    assert not missing(monday, "Monday 1 March", "Heat 1 · 23:00–Tue 2 Mar 00:00", "Heat 2 · Tue 2 Mar 00:00–01:00")


def test_an_empty_plan_says_so(printed):
    pages = printed(small_book(), Plan(), sections=tuple(Section))
    assert "No heats are planned." in pages[0] and "Nothing to list." in pages[2]


def test_a_plan_that_breaks_a_rule_is_marked(printed, plan):
    stray = Heat(day(1), "F1", 60, "CF8M", (Pour("GONE", 1),))
    pages = printed(small_book(), replace(plan, heats=(*plan.heats, stray)), sections=tuple(Section))
    assert all("This plan breaks a rule" in page for page in pages)


def test_portuguese(printed, plan, portuguese):
    assert not missing(printed(small_book(), plan)[0], "Corrida 1", "90,0 de 100 kg", "01/03/2027")
