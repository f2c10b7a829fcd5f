"""MATLAB's .mat files up to version 7, which SciPy reads once their sizes have been checked."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

from solver.formats.arrays import read_variables
from solver.formats.errors import FormatError, Limits, quoted
from solver.formats.listing import Choice, Listing

MAGIC = b"MATLAB 5.0"
_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _TEXT, _SPARSE, _LAST_NUMERIC = 1, 2, 4, 5, 15
_DAMAGED = "the .mat file is damaged or truncated"


def read(data: bytes, choice: Choice, limits: Limits) -> Listing:
    from scipy.io import loadmat

    plain = _unpacked(data, limits)
    try:
        with warnings.catch_warnings(action="ignore"):
            found = loadmat(io.BytesIO(plain))
    except Exception as error:  # SciPy's reader raises many kinds of error for a damaged file.
        raise FormatError(f"{_DAMAGED} ({quoted(str(error))})") from None
    variables: dict[str, Any] = {}
    for name, value in found.items():
        if name.startswith("__"):
            continue
        if (
            value.dtype.names and value.size == 1
        ):  # SuiteSparse keeps its matrix in a structure, as Problem.A.
            variables |= {f"{name}.{part}": value[part].item() for part in value.dtype.names}
        else:
            variables[name] = value
    return read_variables(variables, "a MATLAB file", choice, limits)


def _unpacked(data: bytes, limits: Limits) -> bytes:
    """The same file without compression. SciPy would unpack without end, and allocate what a size claims."""
    order = "<" if data[126:128] == b"IM" else ">"
    parts, room = [data[:_HEADER_BYTES]], limits.unpacked_bytes
    try:
        for kind, content in _elements(memoryview(data)[_HEADER_BYTES:], order):
            if kind == _COMPRESSED:
                unpacked = zlib.decompressobj().decompress(content, room + 1)
                if (room := room - len(unpacked)) < 0:
                    most = limits.unpacked_bytes / 2**20
                    raise FormatError(f"the file unpacks to more than the limit of {most:,.4g} MiB")
                kind, content = next(_elements(memoryview(unpacked), order))
            if kind != _MATRIX:
                raise FormatError(_DAMAGED)
            _check_array(content, order, limits)
            parts += [struct.pack(f"{order}II", kind, len(content)), bytes(content)]
    except (struct.error, zlib.error, StopIteration, IndexError, RecursionError):
        raise FormatError(_DAMAGED) from None
    return b"".join(parts)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and the content of each data element in a run of them."""
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # Up to four bytes are stored in the tag itself.
            yield kind & 0xFFFF, data[at + 4 : at + 4 + min(4, kind >> 16)]
            at += 8
            continue
        if at + 8 + size > len(data):
            raise FormatError(_DAMAGED)
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _check_array(data: memoryview, order: str, limits: Limits) -> None:
    if not data:
        return
    parts = list(_elements(data, order))
    flags = struct.unpack_from(f"{order}II", parts[0][1])[0]
    array_class, is_complex = flags & 0xFF, bool(flags & 0x800)
    if not (array_class in (_CELL, _STRUCT) or _TEXT <= array_class <= _LAST_NUMERIC):
        raise FormatError("the .mat file holds an object, such as a graph or a table: save the matrix alone")
    shape = struct.unpack(f"{order}{len(parts[1][1]) // 4}i", parts[1][1])
    if array_class == _SPARSE:
        limits.check(spins=max(shape, default=0), terms=len(parts[3][1]) // 4)
    elif math.prod(shape) > len(data):
        raise FormatError(_DAMAGED)
    # The flags, the shape and the name come first. Only cells and structures go on with further arrays.
    plain = {_CELL: 3, _STRUCT: 5, _TEXT: 4, _SPARSE: 6 + is_complex}.get(array_class, 4 + is_complex)
    if len(parts) < plain or len(parts[0][1]) != 8 or len(shape) < 2 or min(shape) < 0:
        raise FormatError(_DAMAGED)
    for place, (kind, content) in enumerate(parts):
        if kind not in (_PLAIN_TYPES if place < plain else {_MATRIX}):
            raise FormatError(_DAMAGED)
        if kind == _MATRIX:
            _check_array(content, order, limits)
