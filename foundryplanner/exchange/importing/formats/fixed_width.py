"""Cuts the lines of a printed report into cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from foundryplanner.exchange.importing.notation.vocabulary import is_known

_PHRASE = re.compile(r"\S+(?: \S+)*")
_RULE = re.compile(r"\s*[-=_─]{2,}(?:[ +]+[-=_─]+){3,}\s*")
_LABELLED = re.compile(r"\W*[^\W\d][^:\d]{0,25}:(\s|$)")
_LEAST_HEADERS = 4


@dataclass(frozen=True)
class Report:
    edges: list[int]  # between the columns
    titles: frozenset[str]  # the shapes of the lines above the header, which each page repeats

    def cut(self, line: str) -> list[str]:
        """A word that runs over an edge stays in the column where it starts. A title or heading stays whole."""
        cuts = [0]
        for edge in self.edges:
            space = line.find(" ", max(edge, cuts[-1]))
            cuts.append(len(line) if space < 0 else space)
        cells = [line[start:end] for start, end in pairwise([*cuts, len(line)])]
        sparse = 2 * sum(map(bool, map(str.strip, cells))) <= len(cells)
        overruns = sparse and any(line[edge : edge + 1].strip() for edge in self.edges)
        return [line] if overruns or _is_heading(line, cells[0]) or _shape(line) in self.titles else cells


def find_report(lines: list[str]) -> Report | None:
    """None unless these first lines of a text have a header with aligned columns."""
    for index, line in enumerate(lines):
        if sum(map(is_known, line.split()[:100])) < _LEAST_HEADERS or _LABELLED.match(line[:12]):
            continue
        rule = next((each for each in lines[index + 1 : index + 3] if _RULE.fullmatch(each)), None)
        titles = frozenset(_shape(each) for each in lines[: max(index - 1, 0)] if each.strip())
        body = [each for each in lines[index + 1 :] if _is_line(each) and _shape(each) not in titles]
        headers = list(_headers(line, body))
        if rule:
            edges = [found.start() - 1 for found in re.finditer(r"[-=_─]+", rule)][1:]
        elif sum(is_known(line[start:end]) for start, end in headers) >= _LEAST_HEADERS:
            gaps = (range(right[0] - 1, left[1] - 1, -1) for left, right in pairwise(headers))
            edges = [max(gap, key=lambda at: sum(_blank(each, at) for each in body)) for gap in gaps]
        else:
            continue
        above = lines[index - 1] if index else ""  # a title, or the upper half of the header
        halves = _PHRASE.findall(above)
        is_title = 2 * sum(is_known(each) and not re.search(r"\d", each) for each in halves) <= len(halves)
        return Report(edges, titles | {_shape(above)} if is_title else titles)
    return None


def _is_heading(line: str, first: str) -> bool:
    """As `Customer: Acme` or `Order 4711   Due: 19/03/2027`."""
    word = next(iter(line.split()), "")
    return bool(_LABELLED.match(first)) or (": " in line and word.isalpha() and is_known(word))


def _shape(line: str) -> str:
    return re.sub(r"\d+", "0", " ".join(line.split()))


def _is_line(line: str) -> bool:
    return len(line.split()) >= _LEAST_HEADERS and bool(re.search(r"\d", line)) and not _LABELLED.match(line)


def _blank(line: str, at: int) -> bool:
    return not line[at : at + 1].strip()


def _headers(line: str, body: list[str]) -> Iterator[tuple[int, int]]:
    """Where each header starts and ends. One space parts two if the lines have a gap there between cells."""
    for phrase in _PHRASE.finditer(line):
        start = phrase.start()
        for at in (at for at in range(*phrase.span()) if line[at] == " "):
            left = sum(bool(each[start:at].strip()) for each in body)
            right = sum(bool(each[at : phrase.end()].strip()) for each in body)
            gap = sum(_blank(each, at) for each in body)
            if (
                gap > 0.9 * len(body)
                and min(left, right) > len(body) / 2
                and is_known(line[at : phrase.end()].split()[0])
            ):
                yield start, at
                start = at + 1
        yield start, phrase.end()
