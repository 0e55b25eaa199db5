"""What an ERP's report means: each is read rightly, or raises a question."""

import datetime as dt
from dataclasses import replace

import pytest

from foundryplanner.model.tables import Alloy
from tests.books import small_book
from tests.exchange.importing.files import faults, read, text, warnings, workbook
from tests.exchange.importing.reports import HEAD, LINES, OWED, owed, sheet


def with_closed(header, open_mark, mark):
    return [*sheet(**{header: [open_mark] * 4}), [4690, "RING-3", "WCB", 7, 30, dt.date(2027, 2, 19), mark]]


@pytest.mark.parametrize(
    ("header", "open_mark", "mark"),
    [
        ("Status", "Open", "Closed"),
        ("Line status", "Partially shipped", "Shipped complete"),
        ("Order Status", "Not invoiced", "Invoiced"),
        ("Stat", "10 - Released", "90 - Completed"),
        ("State", "Back order", "CANCELLED BY CUSTOMER"),
        ("Situação", "Faturado parcial", "Faturado"),
        ("Sit.", "A faturar", "Atendido total"),
        ("Situação do item", "Em produção", "Concluído"),
        ("Estado", "Pendiente", "Servido"),
        ("Auftragsstatus", "teilgeliefert", "erledigt"),
        ("Statut", "En cours", "Soldée"),
        ("Stato", "Da evadere", "Evaso"),
        ("Durum", "Açık", "Sevk Edildi"),
        ("C5_XYZ", "Open", "Closed"),
        ("Closed?", "N", "Y"),
        ("Open?", "Y", "N"),
        ("Qty cancelled", 0, 30),
        ("Actual ship date", None, dt.date(2027, 2, 18)),
        ("Shipped", None, "x"),
        ("Cancelled", None, True),
        ("Date shipped", None, dt.date(2027, 2, 18)),
    ],
)
def test_closed_lines_are_not_owed(header, open_mark, mark):
    assert owed(with_closed(header, open_mark, mark)) == OWED


@pytest.mark.parametrize(
    ("header", "mark"),
    [
        *(("Status", "On Hold"), ("Status", "Credit hold"), ("Situação", "Bloqueado"), ("Status", "gesperrt")),
        *(("Hold", "yes"), ("Em espera", "sim"), ("On hold", "HOLD"), ("Hold reason", "credit")),
    ],
)
def test_held_lines_stay_in_the_book(header, mark):
    imported = read(with_closed(header, None, mark))
    assert [line.hold for line in imported.book.orders] == [False] * 4 + [True]
    assert "hold" in imported.given["Orders"]


def test_a_status_that_is_not_known_is_asked_about_once():
    rows = with_closed("Status", "OF", "Moulding complete")
    assert [each.split(": ")[0] for each in faults(rows).splitlines() if "status" in each] == ["S!G2", "S!G6"]
    assert "--status OF=open (still owed) or --status OF=closed" in faults(rows)
    assert owed(rows, statuses=("of=open", "Moulding complete=closed")) == OWED
    assert "Not released" in warnings(with_closed("Status", "Open", "Not released"))


def test_either_of_two_statuses_closes_a_line_and_a_federal_state_is_none():
    rows = [
        [*row, mark]
        for row, mark in zip(
            with_closed("Line status", "Open", "Open"), ["Order status", *["Open"] * 4, "Void"], strict=True
        )
    ]
    assert owed(rows) == OWED
    assert owed(sheet(Estado=["SP", "SP", "MG", "SC"])) == OWED


def test_invoiced_beside_a_balance_that_has_fallen_is_still_owed():
    rows = sheet(Quantity=[50, 120, 6, 12], Balance=[40, 120, 6, 12], Status=["Invoiced", None, None, "Invoiced"])
    assert owed(rows) == OWED[:3]


@pytest.mark.parametrize(
    "header",
    [
        *("Despatched to date", "Qty Dispatched", "Sent", "Shipped so far", "Qty Invoiced", "Delvd", "Qtd. Faturada"),
        *("Já entregue", "Cant. servida", "Gelieferte Menge", "Qté livrée", "Q.tà evasa", "Sevk Edilen"),
    ],
)
def test_shipped_pieces_are_taken_off(header):
    assert owed(sheet(Quantity=[45, 120, 7, 17], **{header: [5, None, 1, 5]})) == OWED


@pytest.mark.parametrize("header", ["Qty to ship", "O/S Qty", "Not shipped", "Restmenge", "Reste à livrer", "Kalan"])
def test_a_balance_wins(header):
    assert owed(sheet(Quantity=[45, 120, 7, 17], **{header: [40, 120, 6, 12]})) == OWED


def test_a_share_that_has_shipped_is_taken_off():
    assert owed(sheet(Quantity=[80, 120, 8, 12], **{"% shipped": [50, 0, "25%", None]})) == OWED


