"""Books with materials, and a mass balance of the tests' own."""

import random
from dataclasses import replace

from foundryplanner.model.tables import Composition, Material, Specification
from tests.books import small_project

TABLES = {
    "materials": (
        Material("steel", 0.5),
        Material("FeCr", 3.0, 100.0),
        Material("carbon", 1.0),
        Material("CF8M returns", 1.0, 0.0, returns_of="CF8M"),
    ),
    "compositions": (
        Composition("steel", "Fe", 100.0),
        Composition("FeCr", "Cr", 60.0),
        Composition("carbon", "C", 100.0),
        Composition("CF8M returns", "Cr", 19.0),
    ),
    "specifications": (
        Specification("CF8M", "Cr", 18.0, 21.0),
        Specification("CF8M", "C", 0.0, 0.08),
        Specification("GG25", "C", 3.0, 3.4),
        Specification("GG25", "Cr", 0.0, 0.2),
    ),
}


def charged_project(**changes):
    """Monday melts 90 kg of GG25 and 30 kg of CF8M, and Tuesday 80 kg of CF8M. CF8M is 31% FeCr."""
    return small_project(**TABLES | changes)


def with_material(book, name, **cells):
    return replace(book, materials=tuple(replace(m, **cells) if m.material == name else m for m in book.materials))


def random_tables(seed):
    draw = random.Random(seed)
    elements = ("C", "Cr", "Ni", "Mo")
    materials = [Material("iron", 1.0)] + [
        Material(f"Fe{e}", draw.uniform(2, 20), yield_percent=97.0) for e in elements
    ]
    contents = [Composition(f"Fe{e}", e, draw.uniform(50, 90)) for e in elements]
    contents.append(Composition("iron", "Fe", 100.0))
    for name in "abcdef":
        least = draw.choice((0.0, 0.0, 7.5))
        share = draw.choice((20.0, 100.0))
        materials.append(Material(name, draw.random(), draw.uniform(80, 400), least, share, draw.uniform(85, 100)))
        contents += [Composition(name, e, draw.uniform(0, 9)) for e in elements]
    aims = {e: draw.uniform(1, 6) for e in elements}
    limits = [Specification("CF8M", e, aim, aim * 1.1, draw.uniform(80, 100)) for e, aim in aims.items()]
    return {"materials": materials, "compositions": contents, "specifications": limits}


def assert_sound(book, alloy, kg, portions, bath=None, spare=1e-9):
    """`portions` and `bath` are dicts. Gives the liquid kg."""
    materials = {m.material: m for m in book.materials}
    held = kg if bath else 0
    liquid = held + sum(weight * materials[name].yield_percent / 100 for name, weight in portions.items())
    assert bath or kg - 1e-6 <= liquid <= kg * (1 + spare) + 1e-6
    for limit in (row for row in book.specifications if row.alloy == alloy):
        mass = held * (bath or {}).get(limit.element, 0)
        for row in book.compositions:
            if row.element == limit.element:
                melted = portions.get(row.material, 0) * materials[row.material].yield_percent / 100
                mass += melted * row.percent * limit.recovery_percent / 100
        assert limit.min_percent - 1e-6 <= mass / liquid <= limit.max_percent + 1e-6, limit
    for name, material in materials.items():
        weight = portions.get(name, 0)
        assert bath or weight >= material.min_kg - 1e-6
        assert weight <= (held + sum(portions.values())) * material.max_percent / 100 + 1e-6
    return liquid


def weights(charge):
    return {each.material: each.kg for each in charge.portions}
