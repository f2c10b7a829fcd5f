"""Zip archives: NumPy's .npz, and files that were packed for sending."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from solver.formats.errors import FormatError, Limits, quoted
from solver.formats.listing import Choice

DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)
"""zipfile raises any of these for an archive that is damaged, truncated or encrypted."""


def is_archive(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and zipfile.is_zipfile(io.BytesIO(data))


def is_npz(data: bytes) -> bool:
    """Whether the first member, whose name follows the 30 bytes of its header, is an array."""
    name = data[30 : 30 + int.from_bytes(data[26:28], "little")]
    return data.startswith(b"PK\x03\x04") and name.endswith(b".npy")


def choose_member(data: bytes, choice: Choice, limits: Limits) -> tuple[str, bytes]:
    with _opened(data) as (archive, members):
        if {"[Content_Types].xml", "mimetype"} & {member.filename for member in members}:
            raise FormatError("the file is a workbook or a document: save the sheet as CSV")
        member = members[choice.among([quoted(member.filename) for member in members])]
        return member.filename, _unpack(archive, [member], limits)[member.filename]


def read_all(data: bytes, limits: Limits) -> dict[str, bytes]:
    with _opened(data) as (archive, members):
        return _unpack(archive, members, limits)


@contextmanager
def _opened(data: bytes) -> Iterator[tuple[zipfile.ZipFile, list[zipfile.ZipInfo]]]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # macOS adds hidden files of its own to each archive.
            members = [
                member
                for member in archive.infolist()
                if not member.filename.endswith("/")
                and not member.filename.rpartition("/")[2].startswith(".")
            ]
            if not members:
                raise FormatError("the zip archive holds no files")
            yield archive, members
    except FormatError:
        raise
    except DAMAGE:
        raise FormatError("the zip archive is damaged, truncated or locked with a password") from None


def _unpack(archive: zipfile.ZipFile, members: list[zipfile.ZipInfo], limits: Limits) -> dict[str, bytes]:
    if sum(member.file_size for member in members) > limits.unpacked_bytes:
        raise FormatError(
            f"the file unpacks to more than the limit of {limits.unpacked_bytes / 2**20:,.4g} MiB"
        )
    unusual = "the zip archive is packed in an unusual way: unpack it"
    return {member.filename: read_member(archive, member, unusual) for member in members}


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, unusual: str) -> bytes:
    """No more than the size that the member declares. `unusual` is the refusal of another compression."""
    # With the other methods, zipfile unpacks more than it is asked for.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise FormatError(unusual)
    with archive.open(member) as stream:
        return stream.read(member.file_size)
