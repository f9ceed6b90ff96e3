"""Registration dates, which decide between two rows of one voter."""

import re
from datetime import date

import polars as pl

_YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]?([0-9]{2})[-/.]?([0-9]{2})\b")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.])([0-9]{1,2})[-/.]([0-9]{4}|[0-9]{2})\b")
_EXCEL_SERIAL = re.compile(r"([0-9]{4,5})(?:\.[0-9]*)?$")
_EXCEL_DAY_ZERO = date(1899, 12, 30).toordinal()


def day_numbers(cells: pl.Series, year: int | None) -> pl.Series:
    """One file's dates as numbers that sort by time. A masked date is null.

    The month comes first, as the state writes it, unless the file's own dates show otherwise.
    A two-digit year is the latest that is not after the file's year.
    """
    present = cells.drop_nulls().unique()
    distinct = present.cast(pl.String).to_list()
    matches = [match for cell in distinct if (match := _YEAR_LAST.match(cell))]
    day_first = sum((int(m[1]) > 12 or m[2] == ".") - (int(m[3]) > 12) for m in matches) > 0
    days = [_day_number(cell, day_first, year or 2049) for cell in distinct]
    size = int(present.to_physical().to_numpy().max(initial=0)) + 1
    by_category = pl.repeat(None, size, dtype=pl.Int32, eager=True)
    return by_category.scatter(present.to_physical(), days).gather(cells.to_physical())


def _day_number(cell: str, day_first: bool, latest_year: int) -> int | None:
    if match := _YEAR_FIRST.match(cell.replace("T", " ")):
        year, month, day = map(int, match.groups())
    elif match := _YEAR_LAST.match(cell):
        month, day, year = map(int, match.group(3, 1, 4) if day_first else match.group(1, 3, 4))
        if year < 100:
            year = latest_year - (latest_year - year) % 100
    else:
        return _EXCEL_DAY_ZERO + int(match[1]) if (match := _EXCEL_SERIAL.match(cell)) else None
    try:
        return date(year, month, day).toordinal()
    except ValueError:
        return None
