"""The real scrap and finishing time of each item and of the shop, with the offer to make them the settings."""

from collections.abc import Sequence
from dataclasses import replace

from foundryplanner.i18n import _, number, percent
from foundryplanner.model.tables import Settings
from foundryplanner.planning.closing.experience import Experience, ShopExperience, adopt, experience, shop_experience
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.common.rows import Figure, Row, RowsView
from foundryplanner.ui.common.widgets import button, column, label, row
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.page import Page

_FEW_PIECES = 20  # below this, one casting moves the scrap by more than five points


class ExperiencePanel(Page):
    """“Adopt all” leaves out the items of which too few are finished to judge by."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._differing: dict[str, Experience] = {}
        scrap = [_("Poured"), _("Scrapped"), _("Real scrap"), _("Scrap as set")]
        finishing = [_("Real finishing days"), _("Finishing as set")]
        self.parts = RowsView([_("Item"), *scrap, *finishing, _("Note")], _("Close a day, and its items appear here."))
        self.adopt = button(_("Adopt for this item"), lambda: self._adopt([self._differing[self.parts.key]]))
        self.adopt_all = button(_("Adopt for all with enough pieces"), lambda: self._adopt(self._well_founded()))
        hint = label(_("Lots that are still in finishing may yet show scrap."), quiet=True)
        self._shop_figures = ShopExperience(None, None)
        self.whole_shop = label(wrap=True)
        self.adopt_for_shop = button(_("Adopt for the shop"), self._adopt_for_shop)
        top = row(self.whole_shop, self.adopt_for_shop)
        top.setStretch(0, 1)
        self.setLayout(column(top, self.parts, row(hint, None, self.adopt, self.adopt_all)))
        self.parts.picked.connect(self._enable)

    def show_analysis(self, analysis: Analysis) -> None:
        figures = experience(analysis.project, analysis.shop) if analysis.shop else []
        self._differing = {each.item.item: each for each in figures if each.adopted != each.item}
        self.parts.show_rows([_row(each) for each in figures], refit=True)
        self._enable()
        book = analysis.project.book
        real = shop_experience(analysis.project, analysis.shop) if analysis.shop else ShopExperience(None, None)
        self._shop_figures = real
        self.whole_shop.setText(_in_words(real, book.settings) if analysis.shop else "")
        self.adopt_for_shop.setEnabled(real.adopted(book) != book)

    def _adopt_for_shop(self) -> None:
        project = self.document.project
        self.document.edit(_("Adopt the real figures"), replace(project, book=self._shop_figures.adopted(project.book)))

    def _well_founded(self) -> list[Experience]:
        return [each for each in self._differing.values() if not _too_few(each)]

    def _enable(self) -> None:
        self.adopt.setEnabled(self.parts.key in self._differing)
        self.adopt_all.setEnabled(bool(self._well_founded()))

    def _adopt(self, figures: Sequence[Experience]) -> None:
        project = self.document.project
        self.document.edit(_("Adopt the real figures"), replace(project, book=adopt(project.book, figures)))


def _in_words(real: ShopExperience, settings: Settings) -> str:
    unknown = _("too little to judge by")
    text = _(
        "Scrap found after finishing: {scrap} (as set: {scrap_set}). "
        "Days by which finishing varies: {spread} (as set: {spread_set})."
    )
    return text.format(
        scrap=unknown if real.late_scrap_percent is None else percent(real.late_scrap_percent / 100),
        scrap_set=percent(settings.late_scrap_percent / 100),
        spread=unknown if real.finishing_spread_days is None else number(real.finishing_spread_days),
        spread_set=number(settings.finishing_spread_days),
    )


def _too_few(each: Experience) -> bool:
    return each.finished + each.scrapped < _FEW_PIECES


def _row(each: Experience) -> Row:
    item = each.item
    scrap = (Figure(share, percent(share / 100, 1)) for share in (each.scrap_percent, item.scrap_percent))
    note = _("Few finished pieces to judge by.") if _too_few(each) else ""
    return Row(
        item.item, (item.item, each.poured, each.scrapped, *scrap, each.finishing_days, item.finishing_days, note)
    )
