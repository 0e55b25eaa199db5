"""What the words of a header mean, in English, Portuguese and Spanish, abbreviated or mistyped."""

import re
from dataclasses import dataclass
from functools import lru_cache

from rapidfuzz import process
from rapidfuzz.distance import OSA

from foundryplanner.model.cells import folded

_SPELLINGS = {
    "order": "order orders ord pedido pedidos ped orden ordem ordenes encomenda pv so ov",
    "job": "job op os wo",
    "po": "po oc purchase compra",
    "number": "number numero num nro nr no n nbr",
    "code": "code codigo cod cd id sku clave",
    "customer": "customer client cliente clientes cli cust buyer comprador empresa company",
    "name": "name nome nombre razao razon fantasia",
    "item": "item itens items",
    "part": "part peca pieza parte casting cast fundido pn",
    "product": "product produto producto prod article artigo articulo",
    "pattern": "pattern modelo model reference referencia ref drawing desenho dwg plano",
    "pieces": "pieces pecas piezas parts pcs pzas pzs pz pc units unidades castings",
    "material": "material mat",
    "alloy": "alloy alloys liga ligas aleacion grade metal calidad",
    "spec": "spec specification especificacao especificacion norma classe tipo type grau grado",
    "weight": "weight wt wgt peso pesos mass massa masa",
    "poured": "gross bruto poured pour pouring vazado vazamento colado colada vertido vaciado",
    "net": "net liquido liq neto finished acabado limpo limpio",
    "each": "unit unitario unitaria un und unid unidade unidad each ea piece um uom",
    "quantity": "quantity qty qnty qtd qtde qtdade qde qt qte qnt quant quantidade cantidad cant ctd cantd",
    "open": "open balance bal saldo sld aberto aberta abierto abierta pendente pendiente pend pending outstanding "
    "remaining restante falta faltante faltam backlog backorder",
    "make": "produzir producir fabricar fundir faturar facturar entregar expedir deliver produce make",
    "ordered": "ordered pedida pedidas solicitada solicitado encomendada vendida ordenada",
    "delivered": "delivered shipped invoiced entregue entregues entregada entregado faturada faturado facturada "
    "atendida atendido expedida enviada despachada",
    "date": "date data dt dta fecha fec fch",
    "due": "due prazo plazo deadline vencimento vencimiento venc limite",
    "delivery": "delivery deliv del entrega entr ent ship shipping shipment embarque expedicao despacho envio",
    "promised": "promised promise prometida prometido promessa confirmed confirmada compromiso comprometida",
    "expected": "expected required requested need needed request req previsao prevista previsto prev requerida "
    "programada desejada necessidade estimada scheduled",
    "revised": "revised new nova novo nueva revisada reprogramada renegociada",
    "description": "description desc descr descricao descripcion denominacao denominacion designacao",
    "yield": "yield rendimento rendimiento rend",
    "status": "status situacao situacion estado sit",
    "stock": "stock estoque existencia existencias inventario inventory",
    "priority": "priority prioridade prioridad prio",
    "cavities": "cavities cavity cavidades cavidade cav figuras impressions",
    "scrap": "scrap refugo rechazo merma reject",
    "total": "total tot totals totais",
    "line": "line linha linea seq sequencia pos position posicao renglon",
    # Words that make a header something else: `Data de Emissão` is no due date, `Saldo R$` no quantity.
    "other": "price preco precio value valor vlr vl amount importe monto cost custo costo coste financeiro money "
    "issue issued emissao emision entry entrada created criacao cadastro inclusao registro placed received "
    "days dias hours horas late atraso payment pagamento pago invoice fatura factura nf nota lead "
    "mould mold molde moldes moulds cacho arvore caixa box core macho machos conjunto machined usinado "
    "produced produzida produzido producida cancelled cancelada cancelado reserved reservada min max minimo maximo "
    "address endereco direccion local cidade city cnpj cpf phone email contact contato vendedor supplier fornecedor "
    "lote lot batch heat corrida obs notes observacao observacoes original anterior previous old last ultima real "
    "actual mode modo canal canais massalote massalotes gates gating riser risers",
    "": "de da do dos das a o e em en el la por para com con c p the to of per by in for with and x sales venda vendas "
    "venta social metalico medio sale production producao produccion fabricacao work servico trabajo "
    "percent pct perc percentual",
}
_CONCEPTS = {word: concept for concept, words in _SPELLINGS.items() for word in words.split()}
_FEEDERS = r"(e |and |y )?(cana[il]\w*|massalotes?|mazarotas?|gat(es?|ing)|risers?|runners?)"
_LONG_WORDS = [word for word in _CONCEPTS if len(word) >= 4]