def test_pieces_that_may_have_gone_are_asked_about():
    assert "--column delivered=G" in faults(sheet(**{"Qty xfd": [5, 0, 1, 5]}))
    assert owed(with_closed("Invoice no.", None, 5512), columns=("closed=G",)) == OWED
    assert "--column closed=G" in faults(with_closed("Invoice no.", None, 5512))
    assert "--column delivered=G" in faults(sheet(Quantity=[45, 120, 7, 17], **{"Ship qty": [5, 0, 1, 5]}))
    assert "--column quantity=H" in faults(sheet(Quantity=[45, 120, 7, 17], QJE=[5, 0, 1, 5], QSL=[40, 120, 6, 12]))


KG = [540, 300, 660, 162]


@pytest.mark.parametrize(
    "columns",
    [
        {"Quantity": [44, 124, 10, 16], "Saldo": KG},
        {"Quantity": [44, 124, 10, 16], "Saldo (kg)": KG},
        {"Quantity": [44, 124, 10, 16], "Open weight (t)": [kg / 1000 for kg in KG]},
        {"Quantity": [44, 124, 10, 16], "Shipped kg": [54, 10, 440, 54]},
        {"Quantity": [44, 124, 10, 16], "Net weight": [9, 2, 70, 9], "Balance kg": [360, 240, 420, 108]},
        {"Quantity": None, "Qty (kg)": KG},
        {"Quantity": [540, 120, 660, 12], "UoM": ["KG", "PC", "KG", "PC"]},
    ],
)
def test_a_balance_by_weight(columns):
    assert owed(sheet(**columns)) == OWED


def test_a_balance_by_weight_takes_its_weights_from_the_part_master():
    orders = sheet(Quantity=[44, 124, 10, 16], Alloy=None, Weight=None, **{"Saldo kg": KG})
    assert owed(workbook(S=orders, M=[row[1:4] for row in (HEAD, *LINES[:3])])) == OWED


def test_a_balance_that_fits_neither_pieces_nor_weight_is_not_guessed():
    assert faults(sheet(**{"Saldo kg": [None, "-", *KG[2:]]})) == "S!G2: Balance by weight is missing."
    assert "“Saldo” does not look like a number of pieces" in faults(sheet(Saldo=[9100, 3333, 7000, 1999]))
    assert "S!G2: 506 kg is not the weight of a whole number" in faults(sheet(**{"Saldo kg": [506, *KG[1:]]}))


EACH = [13.5, 2.5, 110, 13.5]


@pytest.mark.parametrize(
    "columns",
    [
        {"Weight": KG, "Wt/pc": EACH},
        {"Weight": KG, "UWT": EACH},
        {"Weight": KG},
        {"Weight": None, "Gross weight": KG, "Piece wt": EACH},
        {"Weight": None, "Peso Total (kg)": KG},
        {"Weight": None, "Gesamtgewicht": KG, "Stückgewicht": EACH},
        {"Weight": None, "Total weight (t)": [kg / 1000 for kg in KG]},
        {"Weight": [594, 310, 1100, 216], "Quantity": [44, 124, 10, 16], "Balance": [40, 120, 6, 12]},
        {"Weight": KG, "Quantity": [44, 124, 10, 16], "Shipped": [4, 4, 4, 4]},
        {"Weight": [8, 1.5, 66, 8], "Melt wt per casting": EACH},
        {"Weight": [8, 1.5, 66, 8], "Weight incl. runners": EACH},
        {"Weight": [8, 1.5, 66, 8], "Peso do cacho": [27, 10, 110, 27], "Figuras": [2, 4, 1, 2]},
        {"Weight": None, "Part weight": [8.1, 1.5, 66, 8.1], "Yield %": [60] * 4},
        {"Weight": None, "Weight kg": EACH, "Weight lb": [29.76, 5.51, 242.5, 29.76]},
    ],
)
def test_the_weight_is_that_poured_for_one_piece(columns):
    assert owed(sheet(**columns)) == OWED


def test_weights_that_leave_a_doubt_are_asked_about():
    totals = sheet(Weight=[499.5, 307.5, 770], Quantity=[37, 123, 7])[:4]
    assert "--weight-per line" in faults(totals)
    assert [row[3] for row in owed(totals, weight_per="line")] == EACH[:3]
    assert [row[3] for row in owed(totals, weight_per="piece")] == [499.5, 307.5, 770]
    heavier = sheet(Weight=[8, 1.5, 66, 8], **{"Spray wt": EACH})
    assert "--column weight_kg=G (Spray wt: 13.5; 2.5; 110)" in faults(heavier)
    assert owed(heavier, columns=("weight_kg=G",)) == OWED
    assert "--column net_weight=D" in warnings(sheet(Yield=[60] * 4))


