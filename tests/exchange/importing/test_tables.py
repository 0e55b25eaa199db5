"""The shop's limits and defaults, under their own names and under usual ones."""

import datetime as dt
from dataclasses import replace
from pathlib import Path

import pytest

from foundryplanner.model.tables import Downtime, Flask, Holiday, MouldsOnHand, Operation, PartDefault, Routing, Shift
from foundryplanner.reports.excel import write_book
from tests.books import day, small_book
from tests.exchange.importing.files import advice, faults, read, workbook
from tests.exchange.importing.reports import sheet

PLANT = small_book()
FURNACE, SUPPLY = PLANT.furnaces[0].furnace, PLANT.supplies[0].supply
LIMITS = {
    "holidays": (Holiday(day(22), "Carnival"),),
    "shifts": tuple(Shift(SUPPLY, name, dt.time(16), dt.time(0)) for name in ("Mon", "Tue")),
    "downtime": (Downtime(FURNACE, day(14), day(15), "Relining"),),
    "flasks": (Flask("large", 12),),
    "moulds_on_hand": (MouldsOnHand("BODY", 2),),
    "part_defaults": (PartDefault(finishing_days=8), PartDefault(up_to_kg=50.0, flask="large", moulding_days=1)),
}


def test_a_canonical_workbook_gives_every_limit_back():
    book = replace(
        PLANT,
        **LIMITS,
        settings=replace(PLANT.settings, objective="horizon", firmness="firm", count_moulds=True, longest_wait_days=6),
        orders=(replace(PLANT.orders[0], hold=True, release_date=day(2)),),
        items=(replace(PLANT.items[0], moulds_per_day=1.5, pattern_date=day(1), flask="large"), *PLANT.items[1:]),
        operations=(Operation("mould", "moulding", 480.0),),
        routings=(Routing("BODY", "mould", 9.0, -1),),
    )
    write_book(Path("book.xlsx"), book)
    imported = read(Path("book.xlsx"))
    assert (imported.book, imported.warnings) == (book, [])


ENGLISH = {
    "Public holidays": [["Day", "Holiday"], ["23 March 2027", "Carnival"]],
    "Working hours": [["Power supply", "Day of week", "From", "To"], [SUPPLY, "Monday-Tuesday", "4 pm", "24:00"]],
    "Maintenance": [["Furnace", "From", "Until", "Cause"], [FURNACE, day(14), day(15), "Relining"]],
    "Flasks": [["Flask size", "Qty"], ["large", 12]],
    "Molds on hand": [["Part no.", "Molds"], ["BODY", 2]],
    "Defaults": [["Max weight (kg)", "Finishing days", "Molding days", "Flask"], [None, 8], [50, None, 1, "large"]],
}
PORTUGUESE = {
    "Feriados": [["Data", "Descrição"], ["23/03/2027", "Carnival"]],
    "Turnos": [["Fonte", "Dia", "Início", "Fim"], [SUPPLY, "segunda-feira", "16h", "0h"], [SUPPLY, "ter", 2 / 3, 0]],
    "Paradas": [["Forno", "De", "Até", "Motivo"], [FURNACE, "15/03/2027", "16/03/2027", "Relining"]],
    "Caixas": [["Caixa", "Quantidade"], ["large", 12]],
    "Moldes prontos": [["Peça", "Qtde"], ["BODY", 2]],
    "Padrões": [
        ["Peso até (kg)", "Dias de acabamento", "Dias de moldagem", "Caixa"],
        [None, 8],
        [50, None, 1, "large"],
    ],
}


@pytest.mark.parametrize("sheets", [ENGLISH, PORTUGUESE])
def test_limits_under_usual_names(sheets):
    assert read(workbook(**sheets), plant=PLANT).book == replace(PLANT, **LIMITS)


@pytest.mark.parametrize(
    "headers",
    [
        "Not before;Molding days;Molds per day;Pattern ready;Flask size;Cooling time (days);Finishing (weeks)",
        "Data de liberação;Dias de moldagem;Moldes/dia;Data do modelo;Caixa;Resfriamento;Acabamento (semanas)",
    ],
)
def test_moulding_columns_in_an_order_list(headers):
    cells = ([each] * 4 for each in (day(2), 1, 6, day(3), "large", 2, 2))
    rows = sheet(**dict(zip(headers.split(";"), cells, strict=True)))
    book = read(rows, plant=replace(PLANT, **LIMITS)).book
    item = book.items[0]
    assert (book.orders[0].release_date, item.moulding_days, item.moulds_per_day) == (day(2), 1, 6)
    assert (item.pattern_date, item.flask, item.cooling_days, item.finishing_days) == (day(3), "large", 2, 10)
    assert read(rows).book.items[0].flask == ""


@pytest.mark.parametrize(
    ("name", "supply", "value"),
    [
        ("Supplies", "Supply", "Carry value"),
        ("Power and hours", "Power source", "Value of making early"),
        ("Fontes", "Fonte", "Crédito de estoque final"),
        ("Energia e horários", "Fonte de energia", "Valor de adiantar"),
    ],
)
def test_earlier_labels_are_still_known(name, supply, value):
    book = read(workbook(**{name: [[supply, "Minutes a day"], ["A", 60]], "S": sheet(**{value: [3] * 4})})).book
    assert (book.supplies[0].supply, book.items[0].carry_value) == ("A", 3)


def test_a_fault_in_the_limits_has_its_place():
    sheets = {
        "Turnos": [*PORTUGUESE["Turnos"], [SUPPLY, "seg", "15:00", "17:00"], [SUPPLY, "qua", "25:00", "17:00"]],
        "Paradas": [PORTUGUESE["Paradas"][0], [FURNACE, day(3), day(1)]],
        "Padrões": PORTUGUESE["Padrões"],
    }
    found = faults(workbook(**sheets), plant=PLANT).splitlines()
    assert [each.partition(": ")[0] for each in found] == ["Turnos!C4", "Turnos!C5", "Paradas!C2", "Padrões!D3"]
    assert "overlaps" in found[0] and "before it starts" in found[2] and "not in Flasks" in found[3]


def test_an_order_list_is_planned_as_rolling_unless_its_plant_says_otherwise():
    blank, stated = (replace(PLANT, settings=replace(PLANT.settings, objective=each)) for each in ("", "horizon"))
    found = [read(sheet(), plant=plant).book.settings.objective for plant in (None, blank, stated)]
    assert found == ["rolling", "rolling", "horizon"]


def test_new_parts_never_get_no_finishing_time_in_silence():
    assert "3 new items have no finishing time" in advice(sheet()) and "--finishing-days N" in advice(sheet())
    imported = read(sheet(Finishing=[None, 3, None, None]), plant=PLANT, finishing_days=9)
    assert [item.finishing_days for item in imported.book.items] == [
        9,
        3,
        9,
        *(each.finishing_days for each in PLANT.items),
    ]
    assert imported.book.part_defaults == (PartDefault(finishing_days=9),)
    assert "finishing" not in advice(sheet(), finishing_days=0)


def test_new_parts_get_all_their_defaults():
    plant = replace(PLANT, **LIMITS)
    items = read(sheet(), plant=plant).book.items[:3]
    assert [(each.finishing_days, each.moulding_days, each.flask) for each in items] == [
        *[(8, 1, "large")] * 2,
        (8, 0, ""),
    ]
    assert "finishing" not in advice(sheet(), plant=plant)
