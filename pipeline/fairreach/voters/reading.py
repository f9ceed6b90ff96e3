"""Reading voter files in batches, under the rules that one row alone can settle."""

from collections import Counter
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import polars as pl
import pyarrow as pa

from fairreach.counts import DamagedRows, Rule
from fairreach.errors import InputError, warn
from fairreach.progress import Progress
from fairreach.settings import Selection
from fairreach.voters import ages, codes, columns, dates
from fairreach.voters.area import Area
from fairreach.voters.files import open_sources
from fairreach.voters.source import Source, too_many
from fairreach.voters.tidy import Tidier, refuse_if_hashed

BATCH_ROWS = 1 << 17


@dataclass(frozen=True)
class Registered:
    """The registered, non-confidential voters of the area, and the rows that were not."""

    frame: pl.DataFrame
    rows: int
    excluded: Counter[Rule]
    damaged: tuple[DamagedRows, ...]
    area: str | None
    year: int | None


def read_registered(paths: Iterable[Path], selection: Selection, progress: Progress) -> Registered:
    area, tidier = Area(selection), Tidier()
    excluded: Counter[Rule] = Counter()
    files, damaged = [], []
    for path in paths:
        with ExitStack() as cleanup:
            for source in open_sources(path, progress, cleanup):
                columns.require(source.name, source.columns, selection)
                frame, counted = _read(source, area, tidier)
                excluded += counted
                files.append(ages.DatedFile.of(source, frame))
                if damage := source.damage.rows:
                    name, lines = Path(source.name).name, tuple(source.damage.lines)
                    damaged.append(DamagedRows(file=name, rows=damage, lines=lines))
    kept = sum(file.frame.height for file in files)
    area.require_voters(kept + excluded["not_registered"] + excluded["confidential"])
    year = ages.common_year(files, selection.year)
    frame = pl.concat(
        file.aged(year).with_columns(registered=dates.day_numbers(file.frame["registered"], year))
        for file in files
    )
    ordered = tuple(sorted(damaged, key=lambda rows: (rows.file, rows.lines)))
    return Registered(frame, kept + excluded.total(), excluded, ordered, area.name, year)


def batches(source: Source, area: Area, excluded: Counter[Rule]) -> Iterator[pa.Table]:
    """The area's rows. When the file ends, its damage is judged and counted."""
    waiting: list[pa.Table] = []
    rows = 0
    for block in source.blocks:
        if not block.rows:
            continue
        inside = area.holds(block)
        count = block.rows if inside is None else int(inside.sum())
        rows += block.rows
        excluded["outside_area"] += block.rows - count
        if count:
            waiting.append(block.select(inside))
        if sum(map(len, waiting)) >= BATCH_ROWS:
            yield _joined(source, waiting)
    if waiting:
        yield _joined(source, waiting)
    damage = source.damage
    damage.refuse_if_common(source.name, rows + damage.rows)
    if not rows:
        raise InputError(f"{source.name} has a header and no voters. Download or save it again.")
    if damage.rows:
        excluded["damaged"] += damage.rows
        warn(f"{source.name}: damaged rows were left out: {damage.rows:,} ({damage.where()}).")


def _joined(source: Source, waiting: list[pa.Table]) -> pa.Table:
    batch = pa.concat_tables(waiting)
    waiting.clear()
    refuse_if_hashed(source.name, batch)
    return batch


def _read(source: Source, area: Area, tidier: Tidier) -> tuple[pl.DataFrame, Counter[Rule]]:
    excluded: Counter[Rule] = Counter()
    empty = pa.table({name: pa.array([b""], pa.large_binary()) for name in source.columns})
    parts = [tidier.tidy(empty).clear()]
    # One batch is tidied while the next is split.
    with ThreadPoolExecutor(1) as worker:
        pending = None
        for batch in batches(source, area, excluded):
            if pending:
                parts.append(pending.result())
            pending = worker.submit(tidier.tidy, batch)
        if pending:
            parts.append(pending.result())
    odd_statuses = sum(int((part["status_cd"] == codes.UNRECOGNIZED).sum()) for part in parts)
    _judge_codes(source.name, "status_cd", odd_statuses, sum(map(len, parts)))
    for at, part in enumerate(parts):
        registered = part["status_cd"].is_in(codes.REGISTERED).fill_null(False)
        excluded["not_registered"] += int(registered.not_().sum())
        excluded["confidential"] += int((registered & part["confidential"]).sum())
        parts[at] = part.drop("status_cd", "confidential").filter(
            registered & ~part["confidential"]
        )
    frame = pl.concat(parts)
    _warn_of_losses(source, frame)
    return frame.drop("rounded_phone"), excluded


def _warn_of_losses(source: Source, frame: pl.DataFrame) -> None:
    for column in ("race_code", "ethnic_code", "gender_code"):
        odd = int((frame[column] == codes.UNRECOGNIZED).sum())
        _judge_codes(source.name, column, odd, frame.height)
    if rounded := int(frame["rounded_phone"].sum()):
        warn(
            f"{source.name}: phones in scientific notation, like 9.19556E+09, were left empty: "
            f"{rounded:,}. Excel dropped their last digits. Use the state's file as it came."
        )
    if absent := columns.absent_but_useful(source.columns):
        warn(f"{source.name} has no column {', '.join(absent)}, so fewer voters may be matched.")


def _judge_codes(file: str, column: str, odd: int, rows: int) -> None:
    known = ", ".join(codes.code_type(column).categories[:-1])
    found = f"{file}: {column} is none of the state's codes ({known}) in {odd:,} of {rows:,} rows."
    if too_many(odd, rows):
        raise InputError(f"{found} Restore the codes, or use the state's file as it came.")
    if odd:
        warn(f"{found} It was taken as blank there.")
