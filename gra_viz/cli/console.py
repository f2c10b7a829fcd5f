"""Text for a console whose encoding lacks some of its characters, as Windows' cp1252 lacks Greek."""

import codecs
import io
import re
import sys
import unicodedata

HANDLER = "gra-viz-spell"
SYMBOLS = {
    **dict.fromkeys("−–—‑‐", "-"),
    **dict.fromkeys("′’‘", "'"),
    **dict.fromkeys("“”", '"'),
    **{"±": "+/-", "·": "*", "×": "x", "µ": "u", "Σ": "sum", "√": "sqrt", "…": "...", "→": "->"},
    **{"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "²": "^2", "³": "^3", "₀": "_0"},
}


def spell_out_what_is_missing() -> None:
    """Make both output streams write such characters in ASCII."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=HANDLER)


def as_printed(text: str) -> str:
    """What standard output will show. A table needs that before it can line up its columns."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, HANDLER).decode(encoding)


def _spelling(character: str) -> str:
    if character in SYMBOLS:
        return SYMBOLS[character]
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    # An escape keeps two of a user's labels apart, where a question mark would not.
    return character.encode("ascii", "backslashreplace").decode()


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelling, error.object[error.start : error.end])), error.end


codecs.register_error(HANDLER, _spell)
