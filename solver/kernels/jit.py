"""How every kernel is compiled."""

import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.extending import intrinsic

from solver.kernels.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# No fastmath: the Stepper and the compiled driver must agree to the bit.
OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function, **options: bool) -> Function:
    """Compile on first use, release the GIL, and keep the machine code on disk where that is possible."""
    # numba checks only a function's own file for changes, yet stores the code of all that it calls.
    # The cache files are named after the function, so a name that covers the callees keeps them fresh.
    function.__qualname__ += f"_{_sources_digest(Path(function.__code__.co_filename).parent):08x}"
    compiled = numba.njit(**OPTIONS, **options)(function)
    with suppress(RuntimeError, OSError):  # No cache folder is writable.
        compiled._cache = KernelCache(function)  # This is what numba's `cache=True` does with its own class.
    return cast(Function, compiled)


def in_place(function: Function) -> Function:
    """A kernel that neither allocates nor returns arrays, and so need not count references to them."""
    return kernel(function, _nrt=False)


def helper(function: Function) -> Function:
    """A kernel that only other kernels call. It needs no Python entry point, so it compiles faster."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A helper of an inner loop. It must not allocate, and so it counts no references to its arrays."""
    return cast(
        Function, numba.njit(no_cpython_wrapper=True, forceinline=True, _nrt=False, **OPTIONS)(function)
    )


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Ask the processor to bring `array[index]` into its cache. An index past the end does no harm."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        data = context.make_array(array)(context, builder, values[0]).data
        address = builder.bitcast(builder.gep(data, [values[1]]), ir.IntType(8).as_pointer())
        word = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=shape)
        builder.call(function, [address, word(0), word(3), word(1)])  # to read, to keep, as data

    return numba.void(array, numba.uint64), emit


@cache
def _sources_digest(folder: Path) -> int:
    here = Path(__file__).parent
    files: set[Path] = set()
    for place, pattern in (folder, "*.py"), (here, "*.py"), (here.parent, "arrays.py"):
        # An editor's lock file, such as .#jit.py, is no source and may not be readable.
        found = {file for file in place.glob(pattern) if not file.name.startswith(".")}
        if not found:  # A digest of nothing would never change, and stale machine code would run.
            raise ImportError(f"the solver needs its source files, and there is no {place / pattern}")
        files |= found
    return zlib.crc32(b"".join(file.read_bytes() for file in sorted(files)))
