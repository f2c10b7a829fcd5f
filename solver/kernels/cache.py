"""numba's cache of machine code, made so that no state of the disk can stop a run."""

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


class KernelCache(FunctionCache):
    """Compiles again what it cannot read, and goes on without saving what it cannot write."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedFiles(self._cache_file)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # Unpickling a damaged file can raise anything.
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # The disk is full, or the folder is no longer writable.
            super().save_overload(signature, compiled)


class _CheckedFiles:
    """A kernel's index and data files, where each entry carries a checksum and says what it is for.

    Damage inside the machine code would unpickle well and then crash the process. And numba writes the index
    before the data, so after a failed write the index can point at the code for another signature.
    """

    def __init__(self, files: Any) -> None:
        self._files = files

    def load(self, key: Any) -> Any:
        if (entry := self._files.load(key)) is None or zlib.crc32(entry[1]) != entry[0]:
            return None
        purpose, data = pickle.loads(entry[1])
        return data if purpose == (numba.__version__, key) else None

    def save(self, key: Any, data: Any) -> None:
        content = dumps(((numba.__version__, key), data))
        entry = zlib.crc32(content), content
        try:
            self._files.save(key, entry)
        except Exception:  # Saving reads the index first, so a damaged one has to be replaced.
            self.flush()
            self._files.save(key, entry)

    def flush(self) -> None:
        self._files.flush()
