"""Voter files that are text: the state's own, and CSV from a spreadsheet or database."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing

import numpy as np

from fairreach.errors import InputError
from fairreach.voters import streams
from fairreach.voters.dialect import Dialect, line_too_long, recognize
from fairreach.voters.lines import Lines
from fairreach.voters.mending import Mender
from fairreach.voters.source import (
    MAX_BLANK_ROWS,
    MAX_LINE_BYTES,
    Block,
    Damage,
    Source,
    past_limit,
    warn_at_excel_limit,
)
from fairreach.voters.streams import Stream

Advance = Callable[[int, int], None]
"""Called with the bytes or rows read so far, and their total."""

_HEAD_BYTES = 1 << 18


def text_source(stream: Stream, advance: Advance, cleanup: ExitStack) -> Source | None:
    """None if the stream has no voter file's header."""
    raw = cleanup.enter_context(closing(stream.chunks()))
    ahead = cleanup.enter_context(closing(streams.read_ahead(raw)))
    chunks = streams.narrowed(stream.name, _counted(ahead, stream.size, advance))
    head, chunks = streams.peek(chunks, _HEAD_BYTES)
    if head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        raise InputError(
            f"{stream.name} is a web page, perhaps an error page saved in the file's place. "
            "Download it again, for example with `fairreach fetch`."
        )
    if not (dialect := recognize(stream.name, head)):
        return None
    reader = _Reader(stream, dialect)
    blocks = reader.blocks(_after(dialect.header_end, chunks))
    return Source(stream.name, frozenset(dialect.positions), blocks, reader.damage)


def _counted(chunks: Iterable[bytes], size: int, advance: Advance) -> Iterator[bytes]:
    done = 0
    for chunk in chunks:
        done += len(chunk)
        advance(done, size)
        yield chunk


def _after(offset: int, chunks: Iterable[bytes]) -> Iterator[bytes]:
    for chunk in chunks:
        if offset < len(chunk):
            yield chunk[offset + 1 :]
        offset = max(offset - len(chunk), -1)


class _Reader:
    """Sends regular rows down the fast path and the others to the mender, counting lines."""

    def __init__(self, stream: Stream, dialect: Dialect) -> None:
        self.damage = Damage()
        self._stream, self._dialect = stream, dialect
        self._mender = Mender(dialect, self.damage)
        self._lines = dialect.header_line
        self._regular = self._blank = 0

    def blocks(self, chunks: Iterable[bytes]) -> Iterator[Block]:
        rest = b"\n"
        for chunk in chunks:
            text = rest + chunk
            rest = text[text.rindex(b"\n") :]
            if len(rest) < len(text):
                yield from self._split(text)
            if len(rest) > MAX_LINE_BYTES + 1:
                raise line_too_long(self._stream.name, self._lines + 1)
        unended = not self._dialect.is_blank(rest[1:])
        if unended:
            yield from self._split(rest + b"\n")
        cut_in_quotes = self._dialect.always_quoted and not _ends_in_quoted_cell(rest)
        if (self._mender.ends_in_damage(self._lines) or cut_in_quotes) and unended:
            raise InputError(
                f"{self._stream.name} ends in the middle of a row, at line {self._lines:,}, so it "
                "was cut off. Download, unpack or save it again."
            )
        yield self._mender.take()
        warn_at_excel_limit(self._stream.name, self._lines)

    def _split(self, text: bytes) -> Iterator[Block]:
        name, lines = self._stream.name, Lines(text, self._dialect)
        if (too_long := np.flatnonzero(lines.lengths > MAX_LINE_BYTES)).size:
            raise line_too_long(name, self._lines + 1 + int(too_long[0]))
        self._blank += int(lines.blank.sum())
        if self._blank > MAX_BLANK_ROWS:
            raise past_limit(name, f"{MAX_BLANK_ROWS:,} blank rows")
        if (odd := np.flatnonzero(~lines.regular & ~lines.blank)).size:
            before = self._regular + np.cumsum(lines.regular)
            for index in odd.tolist():
                self._mender.add(self._lines + 1 + index, lines.line(index), int(before[index]))
                # No more rows than this fit in the file, so a hopeless one is refused early.
                self.damage.refuse_if_common(name, self._stream.size // self._dialect.width)
            yield self._mender.take()
        self._lines += len(lines.lengths)
        self._regular += lines.rows
        yield lines


def _ends_in_quoted_cell(line: bytes) -> bool:
    line = line.rstrip(b"\r\x1a ")
    return line.endswith(b'"') and line[-2:-1] not in b"\t,;|"
