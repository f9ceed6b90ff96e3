"""Splitting a text table into rows, each with the line on which it starts."""

import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from fairreach.tables.write import unguard

SEPARATORS = (",", ";", "\t", "|")

_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202c\u202d\u2060\xad"))
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # How exports stop Excel from dropping leading zeros.


class Row(NamedTuple):
    line: int
    """Where it starts: the line of a text file, or the row number of a sheet."""
    cells: tuple[str, ...]


class QuoteError(ValueError):
    """A quotation mark on this line swallows the rows after it, or a cell is too long."""

    def __init__(self, line: int) -> None:
        self.line = line


def clean_cell(cell: str) -> str:
    """A cell without padding, invisible marks and guards against spreadsheets."""
    cell = (cell if cell.isascii() else cell.translate(_INVISIBLE)).strip()
    if cell.startswith("=") and (quoted := _KEPT_AS_TEXT.fullmatch(cell)):
        return quoted[1]
    return unguard(cell)


def split_lines(text: str) -> list[str]:
    """Lines, whichever of CR, LF and CRLF ends them. Other Unicode breaks belong to their cell."""
    return io.StringIO(text.rstrip("\x1a"), newline=None).readlines()


def possible_separators(lines: list[str]) -> tuple[str, ...]:
    """The one that a `sep=` line declares, or else all."""
    declared = _DECLARED.match(lines[0]) if lines else None
    return (declared[1],) if declared and declared[1] not in '" ' else SEPARATORS


def split_rows(lines: list[str], separator: str) -> Iterator[Row]:
    """The rows that have something in them."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    start = 0
    try:
        for cells in reader:
            end = reader.line_num
            if end > start + 1 or end == len(lines):
                _check_quotes(lines[start:end], separator)
            if any(cells) and any(cleaned := tuple(map(clean_cell, cells))):
                yield Row(start + 1, cleaned)
            start = end
    except csv.Error:
        raise QuoteError(start + 1) from None


def _check_quotes(lines: list[str], separator: str) -> None:
    """The lenient parser lets a stray quote join rows, so those are parsed again, strictly."""
    unpadded = [re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line) for line in lines]
    list(csv.reader(unpadded, delimiter=separator, skipinitialspace=True, strict=True))
