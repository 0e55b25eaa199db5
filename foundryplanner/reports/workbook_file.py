"""Saves a workbook. It is put together in memory, so that a full disk is met in one place and leaves nothing open."""

import io
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.drawing.spreadsheet_drawing import SpreadsheetDrawing
from openpyxl.worksheet._writer import WorksheetWriter
from openpyxl.writer.excel import ExcelWriter

from foundryplanner.exchange.atomic import replacing


def save_workbook(workbook: Workbook, path: Path) -> None:
    """Whole or not at all. Raises WriteError with the cause."""
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED) as archive:
        _MemoryWriter(workbook, archive).write_data()
    with replacing(path) as temporary:
        temporary.write_bytes(content.getvalue())


class _MemoryWriter(ExcelWriter):
    """openpyxl passes each sheet through a temporary file, and prints tracebacks later if that cannot be written."""

    _archive: ZipFile

    def write_worksheet(self, ws: Any) -> None:
        text = io.BytesIO()
        writer: Any = WorksheetWriter(ws, text)
        writer.write()
        ws._drawing = SpreadsheetDrawing()
        ws._rels = writer._rels
        self._archive.writestr(ws.path[1:], text.getvalue())
        self.manifest.append(ws)
