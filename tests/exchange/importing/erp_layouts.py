"""The order book of `reports.py` as many ERPs would export it.

The headers are from memory of each system's screens, and from the published field lists of Readysell, Vision, Pegasus
Opera, ERPNext and TOTVS Protheus. None is a real export.
"""

import datetime as dt

from foundryplanner.model.book import Book
from foundryplanner.model.tables import Alloy, Item

PLANT = Book(
    alloys=(Alloy("CF8M"), Alloy("WCB")),
    items=(Item("IMP-200", "CF8M", 13.5), Item("LID-8", "WCB", 2.5), Item("BODY-50", "WCB", 110.0)),
)
CELLS = {
    "order": [4711, 4711, 4712, 4715],
    "line": [10, 20, 10, 10],
    "seq": [1, 2, 1, 1],
    "part": ["IMP-200", "LID-8", "BODY-50", "IMP-200"],
    "name": ["Pump impeller", "Bearing lid", "Valve body", "Pump impeller"],
    "alloy": ["CF8M", "WCB", "WCB", "CF8M"],
    "kg": [13.5, 2.5, 110, 13.5],
    "net": [8.1, 1.5, 66, 8.1],
    "ordered": [40, 200, 6, 30],
    "gone": [0, 80, 0, 18],
    "left": [40, 120, 6, 12],
    "due": [dt.date(2027, 3, 19), dt.date(2027, 3, 19), dt.date(2027, 3, 26), dt.date(2027, 4, 16)],
    "early": [dt.date(2027, 3, 15), dt.date(2027, 3, 15), dt.date(2027, 3, 22), dt.date(2027, 4, 12)],
    "placed": [dt.date(2027, 1, 14), dt.date(2027, 1, 14), dt.date(2027, 1, 20), dt.date(2027, 2, 17)],
    "who": ["Acme Pumps", "Acme Pumps", "Borg Valves", "Cobra Mining"],
    "account": ["C0017", "C0017", "C0040", "C0102"],
    "price": [154.6, 31.2, 980.0, 149.9],
    "value": [6184.0, 3744.0, 5880.0, 1798.8],
    "none": [0, 0, 0, 0],
    "one": [1, 1, 1, 1],
}
CELLS["both"] = [f"{part} - {name}" for part, name in zip(CELLS["part"], CELLS["name"], strict=True)]


def report(columns, *more_rows):
    """`Header=cells` for each column. The cells are named in CELLS, listed with commas, or one text for all lines."""
    pairs = [column.strip().split("=") for column in columns.split("|")]
    cells = [CELLS.get(kind) or [_typed(each) for each in (kind.split(",") * 4)[:4]] for _header, kind in pairs]
    return [[header for header, _kind in pairs], *map(list, zip(*cells, strict=True)), *more_rows]


def _typed(text):
    return int(text) if text.isdecimal() and str(int(text)) == text else text or None


_DAY = dt.date(2027, 3, 19)

