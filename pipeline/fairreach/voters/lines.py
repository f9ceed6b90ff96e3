"""Splitting a block of text into cells with array operations.

Separators and line feeds are marked in a bitmap. Counting its bits checks every line's width, and
finding the n-th bit gives one column, so a row outside the chosen city is never split further.
"""

from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from fairreach.voters.dialect import Dialect
from fairreach.voters.source import Mask

Indices = NDArray[np.int64]
_ONE = np.uint64(1)


class Bitmap:
    """A mask packed into 64-bit words."""

    def __init__(self, words: NDArray[np.uint64]) -> None:
        self.words = words

    @classmethod
    def of(cls, mask: Mask) -> "Bitmap":
        packed = np.packbits(mask, bitorder="little")
        return cls(np.concatenate([packed, np.zeros(-len(packed) % 8, np.uint8)]).view("<u8"))

    @cached_property
    def _before(self) -> Indices:
        """How many bits are set before each word."""
        counts = np.bitwise_count(self.words)
        return np.cumsum(counts, dtype=np.int64) - counts

    def positions(self) -> Indices:
        return np.flatnonzero(
            np.unpackbits(self.words.view(np.uint8), bitorder="little").view(bool)
        )

    def sparse_positions(self) -> Indices:
        """The same as `positions`, and faster when most words are empty."""
        octets = self.words.view(np.uint8)
        used = np.flatnonzero(octets != 0)
        bits = np.flatnonzero(np.unpackbits(octets[used], bitorder="little").view(bool))
        positions: Indices = (used[bits >> 3] << 3) + (bits & 7)
        return positions

    def rank(self, positions: Indices) -> Indices:
        """How many bits are set before each position."""
        below = (_ONE << (positions & 63).astype(np.uint64)) - _ONE
        at = positions >> 6
        ranks: Indices = self._before[at] + np.bitwise_count(self.words[at] & below)
        return ranks

    def select(self, ranks: Indices) -> Indices:
        """The position of the set bit of each rank."""
        at = np.searchsorted(self._before, ranks, side="right") - 1
        words, left = self.words[at], (ranks - self._before[at]).astype(np.uint8)
        bit = np.zeros(len(ranks), np.uint8)
        for half in (32, 16, 8, 4, 2, 1):
            ones = np.bitwise_count((words >> bit) & np.uint64((1 << half) - 1))
            higher = ones <= left
            left -= ones * higher
            bit += np.uint8(half) * higher
        return (at << 6) + bit


class Lines:
    """The whole lines of a text that begins with a line feed. As a Block, its regular rows."""

    def __init__(self, text: bytes, dialect: Dialect) -> None:
        self._text, self._dialect = text, dialect
        self._bytes = np.frombuffer(text, np.uint8, text.rindex(b"\n") + 1)
        feeds = Bitmap.of(self._bytes == ord("\n"))
        self._feeds = feeds.sparse_positions()
        self.lengths = np.diff(self._feeds) - 1
        separators, balanced = self._separators()
        self._marks = Bitmap(feeds.words | Bitmap.of(separators).words)
        ranks = self._marks.rank(self._feeds)
        self.blank = self._blank_or_header()
        self.regular: Mask = (np.diff(ranks) == dialect.width) & balanced & ~self.blank
        self._first_marks = ranks[:-1][self.regular]

    def line(self, index: int) -> bytes:
        return self._text[self._feeds[index] + 1 : self._feeds[index + 1]]

    def _separators(self) -> tuple[Mask, Mask]:
        """The bytes that separate cells, and the lines whose quotes pair up."""
        separators = self._bytes == ord(self._dialect.separator)
        # The state leaves inner quotes bare and tabs out of cells, so its quotes are ignored.
        if self._dialect.separator == "\t" or b'"' not in self._text:
            return separators, np.ones(len(self.lengths), bool)
        quotes = self._bytes == ord('"')
        balanced = np.diff(Bitmap.of(quotes).rank(self._feeds)) % 2 == 0
        quotes[self._feeds[1:][~balanced]] = True  # Keeps one line's fault out of the next.
        return separators & ~np.logical_xor.accumulate(quotes), balanced

    def _blank_or_header(self) -> Mask:
        """Lines that hold no voter. Joined files repeat the header."""
        starts, ends = self._feeds[:-1] + 1, self._feeds[1:]
        padding, header = np.zeros(256, bool), self._dialect.header.rstrip(b"\r")
        padding[[*self._dialect.padding, ord("\n")]] = True
        likely = np.arange(len(starts))
        for offset in range(4):
            likely = likely[padding[self._bytes[np.minimum(starts[likely] + offset, ends[likely])]]]
        last = ends - 1 - (self._bytes[ends - 1] == ord("\r"))
        alike = np.flatnonzero(np.abs(self.lengths - len(header) - 2) <= 2)
        alike = alike[self._bytes[last[alike] - 1] == header[-2]]
        found = np.zeros(len(starts), bool)
        found[likely] = [self._dialect.is_blank(self.line(index)) for index in likely.tolist()]
        found[alike] |= np.array([self.line(i).rstrip(b"\r").endswith(header) for i in alike], bool)
        return found

    @property
    def rows(self) -> int:
        return len(self._first_marks)

    def column(self, name: str) -> pa.Array:
        ranks = np.repeat(self._first_marks + self._dialect.positions[name], 2)
        ranks[1::2] += 1
        return self._cells(self._marks.select(ranks), np.arange(0, len(ranks), 2))

    def select(self, keep: Mask | None) -> pa.Table:
        first = self._first_marks if keep is None else self._first_marks[keep]
        marks = self._marks.positions()
        positions = self._dialect.positions.items()
        return pa.table({name: self._cells(marks, first + at) for name, at in positions})

    def _cells(self, marks: Indices, wanted: Indices) -> pa.Array:
        """Viewed as offsets, the marks cut the text into cells without copying it."""
        buffers = [None, pa.py_buffer(marks), pa.py_buffer(self._text)]
        cells = pa.Array.from_buffers(pa.large_binary(), len(marks) - 1, buffers).take(wanted)
        # Each cell begins with its mark. A tab can stay, since padding is trimmed later.
        return cells if self._dialect.separator == "\t" else pc.binary_slice(cells, 1, 1 << 30)
