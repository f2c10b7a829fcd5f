"""Which columns of a table, or which attributes of a graph's edges, hold the spins and the weights."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from solver.formats.errors import FormatError, listed, quoted
from solver.formats.rows import is_number

_END = r"(spin|node|site|vertex|var|variable|qubit|label|name|id|index|idx|end|item|n|v|s)"
_OF = r"(node|vertex|spin)?(id|name|label|index|idx)?"
_FIRST = re.compile(rf"(source|src|from|origin|start){_OF}|u|i|first|head|row|{_END}(1|a|i|u|from)")
_SECOND = re.compile(
    rf"(target|tgt|dst|dest|destination|to|end){_OF}|v|j|second|tail|col|column|{_END}(2|b|j|v|to)"
)
_WEIGHT = re.compile(r"(edge)?weights?|couplings?|strength|bias|value|coeff|coefficient|[jwq](ij|uv)?")
_LIKE_A_WEIGHT = re.compile(
    r".*(weight|coupling|cost|distance|capacity|score).*|length|val|wt|coef|freq|count|qubo"
)
_NO_WEIGHT = re.compile(
    r"(edge|bond|link|row|record)?(id|index|idx|key|no|nr|num|number|name|label|type)|edge|bond|unnamed[0-9]*"
    r"|u?uid|(time|date).*|.*(time|timestamp|date)|ts|t|year|created(at)?|colou?r|kind|class|group|category|layer"
    r"|(un)?directed|notes?|comments?"
)
_RENAME = "name them source, target and weight"


class Columns(NamedTuple):
    """The places of the two spins and, if there is one, the weight, with notes on what was guessed."""

    places: list[int]
    notes: list[str]


def _key(name: str) -> str:
    return re.sub(r"\(.*\)|[\W_]", "", name[:100].lower())


def _is_no_weight(name: str) -> bool:
    return bool(
        name == "#"
        or _NO_WEIGHT.fullmatch(_key(name))
        or re.search(r"([\W_](id|ID|Id)|[a-z]I[dD])$", name[-9:])
    )


def is_numbering(names: Sequence[str]) -> bool:
    """Whether these are the names that pandas, R or MATLAB give when there are none: 0, 1, 2 or V1, V2."""
    prefix = re.match(r"(var|column|col|v|x)?", names[0], re.I)[0] if names else ""  # type: ignore[index]
    return any(all(name == f"{prefix}{at}" for at, name in enumerate(names, base)) for base in (0, 1))


def find_ends(names: Sequence[str]) -> list[int] | None:
    """The places of the two spins, when their names are familiar."""
    keys = list(map(_key, names))
    firsts = [at for at, key in enumerate(keys) if _FIRST.fullmatch(key)]
    seconds = [at for at, key in enumerate(keys) if _SECOND.fullmatch(key)]
    # "V1 V2 V3" and "n0 n1 n2" number the columns, or the spins of a matrix.
    if not firsts or not seconds or sum(bool(re.fullmatch(r"[a-z]+[0-9]+", key)) for key in keys) > 2:
        return None
    plain = [at for at in firsts if keys[at] in ("source", "from")]
    if len(plain or firsts) > 1:
        return None
    first = (plain or firsts)[0]
    # In "J j i", "I J J" and "source J target", tell the spin from the coupling.
    lower = names[first].islower()
    seconds.sort(
        key=lambda at: (
            keys[at] not in ("target", "to"),
            keys[at] == "j" and keys[first] != "i",
            lower and names[at] == "J",
            at != first + 1,
        )
    )
    return [first, seconds[0]]


def names_a_weight(name: str) -> bool:
    return bool(_WEIGHT.fullmatch(_key(name)))


def choose_weight(names: Sequence[str], numeric: Sequence[bool], noun: str) -> tuple[int | None, list[str]]:
    """The place of the weights among `names`, or None if there are none, with a note if it is a guess."""
    familiar = [at for at, name in enumerate(names) if names_a_weight(name)]
    plain = [at for at in familiar if _key(names[at]) == "weight"]
    guesses = [at for at, name in enumerate(names) if name and numeric[at] and not _is_no_weight(name)]
    # A damaged column of costs must give an error, not weights of 1.
    damaged = [at for at, name in enumerate(names) if _LIKE_A_WEIGHT.fullmatch(_key(name))]
    found = plain or familiar or guesses or damaged
    if len(found) > 1:
        raise FormatError(
            f"cannot tell which of the {noun}s {listed([names[at] for at in found])} holds the weights: "
            "name that one, and only that one, weight"
        )
    if not found:
        return None, []
    return found[0], [] if familiar else [f"weights taken from the {noun} {quoted(names[found[0]])}"]


def sign_in_doubt(name: str) -> str:
    """Why weights of this name may not have the paper's sign. Empty if nothing says so."""
    if re.fullmatch(r"q|qij|quv|qubo", _key(name)):
        return "the weights are named like a QUBO's"
    return ""