def test_the_due_date_is_not_the_day_of_the_order():
    placed, due = [dt.date(2027, 1, 18)] * 4, [row[5] for row in LINES]
    assert owed(sheet(Due=None, Date=placed, **{"Wanted on": due})) == OWED
    assert "--column due_date=G (DATPRF: " in faults(sheet(Due=None, Date=placed, DATPRF=due))
    assert owed(sheet(Due=None, Date=due, DATEMI=placed)) == OWED


def test_the_part_number_is_not_the_line_number():
    parts = [row[1] for row in LINES]
    assert owed(sheet(Item=["000010", "000020", "000010", "000010"], Drawing=parts)) == OWED
    assert "--column item=G (C6_XYZ: " in faults(sheet(Item=[1, 2, 3, 4], C6_XYZ=parts))


def test_a_priority_is_a_rank_a_multiplier_or_a_word():
    def priorities(header, cells, **options):
        return [line.priority for line in read(sheet(**{header: cells}), **options).book.orders]

    assert "--priority rank" in warnings(sheet(Priority=[1, 2, 3, None]))
    assert priorities("Priority", [1, 2, 3, None], priority="rank") == [4, 2.5, 2, 1]
    assert priorities("Priority", [1, 2, 3, None], priority="multiplier") == [1, 2, 3, 1]
    assert priorities("Priority (1 = highest)", [1, 2, 3, 3]) == priorities("Rank", [1, 2, 3, 3]) == [4, 2.5, 2, 2]
    assert priorities("Priority", [1.5, 1, 1, 1]) == [1.5, 1, 1, 1]
    assert priorities("Prioridade", ["Urgente", "Alta", "Normal", "Baixa"]) == [4, 2, 1, 0.5]


@pytest.mark.parametrize(
    ("header", "cells", "answer", "percent"),
    [
        ("Scrap", [0.07, 0.1, 0, 0.07], None, 7),
        ("Scrap %", [7, 0.5, 0, 7], None, 7),
        ("Refugo", ["7%", "1%", None, "7%"], None, 7),
        ("Scrap rate", [7, 3, 0, 7], None, 7),
        ("Scrap", [7, 3, 0, 1], None, 0),
        ("Scrap qty", [7, 3, 0, 7], None, 0),
        ("Scrap", [7, 3, 0, 7], "percent", 7),
        ("Scrap", [7, 3, 0, 7], "pieces", 0),
        ("Scrap %", [0.07, 0.1, 0, 0.07], "fraction", 7),
    ],
)
def test_scrap(header, cells, answer, percent):
    rows = sheet(**{header: cells})
    assert not answer or f"--scrap {answer}" in warnings(rows)
    assert read(rows, scrap=answer).book.items[0].scrap_percent == percent


POUNDS = [29.762, 5.5116, 242.508, 29.762]


@pytest.mark.parametrize(
    "rows",
    [
        sheet(Weight=None, **{"Weight #": POUNDS}),
        sheet(Weight=[f"{each}#" for each in POUNDS]),
        sheet(Weight=POUNDS, Note=[None] * 4, **{"Wt UOM": ["LB"] * 4}),
        sheet(Weight=POUNDS, **{"Total lbs": [1190.5, 661.4, 1455, 357.1]}),
        [*sheet(Weight=POUNDS), [], ["* All weights are given in pounds. Prices in dollars."]],
        [["Backlog (lbs)"], *sheet(Weight=POUNDS)],
        [["Weight unit: t"], *sheet(Weight=[kg / 1000 for kg in EACH])],
        [["Gewichte in Gramm"], *sheet(Weight=[kg * 1000 for kg in EACH])],
        [["Prices in pounds"], *sheet(), ["Total: 1.66 t"]],
    ],
)
def test_a_unit_wherever_it_is_stated(rows):
    assert owed(rows) == OWED


def test_a_unit_in_a_number_format_or_on_another_sheet():
    book = workbook(S=sheet(Weight=POUNDS))
    for row in range(2, 6):
        book["S"].cell(row, 4).number_format = '#,##0.00 "lbs"'
    assert owed(book) == OWED
    assert owed(workbook(S=sheet(Weight=POUNDS), Legend=[["Weights", "lb"]])) == OWED
    assert "--weight-unit lb" in faults(sheet(Weight=POUNDS, **{"Price/lb": [3] * 4}))


@pytest.mark.parametrize("header", ["On hand", "Finished stock", "Saldo em estoque", "Lagerbestand", "Giacenza"])
def test_stock_on_every_line_counts_once(header):
    assert [item.stock for item in read(sheet(**{header: [5, 0, 2, 5]})).book.items] == [5, 0, 2]


