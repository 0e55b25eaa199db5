import pytest

from tests.exchange.importing.files import HEADER, MARCH_15, ROWS, faults, flat, line, read, text, warnings, workbook


@pytest.mark.parametrize(
    "header",
    [
        "Nº Pedido;Cliente;Cód. Peça;Liga;Peso Bruto (kg);Qtde.;Data de Entrega",
        "N° PEDIDO;RAZÃO SOCIAL;CÓDIGO;MATERIAL;PESO UNIT.;QUANT.;PRAZO",
        "Ped.;Nome do Cliente;Produto;Liga Metálica;Kg/Pç;Qtd. Pedida;Entrega",
        "O.F.;Cli.;Modelo;Mat.;Peso c/ Canal;Nº Peças;Dt. Entr.",
        "NUM_PEDIDO;NOME_CLIENTE;COD_ITEM;COD_LIGA;PESO_BRUTO;QTD_SALDO;DT_ENTREGA",
        "Pedido de Venda;Cliente;Referência;Liga/Material;Peso Vazado [kg];Saldo a Entregar;Previsão de Entrega",
        "Nro. de Orden;Nombre del Cliente;Código de Pieza;Aleación;Peso Bruto;Cant.;Fecha de Entrega",
        "No. Pedido;Cliente;Artículo;Calidad;Peso colado, kg;Cantidad Pendiente;F. Entrega",
        "Order #;Customer Name;Part No.;Material Grade;Gross Wt (kg);Qty (pcs);Delivery Date",
        "SalesOrder;Client;PartNumber;Grade;PouredWeightKg;OpenQty;DueDate",
        "PO;Cust.;P/N;Metal;Unit weight;Pieces;Ship by",
        "Job No;Customer;SKU;Spec;kg each;Balance due;Required date (dd/mm/yyyy)",
        "Oder;Custmer;Itme;Aloy;Wieght;Quantitiy;Due dtae",
        "Pedio;Clinte;Cod. Pça;Liga;Peso Brutto;Quantidde;Data de Entega",
        "order;customer;product;alloy;weight_kg;quantity;due_date",
    ],
)
def test_headers_in_three_languages(header):
    rows = [header.split(";"), *ROWS]
    assert flat(rows) == ROWS
    assert flat([row[::-1] for row in rows]) == ROWS


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Data de Emissão", "2027-01-05"),
        ("Data Pedido", "2027-01-05"),
        ("Order date", "2027-01-05"),
        ("Prazo de Pagamento", "30 dias"),
        ("Peso Total (kg)", 999),
        ("Peso Líquido", 1),
        ("Saldo (kg)", 999),
        ("Saldo R$", 999),
        ("Saldo em Estoque", 0),
        ("Preço Unit.", 999),
        ("Pedido do Cliente", "X"),
        ("Customer PO", "X"),
        ("Cód. Cliente", 7),
        ("Item", 1),
        ("Peça", "Corpo de bomba"),
        ("Peça", "Corpo"),
        ("Peso do Canal", 1),
        ("Peso s/ canais e massalotes", 1),
        ("Prioridade", "Alta"),
        ("Acabamento", "Usinado"),
        ("Tipo de Entrega", "CIF"),
        ("Qtd. Moldes", 3),
    ],
)
def test_a_similar_column_does_not_take_a_field(header, cell):
    main = ["Pedido", "Cliente", "Código", "Liga", "Peso", "Qtde", "Entrega"]
    assert flat([[header, *main], *([cell, *row] for row in ROWS)]) == ROWS


def test_material_is_the_item_where_item_numbers_the_lines():
    orders = [["Sales order", "Item", "Material", "Open quantity", "Delivery date"], [1, 10, "A", 2, MARCH_15]]
    book = read(workbook(S=orders, M=[["Material", "Alloy", "Gross weight"], ["A", "GG", 3]])).book
    assert (book.orders[0].item, book.items[0].alloy) == ("A", "GG")


def test_the_balance_wins_and_closed_lines_are_listed():
    rows = [[*HEADER, "Qtd. Entregue", "Saldo"], [*line(), 7, 5], [*line(item="B"), 12, 0]]
    assert flat(rows) == [line(quantity=5)]
    assert "nothing left to deliver (1): 3" in warnings(rows)


def test_without_a_balance_deliveries_are_taken_off():
    rows = [[*HEADER, "Delivered", "Status"], [*line(), 7], [*line(), 12], [*line(), None, "Cancelado"]]
    assert flat(rows) == [line(quantity=5)]
    assert all(each in warnings(rows) for each in ("taken off", "Cancelled rows skipped (1): 4"))


