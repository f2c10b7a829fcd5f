"""Read and write the field's file formats. docs/formats.md describes them and their conventions."""

from solver.formats.errors import AmbiguousConvention, FormatError, Limits, SeveralProblems
from solver.formats.reading import read, read_bytes
from solver.formats.writing import WRITTEN_FORMATS, to_text, write
from solver.problem.conventions import CONVENTIONS

__all__ = [
    "CONVENTIONS",
    "WRITTEN_FORMATS",
    "AmbiguousConvention",
    "FormatError",
    "Limits",
    "SeveralProblems",
    "read",
    "read_bytes",
    "to_text",
    "write",
]