@pytest.mark.parametrize(
    ("header", "cells", "title"),
    [
        ("Due", ["2027-W11", "2027W11", "W12/2027", "2027-W15-5"], None),
        ("Liefertermin", ["KW 11/27", "KW11 2027", "12. KW 2027", "KW 15/2027"], None),
        ("Due", ["11/2027", "Fr, 19.03.2027", "12/2027", "15/2027"], None),
        ("Termin", ["KW 11", "KW 11", "KW 12", "KW 15"], "Stand: 18.12.2026"),
        ("Delivery week", [11, 11, 12, 15], "Order book 2027"),
        ("Semana de entrega", ["11/2027", 202711, 12.2027, "S15"], "Emitido em 26 de fevereiro de 2027"),
        ("Due", ["19-Mar", "Mar 19", "26 mars", "16 Nisan"], "Open orders at 2026-12-18"),
        ("Due", ["19.03.", "19/03", "26/3", dt.date(2027, 4, 16)], None),
    ],
)
def test_weeks_and_dates_without_a_year(header, cells, title):
    assert owed([[title], *sheet(**{"Due": None, header: cells})]) == OWED


def test_a_year_that_nothing_gives_is_asked_for():
    rows = sheet(Due=["19/03", "19/03", "KW 12", "16/04"])
    assert "has no year. Give --year nearest" in faults(rows)
    assert owed(rows, year="2027") == owed(rows, plant=small_book()) == OWED
    assert "not a possible date" in faults(sheet(Due=["Mar-27", "2027-W54", "03/2027", "2027-W53"])).splitlines()[3]


@pytest.mark.parametrize(
    ("spellings", "alloy"),
    [
        *((["CF8M", "CF-8M"], "CF8M"), (["WCB", "W.C.B."], "WCB"), (["1020.0", 1020], "1020")),
        *(([1.441, "1.4410"], "1.4410"), (["1.4408", "1,4408"], "1.4408"), (["1045", "SAE 1045"], "1045")),
    ],
)
def test_spellings_of_one_alloy_are_joined_on_request_and_remembered(spellings, alloy):
    rows = sheet(Alloy=[spellings[0], spellings[1], spellings[0], spellings[1]])
    (other,) = set(map(str, spellings)) - {alloy}
    assert f"{other}={alloy}" in warnings(rows)
    book = read(rows, alloys=(f"{other}={alloy}",)).book
    assert {item.alloy for item in book.items} == {alloy} and len(book.alloys) == 1
    assert read(rows, plant=book).book == book


def test_alloys_may_be_kept_apart():
    rows = sheet(Alloy=["GG-25", "GG25", "GG250", "GG-25"])
    assert len(read(rows, alloys=("GG25=GG25",)).book.alloys) == 3
    plant = replace(small_book(), alloys=(*small_book().alloys, Alloy("GG-25")))
    assert [item.alloy for item in read(rows, plant=plant).book.items[:3]] == ["GG-25", "GG25", "GG250"]


@pytest.mark.parametrize(
    ("header", "encodings"),
    [
        ("Auftrag;Artikel;Werkstoff;Gießgewicht kg;Menge;Liefertermin", "cp1252 cp850"),
        ("Auftragsnr.;Teile-Nr.;Legierung;Stückgewicht;Offene Menge;Wunschtermin", "cp1252 cp850 mac_roman"),
        ("AB-Nummer;Sachnummer;Werkstoffbezeichnung;Abgussgewicht [kg];Stückzahl;Lieferdatum", "cp1252"),
        ("N° commande;Référence;Nuance;Poids coulé (kg);Quantité;Date de livraison", "cp1252 cp850 mac_roman"),
        ("Cde;Pièce;Matière;Poids unitaire;Qté commandée;Délai", "cp1252 iso-8859-15"),
        ("N. Ordine;Codice articolo;Lega;Peso lordo;Quantità;Data di consegna", "cp1252 cp850"),
        ("Commessa;Particolare;Materiale;Peso getto;Q.tà;Scadenza", "cp1252"),
        ("Sipariş No;Parça Kodu;Alaşım;Döküm Ağırlığı (kg);Miktar;Teslim Tarihi", "cp1254 cp857 iso-8859-9 utf-8"),
        ("SİPARİŞ;STOK KODU;MALZEME;BİRİM AĞIRLIK;ADET;TERMİN", "cp1254 cp857"),
    ],
)
def test_headers_in_other_languages_and_their_encodings(header, encodings):
    for encoding in encodings.split():
        assert owed(text([header.split(";"), *LINES]).encode(encoding)) == OWED, encoding


def test_the_headers_settle_the_code_page_of_the_names():
    rows = [["Sipariş", "Parça", "Alaşım", "Ağırlık", "Adet", "Termin", "Müşteri"], [*LINES[0], "Yılmaz Döküm A.Ş."]]
    for encoding in ("cp1254", "cp857"):
        assert read(text(rows).encode(encoding)).book.orders[0].customer == "Yılmaz Döküm A.Ş."
    assert warnings(text(rows).encode("cp1254")) == ""
