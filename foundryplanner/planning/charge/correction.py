"""At the furnace: a spectrometer's reading as the bath to be corrected, and what is kept with the heat."""

import math
from collections.abc import Iterable
from dataclasses import replace

from foundryplanner.model.book import Book
from foundryplanner.model.book.chemistry import Content, MeltNote, specification, usual_content
from foundryplanner.model.book.elements import CE, carbon_equivalent, symbol
from foundryplanner.model.numbering import sheets_of, with_numbers
from foundryplanner.model.plan import Plan
from foundryplanner.model.project import Project
from foundryplanner.planning.charge.balance import percentages
from foundryplanner.planning.charge.heats import HeatKey


def unread(book: Book, alloy: str, reading: Iterable[Content], aim: Iterable[Content] = ()) -> tuple[Content, ...]:
    """What is assumed of the elements that were not read: the aim, or else that they are as they should be."""
    read = {symbol(each.element): each.percent for each in reading}
    limits = specification(book, alloy)
    assumed = {row.element: usual_content(row) if row.min_percent else 0.0 for row in limits} | percentages(aim)
    if CE in read and "C" not in read:  # as from a thermal analysis
        assumed["C"] = max(0.0, read[CE] - carbon_equivalent(assumed | read | {"C": 0.0}))
    return tuple(Content(name, percent) for name, percent in assumed.items() if name not in (*read, CE))


def out_of_limits(book: Book, alloy: str, reading: Iterable[Content]) -> list[str]:
    """The elements that are outside the alloy's specification."""
    read = {symbol(each.element): each.percent for each in reading}
    if read.keys() >= {"C", "Si"}:
        read.setdefault(CE, carbon_equivalent(read))
    rows = (row for row in specification(book, alloy) if row.element in read)
    return [row.element for row in rows if not row.min_percent <= read[row.element] <= row.max_percent]


def note_of(notes: Iterable[MeltNote], key: HeatKey, alloy: str) -> MeltNote:
    """An empty one if nothing has been noted about that heat."""
    empty = MeltNote(*key, alloy)
    return next((note for note in notes if replace(note, additions=(), analysis=()) == empty), empty)


def with_note(project: Project, note: MeltNote) -> Project:
    """It replaces the heat's earlier note. The furnace's heats up to it have been melted, so they are locked."""
    earlier = note_of(project.melt_notes, (note.date, note.furnace, note.number), note.alloy)
    own = sheets_of(with_numbers((project.plan or Plan()).heats)).get((note.date, note.furnace), [])
    start = next((heat.start_minute for heat in own if heat.number == note.number), math.inf)
    melted = [heat for heat in own if heat.start_minute <= start]
    locks = replace(project.locks, heats=tuple(dict.fromkeys((*project.locks.heats, *melted))))
    notes = (*(each for each in project.melt_notes if each is not earlier), note)
    return replace(project, locks=locks, melt_notes=notes)


def with_analysis(project: Project, key: HeatKey, analysis: tuple[Content, ...]) -> Project:
    """For a heat of a closed day, whose result has come late from the laboratory."""
    history = []
    for day in project.history:
        heats = (replace(h, analysis=analysis) if (day.date, h.furnace, h.number) == key else h for h in day.heats)
        history.append(replace(day, heats=tuple(heats)) if day.date == key[0] else day)
    return replace(project, history=tuple(history))
