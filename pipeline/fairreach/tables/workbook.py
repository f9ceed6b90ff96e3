"""Excel workbooks: checked before they are unpacked, then read sheet by sheet as text."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from fairreach.errors import InputError

if TYPE_CHECKING:
    import fastexcel
    import polars as pl

ROW = "row"
ERROR_CELL = "#ERROR"
MAX_UNPACKED_BYTES = 4_000_000_000
MAX_CELLS = 120_000_000

_OLE = b"\xd0\xcf\x11\xe0"  # The container of both .xls files and password-protected workbooks.
_USED_RANGE = re.compile(rb'<(?:\w+:)?dimension ref="(?:\w+:)?([A-Z]{1,3})([0-9]{1,7})"')
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


@dataclass(frozen=True)
class Sheet:
    name: str
    visible: bool
    frame: "pl.DataFrame"
    """ROW, the number that Excel shows, then one column of text per column. Blank is null."""


def is_workbook(source: Path | bytes) -> bool:
    """Whether the content is a spreadsheet program's own, whatever the file is called."""
    with source.open("rb") if isinstance(source, Path) else io.BytesIO(source) as file:
        head = file.read(2000)
        if not head.startswith(b"PK"):
            return head.startswith(_OLE)
        try:
            names = zipfile.ZipFile(file).namelist()
        except ZIP_ERRORS:
            return any(part in head for part in (b"[Content_Types].xml", b"xl/", b"docProps/"))
        return any(name.startswith("xl/workbook.") or name == "content.xml" for name in names)


def read_sheets(
    source: Path | bytes,
    name: str,
    *,
    max_bytes: int = MAX_UNPACKED_BYTES,
    max_cells: int = MAX_CELLS,
    exact: bool = False,
) -> Iterator[Sheet]:
    """Each sheet that has cells. Dates look like `2026-04-01 00:00:00`.

    `exact` is slower: it keeps a number's decimals beyond the ninth, never writes one so that
    its point could be taken for a thousands mark, and gives ERROR_CELL for `#N/A` and the like.
    """
    import fastexcel

    _check_archive(source, name, max_bytes, max_cells)
    with _damage_explained(name):
        # Bytes, because the library would otherwise go by the file's extension.
        book = fastexcel.read_excel(source.read_bytes() if isinstance(source, Path) else source)
    for index in range(len(book.sheet_names)):
        with _damage_explained(name):
            sheet = _read_sheet(book, index, exact)
        if sheet:
            yield sheet


def _damaged(name: str) -> InputError:
    return InputError(
        f"{name} is a damaged or incomplete workbook. Open it in Excel and save it again, "
        "or get a new copy."
    )


@contextmanager
def _damage_explained(name: str) -> Iterator[None]:
    import fastexcel

    try:
        yield
    except (fastexcel.FastExcelError, OSError):
        raise _damaged(name) from None  # The library's own message may quote a cell.


def _check_archive(source: Path | bytes, name: str, max_bytes: int, max_cells: int) -> None:
    with source.open("rb") if isinstance(source, Path) else io.BytesIO(source) as file:
        if file.read(len(_OLE)) == _OLE:
            raise InputError(
                f"{name} is an old Excel file (.xls) or is protected by a password. "
                "Save it from Excel as .xlsx or CSV, without a password."
            )
        try:
            with zipfile.ZipFile(file) as archive:
                if sum(member.file_size for member in archive.infolist()) > max_bytes:
                    raise InputError(
                        f"{name} unpacks to more than the limit of {max_bytes // 10**6:,} MB. "
                        "Save only the sheet that is needed, as CSV."
                    )
                cells = max((_cells_spanned(archive, m) for m in archive.infolist()), default=0)
        except ZIP_ERRORS:
            raise _damaged(name) from None
    if cells > max_cells:
        raise InputError(
            f"{name} has a sheet that spans more than the limit of {max_cells:,} cells. Press "
            "Ctrl+End in Excel to find its last cell, and copy just the table to a new workbook."
        )


def _cells_spanned(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> int:
    """The size of a sheet's used range, all of which the library holds in memory."""
    with archive.open(member) as file:
        used = _USED_RANGE.search(file.read(4096))
        while file.read(1 << 20):  # Reading to the end checks the member's CRC.
            pass
    if not used:
        return 0
    columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(used[1])))
    return columns * int(used[2])


def _read_sheet(book: "fastexcel.ExcelReader", index: int, exact: bool) -> Sheet | None:
    sheet = book.load_sheet(index, header_row=None, skip_rows=0, dtypes="string")
    if not sheet.width:
        return None
    frame = _exact_text(book, index, sheet) if exact else sheet.to_polars()
    frame.columns = [f"column_{number}" for number in range(1, frame.width + 1)]
    return Sheet(sheet.name, sheet.visible == "visible", frame.with_row_index(ROW, offset=1))


def _exact_text(
    book: "fastexcel.ExcelReader", index: int, sheet: "fastexcel.ExcelSheet"
) -> "pl.DataFrame":
    import polars as pl

    batch, errors = sheet.to_arrow_with_errors()
    values = book.load_sheet(index, header_row=None, skip_rows=0, dtypes="float").to_polars()
    # Only a cell stored as a number, and not text that looks like one, can be read as a boolean.
    stored = book.load_sheet(index, header_row=None, skip_rows=0, dtypes="boolean").to_polars()
    columns = []
    for text, value, flag in zip(pl.DataFrame(batch), values, stored, strict=True):
        digits = value.cast(pl.String).str.replace(r"^(-?[1-9][0-9]{0,2}\.[0-9]{3})$", "${1}0")
        fraction = (flag.is_not_null() & (value != value.floor())).fill_null(False)
        columns.append(digits.zip_with(fraction, text))
    frame = pl.DataFrame(columns)
    for error in errors.errors if errors else ():
        frame[error.offset_position] = ERROR_CELL
    return frame
