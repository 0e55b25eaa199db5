"""The XML parts of a zipped workbook, streamed, so that their size costs no memory."""

import posixpath
import zipfile
from collections.abc import Iterable, Iterator
from functools import lru_cache
from xml.parsers import expat

from foundryplanner.exchange.importing.grid import LONGEST_TEXT, Budget, Sheet, SheetBuilder

Attributes = dict[str, str]
_CHUNK = 2**20


class XmlReader:
    """Calls `start` and `end` for each element, and gathers characters in `text` while that is a list."""

    def __init__(self) -> None:
        self.text: list[str] | None = None

    def start(self, tag: str, attributes: Attributes) -> None:
        pass

    def end(self, tag: str) -> None:
        pass

    def characters(self, text: str) -> None:
        if self.text is not None and len(self.text) < 1000:
            self.text.append(text[:LONGEST_TEXT])

    def parse(self, chunks: Iterable[bytes] | Iterable[str]) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = lambda tag, attributes: self.start(local(tag), attributes)
        parser.EndElementHandler = lambda tag: self.end(local(tag))
        parser.CharacterDataHandler = self.characters
        parser.EntityDeclHandler = _refuse_entity
        for chunk in chunks:
            parser.Parse(chunk)
        parser.Parse(b"", True)


class WorkbookReader(XmlReader):
    """For the formats that hold all their sheets in one XML document."""

    def __init__(self, budget: Budget) -> None:
        super().__init__()
        self.sheet = SheetBuilder("", budget)
        self.row = self.column = 0
        self.cell: Attributes = {}
        self.style = ""  # the one being defined
        self.epoch_1904 = False
        self._budget = budget
        self._sheets: list[Sheet] = []

    def read(self, chunks: Iterable[bytes] | Iterable[str]) -> list[Sheet]:
        self.parse(chunks)
        return self._sheets

    def start_sheet(self, name: str, hidden: bool = False) -> None:
        self.sheet = SheetBuilder(name, self._budget, hidden=hidden, epoch_1904=self.epoch_1904)

    def end_sheet(self) -> None:
        self._sheets.append(self.sheet.build())


def _refuse_entity(name: str, *_details: object) -> None:
    raise ValueError(f"<!ENTITY {name}>")


@lru_cache(maxsize=1024)
def local(name: str) -> str:
    return name.rpartition(":")[2]


def unprefixed(attributes: Attributes) -> Attributes:
    return {local(name): value for name, value in attributes.items()}


class _Elements(XmlReader):
    def __init__(self, tag: str, inside: str, budget: Budget) -> None:
        super().__init__()
        self.found: list[Attributes] = []
        self._tag = tag
        self._inside = inside
        self._open = not inside
        self._budget = budget

    def start(self, tag: str, attributes: Attributes) -> None:
        self._open |= tag == self._inside
        if self._open and tag == self._tag:
            self._budget.spend(2)
            self.found.append(unprefixed(attributes))

    def end(self, tag: str) -> None:
        self._open &= tag != self._inside


class Package:
    def __init__(self, archive: zipfile.ZipFile, budget: Budget) -> None:
        self._archive = archive
        self._budget = budget
        self._names = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

    @property
    def parts(self) -> list[str]:
        return list(self._names.values())

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._names

    def chunks(self, part: str) -> Iterator[bytes]:
        with self._archive.open(self._names[part.lower()]) as file:
            while chunk := file.read(_CHUNK):
                self._budget.spend()
                yield chunk

    def elements(self, part: str, tag: str, inside: str = "") -> list[Attributes]:
        reader = _Elements(tag, inside, self._budget)
        reader.parse(self.chunks(part))
        return reader.found

    def links(self, part: str) -> dict[str, tuple[str, str]]:
        """The parts that one refers to: by identifier, their kind and name."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            link["Id"]: (
                posixpath.basename(link["Type"]),
                posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/"),
            )
            for link in (self.elements(listing, "Relationship") if listing in self else ())
        }
