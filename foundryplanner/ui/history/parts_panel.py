"""Each part's real scrap and finishing time, with the offer to make them its settings."""

from collections.abc import Sequence
from dataclasses import replace

from foundryplanner.i18n import _, percent
from foundryplanner.planning.closing.experience import Experience, adopt, experience
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.common.rows import Figure, Row, RowsView
from foundryplanner.ui.common.widgets import button, column, label, row
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.page import Page

_FEW_PIECES = 20  # below this, one casting moves the scrap by more than five points


class PartsPanel(Page):
    """“Adopt all” leaves out the parts of which too few are finished to judge by."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._differing: dict[str, Experience] = {}
        scrap = [_("Poured"), _("Scrapped"), _("Real scrap"), _("Scrap as set")]
        finishing = [_("Real finishing days"), _("Finishing as set")]
        self.parts = RowsView([_("Item"), *scrap, *finishing, _("Note")], _("Close a day, and its parts appear here."))
        self.adopt = button(_("Adopt for this part"), lambda: self._adopt([self._differing[self.parts.key]]))
        self.adopt_all = button(_("Adopt for all with enough pieces"), lambda: self._adopt(self._well_founded()))
        hint = label(_("Lots that are still in finishing may yet show scrap."), quiet=True)
        self.setLayout(column(self.parts, row(hint, None, self.adopt, self.adopt_all)))
        self.parts.picked.connect(self._enable)

    def show_analysis(self, analysis: Analysis) -> None:
        figures = experience(analysis.project, analysis.shop) if analysis.shop else []
        self._differing = {each.item.item: each for each in figures if each.adopted != each.item}
        self.parts.show_rows([_row(each) for each in figures], refit=True)
        self._enable()

    def _well_founded(self) -> list[Experience]:
        return [each for each in self._differing.values() if not _too_few(each)]

    def _enable(self) -> None:
        self.adopt.setEnabled(self.parts.key in self._differing)
        self.adopt_all.setEnabled(bool(self._well_founded()))

    def _adopt(self, figures: Sequence[Experience]) -> None:
        project = self.document.project
        self.document.edit(_("Adopt the real figures"), replace(project, book=adopt(project.book, figures)))


def _too_few(each: Experience) -> bool:
    return each.finished + each.scrapped < _FEW_PIECES


def _row(each: Experience) -> Row:
    item = each.item
    scrap = (Figure(share, percent(share / 100, 1)) for share in (each.scrap_percent, item.scrap_percent))
    note = _("Few finished pieces to judge by.") if _too_few(each) else ""
    return Row(
        item.item, (item.item, each.poured, each.scrapped, *scrap, each.finishing_days, item.finishing_days, note)
    )
