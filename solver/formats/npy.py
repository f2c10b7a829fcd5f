"""NumPy's .npy files. Unlike `numpy.load`, this unpickles nothing and takes no size on trust."""

import io
import math
import tokenize
from typing import NamedTuple

import numpy as np

from solver.formats.errors import FormatError

MAGIC = b"\x93NUMPY"


class StoredArray(NamedTuple):
    """What a file's header claims, and the bytes after it. Check the claim before asking for the values."""

    shape: tuple[int, ...]
    by_columns: bool
    dtype: np.dtype
    data: memoryview

    @property
    def truncated(self) -> bool:
        return len(self.data) < math.prod(self.shape) * self.dtype.itemsize

    def values(self) -> np.ndarray:
        """A view of the bytes, which allocates nothing."""
        flat = np.frombuffer(self.data, self.dtype, math.prod(self.shape))
        return flat.reshape(self.shape, order="F" if self.by_columns else "C")


def read_header(data: bytes, name: str) -> StoredArray:
    """The array in a file's content. An error calls it `name`."""
    stream, header = io.BytesIO(data), np.lib.format
    try:
        first_version = header.read_magic(stream) == (1, 0)
        read = header.read_array_header_1_0 if first_version else header.read_array_header_2_0
        shape, by_columns, dtype = read(stream)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError):
        raise FormatError(f"the header of {name} is damaged") from None
    return StoredArray(shape, by_columns, dtype, memoryview(data)[stream.tell() :])
