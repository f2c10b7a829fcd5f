"""Matrices in binary files: NumPy's .npy and .npz, and SciPy's sparse .npz. Nothing is ever unpickled."""

import io
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from solver.formats import dense, npy, zipped
from solver.formats.errors import FormatError, Limits, listed, quoted
from solver.formats.listing import Choice, Listing
from solver.problem.parts import Terms

_FIELDS = re.compile(r"h|hs|h_?i|fields?|linear|bias(es)?", re.IGNORECASE)
_OFFSET = re.compile(r"offset|constant", re.IGNORECASE)
_AS_ROWS = "Save rows of bonds as text, as with numpy.savetxt"


def read_npy(data: bytes, limits: Limits) -> Listing:
    return read_matrix(_view(data, limits), "a NumPy matrix", limits)


def read_npz(data: bytes, choice: Choice, limits: Limits) -> Listing:
    members = zipped.read_all(data, limits)
    arrays = {name.removesuffix(".npy"): _view(content, limits) for name, content in members.items()}
    if not {"format", "shape", "data"} <= set(arrays):
        return read_variables(arrays, "a NumPy archive", choice, limits)
    from scipy.sparse import load_npz

    try:
        limits.check(spins=int(arrays["shape"].max()), terms=arrays["data"].size)
        matrix = load_npz(io.BytesIO(data))
    except FormatError:
        raise
    except (
        ValueError,
        TypeError,
        KeyError,
        IndexError,
        AttributeError,
        OverflowError,
        RuntimeError,
    ) as error:
        raise FormatError(f"the sparse matrix is damaged ({quoted(str(error))})") from None
    return read_matrix(matrix, "a SciPy sparse matrix", limits)


def read_variables(variables: Mapping[str, Any], kind: str, choice: Choice, limits: Limits) -> Listing:
    """The square matrix among named arrays, with a vector `h` for its fields and a number `offset`."""
    shapes: dict[str, Any] = {name: getattr(value, "shape", ()) for name, value in variables.items()}
    square = [name for name, shape in shapes.items() if len(shape) == 2 and shape[0] == shape[1]]
    square = [name for name in square if shapes[name][0] > 1] or square
    if not square:
        raise FormatError(f"none of the arrays ({listed(list(variables))}) is a square matrix. {_AS_ROWS}")
    chosen = square[choice.among([quoted(name) for name in square])]
    listing = read_matrix(variables[chosen], kind, limits)
    listing.notes.append(f"the matrix is {quoted(chosen)}")
    size, left_out = shapes[chosen][0], []
    fields = [name for name in variables if name not in square and _FIELDS.fullmatch(name)]
    for name, value in variables.items():
        if name == chosen:
            continue
        terms, real = listing.terms, isinstance(value, np.ndarray) and value.dtype.kind in "biuf"
        if real and [name] == fields and value.size == size:
            if not np.isfinite(value).all():
                raise FormatError(f"{quoted(name)} holds a number that is not finite")
            first, second = (np.concatenate([ends, np.arange(size)]) for ends in terms[:2])
            listing.terms = Terms(first, second, np.append(terms.weight, value), terms.labels, terms.constant)
            listing.notes.append(f"fields or linear terms taken from {quoted(name)}")
        elif real and _OFFSET.fullmatch(name) and value.size == 1:
            if not math.isfinite(value.item()):
                raise FormatError(f"{quoted(name)} is not a finite number")
            listing.terms = terms._replace(constant=float(value.item()))
            listing.notes.append(f"offset {value.item():.15g} taken from {quoted(name)}")
        else:
            left_out.append(name)
    if left_out:
        listing.notes.append(f"arrays left out: {listed(left_out)}")
    return listing


def read_matrix(matrix: Any, kind: str, limits: Limits) -> Listing:
    """From a NumPy array or a SciPy sparse matrix."""
    if matrix.dtype.kind not in "biuf":
        raise FormatError(f"the array must hold real numbers, not {quoted(str(matrix.dtype))}")
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise FormatError(
            f"the array must be a square matrix, not of shape {quoted(matrix.shape)}. {_AS_ROWS}"
        )
    labels = range(matrix.shape[0])
    limits.check(spins=len(labels))
    if isinstance(matrix, np.ndarray):
        listing = dense.matrix_listing(matrix, labels, kind, limits)
    else:
        try:
            # SciPy's compiled loops trust the indices.
            if hasattr(matrix, "check_format"):
                matrix.check_format(full_check=True)
                if (np.diff(matrix.indptr) < 0).any():
                    raise ValueError("its rows are out of order")
            entries = matrix.tocoo().astype(np.float64)
        except ValueError as error:
            raise FormatError(f"the sparse matrix is damaged ({quoted(str(error))})") from None
        entries.sum_duplicates()
        entries.eliminate_zeros()
        terms = Terms(entries.row.astype(np.int64), entries.col.astype(np.int64), entries.data, labels)
        listing = Listing(terms, kind, doubt=dense.DOUBT)
    row, column, weight = listing.terms[:3]
    for term in np.flatnonzero(~np.isfinite(weight))[:1]:
        raise FormatError(f"entry [{row[term]}, {column[term]}] is {weight[term]}, not a finite number")
    return listing


def _view(data: bytes, limits: Limits) -> np.ndarray:
    """The array in a .npy file. Unlike `numpy.load`, this does not allocate what the header claims."""
    stored = npy.read_header(data, "the .npy file")
    shape, dtype = stored.shape, stored.dtype
    if dtype.hasobject:
        raise FormatError(
            "an array holds Python objects, not real numbers, and is not unpickled because that can run code. "
            "Save a sparse matrix with scipy.sparse.save_npz, and a dictionary as printed text"
        )
    if min(shape, default=0) < 0 or not dtype.itemsize or len(shape) > 8 or max(shape, default=0) > 2**40:
        raise FormatError("the header of the .npy file is damaged")
    if len(shape) == 2 and shape[0] == shape[1]:
        limits.check(spins=shape[0])
    if stored.truncated:
        raise FormatError(
            f"the data ends before the array of shape {quoted(shape)} does: the file is truncated"
        )
    return stored.values()
