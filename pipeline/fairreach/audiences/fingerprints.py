"""A 64-bit number for each row of an upload file, computed from its digests alone.

Rows are written in the order of these numbers. That order looks random, and anyone can check that
it tells the platform nothing beyond the rows themselves. Stored runs are reviewed against this
function, so it must never change.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Keys = NDArray[np.uint64]

DIGEST_LENGTH = 64
DIGEST = np.dtype((np.void, DIGEST_LENGTH))


def scrambled(keys: Keys) -> Keys:
    """The finalizer of SplitMix64: every bit of the result depends on every bit given."""
    keys = (keys ^ (keys >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ (keys >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return keys ^ (keys >> np.uint64(31))


_ODD = scrambled(np.arange(1, 18, dtype=np.uint64)) | np.uint64(1)
_WORD_WEIGHTS, _COLUMN_WEIGHTS = _ODD[:8], _ODD[8:]


def cell_keys(digests: NDArray[np.void]) -> Keys:
    """One number for each hex digest. An empty cell's number is 0."""
    words = np.ascontiguousarray(digests).view("<u8").reshape(-1, len(_WORD_WEIGHTS))
    keys: Keys = np.einsum("ij,j->i", words, _WORD_WEIGHTS)
    return keys


def row_keys(columns: Iterable[Keys], rows: int) -> Keys:
    total = np.zeros(rows, np.uint64)
    for keys, weight in zip(columns, _COLUMN_WEIGHTS, strict=False):
        total += keys * weight
    return scrambled(total)
