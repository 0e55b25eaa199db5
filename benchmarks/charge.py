"""How long one charge takes, and a week of 50 heats with 40 materials, on seeded books.

python benchmarks/charge.py [SEEDS]
"""

import datetime as dt
import random
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial

from foundryplanner.model.book import Book
from foundryplanner.model.tables import Composition, Material, Specification
from foundryplanner.planning.charge.balance import Charge, Melt
from foundryplanner.planning.charge.cheapest import cheapest
from foundryplanner.planning.charge.process import apart
from foundryplanner.planning.charge.week import Booked, Week, together
from foundryplanner.sample import sample_book

# Each element's highest content in a scrap, and the price of its ferroalloy.
_ELEMENTS = {
    **{"C": (0.5, 1.0), "Si": (1.5, 1.6), "Mn": (2.0, 2.0), "Cr": (20.0, 3.0), "Ni": (12.0, 16.0)},
    **{"Mo": (2.5, 30.0), "Cu": (1.0, 9.0), "V": (0.3, 25.0), "Nb": (0.3, 40.0), "W": (0.5, 35.0)},
}
_IMPURITIES = ("P", "S")
_MATERIALS, _ALLOYS, _HEATS, _DAYS = 40, 10, 50, 5


def week(seed: int) -> tuple[Book, Week]:
    """Ferroalloys and pure iron, and scraps that are cheaper but limited in stock and in share."""
    draw = random.Random(seed)
    materials = [Material("iron", 1.2, yield_percent=99.0)]
    contents = [Composition("iron", "Fe", 100.0)]
    for element, (_most, price) in _ELEMENTS.items():
        materials.append(Material(f"Fe{element}", price, draw.uniform(300, 6000), yield_percent=98.0))
        contents.append(Composition(f"Fe{element}", element, draw.uniform(60, 95)))
    for name in (f"scrap {n}" for n in range(_MATERIALS - len(materials))):
        own = {element: draw.random() ** 2 * most for element, (most, _price) in _ELEMENTS.items()}
        price = draw.uniform(0.5, 0.9) * (0.6 + sum(own[element] * _ELEMENTS[element][1] for element in own) / 100)
        share = draw.choice((30.0, 50.0, 100.0))
        materials.append(Material(name, price, draw.uniform(300, 2500), 0.0, share, draw.uniform(92, 99)))
        own |= {element: draw.uniform(0.01, 0.06) for element in _IMPURITIES}
        contents += [Composition(name, element, percent) for element, percent in own.items()]
    limits = []
    for alloy in map(str, range(_ALLOYS)):
        limits += [Specification(alloy, element, max_percent=0.035) for element in _IMPURITIES]
        for element, (most, _price) in _ELEMENTS.items():
            aim = draw.uniform(0.2, 1.0) * most
            limits.append(Specification(alloy, element, draw.choice((0, 0.9)) * aim, 1.1 * aim, draw.uniform(90, 100)))
    melts = (Melt(str(draw.randrange(_ALLOYS)), draw.uniform(350, 1000), capacity_kg=1000.0) for _ in range(_HEATS))
    heats: list[Booked] = []
    for number, melt in enumerate(melts):
        before = heats[-1].melt if heats else melt
        date = dt.date(2027, 3, 1 + number * _DAYS // _HEATS)
        heats.append(Booked(date, melt, heel_of=before.alloy, heel_kg=0.03 * before.kg))
    arrivals = tuple((row.material, dt.date(2027, 3, draw.randint(1, 9))) for row in materials)
    book = Book(materials=tuple(materials), compositions=tuple(contents), specifications=tuple(limits))
    return book, Week(tuple(heats), arrivals=arrivals)


def _timed(work: Callable[[], object]) -> tuple[float, float]:
    cpu = time.process_time()
    wall = time.perf_counter()
    work()
    return time.process_time() - cpu, time.perf_counter() - wall


def _cpu_after(book: Book, own: Week) -> float:
    together(book, own)
    return time.process_time()


def _timed_apart(book: Book, own: Week) -> tuple[float, float]:
    """The processor time is all that the new process has used."""
    wall = time.perf_counter()
    return apart(_cpu_after, book, own), time.perf_counter() - wall


def main() -> None:
    weeks = [week(seed) for seed in range(int(sys.argv[1]) if sys.argv[1:] else 5)]
    singles = [(book, heat.melt) for book, own in weeks for heat in own.heats[:10]]
    cheapest(*singles[0])  # loads the solver
    timings = {
        "One charge, exact": [_timed(partial(cheapest, *each)) for each in singles],
        "One charge, weighable": [_timed(partial(cheapest, *each, True)) for each in singles],
        "A week, weighable": [_timed(partial(together, *each)) for each in weeks],
        "A week, with the start of its process": [_timed_apart(*each) for each in weeks],
    }
    print("| | Median CPU s | Most CPU s | Most wall s |\n|---|--:|--:|--:|")
    for name, own in timings.items():
        cpu, wall = zip(*own, strict=True)
        print(f"| {name} | {statistics.median(cpu):.3f} | {max(cpu):.3f} | {max(wall):.3f} |")
    sample = sample_book()
    of_sample = [(sample, Melt(row.alloy, 500.0)) for row in sample.alloys]
    print("\n| Margins and rounding cost more | On average | At most |\n|---|--:|--:|")
    for name, melts in (("The sample's alloys", of_sample), ("The seeded books'", singles)):
        pairs = [(cheapest(*each), cheapest(*each, True)) for each in melts]
        extra = [b.cost / a.cost - 1 for a, b in pairs if isinstance(a, Charge) and isinstance(b, Charge)]
        print(f"| {name} | {statistics.mean(extra):.1%} | {max(extra):.1%} |")


if __name__ == "__main__":
    main()
