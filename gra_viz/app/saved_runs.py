"""A run as one file: the link's fields, with the uploaded instance and the workbench inside."""

from __future__ import annotations

import gzip
import json
from typing import Any, NamedTuple

from gra_viz.pages.workbench.bench import Bench
from gra_viz.runs import links
from gra_viz.runs.links import Link
from gra_viz.runs.presets import DEFAULT
from gra_viz.runs.saved_file import FORMAT, VERSION, read_run
from gra_viz.runs.settings import File, files
from gra_viz.runs.stored import instance_from_json, instance_to_json
from solver.errors import Refusal

PACK_ABOVE = 2**20
"""Larger files are gzipped, so that any run within the limits fits the upload limit too."""


class SavedRun(NamedTuple):
    """What a saved run's file held, and a sentence for each field that had to be left out."""

    link: Link
    bench: Bench | None
    notices: list[str]


def save(link: Link, file: File | None, bench: Bench | None) -> tuple[str, bytes]:
    """A file name, and the content."""
    fields = links.to_fields(link)
    fields.pop("file", None)
    run = {
        "format": FORMAT,
        "version": VERSION,
        "link": fields,
        "file": file and {"name": file.name, "instance": instance_to_json(file.instance)},
        "workbench": bench and bench.to_json(),
    }
    content = json.dumps(run).encode()
    return (
        ("gra-run.json", content)
        if len(content) < PACK_ABOVE
        else ("gra-run.json.gz", gzip.compress(content, 6))
    )


def load(name: str, content: bytes) -> SavedRun:
    try:
        return _load(read_run(content))
    except Refusal as error:
        raise Refusal(f"{name} cannot be opened: {error}") from None


def _load(run: dict[str, Any]) -> SavedRun:
    if not isinstance(run.get("link"), dict):
        raise Refusal("its settings are missing.")
    fields = {key: str(value) for key, value in run["link"].items() if key != "file"}
    bench = None if run.get("workbench") is None else Bench.from_json(run["workbench"])
    if fields.get("model") == "file":
        if not isinstance(file := run.get("file"), dict):
            raise Refusal("its instance is missing.")
        fields["file"] = files.put(
            File(str(file.get("name", ""))[:120], instance_from_json(file.get("instance")))
        )
    link, notices = links.from_fields(fields, DEFAULT)
    return SavedRun(link, bench, notices)