MASS_UNITS = {
    word: kilograms
    for kilograms, words in (
        (1.0, "kg kgs kgf kilo kilos quilo quilos kilogram kilograms quilogramas kilogramos"),
        (0.001, "g gr grs gram grams grama gramas gramo gramos"),
        (1000.0, "t tn ton tons tonne tonnes tonelada toneladas"),
        (0.45359237, "lb lbs libra libras pound pounds"),
        (0.028349523125, "oz"),
    )
    for word in words.split()
}


@dataclass(frozen=True)
class Meaning:
    concepts: frozenset[str]
    unknown: int  # how many words mean nothing known
    mass_unit: float | None  # in kg


def words(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]).replace("#", " number ").replace("º", "o ")
    text = re.sub(r"(?i)\bp/n\b", "pn", re.sub(r"R?\$|€|£", " money ", text))
    text = re.sub(r"(?i)\b(?:dd?|mm?|yyyy|aaaa)[-/.](?:dd?|mm?)[-/.](?:dd|yy|aa)+\b", " date ", text)
    text = folded(re.sub(r"\b([A-Za-z])\.([A-Za-z])\b\.?", r"\1\2 ", text))
    text = re.sub(rf"\b(c|com|con|w|with|incl\w*)( {_FEEDERS})+", "gross", text)
    return re.sub(rf"\b(s|sem|sin|without|excl\w*)( {_FEEDERS})+", "net", text).split()


@lru_cache(maxsize=8192)
def meaning(text: str) -> Meaning:
    found = words(text)
    units = [MASS_UNITS[word] for word in found if word in MASS_UNITS]
    concepts = [each for word in found if word not in MASS_UNITS for each in _concepts(word)]
    if found[:1] == ["of"] or found[-1:] == ["of"]:  # ordem de fabricação; between other words it is English
        concepts.append("job")
    if found[1:-1].count("del"):  # Spanish, unless it starts `Del. Date`
        concepts.remove("delivery")
    return Meaning(frozenset(filter(None, concepts)), concepts.count(None), units[0] if units else None)


def is_known(text: str) -> bool:
    """Whether the text could be a header."""
    if len(text) > 80 or not re.search(r"[^\W\d]", text):
        return False
    found = meaning(text)
    return len(found.concepts) + bool(found.mass_unit) > found.unknown


@lru_cache(maxsize=8192)
def _concepts(word: str) -> tuple[str | None, ...]:
    if word in _CONCEPTS:
        return (_CONCEPTS[word],)
    if len(word) < 3 or not word.isalpha():
        return (None,)
    if len(begun := {_CONCEPTS[each] for each in _LONG_WORDS if each.startswith(word)}) == 1:
        return (begun.pop(),)
    for cut in range(2, len(word) - 1):  # `duedate`, `CODPECA`
        if _CONCEPTS.get(word[:cut]) and (_CONCEPTS.get(word[cut:]) or word[cut:] in ("kg", "kgs")):
            return _CONCEPTS[word[:cut]], _CONCEPTS.get(word[cut:], "")
    near = process.extract(word, _LONG_WORDS, scorer=OSA.distance, score_cutoff=1 if len(word) < 9 else 2)
    nearest = {_CONCEPTS[each] for each, distance, _index in near if distance == near[0][1] and each[0] == word[0]}
    return (nearest.pop(),) if len(nearest) == 1 and len(word) >= 4 else (None,)
