"""SHA-256 of every value to be uploaded. A repeated value is hashed once."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl
import polars_hash as plh
import pyarrow as pa
from numpy.typing import NDArray

from fairreach.audiences.fingerprints import DIGEST, DIGEST_LENGTH, Keys, cell_keys, row_keys

Rows = NDArray[np.int64]
Codes = NDArray[np.int32]

_HASHED_AT_ONCE = 1 << 16


@dataclass(frozen=True)
class Hashed:
    """Upload rows as references into one list of cells, each with its comma or line feed."""

    fields: tuple[str, ...]
    cells: pa.Array
    codes: tuple[Codes, ...]
    """For each field, every voter's place in `cells`."""
    order: Rows
    """The voters by fingerprint, which is the order in which they are written."""
    keys: Keys
    """The fingerprints, in that order."""

    def text(self, voters: Rows) -> memoryview:
        """These voters' lines. Gathering their cells side by side is all that it takes."""
        places = np.column_stack([codes[voters] for codes in self.codes]).ravel()
        _, offsets, data = self.cells.take(places).buffers()
        return memoryview(data)[: np.frombuffer(offsets, np.int64)[len(places)]]


def hash_values(values: Mapping[str, pl.Series], rows: int) -> Hashed:
    distinct, places = zip(*map(_distinct, values.values()), strict=True)
    # Each field has an empty cell, then its digests.
    starts = np.cumsum([0, *(len(each) + 1 for each in distinct)])
    lengths = np.full(starts[-1], DIGEST_LENGTH + 1, np.uint8)
    lengths[starts[:-1]] = 1
    offsets = np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])
    data = np.full(offsets[-1], ord(","), np.uint8)
    data[offsets[starts[-2]] :] = ord("\n")
    keys = np.zeros(starts[-1], np.uint64)
    for start, each in zip(starts[:-1] + 1, distinct, strict=True):
        for first in range(0, len(each), _HASHED_AT_ONCE):
            digests, at = _digests(each.slice(first, _HASHED_AT_ONCE)), start + first
            np.ndarray(len(digests), DIGEST, data, offsets[at], (DIGEST_LENGTH + 1,))[:] = digests
            keys[at : at + len(digests)] = cell_keys(digests)
    for start, each in zip(starts, places, strict=False):
        each += np.int32(start)
    fingerprints = row_keys((keys[each] for each in places), rows)
    order = np.argsort(fingerprints)
    cells = pa.Array.from_buffers(
        pa.large_binary(), starts[-1], [None, pa.py_buffer(offsets), pa.py_buffer(data)]
    )
    codes = tuple(np.broadcast_to(each, rows) for each in places)
    return Hashed(tuple(values), cells, codes, order, fingerprints[order])


def _distinct(column: pl.Series) -> tuple[pl.Series, Codes]:
    """The values to hash, and each row's place among them, from 1. A null is 0."""
    if column.dtype in (pl.Int64, pl.String):  # Phones hardly repeat, so we do not look.
        present = column.is_not_null().to_numpy()
        return column.drop_nulls(), np.cumsum(present, dtype=np.int32) * present
    distinct = column.drop_nulls().unique()
    known = distinct.to_physical().to_numpy()
    place_of = np.zeros(int(known.max(initial=0)) + 2, np.int32)
    place_of[known] = np.arange(1, len(known) + 1)
    return distinct, place_of[column.to_physical().fill_null(len(place_of) - 1).to_numpy()]


def _digests(values: pl.Series) -> NDArray[np.void]:
    hashed = values.cast(pl.String).to_frame("value").select(plh.col("value").chash.sha2_256())
    return np.frombuffer(hashed.to_series().str.join("").cast(pl.Binary).item(), DIGEST)