def choose_columns(names: Sequence[str], cells: Sequence[Sequence[str]]) -> Columns:
    """`cells` holds some of the cells of each column, without the empty ones."""
    ends = find_ends(names)
    if ends is None:
        return _by_order(names, cells)
    numeric = [2 * sum(map(is_number, column)) >= len(column) > 0 for column in cells]
    weight, notes = choose_weight(
        ["" if at in ends else name for at, name in enumerate(names)], numeric, "column"
    )
    if weight is not None and notes and not _LIKE_A_WEIGHT.fullmatch(_key(names[weight])):
        _check_not_ids(names[weight], cells[weight])
    unnamed = [at for at, name in enumerate(names) if not name and at > max(ends) and numeric[at]]
    if weight is None and unnamed:
        raise FormatError(f"column {unnamed[0] + 1} has no name: if it holds the weights, name it weight")
    return Columns(ends if weight is None else [*ends, weight], notes)


def _check_not_ids(name: str, cells: Sequence[str]) -> None:
    """Refuse a guess whose numbers count up one by one, or grow like the seconds of a clock."""
    if len(cells) < 3 or not all(re.fullmatch(r"[0-9]{1,18}", cell) for cell in cells):
        return
    numbers = list(map(int, cells))
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    if steps == {1} or (min(steps) > 0 and (numbers[0] > 6e8 or len(numbers) > 20)):
        raise FormatError(
            f"the column {quoted(name)} could hold weights, or ids or times: name it weight or id"
        )


def _by_order(names: Sequence[str], cells: Sequence[Sequence[str]]) -> Columns:
    unknown = FormatError(f"cannot tell which columns hold the bonds: {_RENAME}")
    places = [at for at, name in enumerate(names) if name]
    weights = [at for at in places if names_a_weight(names[at]) and names[at] != "j"]
    weights = weights or [at for at in places if _LIKE_A_WEIGHT.fullmatch(_key(names[at]))]
    if len(places) > 3 or (len(places) == 3 and not weights):
        if len(places) == 3 and any(_is_no_weight(names[at]) for at in places[:2]):
            raise unknown
        places = [at for at in places if not _is_no_weight(names[at])]
    if len(places) not in (2, 3) or (len(places) == 2 and weights):
        raise unknown
    places.sort(key=lambda at: [at] == weights)
    for at in places[:2]:
        if all(map(is_number, cells[at])) and any(
            re.search(r"^[-−]|[.,]0*[1-9]", cell) for cell in cells[at]
        ):
            raise unknown
    # A familiar name out of its usual place shows that the order is another.
    keys = [_key(names[at]) for at in places]
    misplaced = any(map(_FIRST.fullmatch, keys[1:])) or any(map(_SECOND.fullmatch, keys[2:]))
    if places[2:] and misplaced and not weights and not is_numbering([names[at] for at in places]):
        raise unknown
    roles = "two spins and a weight" if places[2:] else "two spins"
    return Columns(places, [f"columns {listed([names[at] for at in places])} taken for {roles}"])
