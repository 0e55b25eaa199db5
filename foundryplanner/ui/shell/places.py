"""The window's few places, each with its pages."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QButtonGroup, QStackedWidget, QTabBar, QWidget

from foundryplanner.ui.common.widgets import chip, row

_SMALLEST = QSize(860, 270)  # the pages squeeze down to this, so that the window fits a small screen at 150%


class Places(QStackedWidget):
    """Holds the pages. The owner lays out `bar`, with a tab for each place and buttons for the pages of one."""

    def __init__(self, places: Mapping[str, Mapping[QWidget, str]]) -> None:
        """Each place's name, with its pages and their names."""
        super().__init__()
        self._places = list(places.values())
        self.setMinimumSize(_SMALLEST)
        self._withdrawn: set[QWidget] = set()
        self.tabs = QTabBar(drawBase=False, expanding=False, usesScrollButtons=False)
        self.tabs.setObjectName("places")
        self.buttons = {}
        group = QButtonGroup(self)
        for name, pages in places.items():
            self.tabs.addTab(name)
            for page, title in pages.items():
                self.addWidget(page)
                if layout := page.layout():
                    layout.setContentsMargins(0, 6, 0, 0)
                self.buttons[page] = chip(title, partial(self.setCurrentWidget, page), checkable=True)
                group.addButton(self.buttons[page])
        self.bar = row(self.tabs)
        self.bar.addSpacing(18)
        for button in self.buttons.values():
            self.bar.addWidget(button)
        self.tabs.tabBarClicked.connect(self.show_place)
        self.tabs.currentChanged.connect(self.show_place)
        self.currentChanged.connect(self._mark)

    @property
    def title(self) -> str:
        """The name of the page on show."""
        return self.buttons[self._page].text()

    @property
    def _page(self) -> QWidget:
        page = self.currentWidget()
        assert page
        return page

    def show_place(self, index: int) -> None:
        """At its first page."""
        if index >= 0:
            self.setCurrentWidget(next(iter(self._places[index])))

    def next_page(self) -> None:
        """Goes round all the pages that are on offer."""
        pages = [page for page in self.buttons if self.offers(page) or page is self._page]
        self.setCurrentWidget(pages[(pages.index(self._page) + 1) % len(pages)])

    def offers(self, page: QWidget) -> bool:
        """Whether the planner can go to it."""
        return page not in self._withdrawn

    def offer(self, page: QWidget, wanted: bool) -> None:
        """A page may come and go with its tables."""
        if wanted:
            self._withdrawn.discard(page)
        else:
            self._withdrawn.add(page)
            if page is self._page:
                self.show_place(self.tabs.currentIndex())
        self._mark()

    def _mark(self) -> None:
        current = self._page
        place = next(pages for pages in self._places if current in pages)
        self.tabs.blockSignals(True)
        self.tabs.setCurrentIndex(self._places.index(place))
        self.tabs.blockSignals(False)
        offered = [page for page in place if self.offers(page)]
        for page, button in self.buttons.items():
            button.setVisible(page in offered and len(offered) > 1)
        self.buttons[current].setChecked(True)
