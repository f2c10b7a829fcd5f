"""Runs each check of `gra check` in a new process, and notices when the user's files are edited.

A new process remembers no earlier version of the user's modules, and its crash or endless loop does not take
the server with it.
"""

from __future__ import annotations

import hashlib
import json
import os
import subprocess
import sys
import tempfile
import threading
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from gra_viz.cli.common import ExitCode

POLL_SECONDS = 0.2
PROGRAM = (
    "import sys; sys.path[:] = sys.argv[2:]; from gra_viz.cli.check_worker import main; main(sys.argv[1])"
)


@dataclass(frozen=True)
class Request:
    """What to check."""

    file: str
    function: str
    seed: int = 0
    only: str | None = None
    renormalize: str | None = None


@dataclass
class Outcome:
    """How one check ended, as plain data that can pass between processes."""

    verdict: str  # "right", "wrong" or "unchecked"
    code: int
    headline: str
    details: str = ""  # a traceback
    picture: str = ""
    bench: dict[str, Any] | None = None
    saved: str = ""  # the case as a saved run
    sources: dict[str, str] = field(default_factory=dict)  # the digest of each of the user's files, as read

    @property
    def text(self) -> str:
        return "\n\n".join(filter(None, (self.headline, self.picture, self.details)))


def digest(content: bytes) -> str:
    """Edits are told by content, because a quick one can leave a file's size and time as they were."""
    return hashlib.sha256(content).hexdigest()


def _digest_of(path: str) -> str:
    try:
        return digest(Path(path).read_bytes())
    except OSError:
        return ""


class Checker:
    """Checks one request, as often as its files change."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self._file = Path(request.file).absolute()
        self._seen = {str(self._file): ""}
        self._imports_known = True
        self._bench: dict[str, Any] | None = None
        self._stopped = threading.Event()

    def run(self, until_edited: bool = False) -> Outcome | None:
        """None if it was stopped, or with `until_edited` overtaken by another edit."""
        self._seen = self._digests()
        with tempfile.TemporaryDirectory(prefix="gra-check-") as name:
            folder = Path(name)
            order = {"request": asdict(self.request), "earlier": self._bench, "parent": os.getpid()}
            (folder / "order.json").write_text(json.dumps(order))
            # What the user's code prints goes to standard error, so that standard output is the report alone.
            process = subprocess.Popen([sys.executable, "-P", "-c", PROGRAM, name, *sys.path], stdout=2)
            try:
                while process.poll() is None:
                    if self._stopped.wait(POLL_SECONDS) or (until_edited and self._edited()):
                        self._seen[str(self._file)] = "unchecked"  # even if the edit is taken back
                        return None
            finally:
                process.kill()
                process.wait()
            if (answer := folder / "outcome.json").exists():
                outcome = Outcome(**json.loads(answer.read_text()))
            else:
                ending = (
                    f"signal {-process.returncode}"
                    if process.returncode < 0
                    else f"code {process.returncode}"
                )
                headline = (
                    f"Python ended with {ending} while it ran {self.request.file}, so there is no verdict."
                )
                outcome = Outcome("unchecked", ExitCode.BAD_FILE, headline)
        self._bench = outcome.bench or self._bench
        self._imports_known = outcome.verdict != "unchecked"
        if self._imports_known:
            self._seen = {str(self._file): self._seen[str(self._file)]} | outcome.sources
        else:
            self._seen = self._digests() | self._seen | outcome.sources
        return outcome

    def wait_for_edit(self) -> bool:
        """False once it is stopped."""
        while not self._edited():
            if self._stopped.wait(POLL_SECONDS):
                return False
        return not self._stopped.wait(POLL_SECONDS)  # An editor may save in several steps.

    def stop(self) -> None:
        self._stopped.set()

    def _edited(self) -> bool:
        return self._digests() != self._seen

    def _digests(self) -> dict[str, str]:
        """After a failed import, the mend may be in any file of the folder, or in a new one."""
        siblings = () if self._imports_known else map(str, self._file.parent.glob("*.py"))
        return {path: _digest_of(path) for path in (*self._seen, *siblings)}
