"""From the bytes of a file, as people save them, to text."""

import bz2
import codecs
import gzip
import io
import lzma
import zlib
from collections.abc import Callable
from typing import Any, NamedTuple

from solver.formats.errors import FormatError
from solver.formats.foreign import refuse_foreign_bytes

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_TRUSTED_BYTES = 32 * 2**20
_PACKINGS: dict[bytes, tuple[str, Callable[[io.BytesIO], Any]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    b"\xfd7zXZ": ("xz", lzma.open),
    **{b"BZh%d1AY" % level: ("bzip2", bz2.open) for level in range(1, 10)},
}
# Windows-1252 leaves five bytes undefined. Latin-1 fills them, so that different names stay different.
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


class Decoded(NamedTuple):
    """A file's text, and whether its encoding had to be guessed."""

    text: str
    guessed: bool  # Some bytes are not UTF-8, and were taken to be Windows-1252.


def unpack(data: bytes, limit: int) -> bytes:
    """Undo gzip, bzip2 or xz, if one was applied. No more than `limit` bytes are ever kept."""
    too_large = f"more than the limit of {limit / 2**20:,.4g} MiB"
    if len(data) > limit:
        raise FormatError(f"the file holds {too_large}")
    for _ in range(2):  # a server may pack a packed file again
        magic = next((magic for magic in _PACKINGS if data.startswith(magic)), None)
        if magic is None:
            break
        packing, opened = _PACKINGS[magic]
        try:
            with opened(io.BytesIO(data)) as stream:
                data = stream.read(min(limit, _TRUSTED_BYTES))
                # Measure the rest before keeping it, so that a file without end costs no memory.
                while stream.read(2**18):
                    if stream.tell() > limit:
                        raise FormatError(f"the file unpacks to {too_large}")
                if (size := stream.tell()) > len(data):
                    stream.seek(0)
                    data = stream.read(size)
        except EOFError:
            raise FormatError(f"the {packing} data ends early: the file is truncated") from None
        except (OSError, zlib.error, lzma.LZMAError) as error:
            raise FormatError(f"the {packing} data is damaged ({error})") from None
    return data


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    """Text with "\\n" line ends and no byte-order mark, from UTF-8, -16, -32 or a legacy code page."""
    refuse_foreign_bytes(data)
    known = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    known = known or encoding or _wide_encoding(data)
    guessed = False
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise FormatError(f"there is no text encoding called {encoding!r}") from None
    except UnicodeDecodeError as error:
        if known:
            line = data[: error.start].decode(known, "replace").count("\n") + 1
            raise FormatError(f"the text is not valid {known} ({error.reason})", line) from None
        # Byte by byte, so that one stray byte does not spoil the UTF-8 around it.
        text, guessed = data.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252), True
    except UnicodeError as error:  # from a codec that is not meant for files, such as "idna"
        raise FormatError(f"the text is not valid {known} ({error})") from None
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    for line_end in "\x85\u2028\u2029":
        text = text.replace(line_end, "\n")
    text = text.replace("\ufeff", "").rstrip("\x1a")  # marks survive concatenation; DOS ends with Ctrl-Z
    if "\0" in text:
        raise FormatError("this is binary data, not text", text.count("\n", 0, text.index("\0")) + 1)
    return Decoded(text, guessed)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, known by the zero bytes around digits."""
    head = data[:4096]
    zeros = tuple(head[place::4].count(0) > len(head) / 8 for place in range(4))
    return {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }.get(zeros)  # type: ignore[arg-type]
