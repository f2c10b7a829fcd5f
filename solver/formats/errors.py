"""How reading fails, and the limits past which it refuses."""

from collections.abc import Sequence
from dataclasses import dataclass

from solver.errors import Refusal


class FormatError(Refusal):
    """A file cannot be read. The message is plain text that may quote the file, so escape it for HTML.

    Attributes:
        cause: What is wrong, without the place.
        line: The number of the line at fault, if there is one.
        name: The file's name, if it is known.
    """

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.line = None if line is None else int(line)
        self.name = ""

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.name, f"line {self.line}" if self.line else ""]))
        return f"{place}: {self.cause}" if place else self.cause


class AmbiguousConvention(FormatError):
    """The file does not say what its numbers mean.

    Attributes:
        choices: The conventions that could apply. Read the file again with one of them.
    """

    def __init__(self, cause: str, choices: Sequence[str] = ()) -> None:
        super().__init__(cause)
        self.choices = tuple(choices)

    def __str__(self) -> str:
        return (
            f"{super().__str__()}. Choose one of {', '.join(self.choices)} "
            "with --convention (in Python, convention=)"
        )


class SeveralProblems(FormatError):
    """The file holds several problems.

    Attributes:
        choices: Their names. Read the file again with the number of one, from 1.
    """

    def __init__(self, cause: str, choices: Sequence[str] = ()) -> None:
        super().__init__(cause)
        self.choices = tuple(choices)

    def __str__(self) -> str:
        numbers = f"1 to {len(self.choices):,}"
        return (
            f"{super().__str__()}. Choose one, from {numbers}, with gra solve --problem (in Python, problem=)"
        )


@dataclass(frozen=True)
class Limits:
    """The most that a file may hold. Each limit is checked before memory is spent on it.

    Attributes:
        spins: The most spins.
        bonds: The most bonds.
        unpacked_bytes: The largest size of the file, once it is unpacked.
    """

    spins: int = 5_000_000
    bonds: int = 10_000_000
    unpacked_bytes: int = 256 * 2**20

    @property
    def terms(self) -> int:
        """The most entries, which allows for every bond in both directions and a field on every spin."""
        return 2 * self.bonds + self.spins

    def check(self, *, spins: int = 0, bonds: int = 0, terms: int = 0, line: int | None = None) -> None:
        """Refuse counts that are beyond the limits.

        Args:
            spins: A number of spins.
            bonds: A number of bonds.
            terms: A number of entries.
            line: The line that the error should name.

        Raises:
            FormatError: A count is too large.
        """
        if spins > self.spins:
            raise FormatError(f"{spins:,} spins are more than the limit of {self.spins:,}", line)
        if bonds > self.bonds:
            raise FormatError(f"{bonds:,} bonds are more than the limit of {self.bonds:,}", line)
        if terms > self.terms:
            raise FormatError(f"{terms:,} entries are too many for the limit of {self.bonds:,} bonds", line)


DEFAULT_LIMITS = Limits()


def quoted(value: object) -> str:
    """A piece of the file, short and printable enough for a message."""
    if isinstance(value, str):
        return repr(value if len(value) <= 60 else value[:57] + "...")
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def listed(values: Sequence[object], most: int = 5) -> str:
    """The first few of some pieces of the file."""
    rest = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(quoted, values[:most])) + rest


def counted(count: int, noun: str) -> str:
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {'entries' if noun == 'entry' else noun + 's'}"
