"""The process in which `gra check` runs a user's code. No other part of gra-viz runs any."""

from __future__ import annotations

import faulthandler
import json
import os
import signal
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numba
import psutil

import solver
from gra_viz.app import saved_runs
from gra_viz.cli import user_code
from gra_viz.cli.check_runs import Outcome, Request
from gra_viz.cli.common import ExitCode
from gra_viz.cli.text_picture import text_picture
from gra_viz.pages.workbench.bench import Bench
from gra_viz.pages.workbench.cases import bench_of, case_words, labelled
from gra_viz.runs import links
from gra_viz.runs.presets import DEFAULT


def main(name: str) -> None:
    """Reads order.json in the folder of that name, and writes outcome.json there."""
    folder = Path(name)
    order = json.loads((folder / "order.json").read_text())
    faulthandler.enable()  # A crash in compiled code then names the user's line.
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # At Ctrl-C, the command ends this process.
    threading.Thread(target=_end_with, args=(order["parent"],), daemon=True).start()
    try:
        outcome = _check(Request(**order["request"]), order["earlier"], folder)
    except Exception:
        headline = "this is a fault in gra-viz. Please report it with the lines below."
        outcome = Outcome("unchecked", ExitCode.FAULT, headline, traceback.format_exc())
    outcome.sources = user_code.sources
    (folder / "outcome.json").write_text(json.dumps(asdict(outcome)))


def _end_with(parent: int) -> None:
    """An endless loop must not outlive a command that was killed."""
    with suppress(psutil.NoSuchProcess):
        psutil.Process(parent).wait()
    os._exit(1)


def _check(request: Request, earlier: dict[str, Any] | None, folder: Path) -> Outcome:
    file, name = request.file, f"{request.file}:{request.function}"
    # numba's cache misses an edit to a callee in another file, so the user's functions get an empty one.
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        module = user_code.import_file(Path(file))
    except BaseException as error:
        details = user_code.own_traceback(error)
        if isinstance(error, SystemExit):
            details += '\nPut what the script does under `if __name__ == "__main__":`.'
        return Outcome("unchecked", ExitCode.BAD_FILE, f"{file} cannot be imported.", details)
    finally:
        numba.config.CACHE_DIR = usual

    try:
        function = user_code.function_of(module, request.function, file)
        second = user_code.function_of(module, request.renormalize, file) if request.renormalize else None
        case = solver.find_cluster_fault(function, request.seed, only=request.only, renormalize=second)
    except solver.Refusal as error:
        return Outcome("unchecked", ExitCode.BAD_OPTION, str(error))
    if case is None:
        names = f"{name} and {request.renormalize} are" if second else f"{name} is"
        scope = f", only {request.only}" if request.only else ""
        headline = f"{names} right on every case tried (seed {request.seed}{scope})."
        return Outcome("right", 0, headline, bench=earlier and _again(function, earlier).to_json())

    bench = bench_of(case)
    link, _ = links.from_query("page=workbench", DEFAULT)
    return Outcome(
        "wrong",
        ExitCode.CASE_FOUND,
        "\n".join([f"{name} fails the check.", *case_words(case)]),
        case.traceback.rstrip(),
        text_picture(bench),
        bench.to_json(),
        saved_runs.save(link, None, bench)[1].decode(),
    )


def _again(function: Callable[..., Any], earlier: dict[str, Any]) -> Bench:
    """The case that failed last, with the labels that the mended function gives it."""
    bench = Bench.from_json(earlier)
    try:
        return labelled(bench, function(bench.instance, bench.parents.copy()))
    except Exception:
        return bench.with_labels(None)
