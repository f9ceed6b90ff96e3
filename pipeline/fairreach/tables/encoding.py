"""From bytes to text, in the encodings that Excel, Notepad and databases write."""

import codecs

_MARKS = (  # UTF-32's mark begins with UTF-16's, so it comes first.
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Which of four bytes are NUL in mostly Latin text.
_NUL_PATTERNS = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_CP1252 = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_STRAYS = {0xDC00 + byte: _CP1252[byte] for byte in range(128, 256)}


def wide_encoding(head: bytes) -> str | None:
    """The UTF-16 or UTF-32 codec that a file's first bytes call for. It keeps a byte-order mark."""
    for mark, codec in _MARKS:
        if head.startswith(mark):
            return codec
    lanes = (head[start:4096:4] for start in range(4))
    first, second, third, fourth = (2 * lane.count(0) > len(lane) for lane in lanes)
    return _NUL_PATTERNS.get((first, second, third, fourth))


def decode_bytes(data: bytes) -> str:
    """UTF-8 if it is valid, else cp1252, whose five undefined bytes are read as Latin-1."""
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("latin-1").translate(_CP1252)


def decode_file(data: bytes) -> str:
    """A whole file's text, without its byte-order mark. Broken UTF-16 raises UnicodeError."""
    if codec := wide_encoding(data):
        return data.decode(codec).lstrip("\ufeff")
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # A few bytes pasted from another program must not garble a file that is mostly UTF-8.
        text = data.decode("utf-8", "surrogateescape")
        strays = len(data) - len(text.encode("utf-8", "ignore"))
        accented = len(text) - len(text.encode("ascii", "ignore")) - strays
        return text.translate(_STRAYS) if accented >= strays else decode_bytes(data)
