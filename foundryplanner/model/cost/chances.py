"""The two chances that a shop's own figures give: that scrap leaves a line short, and that a lot runs late."""

import math

from foundryplanner.model.rules.shop import Shop

_MANY = 100  # expected scrap, from which the normal distribution stands in for the binomial
_EULER = 0.5772156649


def knock_out_scrap(shop: Shop, item: str) -> float:
    """The chance that a piece is scrapped on the day of its pour."""
    return shop.items[item].scrap_percent / 100 * (1 - shop.settings.late_scrap_percent / 100)


def late_scrap(shop: Shop, item: str) -> float:
    """The chance that a piece which has gone into finishing comes out as scrap."""
    early = knock_out_scrap(shop, item)
    return (shop.items[item].scrap_percent / 100 - early) / (1 - early)


def chance_of_shortage(pieces: int, needed: int, scrap: float) -> float:
    """That fewer than `needed` of so many pieces are good, if each is scrap with that chance."""
    to_spare = pieces - needed
    if to_spare < 0:
        return 1.0
    if needed <= 0 or scrap <= 0:
        return 0.0
    if pieces * scrap > _MANY:
        deviation = math.sqrt(pieces * scrap * (1 - scrap))
        return math.erfc((to_spare + 0.5 - pieces * scrap) / deviation / math.sqrt(2)) / 2
    exactly = (1 - scrap) ** pieces
    enough = exactly
    for lost in range(1, min(to_spare, 5 * _MANY) + 1):
        exactly *= (pieces - lost + 1) / lost * scrap / (1 - scrap)
        enough += exactly
    return max(0.0, 1 - enough)


def chance_of_delay(days: float, spread: float) -> float:
    """That a lot leaves finishing more than so many whole days after its date.

    Lots are late by more than they are ever early. So the delays are those of a Gumbel distribution with that
    standard deviation, and a lot is early half as often as it is late.
    """
    if spread <= 0:
        return float(days < 0)
    if days < 0:
        return 1 - chance_of_delay(-days - 1, spread) / 2
    scale = spread * math.sqrt(6) / math.pi
    distance = (days + 0.5) / scale + _EULER
    return -math.expm1(-math.exp(-distance))
