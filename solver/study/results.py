"""A study's rows, and their summary as text."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from solver.problem.instance import Instance
from solver.study.base import Row, Study, Summary


@dataclass(frozen=True, repr=False)
class Results:
    """What a study has measured so far. Printing it shows the summary.

    Attributes:
        study: The experiment and its settings.
        rows: One dictionary for each finished sample, by size and then by sample. `pandas.DataFrame` takes
            them.
    """

    study: Study
    rows: list[Row]

    def __post_init__(self) -> None:
        # Sums then run in one order, whatever the order in which the samples finished.
        object.__setattr__(self, "rows", sorted(self.rows, key=identity))

    @property
    def complete(self) -> bool:
        """Whether every sample of the study has a row."""
        return len(self.rows) == self.study.total

    def by_size(self) -> dict[int, list[Row]]:
        """Group the rows.

        Returns:
            The rows of each size.
        """
        groups: dict[int, list[Row]] = {}
        for row in self.rows:
            groups.setdefault(row["size"], []).append(row)
        return groups

    def summary(self) -> Summary:
        """Reduce the rows to a table.

        Returns:
            The table and its notes, which are empty if there are no rows.
        """
        return self.study.summarize(self.by_size()) if self.rows else Summary([], [])

    def instance(self, size: int, sample: int) -> Instance:
        """Draw again the instance behind a row.

        Args:
            size: The row's "size".
            sample: The row's "sample".

        Returns:
            The instance.
        """
        return self.study.sample(size, sample).instance()

    def __repr__(self) -> str:
        return summary_text(self)


def summary_text(results: Results, shown: Callable[[str], str] = str) -> str:
    """The summary, with its columns lined up for the cells as they are `shown`."""
    count = f"{len(results.rows):,}" + ("" if results.complete else f" of {results.study.total:,}")
    title = f"{results.study.name}, {results.study.dim}D, seed {results.study.seed}, samples: {count}"
    table, notes = results.summary()
    lines = [list(map(shown, line)) for line in table_text(table)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    aligned = ("  ".join(map(str.rjust, line, widths)).rstrip() for line in lines)
    return "\n".join([title, *aligned, *notes]).rstrip()


def identity(row: Row) -> tuple[int, int]:
    return row["size"], row["sample"]


def table_text(table: list[dict[str, Any]]) -> list[list[str]]:
    """The headings, then the cells of each line. A column that is empty throughout is left out."""
    headings = [name for name in (table[0] if table else ()) if any(line[name] is not None for line in table)]
    return [
        headings,
        *(["" if line[name] is None else str(line[name]) for name in headings] for line in table),
    ]
