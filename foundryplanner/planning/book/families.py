"""The family of an alloy, as far as its name tells, and which families spoil each other in a furnace."""

import enum
import re

from foundryplanner.model.tables import Alloy
from foundryplanner.words import folded


class Family(enum.Enum):
    """Each value matches whole words of the usual ASTM, EN, DIN and Brazilian names. The first that matches holds."""

    ALUMINIUM = r"alumini\w+|aluminum|al ?si\w*|al ?mg\w*|al ?cu\w*|lm ?\d{1,2}|a ?35[67]|en ac"
    COPPER = r"bronze|brass|latao|gunmetal|cu ?(sn|zn|al|ni)\w*|lg ?[124]|c[89]\d{4}"
    WHITE_IRON = r"ni ?hard|white iron|ferro branco|high chrome|alto cromo|a ?532|gjn\w*"
    MANGANESE_STEEL = r"hadfield|manganes\w*|mn ?1[1-9]\w*|g? ?x ?1\d\d ?mn\w*|a ?128"
    STAINLESS = (
        r"stainless|inox\w*|duplex|c[fgnk] ?\d{1,2}[a-z]{0,4}|ca ?(6 ?nm|15|40)|cd ?[34] ?m\w*|h[hkp] ?\d*"
        r"|(aisi|ss)? ?(304|310|316|410|420)l?|1 4\d{3}|g? ?x ?\d+ ?cr\w*"
    )
    IRON = r"iron|ferro|fofo|nodular|cinzento|ductile|(ggg?|gj[lsv]|sg|fcd?|fe) ?\d{2,5}|gj[lsv]|a ?48|a ?536"
    CARBON_STEEL = (
        r"carbon steel|aco carbono|wc[abc]|lc[abc]|a ?216|a ?27|gs ?c? ?\d\d|gp ?240\w*|(sae|aisi)? ?10[1-6]\d"
    )


_NOT_FERROUS = {Family.ALUMINIUM, Family.COPPER}


def family_of(alloy: Alloy) -> Family | None:
    """By its code, or else by its description. None where neither is known."""
    for text in (alloy.alloy, alloy.description):
        words = folded(text)
        for family in Family:
            if re.search(rf"\b({family.value})\b", words):
                return family
    return None


def spoils(before: Family | None, after: Family | None) -> bool:
    """Whether what is left of one family is likely to put the other out of its limits.

    Carbon steel harms no other iron or steel, and manganese steel has room for the carbon of grey and ductile iron.
    """
    if before is None or after is None or before is after:
        return False
    if {before, after} & _NOT_FERROUS:
        return True
    return before is not Family.CARBON_STEEL and (before, after) != (Family.IRON, Family.MANGANESE_STEEL)