def test_net_weight_alone_needs_the_yield():
    rows = [[*HEADER[:4], "Peso Líq. (kg)", *HEADER[5:]], line(weight=6)]
    assert "--yield" in faults(rows)
    assert flat(rows, yield_percent=60) == [line(weight=10)]
    assert flat([[*rows[0], "Rendimento"], [*rows[1], "50%"]]) == [line(weight=12)]


@pytest.mark.parametrize(
    ("header", "cell", "kg"),
    [("Peso (g)", 2500, 2.5), ("Peso [t]", 1.2, 1200), ("Weight, lbs", 100, 45.359237), ("Peso (t)", "500 g", 0.5)],
)
def test_weights_are_converted(header, cell, kg):
    assert flat([[*HEADER[:4], header, *HEADER[5:]], line(weight=cell)]) == [line(weight=kg)]


def test_a_unit_from_an_option_or_a_column():
    assert flat([HEADER, line(weight=2500)], weight_unit="g") == [line(weight=2.5)]
    assert flat([["Carteira (pesos em gramas)"], HEADER, line(weight=2500)]) == [line(weight=2.5)]
    assert flat([[*HEADER[:5], "Unit", *HEADER[5:]], [*line()[:4], 2500, "g", *line()[5:]]]) == [line(weight=2.5)]
    assert "H2: The quantity is in “KG”" in faults([[*HEADER, "UM"], [*line(), "KG"]])


def test_two_columns_that_fit_alike_are_asked_about():
    rows = [[*HEADER, "Qty"], [*line(), 5]]
    assert "--column quantity=F (Quantity: 12) or --column quantity=H (Qty: 5)" in faults(rows)
    assert flat(rows, columns=("quantity=H",)) == flat(rows, columns=("quantity=qty",)) == [line(quantity=5)]


def test_an_unknown_header_is_named_by_an_option():
    rows = [[*HEADER[:6], "C6_XYZ"], *ROWS]
    assert "--column due_date=G" in faults(rows)
    assert flat(rows, columns=("due_date=c6_xyz",)) == ROWS
    assert "no column has that header" in faults(rows, columns=("due_date=Other",))
    assert "one of these fields" in faults(rows, columns=("when=G",))


def test_a_list_with_no_header():
    names = ("order", "customer", "item", "alloy", "weight_kg", "quantity", "due_date")
    assert flat(ROWS, header_row=0, columns=tuple(map("=".join, zip(names, "ABCDEFG", strict=True)))) == ROWS


def test_titles_and_headers_repeated_on_each_page():
    def top(page):
        return [["Fundição Ltda", None, None, None, None, None, f"Página {page}"], ["Cliente:", "todos"], [], HEADER]

    rows = [*top(1), ROWS[0], ["-----"] * 7, *top(2), *ROWS[1:], [], ["Emitido por Ana em 01/03/2027"]]
    assert flat(rows) == flat(text(rows)) == ROWS


@pytest.mark.parametrize("merged", [True, False])
def test_a_header_of_two_rows(merged):
    upper = ["Pedido", "Cliente", "Peça", "Liga", "Peso (g)", None, "Quantidade", None, "Data de"]
    lower = [None, None, None, None, "Líquido", "Bruto", "Pedida", "Saldo", "Entrega"]
    book = workbook(S=[["Carteira"], upper, lower, [*line()[:4], 1, 13750, 99, 12, MARCH_15]])
    for cells in ("A1:I1", "A2:A3", "B2:B3", "C2:C3", "D2:D3", "E2:F2", "G2:H2") if merged else ():
        book["S"].merge_cells(cells)
    assert flat(book) == [line()]


def test_group_names_above_and_units_below():
    upper = ["Pedido", None, "Peça", None, None, "Entrega", None]
    assert flat([upper, ["Número", "Cliente", "Código", "Liga", "Peso", "Qtde", "Data"], *ROWS]) == ROWS
    assert flat([HEADER, [None, None, None, None, "(g)", "pcs", "dd/mm/aaaa"], line(weight=13750)]) == [line()]


def test_a_revised_date_is_not_passed_over_unasked():
    assert "--column due_date=H" in faults([[*HEADER, "Nova data de entrega"], [*line(), "2027-04-01"]])


def test_a_header_repeated_in_another_order_is_a_fault():
    swapped = [*HEADER[:4], "Quantity", "Weight", "Due date"]
    assert "S, row 3: The header is repeated" in faults([HEADER, line(), swapped, line()], skip_bad_rows=True)
