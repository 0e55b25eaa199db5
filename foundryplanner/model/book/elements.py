"""The elements, by their symbols and by the names that metallurgists give them."""

from collections.abc import Mapping
from functools import lru_cache

from foundryplanner.words import folded

CE = "CE"  # the carbon equivalent. Cerium is Ce.
CE_PARTS = {"C": 1.0, "Si": 1 / 3, "P": 1 / 3}
_MOST_CERIUM = 1.0  # percent in an alloy; a limit from here on is a carbon equivalent, however it is spelled
_LEAST_CE = 0.1  # and one under this is cerium, in a table that is all in capitals

# English and Portuguese names, and old symbols.
_NAMES = {
    "Ag": "silver prata",
    "Al": "aluminium aluminum alumínio",
    "As": "arsenic arsênio arsênico",
    "Au": "gold ouro",
    "B": "boron boro",
    "Ba": "barium bário",
    "Be": "beryllium berílio",
    "Bi": "bismuth bismuto",
    "C": "carbon carbono totalcarbon carbonototal TC",
    "Ca": "calcium cálcio",
    "Cd": "cadmium cádmio",
    "Ce": "cerium cério",
    "Co": "cobalt cobalto",
    "Cr": "chromium chrome cromo crômio",
    "Cu": "copper cobre",
    "Fe": "iron ferro",
    "H": "hydrogen hidrogênio",
    "Hf": "hafnium háfnio",
    "In": "indium índio",
    "La": "lanthanum lantânio",
    "Li": "lithium lítio",
    "Mg": "magnesium magnésio",
    "Mn": "manganese manganês",
    "Mo": "molybdenum moly molibdênio",
    "N": "nitrogen nitrogênio azoto N2",
    "Na": "sodium sódio",
    "Nb": "niobium nióbio columbium colúmbio Cb",
    "Nd": "neodymium neodímio",
    "Ni": "nickel níquel",
    "O": "oxygen oxigênio",
    "P": "phosphorus phosphorous phosphor phos fósforo",
    "Pb": "lead chumbo",
    "Re": "rhenium rênio",
    "S": "sulphur sulfur enxofre",
    "Sb": "antimony antimônio",
    "Sc": "scandium escândio",
    "Se": "selenium selênio",
    "Si": "silicon silício",
    "Sn": "tin estanho",
    "Sr": "strontium estrôncio",
    "Ta": "tantalum tântalo",
    "Te": "tellurium telúrio",
    "Ti": "titanium titânio",
    "V": "vanadium vanádio Va",
    "W": "tungsten wolfram tungstênio volfrâmio",
    "Y": "yttrium ítrio",
    "Zn": "zinc zinco",
    "Zr": "zirconium zircônio",
    CE: "carbonequivalent carbonequiv carbonoequivalente Ceq CEV",
}
SYMBOLS = frozenset(_NAMES)
_SYMBOL_OF = {folded(name): own for own, names in _NAMES.items() for name in (own, *names.split())} | {"ce": "Ce"}


@lru_cache(maxsize=1024)
def symbol(name: str) -> str:
    """`P` for `p`, `Phosphorus` or `Fósforo`. A name that is no element's stays as it is."""
    if name.replace(".", "").strip() == CE:
        return CE
    key = "".join(filter(str.isalnum, folded(name)))
    return _SYMBOL_OF.get(key, name)


def limited_symbol(name: str, least: float, most: float) -> str:
    """For a row of a specification, whose limits tell cerium from the carbon equivalent."""
    found = symbol(name)
    limit = most if most < 100 else least
    if found not in (CE, "Ce") or _LEAST_CE <= limit < _MOST_CERIUM:
        return found
    return CE if limit >= _MOST_CERIUM else "Ce"


def element_key(name: object) -> str:
    """The same for two names of one element, and different for cerium and the carbon equivalent."""
    found = symbol(str(name))
    return found if found in SYMBOLS else found.casefold()


def carbon_equivalent(percent: Mapping[str, float]) -> float:
    """C + (Si + P) / 3."""
    return sum(share * percent.get(element, 0.0) for element, share in CE_PARTS.items())
