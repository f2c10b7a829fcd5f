"""Configurations and labels from .npz and .npy files. Nothing is unpickled, and no size is taken on trust."""

from __future__ import annotations

import io
import zipfile

import numpy as np

from solver.arrays import Spins
from solver.formats import npy, zipped
from solver.formats.configurations.contents import (
    LABEL_NAME,
    PARENT_NAME,
    Contents,
    Request,
    plain_name,
)
from solver.formats.errors import FormatError, quoted

MOST_ARRAYS = 100


def is_numpy(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06", npy.MAGIC))


def read_numpy(data: bytes, request: Request) -> Contents:
    files = {"the array": data} if data.startswith(npy.MAGIC) else _unzip(data, request.limits.unpacked_bytes)
    spins = _named(
        files, "configurations", [name for name in files if PARENT_NAME.fullmatch(plain_name(name))]
    )
    labels = _named(files, "labels", [name for name in files if LABEL_NAME.fullmatch(plain_name(name))])
    if spins is None and labels is None:
        if len(files) != 1:
            raise FormatError(
                f"it holds {quoted(list(files))}. Name the arrays, "
                "as in np.savez(file, configurations=…, labels=…)"
            )
        [only] = files
        spins, labels = (None, only) if request.labels else (only, None)
    unused = [name for name in files if name not in (spins, labels)]
    notes = (f"arrays left out: {quoted(unused)}",) if unused else ()

    parents, shape, size = None, None, request.size
    if spins is not None:
        parents, shape = _parents(spins, _array(spins, files[spins]), request)
        size = parents.shape[1]
    if labels is None:
        return Contents(parents, None, shape, notes)
    values, grid = _array(labels, files[labels]), shape or request.shape
    if values.size != size and parents is None:
        raise request.misfit(f"{labels} holds {values.size:,} labels")
    if values.size != size or (values.squeeze().ndim > 1 and len(grid) > 1 and values.shape != grid):
        raise FormatError(f"{labels} has shape {values.shape}, but one configuration has shape {grid}")
    if values.dtype.kind == "S":
        values = np.char.decode(values, "utf-8", "backslashreplace")
    texts = [_label(value) for value in values.ravel().tolist()]
    return Contents(parents, texts, shape, notes)


def _label(value: object) -> str:
    return str(
        int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**63 else value
    )


def _named(files: dict[str, bytes], what: str, names: list[str]) -> str | None:
    if len(names) > 1:
        raise FormatError(
            f"{quoted(names[0])} and {quoted(names[1])} could both be the {what}: keep one array"
        )
    return names[0] if names else None


def _unzip(data: bytes, room: int) -> dict[str, bytes]:
    files, unusual = {}, "its compression is not NumPy's: write it with np.savez_compressed"
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
            if not members:
                raise FormatError("this archive holds no NumPy arrays. If it is a workbook, save it as CSV")
            if len(members) > MOST_ARRAYS:
                raise FormatError(f"it holds {len(members):,} arrays, and the limit is {MOST_ARRAYS}")
            if sum(member.file_size for member in members) > room:
                raise FormatError(f"it unpacks to more than the limit of {room / 2**20:.4g} MiB")
            for member in members:
                files[member.filename.removesuffix(".npy")[:100]] = zipped.read_member(
                    archive, member, unusual
                )
    except FormatError:
        raise
    except zipped.DAMAGE as error:
        raise FormatError(f"the archive is damaged, cut short or encrypted ({quoted(str(error))})") from None
    return files


def _array(name: str, data: bytes) -> np.ndarray:
    stored = npy.read_header(data, name)
    shape, dtype = stored.shape, stored.dtype
    if dtype.hasobject:
        raise FormatError(f"{name} holds pickled objects, which are never loaded: save it with .astype(str)")
    if dtype.kind not in "biufSU" or dtype.itemsize == 0:
        raise FormatError(f"{name} must hold real numbers or text, not {quoted(str(dtype))}")
    if not 1 <= len(shape) <= 5 or min(shape) < 1:
        raise FormatError(f"{name} has shape {quoted(shape)}, which holds no configuration or labels")
    if stored.truncated:
        raise FormatError(f"the data of {name} ends before its shape, {quoted(shape)}, is full")
    values = stored.values()
    if dtype.kind == "U":
        codes = values.ravel("K").view(dtype.str[0] + "u4")
        if ((codes > 0x10FFFF) | ((codes >= 0xD800) & (codes < 0xE000))).any():
            raise FormatError(f"the text in {name} is damaged")
    return values


def _parents(name: str, values: np.ndarray, request: Request) -> tuple[Spins, tuple[int, ...] | None]:
    if values.dtype.kind in "SU":
        raise FormatError(f"{name} must hold the numbers ±1, or 0 and 1, not text")
    if values.shape in (request.shape, (request.size,)):
        values = values[None]
    elif values.ndim == 2 and values.shape[1] != request.size == values.shape[0]:
        values = values.T
    if values.ndim < 3 and values.shape[-1] != request.size:
        raise request.misfit(f"{name} has shape {values.shape}")
    request.check_parent_count(len(values))
    request.limits.check(spins=values[0].size)
    down = -1 if (values < 0).any() else 0
    for place in np.argwhere((values != 1) & (values != down))[:1].tolist():
        raise FormatError(f"{name}{place} is {values.item(*place)}, but spins are all ±1, or all 0 and 1")
    spins = np.where(values > 0, 1, -1).astype(np.int8).reshape(len(values), -1)
    return spins, values.shape[1:] if values.ndim > 2 else None