# Each has its rows, and the plant that it is read into, if it has no alloys and weights of its own.
LAYOUTS = {
    "Business Central": (
        report("""Document Type=Order | Document No.=order | Sell-to Customer No.=account
            | Line No.=10000,20000,10000,10000 | Type=Item | No.=part | Description=name | Location Code=MAIN
            | Quantity=ordered | Reserved Qty. (Base)=none | Unit of Measure Code=PCS
            | Line Amount Excl. VAT=value | Shipment Date=due | Outstanding Quantity=left"""),
        PLANT,
    ),
    "NetSuite": (
        report("""Date=placed | Document Number=order | Name=who | Item=part | Quantity=ordered
            | Quantity Committed=none | Quantity Fulfilled/Received=gone | Quantity Billed=gone
            | Expected Ship Date=due | Status=Pending Fulfillment,Partially Fulfilled"""),
        PLANT,
    ),
    "Epicor": (
        report("""OrderNum=order | OrderLine=seq | OrderRelNum=one | CustID=account | PartNum=part | LineDesc=name
            | OurReqQty=ordered | OurJobShippedQty=gone | OurStockShippedQty=none | ReqDate=due
            | OpenRelease=TRUE | IUM=EA"""),
        PLANT,
    ),
    "SAP VA05": (
        report("""Sales Document=order | Item (SD)=line | Sold-To Party=account | Material=part | Description=name
            | Order Quantity=ordered | Confirmed Qty=ordered | Open Qty=left | SU=PC | Delivery Date=due
            | Document Date=placed | Plant=1000 | Net Value=value"""),
        PLANT,
    ),
    "SAP Business One": (
        report("""#=1,2,3,4 | Doc. No.=order | BP Code=account | BP Name=who | Item No.=part | Item Description=name
            | Quantity=ordered | Remaining Open Quantity=left | Row Delivery Date=due | Whse=01
            | Items per Unit=one"""),
        PLANT,
    ),
    "ERPNext": (
        report("""Date=placed | Sales Order=order | Status=To Deliver and Bill | Customer=who | Item Code=part
            | Qty=ordered | Delivered Qty=gone | Qty to Deliver=left | Billed Qty=none | Qty to Bill=ordered
            | Amount=value | Delivery Date=due | Delay (in Days)=none | Warehouse=Stores"""),
        PLANT,
    ),
    "Readysell": (
        report("""Type=SALORD | Number=order | Date=placed | Customer=who | Product=both | Supplier=OWN
            | Backorder Due=due | Purchase Order= | B/O Qty=left | B/O Value Inc=value"""),
        PLANT,
    ),
    "Vision": (
        report(
            """Account=account | Account Name=who | Sales Order Number=order | Sales Order Date=placed
            | Required Date=due | Is On Hold= | Product Code=part | Product Description=name
            | Singles Per Unit=4,10,1,4 | Units Ordered=10,12,6,3"""
        ),
        PLANT,
    ),
    "Pegasus Opera": (
        [
            ["Back Orders by Product"],
            ["Document", "Customer", "Order Date", "Due Date", "Quantity", "Cost"],
            ["IMP-200  Pump impeller"],
            [4711, "C0017", CELLS["placed"][0], _DAY, 40, 154.6],
            [4715, "C0102", CELLS["placed"][3], CELLS["due"][3], 12, 149.9],
            ["LID-8  Bearing lid"],
            [4711, "C0017", CELLS["placed"][0], _DAY, 120, 31.2],
            ["BODY-50  Valve body"],
            [4712, "C0040", CELLS["placed"][2], CELLS["due"][2], 6, 980],
        ],
        PLANT,
    ),
    "Protheus SC6": (
        report(
            """C6_FILIAL=01 | C6_NUM=order | C6_ITEM=01,02,01,01 | C6_PRODUTO=part | C6_UM=PC | C6_QTDVEN=ordered
            | C6_QTDENT=gone | C6_PRCVEN=price | C6_ENTREG=due | C6_BLQ="""
        ),
        PLANT,
    ),
    "Sankhya": (
        report("""Nro. Único=order | Parceiro=who | Cód. Produto=part | Descrição=name | Liga=alloy | Peso Bruto=kg
            | Qtd. Negociada=ordered | Qtd. Entregue=gone | Dt. Neg.=placed | Dt. Prev. Entrega=due
            | Pendente=Sim"""),
        None,
    ),
    "Datasul": (
        report("""Estab=101 | Nome Abrev=who | Ped Cliente=order | Seq=line | Item=part | Qt Pedida=ordered
            | Qt Atendida=gone | Qt Alocada=none | Dt Entrega=due | Sit=Aberto,Atendido Parcial | Un=PC"""),
        PLANT,
    ),
    "Tally": (
        report("""Date=placed | Order Number=order | Party's Name=who | Name of Item=part
            | Ordered Quantity=40 Nos,200 Nos,6 Nos,30 Nos | Balance Quantity=40 Nos,120 Nos,6 Nos,12 Nos
            | Rate=price | Value=value | Due on=due | Overdue by days="""),
        PLANT,
    ),
    "Syspro": (
        report(
            """SalesOrder=order | SalesOrderLine=seq | MStockCode=part | MStockDes=name | MWarehouse=FG
            | MOrderQty=ordered | MShipQty=none | MBackOrderQty=left | MOrderUom=EA | MLineShipDate=due""",
            [4716, 1, "LID-8", "Bearing lid", "FG", 50, 0, -3, "EA", _DAY],
        ),
        PLANT,
    ),
    "Infor SyteLine": (
        report("""Order=order | Line=seq | Release=none | Item=part | Qty Ordered=ordered | Qty Ready=none
            | Qty Shipped=gone | Qty Returned=none | U/M=EA | Due Date=due | Status=Ordered | Credit Hold=none"""),
        PLANT,
    ),
    "JD Edwards": (
        report("""Order Number=order | Or Ty=SO | Line Number=seq | Hd CD= | Sold To=account | 2nd Item Number=part
            | Quantity=left | UOM=EA | Request Date=early | Promised Delivery=due | Last Status=520
            | Next Status=540"""),
        PLANT,
    ),
    "Dynamics 365 F&O": (
        report("""Sales order=order | Item number=part | Product name=name | Quantity=ordered | Unit=ea
            | Deliver remainder=left | Requested ship date=early | Confirmed ship date=due
            | Line status=Open order | Stopped=No | Site=1"""),
        PLANT,
    ),
    "A supplier portal": (
        report("""PO=order | Pos=line | Buyer part=part | Qty=ordered | ASN qty=gone | Ship window start=early
            | Ship window end=due | Dock=D4"""),
        PLANT,
    ),
    "A German foundry's list": (
        report("""Auftrag=order | Pos.=line | Kunde=who | Modell-Nr.=part | Benennung=name | Werkstoff=alloy
            | Gießgewicht=kg | Bestellt=ordered | Abgegossen=gone | Geliefert=gone | Termin=due"""),
        None,
    ),
    "A hand-kept list in India": (
        report("""Sr No=1,2,3,4 | Party=who | W.O. No=order | Die No=part | Grade=alloy | Liquid Wt=kg
            | PO Qty=ordered | Poured=gone | Rej=none | Desp=gone | Sch. Date=due"""),
        None,
    ),
    "Sage X3": (
        report("""SOHNUM=order | SOPLIN=1000,2000,1000,1000 | BPCORD=account | ITMREF=part | QTY=ordered | DLVQTY=gone
            | SAU=UN | DEMDLVDAT=due"""),
        PLANT,
    ),
    "Acumatica": (
        report("""Order Type=SO | Order Nbr.=order | Line Nbr.=seq | Inventory ID=part | UOM=EA | Order Qty.=ordered
            | Qty. On Shipments=gone | Open Qty.=left | Requested On=due | Completed=FALSE"""),
        PLANT,
    ),
    "Oracle EBS": (
        report("""Order Number=order | Line=1.1,2.1,1.1,1.1 | Ordered Item=part | Qty=left | UOM=Ea
            | Schedule Ship Date=due | Status=Awaiting Shipping,Booked | On Hold=No"""),
        PLANT,
    ),
    "Fishbowl": (
        report("""SO=order | Customer=who | Product=both | Qty Ordered=ordered | Qty Picked=none | Qty Fulfilled=gone
            | Date Scheduled=due | Date Issued=placed"""),
        PLANT,
    ),
    "IFS": (
        report("""Order No=order | Line No=seq | Del No=one | Sales Part No=part | Sales Qty=10,12,6,3
            | Sales UoM=box,box,pcs,box | Conv Factor=4,10,1,4 | Wanted Delivery Date/Time=due | Status=Released"""),
        PLANT,
    ),
    "Omie": (
        report("""Pedido de Venda=order | Cliente (Nome Fantasia)=who | Descrição do Produto (completa)=both
            | Quantidade=left | Unidade=PÇ | Previsão de Faturamento=due | Etapa=Separar Estoque
            | Total de Mercadoria=value"""),
        PLANT,
    ),
    "Senior": (
        report("""NumPed=order | SeqIpd=seq | CodPro=part | QtdPed=ordered | QtdFat=gone | QtdCan=none | QtdAbe=left
            | DatEnt=due | UniMed=PC"""),
        PLANT,
    ),
    "An investment foundry in Spain": (
        report("""Pedido=order | Pos.=line | Material=part | Aleación=alloy | Calidad TT=none | Peso pieza=net
            | Peso racimo=54,50,110,54 | Piezas racimo=4,20,1,4 | Ctd. pendiente=left | Fecha entrega=due"""),
        None,
    ),
    "An Italian foundry's list": (
        report("""Nr. ordine=order | Riga=seq | Cliente=who | Cod. articolo=part | Lega=alloy | Peso getto=net
            | Q.tà ordinata=ordered | Q.tà spedita=gone | Consegna dal=early | Consegna al=due"""),
        None,
    ),
    "A Dutch list": (
        report("""Ordernr=order | Regel=line | Debiteur=who | Artikelcode=part | Besteld=ordered | Geleverd=gone
            | Leverdatum=due"""),
        PLANT,
    ),
}
