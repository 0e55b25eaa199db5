import datetime as dt

import pytest

from foundryplanner.exchange.importing import ImportOptions, read_book
from foundryplanner.model.problems import InputError

HEADER = "Carteira\nNº Pedido;Cód. Peça;Liga;Peso Bruto (kg);Qtde.;Data de Entrega\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_portuguese_list_gives_items_and_alloys(tmp_path, encoding):
    path = tmp_path / "a.xls"
    path.write_text(HEADER + "1;00417;GG;13,75;1.200;01/03/2027\n2;B;gg;2;3;15/03/2027\nTotal;;;;1.203;\n", encoding)
    book = read_book(path, need_plant=False).book
    assert [(each.item, each.alloy, each.weight_kg) for each in book.items] == [("00417", "GG", 13.75), ("B", "GG", 2)]
    assert (book.orders[0].quantity, book.orders[0].due_date) == (1200, dt.date(2027, 3, 1))


def test_ambiguous_cells_name_their_option(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text(HEADER + "1;A;GG;1.200;2;01/03/2027\n", "utf-8")
    with pytest.raises(InputError, match=r"(?s)F3.*--date-order.*D3.*--decimal"):
        read_book(path, need_plant=False)
    assert read_book(path, ImportOptions(",", "dmy"), need_plant=False).book.items[0].weight_kg == 1200


def test_a_stray_byte_or_separate_accents_make_no_second_spelling(tmp_path):
    line = "1,{},CAP,GG25,2,1,2027-03-15\n"
    text = "Order,Customer,Item,Alloy,Weight,Quantity,Due date\n" + line.format("João") + line.format("Joa\u0303o")
    (tmp_path / "list.csv").write_bytes(text.encode() + line.format("João").encode("cp1252"))
    assert [row.customer for row in read_book(tmp_path / "list.csv", need_plant=False).book.orders] == ["João"] * 3
