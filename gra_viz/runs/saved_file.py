"""Reads the outside of a saved run's file, for the app and for the workbench."""

from __future__ import annotations

import json
from typing import Any

from gra_viz.runs import limits
from solver.errors import Refusal
from solver.formats.text import decode, unpack

FORMAT, VERSION = "gra-viz run", 1


def read_run(content: bytes) -> dict[str, Any]:
    """Its fields, of which only the format and the version have been checked."""
    run = _parse(decode(unpack(content, 4 * limits.UPLOAD_BYTES), None)[0])
    if not isinstance(run, dict) or run.get("format") != FORMAT:
        raise Refusal("it is not a saved run. For an instance, use “Upload a problem”.")
    if run.get("version") != VERSION:
        raise Refusal(
            f"it has version {str(run.get('version'))[:20]}, and this gra-viz reads version {VERSION}."
        )
    return run


def _parse(text: str) -> object:
    try:
        run = json.loads(text)
        if "\\ud" in text.lower():  # JSON can spell half of a character, which no page or figure could show
            run = json.loads(json.dumps(run, ensure_ascii=False).encode(errors="replace"))
        return run
    except json.JSONDecodeError as error:
        raise Refusal(f"it is not a saved run: line {error.lineno} is not JSON ({error.msg}).") from None
    except RecursionError:
        raise Refusal("it is not a saved run: it is nested too deeply.") from None
    except ValueError:  # Python converts no integer of more than 4,300 digits
        raise Refusal("it is not a saved run: a number in it is too long.") from None
