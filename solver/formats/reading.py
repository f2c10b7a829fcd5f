"""Recognize a file's format from its content, and read it."""

import math
import numbers
import os
import re
from pathlib import PurePath

from solver.errors import Refusal
from solver.formats import (
    arrays,
    edge_list,
    graphs,
    json_models,
    layout,
    matlab,
    matrix_market,
    npy,
    printed,
    problem_line,
    remarks,
    zipped,
)
from solver.formats.errors import DEFAULT_LIMITS, FormatError, Limits
from solver.formats.foreign import refuse_foreign_text
from solver.formats.listing import Choice, Listing, check_count, interpret
from solver.formats.rows import Rows, is_number, split_rows, trailing_comments, words
from solver.formats.stamp import Stamp, find_stamp
from solver.formats.text import decode, unpack
from solver.problem.conventions import CONVENTIONS
from solver.problem.instance import Instance
from solver.validation import one_of

# JSON, perhaps under comment lines or in a Markdown fence.
_JSON = re.compile(r'(\s*+(?:(?:#|//|```).*+\s*+){0,100}+)(\{|\[\s*[\[\]{"0-9-])')


def read(
    path: str | os.PathLike[str],
    convention: str | None = None,
    maximize: bool = False,
    *,
    problem: int | None = None,
    encoding: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Instance:
    """Read the instance in a file of any known format.

    Args:
        path: The file, which may be compressed.
        convention: What the numbers mean, where the file does not say or its default is wrong. It is a key of
            `solver.formats.CONVENTIONS`.
        maximize: Whether to turn a minimization round. A cut is always maximized.
        problem: The number, from 1, of the problem to read in a file that holds several.
        encoding: The name of a legacy code page.
        limits: The most that the file may hold.

    Returns:
        The instance. Its `description` says how the file was read.

    Raises:
        AmbiguousConvention: The file needs a `convention`.
        SeveralProblems: The file needs a `problem`.
        FormatError: The file is wrong, or beyond the limits.
        OSError: The file cannot be opened.
    """
    name = os.fsdecode(path)
    with open(name, "rb") as file:
        data = file.read(limits.unpacked_bytes + 1)
    return read_bytes(data, name, convention, maximize, problem=problem, encoding=encoding, limits=limits)


def read_bytes(
    data: bytes,
    name: str = "",
    convention: str | None = None,
    maximize: bool = False,
    *,
    problem: int | None = None,
    encoding: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Instance:
    """Read an instance from a file's content.

    Args:
        data: The content, which may be compressed.
        name: The file's name. It goes into messages, and its ending may set the default convention.
        convention: What the numbers mean, where the file does not say or its default is wrong. It is a key of
            `solver.formats.CONVENTIONS`.
        maximize: Whether to turn a minimization round. A cut is always maximized.
        problem: The number, from 1, of the problem to read in a file that holds several.
        encoding: The name of a legacy code page.
        limits: The most that the file may hold.

    Returns:
        The instance. Its `description` says how the file was read.

    Raises:
        AmbiguousConvention: The file needs a `convention`.
        SeveralProblems: The file needs a `problem`.
        FormatError: The file is wrong, or beyond the limits.
    """
    if convention is not None:
        one_of("convention", convention, CONVENTIONS)
    if problem is not None and (not isinstance(problem, numbers.Integral) or problem < 1):
        raise Refusal(f"problem must be a whole number from 1 up, not {problem!r}")
    choice = Choice(problem)
    try:
        listing, stamp = _read_content(bytes(data), name, convention, encoding, choice, limits)
        if choice.offered and problem:
            listing.notes.insert(
                0, f"problem {problem} of {len(choice.offered):,} ({choice.offered[problem - 1]})"
            )
        elif problem not in (None, 1):
            raise FormatError(f"there is no problem {problem}: the file holds only one")
        instance = interpret(listing, convention, maximize or bool(stamp and stamp.maximize), limits)
    except FormatError as error:
        error.name = name
        raise
    if (
        stamp
        and stamp.lattice
        and min(stamp.lattice.shape) > 0
        and math.prod(stamp.lattice.shape) == instance.size
    ):
        instance.lattice = stamp.lattice
    return instance


def file_ending(name: str) -> str:
    return PurePath(name.lower().removesuffix(".gz")).suffix


def _read_content(
    data: bytes, name: str, convention: str | None, encoding: str | None, choice: Choice, limits: Limits
) -> tuple[Listing, Stamp | None]:
    data = unpack(data, limits.unpacked_bytes)
    if zipped.is_archive(data) and not zipped.is_npz(data):
        name, data = zipped.choose_member(data, choice, limits)
        data = unpack(data, limits.unpacked_bytes)
    if zipped.is_npz(data):
        return arrays.read_npz(data, choice, limits), None
    if data.startswith(npy.MAGIC):
        return arrays.read_npy(data, limits), None
    if data.startswith(matlab.MAGIC):
        return matlab.read(data, choice, limits), None
    text, guessed = decode(data, encoding)
    ending = file_ending(re.sub(r"\.(bz2|xz)$", "", name.lower()))
    listing, stamp = _read_text(text, ending, (convention or "").startswith("qubo"), choice, limits)
    labels = listing.terms.labels
    if guessed and not isinstance(labels, range) and not all(str(label).isascii() for label in labels):
        listing.notes.append("names decoded as Windows-1252 (if they look wrong, give the encoding)")
    return listing, stamp


def _read_text(
    text: str, ending: str, qubo: bool, choice: Choice, limits: Limits
) -> tuple[Listing, Stamp | None]:
    if printed.is_printed(text):
        return printed.read(text, limits), None
    if match := _JSON.match(text):
        if match[1].strip():
            text = "\n" * match[1].count("\n") + text[match.end(1) :].rstrip().removesuffix("```")
        return json_models.read(text, limits), None
    if graphs.is_graphml(text):
        return graphs.read_graphml(text, choice, limits), None
    if graphs.is_gml(text):
        return graphs.read_gml(text, limits), None
    stamp, stamp_line = find_stamp(text)
    if not stamp:
        refuse_foreign_text(text, ending)
    rows, comments = split_rows(text, limits)
    if banner := matrix_market.find_banner(comments):
        listing = matrix_market.read(banner, rows, limits)
    elif (row := problem_line.find_problem_line(rows)) is not None:
        among, body = rows[row:].partition(r'[\s"]*+c')
        listing, comments = problem_line.read(body, limits), comments.joined(rows[:row]).joined(among)
    elif not rows and not stamp:
        raise FormatError("the file holds only comments" if comments else "the file is empty")
    elif not stamp and graphs.is_edge_list(rows):
        listing = graphs.read_edge_list(rows, ending)
    else:
        rows, comments, from_server = _unmarked_comments(rows, comments)
        vartype = edge_list.coo_convention(comments)
        is_list = bool(stamp or vartype or from_server)
        hints = layout.Hints(ending, is_list, bool(stamp), escaped=bool(stamp and stamp.named), qubo=qubo)
        listing = layout.read(rows, comments, hints, choice, limits)
        if vartype:
            listing.kind, listing.convention, listing.declared = "dimod COO", vartype, True
        elif from_server and listing.kind == "an edge list":
            listing.kind = "a Spin Glass Server file"
    remarks.apply(listing, comments, trailing_comments(text), stamped=bool(stamp))
    if stamp:
        if stamp.terms is not None and listing.lines is not None:
            check_count(stamp.terms, listing.lines, "term", stamp_line)
        listing.convention, listing.declared = stamp.convention, True
        listing.terms = listing.terms._replace(constant=stamp.offset)
    return listing, stamp


def _unmarked_comments(rows: Rows, comments: Rows) -> tuple[Rows, Rows, bool]:
    """Among numbers, `c` lines and "key: value" lines on top are comments. True for the Spin Glass Server's."""
    if not rows or not all(map(is_number, words(rows.texts[-1])[:2])):
        return rows, comments, False
    if any(text[0] in "cC" for text in rows.texts):
        # A bond of a spin called c is no comment.
        marked, others = rows.partition(r"c($|\s++(?!\S++\s++[-+−.,0-9ed]+$))")
        if others:
            rows, comments = others, comments.joined(marked)
    top = 0
    while top < len(rows) - 1 and re.match(r"(?!Unnamed)[A-Za-z][\w ]{0,30}[:=]", rows.texts[top]):
        top += 1
    keys = {text.partition(":")[0].strip().lower() for text in rows.texts[:top]}
    return rows[top:] if top else rows, comments.joined(rows[:top]), {"type", "size"} <= keys
